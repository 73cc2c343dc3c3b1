//! An X.509 certificate, reduced to what verification asks of it.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use x509_parser::certificate::{X509Certificate, X509CertificateParser};
use x509_parser::nom::Parser;
use x509_parser::x509::SubjectPublicKeyInfo;

use super::asn1::{self, BOOLEAN, Fields, INTEGER, Malformed, OID};
use super::name::Name;
use crate::crypto::{Digest, DigestAlgorithm, PublicKey, RsaKey, SignatureAlgorithm};
use crate::limits::Limits;
use crate::report::{CertificateInfo, Code, Finding, Identity, Quoted, Timestamp};

pub(crate) struct Certificate {
    der: Arc<[u8]>,
    signed_part: Range<usize>,
    signature_algorithm: Range<usize>,
    signature: Range<usize>,
    serial: Range<usize>,
    issuer: Range<usize>,
    subject: Range<usize>,
    key_bits: Range<usize>,
    sha1: Digest,
    key: Result<PublicKey, Finding>,
    pub(crate) usage: Usage,
    pub(crate) info: Arc<CertificateInfo>,
}

/// What the extensions allow the key to do.
#[derive(Default)]
pub(crate) struct Usage {
    pub(crate) is_ca: bool,
    /// The first byte of keyUsage, if there is one.
    key_usage: Option<u8>,
    pub(crate) signs_ocsp: bool,
    pub(crate) unknown_critical: Option<String>,
}

impl Usage {
    pub(crate) fn has_non_repudiation(&self) -> bool {
        self.key_usage.is_some_and(|bits| bits & 0x40 != 0)
    }

    pub(crate) fn signs_certificates(&self) -> bool {
        self.is_ca && self.key_usage.is_none_or(|bits| bits & 0x04 != 0)
    }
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
        if parsed.signature.algorithm != parsed.signature_algorithm.algorithm {
            return Err(malformed("it names two different signature algorithms"));
        }
        let place = |part: &[u8]| {
            let start = part.as_ptr().addr() - der.as_ptr().addr();
            start..start + part.len()
        };
        Ok(Certificate {
            signed_part: place(parsed.tbs_certificate.as_ref()),
            signature_algorithm: place(parsed.signature_algorithm.algorithm.as_bytes()),
            signature: place(&parsed.signature_value.data),
            serial: place(parsed.raw_serial()),
            issuer: place(parsed.issuer().as_raw()),
            subject: place(parsed.subject().as_raw()),
            key_bits: place(&parsed.public_key().subject_public_key.data),
            sha1: DigestAlgorithm::Sha1.digest(&der),
            key: public_key(parsed.public_key(), limits),
            usage: usage(&parsed).map_err(|Malformed(field)| malformed(field))?,
            info: Arc::new(describe(&parsed).ok_or_else(|| malformed("its validity is out of range"))?),
            der: der.clone(),
        })
    }

    pub(crate) fn der(&self) -> &[u8] {
        &self.der
    }

    pub(crate) fn digest(&self, algorithm: DigestAlgorithm) -> Digest {
        if algorithm == DigestAlgorithm::Sha1 { self.sha1 } else { algorithm.digest(&self.der) }
    }

    /// The content of the serial number's INTEGER.
    pub(super) fn serial(&self) -> &[u8] {
        &self.der[self.serial.clone()]
    }

    /// Whether `decimal` is the serial number. One with its top bit set is printed signed by some software.
    pub(crate) fn has_serial(&self, decimal: &str) -> bool {
        let digits = decimal.trim_start_matches(['+', '0']);
        !decimal.is_empty()
            && (digits == self.info.serial.trim_start_matches('0')
                || decimal.starts_with('-') && decimal == BigInt::from_signed_bytes_be(self.serial()).to_string())
    }

    pub(super) fn issuer(&self) -> Name<'_> {
        Name(&self.der[self.issuer.clone()])
    }

    pub(super) fn subject(&self) -> Name<'_> {
        Name(&self.der[self.subject.clone()])
    }

    /// The subject's name, for a message.
    pub(crate) fn label(&self) -> Quoted<'_> {
        Quoted(&self.info.identity.name)
    }

    /// The content of subjectPublicKey, which OCSP hashes to identify a key.
    pub(crate) fn key_bits(&self) -> &[u8] {
        &self.der[self.key_bits.clone()]
    }

    /// The key, or why it cannot be used.
    pub(crate) fn key(&self) -> Result<&PublicKey, Finding> {
        self.key.as_ref().map_err(Finding::clone)
    }

    pub(crate) fn is_valid_at(&self, time: Timestamp) -> bool {
        (self.info.not_before..=self.info.not_after).contains(&time)
    }

    pub(super) fn signed(&self) -> Signed<'_> {
        Signed {
            content: &self.der[self.signed_part.clone()],
            algorithm: &self.der[self.signature_algorithm.clone()],
            signature: &self.der[self.signature.clone()],
        }
    }
}

