//! The floor's set-up: everything that can be done before the clock starts.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use anyhow::{Context, Result};
use aws_lc_rs::digest::{self, Digest};
use aws_lc_rs::signature::{self, ParsedPublicKey};
use sigsweep_corpus::workload::Format;
use x509_parser::asn1_rs::{Any, FromDer};
use x509_parser::parse_x509_certificate;
use x509_parser::pem::parse_x509_pem;

use super::{Contents, asic, ddoc, xml};

/// The work for one container.
pub struct Task {
    pub path: PathBuf,
    pub size: u64,
    pub hash: &'static digest::Algorithm,
    pub entries: Vec<asic::Entry>,
    pub verifications: Vec<Verification>,
}

/// One RSA operation.
pub struct Verification {
    key: Rc<Key>,
    digest: Digest,
    value: Vec<u8>,
}

/// A public key, ready for signatures with one hash function.
struct Key {
    parsed: ParsedPublicKey,
    hash: &'static digest::Algorithm,
}

/// The tasks for `containers`, whose PKI was written to `folder`.
pub fn tasks(
    folder: &Path,
    containers: impl Iterator<Item = io::Result<PathBuf>>,
    format: Format,
) -> Result<Vec<Task>> {
    let (hash, algorithm) = match format {
        Format::DigiDoc => (
            &digest::SHA1_FOR_LEGACY_USE_ONLY,
            &signature::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
        ),
        Format::AsicE | Format::Enveloped => {
            (&digest::SHA256, &signature::RSA_PKCS1_2048_8192_SHA256)
        }
    };
    let read = match format {
        Format::DigiDoc => ddoc::contents,
        Format::AsicE => asic::contents,
        Format::Enveloped => xml::contents,
    };
    let public_key = |certificate: &[u8]| -> Result<Rc<Key>> {
        let (_, certificate) = parse_x509_certificate(certificate)?;
        let parsed =
            ParsedPublicKey::new(algorithm, &certificate.public_key().subject_public_key.data)?;
        Ok(Rc::new(Key { parsed, hash }))
    };
    let authority = |name: &str| {
        public_key(
            &parse_x509_pem(&fs::read(folder.join("pki").join(name))?)?
                .1
                .contents,
        )
    };
    let (issuer, responder, tsa) = (
        authority("issuer.pem")?,
        authority("responder.pem")?,
        authority("tsa.pem")?,
    );
    let mut signers = HashMap::new();
    let mut tasks = Vec::new();
    for path in containers {
        let path = path?;
        let mut verifications = Vec::new();
        let Contents {
            signatures,
            entries,
        } = read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        for signature in signatures {
            let signer = match signers.entry(signature.certificate) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    verifications.push(Verification::of_signed_der(&issuer, new.key())?);
                    let key = public_key(new.key())?;
                    new.insert(key)
                }
            };
            verifications.push(Verification::new(
                signer,
                &signature.signed,
                &signature.value,
            ));
            if let Some(response) = &signature.ocsp_response {
                verifications.push(Verification::of_signed_der(
                    &responder,
                    basic_response(response)?,
                )?);
            }
            if let Some(token) = &signature.token {
                verifications.push(Verification::of_token(&tsa, token)?);
            }
        }
        // A key computes its Montgomery constants on first use.
        verifications.iter().try_for_each(Verification::run)?;
        tasks.push(Task {
            size: path.metadata()?.len(),
            path,
            hash,
            entries,
            verifications,
        });
    }
    Ok(tasks)
}

impl Verification {
    pub fn run(&self) -> Result<()> {
        self.key
            .parsed
            .verify_digest_sig(&self.digest, &self.value)
            .ok()
            .context("an RSA signature does not verify")
    }

    fn new(key: &Rc<Key>, signed: &[u8], value: &[u8]) -> Verification {
        Verification {
            key: Rc::clone(key),
            digest: digest::digest(key.hash, signed),
            value: value.to_vec(),
        }
    }

    /// For a certificate or a BasicOCSPResponse. Both are a sequence of what is signed, an algorithm and a bit string.
    fn of_signed_der(key: &Rc<Key>, der: &[u8]) -> Result<Verification> {
        let members = content(der)?;
        let from_algorithm = skip(members)?;
        let signed = &members[..members.len() - from_algorithm.len()];
        let (_unused_bits, value) = content(skip(from_algorithm)?)?
            .split_first()
            .context("a signature is empty")?;
        Ok(Verification::new(key, signed, value))
    }

    /// For a token with one signer (RFC 5652, sections 5.1 to 5.4).
    fn of_token(key: &Rc<Key>, token: &[u8]) -> Result<Verification> {
        const SET: u8 = 0x31;
        let mut signer_infos = content(content(skip(content(token)?)?)?)?;
        while let rest @ [_, ..] = skip(signer_infos)? {
            signer_infos = rest;
        }
        let from_attributes = skip(skip(skip(content(content(signer_infos)?)?)?)?)?;
        let from_algorithm = skip(from_attributes)?;
        let signed = [
            &[SET],
            &from_attributes[1..from_attributes.len() - from_algorithm.len()],
        ]
        .concat();
        Ok(Verification::new(
            key,
            &signed,
            content(skip(from_algorithm)?)?,
        ))
    }
}

/// Unwraps `SEQUENCE { status, [0] SEQUENCE { type, OCTET STRING response } }`.
fn basic_response(ocsp_response: &[u8]) -> Result<&[u8]> {
    let response_bytes = content(skip(content(ocsp_response)?)?)?;
    content(skip(content(response_bytes)?)?)
}

/// The content of the first DER value.
fn content(der: &[u8]) -> Result<&[u8]> {
    Ok(Any::from_der(der)?.1.data)
}

/// What follows the first DER value.
fn skip(der: &[u8]) -> Result<&[u8]> {
    Ok(Any::from_der(der)?.0)
}
