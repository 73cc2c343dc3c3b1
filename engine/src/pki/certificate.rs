//! An X.509 certificate (RFC 5280 section 4), reduced to what validation asks of it.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use x509_parser::certificate::{X509Certificate, X509CertificateParser};
use x509_parser::nom::Parser;
use x509_parser::x509::SubjectPublicKeyInfo;

use super::algorithm::unsupported;
use super::extensions::Extensions;
use super::general_name::GeneralName;
use super::name::Name;
use super::signed::Signed;
use crate::asn1::{self, Fields, INTEGER, Malformed, Oid, oid};
use crate::crypto::{Curve, Digest, DigestAlgorithm, EcKey, InitOnce, PublicKey, RsaKey};
use crate::limits::Limits;
use crate::report::{CertificateInfo, Code, Finding, Identity, Quoted, Timestamp};

/// A parsed certificate. Each range is the place of a field in `der`.
pub(crate) struct Certificate {
    der: Arc<[u8]>,
    tbs_certificate: Range<usize>,
    signature_algorithm: Range<usize>,
    signature: Range<usize>,
    serial: Range<usize>,
    issuer: Range<usize>,
    subject: Range<usize>,
    key_bits: Range<usize>,
    /// Kept because every DigiDoc signature asks for it.
    sha1: Digest,
    /// The digests of the normalised names, since each may be compared with hundreds of others.
    issuer_digest: InitOnce<Option<Digest>>,
    subject_digest: InitOnce<Option<Digest>>,
    key: Result<PublicKey, Finding>,
    pub(crate) extensions: Extensions,
    pub(crate) info: Arc<CertificateInfo>,
}

impl Certificate {
    /// RFC 5280 allows 20 bytes. Much longer ones would take quadratic time to print.
    const LONGEST_SERIAL: usize = 64;

    pub(crate) fn parse(der: Arc<[u8]>, limits: &Limits) -> Result<Certificate, Finding> {
        let (rest, parsed) = X509CertificateParser::new()
            .with_deep_parse_extensions(false)
            .parse(&der)
            .map_err(|error| malformed(&error.to_string()))?;
        if !rest.is_empty() {
            return Err(malformed("bytes follow its end"));
        }
        if parsed.raw_serial().len() > Self::LONGEST_SERIAL {
            return Err(malformed("its serial number is too long"));
        }
        // RFC 5280 section 4.1.1.2.
        if parsed.signature.algorithm != parsed.signature_algorithm.algorithm {
            return Err(malformed("it names two different signature algorithms"));
        }
        let signed = Signed::parse(&der).map_err(malformed_field)?;
        let extensions = Extensions::read(&parsed).map_err(malformed_field)?;
        let info = describe(&parsed).ok_or_else(|| malformed("its validity is out of range"))?;

        let range_of = |field: &[u8]| {
            let start = field.as_ptr().addr() - der.as_ptr().addr();
            start..start + field.len()
        };
        Ok(Certificate {
            tbs_certificate: range_of(signed.content),
            signature_algorithm: range_of(signed.algorithm),
            signature: range_of(signed.signature),
            serial: range_of(parsed.raw_serial()),
            issuer: range_of(parsed.issuer().as_raw()),
            subject: range_of(parsed.subject().as_raw()),
            key_bits: range_of(&parsed.public_key().subject_public_key.data),
            sha1: DigestAlgorithm::Sha1.digest(&der),
            issuer_digest: InitOnce::new(),
            subject_digest: InitOnce::new(),
            key: public_key(parsed.public_key(), limits),
            extensions,
            info: Arc::new(info),
            der: der.clone(),
        })
    }

    pub(crate) fn der(&self) -> &[u8] {
        &self.der
    }

    pub(crate) fn digest(&self, algorithm: DigestAlgorithm) -> Digest {
        match algorithm {
            DigestAlgorithm::Sha1 => self.sha1,
            _ => algorithm.digest(&self.der),
        }
    }

    /// The serial number's bytes without its sign. That is enough to pick a signer's certificate,
    /// whose key must then verify, and it suits software that writes the number back unsigned.
    pub(super) fn serial(&self) -> &[u8] {
        asn1::without_leading_zeros(&self.der[self.serial.clone()])
    }

    /// The serial number as DER has it. A status must be about this very number, since a CA may
    /// have issued both 255 and -1.
    pub(super) fn serial_number(&self) -> &[u8] {
        asn1::minimal_integer(&self.der[self.serial.clone()])
    }

    /// Whether the content of an INTEGER is the serial number.
    pub(super) fn has_serial_number(&self, integer: &[u8]) -> bool {
        asn1::minimal_integer(integer) == self.serial_number()
    }

    /// Whether `decimal` is the serial number. Software differs on whether one whose top bit is
    /// set is printed as negative, and a digest always stands beside it.
    pub(crate) fn has_serial(&self, decimal: &str) -> bool {
        if decimal == self.info.serial {
            return true;
        }
        let unsigned = BigUint::from_bytes_be(self.serial()).to_string();
        let digits = decimal.trim_start_matches(['+', '0']);
        !decimal.is_empty() && digits == unsigned.trim_start_matches('0')
    }

