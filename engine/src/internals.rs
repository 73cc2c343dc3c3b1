//! Inner layers, for benchmarks, interoperability tests and fuzz targets. Nothing here is stable.

use std::io::Read;
use std::ops::ControlFlow;

use crate::crypto::{DigestAlgorithm, Hasher};

use crate::input::bundle::{BundleKind, BundleReader, Member, MemberBody};
use crate::input::{Blob, Content, Storage};
use crate::limits::Limits;
use crate::resolve::FileDigest;
use crate::trust::{TrustStore, list};
use crate::validation;

use crate::pki::{Certificate, Crl, OcspResponse};
use crate::report::{Finding, Timestamp};
use crate::verifier::{Verifier, VerifierBuilder};
use crate::xml::{Canonicalization, Canonicalizer, Event, Method, Reader, Sink};

/// The messages of the Swedish extension.
pub mod csig {
    pub use crate::csig::*;
}

fn canonicalize_into<S: Sink>(
    mut content: Content<'_>,
    sink: S,
    plainly: bool,
) -> Result<S, Finding> {
    let limits = Limits::default();
    let mut reader = Reader::new(content.cursor(), &limits)?;
    if plainly {
        reader = reader.without_short_cuts();
    }
    let mut canonicalizer = Canonicalizer::new(
        Method::Standalone {
            inherit_default: false,
        },
        sink,
    );
    loop {
        match reader.next()? {
            Event::Eof => return Ok(canonicalizer.into_sink()),
            event => canonicalizer.write(event),
        }
    }
}

/// Canonical XML 1.0 of a whole document.
pub fn canonicalize(xml: &[u8]) -> Result<Vec<u8>, Finding> {
    canonicalize_into(Content::Blob(Blob::borrowed(xml)), Vec::new(), false)
}

/// As [`canonicalize`], in whatever pieces `xml` gives, and with none of the reader's short cuts.
pub fn canonicalize_stream(mut xml: impl Read) -> Result<Vec<u8>, Finding> {
    canonicalize_into(Content::Stream(&mut xml), Vec::new(), true)
}

/// The canonicalisation algorithms, as XML Signature has them.
pub enum Algorithm {
    /// Canonical XML 1.0.
    Inclusive10,
    /// Canonical XML 1.1.
    Inclusive11,
    /// Exclusive canonicalisation, with the prefixes to treat inclusively. The empty one is the
    /// default namespace.
    Exclusive(Vec<String>),
}

/// The canonical form of the first element whose local name is `apex`, or of the whole document.
pub fn canonicalize_part(
    xml: &[u8],
    apex: Option<&str>,
    algorithm: Algorithm,
    with_comments: bool,
) -> Result<Vec<u8>, Finding> {
    let method = match algorithm {
        Algorithm::Inclusive10 => Method::Inclusive10,
        Algorithm::Inclusive11 => Method::Inclusive11,
        Algorithm::Exclusive(mut prefixes) => {
            prefixes.sort_unstable();
            Method::Exclusive(prefixes.into())
        }
    };
    let xml = Blob::borrowed(xml);
    let limits = Limits::default();
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    let mut canonicalizer = Canonicalization {
        method,
        with_comments,
    }
    .start(Vec::new());
    let mut depth = usize::from(apex.is_none());
    loop {
        let event = reader.next()?;
        match event {
            Event::Eof => return Ok(canonicalizer.into_sink()),
            Event::Start(element) if depth > 0 || Some(element.local_name()) == apex => depth += 1,
            _ if depth == 0 => continue,
            Event::End(_) => depth -= 1,
            _ => {}
        }
        canonicalizer.write(event);
        if depth == 0 {
            return Ok(canonicalizer.into_sink());
        }
    }
}

/// The SHA-1 of what [`canonicalize`] gives.
pub fn canonical_sha1(xml: &[u8]) -> Result<Vec<u8>, Finding> {
    let hasher = canonicalize_into(
        Content::Blob(Blob::borrowed(xml)),
        Hasher::new(DigestAlgorithm::Sha1),
        false,
    )?;
    Ok(hasher.finish().to_vec())
}

/// One SHA-1 stream.
pub fn sha1(bytes: &[u8]) -> Vec<u8> {
    DigestAlgorithm::Sha1.digest(bytes).to_vec()
}

/// Parses a certificate and gives its holder's name.
pub fn parse_certificate(der: &[u8]) -> Result<String, Finding> {
    Certificate::parse(der.into(), &Limits::default())
        .map(|certificate| certificate.info.identity.name.clone())
}

/// Parses an OCSP response and gives its time.
pub fn parse_ocsp(der: &[u8]) -> Result<Timestamp, Finding> {
    Ok(OcspResponse::parse(der)?.produced_at)
}

/// Whether `der` reads as a CRL.
pub fn is_crl(der: &[u8]) -> bool {
    Crl::parse(der).is_some()
}

/// The services of a trusted list, whoever signed it.
pub fn read_trusted_list(xml: &[u8]) -> Result<TrustStore, Finding> {
    let mut store = TrustStore::default();
    list::add_services(&mut store, &Blob::borrowed(xml), "list").map(|()| store)
}

/// Prepares the key of `certificate`, and gives a check of RSA signatures over SHA-1 under it.
pub fn rsa_sha1_check(
    certificate: &[u8],
) -> Result<impl Fn(&[u8], &[u8]) -> bool + use<>, Finding> {
    let certificate = Certificate::parse(certificate.into(), &Limits::default())?;
    let algorithm = crate::crypto::SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha1);
    Ok(move |message: &[u8], signature: &[u8]| {
        certificate.key().is_ok_and(|key| {
            key.verifies(algorithm, &DigestAlgorithm::Sha1.digest(message), signature)
        })
    })
}

/// Parses an OCSP response, and checks its responder and what it says about `signer`.
pub fn check_ocsp(verifier: &Verifier, signer: &[u8], response: &[u8]) -> Result<(), Finding> {
    let trust = &verifier.settings.trust;
    let signer = trust.load(signer)?;
    validation::check_ocsp_response(&OcspResponse::parse(response)?, &signer, trust)
}

/// The name and length of each member that can be read, in place or as a stream, and any damage to
/// the bundle.
pub fn read_bundle(bundle: &[u8], as_stream: bool) -> (Vec<(Vec<u8>, u64)>, Option<Finding>) {
    let limits = Limits::default();
    let mut members = Vec::new();
    let Some(kind) = BundleKind::of(bundle) else {
        return (members, None);
    };
    let length = |content: Content<'_>| {
        FileDigest::of(content, DigestAlgorithm::Sha1)
            .ok()
            .map(|measured| measured.size)
    };
    let mut visit = |member: Member<'_>| {
        let length = match member.body {
            MemberBody::InPlace(file) => file.with_content(&limits, length).ok().flatten(),
            MemberBody::Streamed(stream) => length(Content::Stream(stream)),
            _ => None,
        };
        members.extend(length.map(|length| (member.name.unwrap_or_default(), length)));
        ControlFlow::Continue(())
    };
    let storage = Storage::default();
    let reader = BundleReader::new(&limits, &storage);
    let outcome = if as_stream {
        reader.read_stream(kind, &mut &*bundle, &mut visit)
    } else {
        reader.read(kind, &Blob::owned(bundle.to_vec()).into(), &mut visit)
    };
    (members, outcome.err())
}

/// Sets the size of the certificate cache. With 0, nothing is cached.
pub fn with_cache_bytes(mut builder: VerifierBuilder, bytes: u64) -> VerifierBuilder {
    builder.cache_bytes = bytes;
    builder
}