/// Bytes with a signature over them, as in a certificate or an OCSP response.
#[derive(Clone, Copy)]
pub(crate) struct Signed<'a> {
    pub(super) content: &'a [u8],
    pub(super) algorithm: &'a [u8],
    pub(super) signature: &'a [u8],
}

impl Signed<'_> {
    /// An error means that the question cannot be answered.
    pub(super) fn is_by(&self, signer: &Certificate) -> Result<bool, Finding> {
        let algorithm = SignatureAlgorithm::from_oid(self.algorithm).ok_or_else(|| {
            let message = format!("the signature algorithm {} is not supported", asn1::dotted(self.algorithm));
            Finding::new(Code::AlgorithmUnsupported, message)
        })?;
        let digest = algorithm.digest_algorithm().digest(self.content);
        Ok(signer.key()?.verifies(algorithm, &digest, self.signature))
    }
}

fn malformed(cause: &str) -> Finding {
    Finding::new(Code::CertificateMalformed, format!("not an X.509 certificate: {cause}"))
}

fn describe(parsed: &X509Certificate<'_>) -> Option<CertificateInfo> {
    let subject = Name(parsed.subject().as_raw());
    let issuer = Name(parsed.issuer().as_raw()).label();
    Some(CertificateInfo {
        identity: Arc::new(Identity { name: subject.label(), id_code: subject.serial_number(), issuer }),
        serial: BigUint::from_bytes_be(parsed.raw_serial()).to_string(),
        not_before: Timestamp::from_unix(parsed.validity().not_before.timestamp())?,
        not_after: Timestamp::from_unix(parsed.validity().not_after.timestamp())?,
    })
}

fn public_key(info: &SubjectPublicKeyInfo<'_>, limits: &Limits) -> Result<PublicKey, Finding> {
    const RSA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";
    let bits = &*info.subject_public_key.data;
    match info.algorithm.algorithm.as_bytes() {
        RSA => {
            let (modulus, exponent) = rsa_numbers(bits).map_err(|Malformed(field)| malformed(field))?;
            RsaKey::new(modulus, exponent, limits).map(PublicKey::Rsa)
        }
        other => {
            let message = format!("the key type {} is not supported", asn1::dotted(other));
            Err(Finding::new(Code::AlgorithmUnsupported, message))
        }
    }
}

fn rsa_numbers(key: &[u8]) -> asn1::Result<(&[u8], &[u8])> {
    let mut numbers = Fields(key).sequence("RSA key")?;
    Ok((numbers.required(INTEGER, "RSA modulus")?.content, numbers.required(INTEGER, "RSA exponent")?.content))
}

fn usage(parsed: &X509Certificate<'_>) -> asn1::Result<Usage> {
    const OCSP_SIGNING: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x03\x09";
    // A version 1 certificate has no extensions to say that it is a CA.
    let is_ca = parsed.version().0 == 0 && parsed.subject().as_raw() == parsed.issuer().as_raw();
    let mut usage = Usage { is_ca, ..Usage::default() };
    for extension in parsed.extensions() {
        let mut value = Fields(extension.value);
        match extension.oid.as_bytes() {
            b"\x55\x1d\x0f" => usage.key_usage = Some(value.bit_string("keyUsage")?.first().copied().unwrap_or(0)),
            b"\x55\x1d\x13" => {
                let flag = value.sequence("basicConstraints")?.optional(BOOLEAN, "basicConstraints")?;
                usage.is_ca = flag.is_some_and(|flag| flag.content != [0]);
            }
            b"\x55\x1d\x25" => {
                let mut purposes = value.sequence("extKeyUsage")?;
                while !purposes.is_empty() {
                    usage.signs_ocsp |= purposes.required(OID, "extKeyUsage")?.content == OCSP_SIGNING;
                }
            }
            oid if extension.critical && !is_informative(oid) => usage.unknown_critical = Some(asn1::dotted(oid)),
            _ => {}
        }
    }
    Ok(usage)
}

/// Extensions that are sometimes marked critical, but restrict nothing when any policy is acceptable.
fn is_informative(oid: &[u8]) -> bool {
    match oid {
        // Directory attributes, key identifiers, alternative names, CRL points and policies.
        [0x55, 0x1d, 9 | 14 | 35 | 17 | 18 | 31 | 32] => true,
        // Authority information access and qcStatements.
        [0x2b, 6, 1, 5, 5, 7, 1, 1 | 3] => true,
        // id-pkix-ocsp-nocheck.
        [0x2b, 6, 1, 5, 5, 7, 48, 1, 5] => true,
        _ => false,
    }
}