    pub(crate) fn issuer(&self) -> Name<'_> {
        Name(&self.der[self.issuer.clone()])
    }

    pub(crate) fn subject(&self) -> Name<'_> {
        Name(&self.der[self.subject.clone()])
    }

    /// Every name of its holder that a name constraint can apply to (RFC 5280 section 4.2.1.10).
    pub(crate) fn subject_names(&self) -> asn1::Result<Vec<GeneralName<'_>>> {
        let mut names = match &self.extensions.subject_alt_name {
            Some(encoded) => GeneralName::read_extension(encoded)?,
            None => Vec::new(),
        };
        let international = names.iter().filter_map(|name| name.smtp_utf8_mailbox());
        let mut mailboxes: Vec<_> = international.collect();

        let attributes = self.subject().attributes()?;
        if !attributes.is_empty() {
            names.push(GeneralName::Directory(self.subject()));
        }
        for (name, value) in attributes {
            if name == oid::EMAIL_ADDRESS {
                mailboxes.push(value.content);
            }
        }
        names.extend(mailboxes.into_iter().map(GeneralName::Rfc822));
        Ok(names)
    }

    /// RFC 5280 section 6.1: its subject and its issuer have the same name.
    pub(crate) fn is_self_issued(&self) -> bool {
        self.has_name_of_issuer_of(self)
    }

    /// Whether `other` is a different certificate that names this one's subject as its issuer.
    pub(crate) fn is_named_as_issuer_by(&self, other: &Certificate) -> bool {
        self.der != other.der && self.has_name_of_issuer_of(other)
    }

    fn has_name_of_issuer_of(&self, other: &Certificate) -> bool {
        if self.subject().0 == other.issuer().0 {
            return true;
        }
        let digest = |name: Name<'_>| Some(DigestAlgorithm::Sha256.digest(&name.normalized()?));
        let subject = self.subject_digest.get_or_init(|| digest(self.subject()));
        subject.is_some() && subject == other.issuer_digest.get_or_init(|| digest(other.issuer()))
    }

    /// The subject's name, for a message.
    pub(crate) fn label(&self) -> Quoted<'_> {
        self.info.label()
    }

    /// The content of subjectPublicKey, which OCSP hashes to identify a key.
    pub(crate) fn key_bits(&self) -> &[u8] {
        &self.der[self.key_bits.clone()]
    }

    pub(crate) fn has_same_key(&self, other: &Certificate) -> bool {
        self.key_bits() == other.key_bits()
    }

    /// Whether both certify the same key under the same name, whoever issued them.
    pub(crate) fn has_same_name_and_key(&self, other: &Certificate) -> bool {
        self.has_same_key(other) && self.subject().matches(other.subject())
    }

    /// The key, or why it cannot be used.
    pub(crate) fn key(&self) -> Result<&PublicKey, Finding> {
        self.key.as_ref().map_err(Finding::clone)
    }

    /// RFC 5280 section 4.1.2.5: both ends belong to the validity period.
    pub(crate) fn is_within_validity(&self, time: Timestamp) -> bool {
        (self.info.not_before..=self.info.not_after).contains(&time)
    }

    /// Whether the key of `issuer` signed it. An error means that the question cannot be answered.
    pub(crate) fn is_signed_by(&self, issuer: &Certificate) -> Result<bool, Finding> {
        self.signed().verifies_under(issuer.key())
    }

    /// The digest with which its issuer signed it.
    pub(crate) fn signature_digest(&self) -> Option<DigestAlgorithm> {
        self.signed().digest_algorithm()
    }

    fn signed(&self) -> Signed<'_> {
        Signed {
            content: &self.der[self.tbs_certificate.clone()],
            algorithm: &self.der[self.signature_algorithm.clone()],
            signature: &self.der[self.signature.clone()],
        }
    }
}

impl CertificateInfo {
    /// The subject's name, for a message.
    pub(crate) fn label(&self) -> Quoted<'_> {
        Quoted(&self.identity.name)
    }
}

fn malformed(cause: &str) -> Finding {
    let message = format!("not an X.509 certificate: {cause}");
    Finding::new(Code::CertificateMalformed, message)
}

fn malformed_field(Malformed(field): Malformed) -> Finding {
    malformed(field)
}

fn describe(parsed: &X509Certificate<'_>) -> Option<CertificateInfo> {
    let subject = Name(parsed.subject().as_raw());
    let identity = Identity {
        name: subject.label(),
        id_code: subject.serial_number(),
        issuer: Name(parsed.issuer().as_raw()).label(),
    };
    Some(CertificateInfo {
        identity: Arc::new(identity),
        serial: BigInt::from_signed_bytes_be(parsed.raw_serial()).to_string(),
        not_before: Timestamp::from_unix(parsed.validity().not_before.timestamp())?,
        not_after: Timestamp::from_unix(parsed.validity().not_after.timestamp())?,
    })
}

fn public_key(info: &SubjectPublicKeyInfo<'_>, limits: &Limits) -> Result<PublicKey, Finding> {
    let bits = &*info.subject_public_key.data;
    match Oid(info.algorithm.algorithm.as_bytes()) {
        oid::RSA_ENCRYPTION | oid::RSASSA_PSS => {
            let (modulus, exponent) = rsa_numbers(bits).map_err(malformed_field)?;
            RsaKey::new(modulus, exponent, limits).map(PublicKey::Rsa)
        }
        oid::EC_PUBLIC_KEY => {
            let parameters = info.algorithm.parameters.as_ref();
            let named_curve = Oid(parameters.map_or(&[], |parameters| parameters.data));
            let curve = Curve::from_dotted_oid(&named_curve.to_string())
                .ok_or_else(|| unsupported("curve", named_curve))?;
            Ok(PublicKey::Ec(EcKey::new(curve, bits)))
        }
        other => Err(unsupported("key type", other)),
    }
}

/// The modulus and the exponent of an RSAPublicKey (RFC 3279 section 2.3.1).
fn rsa_numbers(key: &[u8]) -> asn1::Result<(&[u8], &[u8])> {
    let mut numbers = Fields(key).sequence("RSA key")?;
    let modulus = numbers.required(INTEGER, "RSA modulus")?;
    let exponent = numbers.required(INTEGER, "RSA exponent")?;
    Ok((modulus.content, exponent.content))
}
