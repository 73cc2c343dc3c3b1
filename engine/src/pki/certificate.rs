//! An X.509 certificate, reduced to what verification asks of it.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use x509_parser::certificate::{X509Certificate, X509CertificateParser};
use x509_parser::nom::Parser;
use x509_parser::x509::SubjectPublicKeyInfo;

use super::algorithm::unsupported;
use super::asn1::{self, Fields, INTEGER, Malformed};
use super::name::Name;
use super::signed::Signed;
use super::usage::Usage;
use crate::crypto::{Curve, Digest, DigestAlgorithm, EcKey, PublicKey, RsaKey};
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
    pub(super) usage: Usage,
    /// Oldest first. Empty unless it comes from a trusted list.
    pub(super) history: Vec<Standing>,
    pub(crate) info: Arc<CertificateInfo>,
}

/// From this time on a trusted list has a service in good standing, or has not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Standing {
    pub(crate) since: Timestamp,
    pub(crate) is_good: bool,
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
        let signed = Signed::parse(&der).map_err(|Malformed(field)| malformed(field))?;
        let place = |part: &[u8]| {
            let start = part.as_ptr().addr() - der.as_ptr().addr();
            start..start + part.len()
        };
        Ok(Certificate {
            signed_part: place(signed.content),
            signature_algorithm: place(signed.algorithm),
            signature: place(signed.signature),
            serial: place(parsed.raw_serial()),
            issuer: place(parsed.issuer().as_raw()),
            subject: place(parsed.subject().as_raw()),
            key_bits: place(&parsed.public_key().subject_public_key.data),
            sha1: DigestAlgorithm::Sha1.digest(&der),
            key: public_key(parsed.public_key(), limits),
            history: Vec::new(),
            usage: Usage::of(&parsed).map_err(|Malformed(field)| malformed(field))?,
            info: Arc::new(
                describe(&parsed).ok_or_else(|| malformed("its validity is out of range"))?,
            ),
            der: der.clone(),
        })
    }

    pub(crate) fn der(&self) -> &[u8] {
        &self.der
    }

    pub(crate) fn digest(&self, algorithm: DigestAlgorithm) -> Digest {
        if algorithm == DigestAlgorithm::Sha1 {
            self.sha1
        } else {
            algorithm.digest(&self.der)
        }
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
                || decimal.starts_with('-')
                    && decimal == BigInt::from_signed_bytes_be(self.serial()).to_string())
    }

    pub(super) fn issuer(&self) -> Name<'_> {
        Name(&self.der[self.issuer.clone()])
    }

    pub(super) fn subject(&self) -> Name<'_> {
        Name(&self.der[self.subject.clone()])
    }

    /// Whether `other` names it as its issuer.
    pub(crate) fn is_named_as_issuer_by(&self, other: &Certificate) -> bool {
        self.der != other.der && other.issuer().matches(self.subject())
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
        let standing = self.history.iter().rfind(|standing| standing.since <= time);
        (self.info.not_before..=self.info.not_after).contains(&time)
            && standing.map_or(self.history.is_empty(), |standing| standing.is_good)
    }

    pub(super) fn signed(&self) -> Signed<'_> {
        Signed {
            content: &self.der[self.signed_part.clone()],
            algorithm: &self.der[self.signature_algorithm.clone()],
            signature: &self.der[self.signature.clone()],
        }
    }
}

fn malformed(cause: &str) -> Finding {
    Finding::new(
        Code::CertificateMalformed,
        format!("not an X.509 certificate: {cause}"),
    )
}

fn describe(parsed: &X509Certificate<'_>) -> Option<CertificateInfo> {
    let subject = Name(parsed.subject().as_raw());
    let issuer = Name(parsed.issuer().as_raw()).label();
    Some(CertificateInfo {
        identity: Arc::new(Identity {
            name: subject.label(),
            id_code: subject.serial_number(),
            issuer,
        }),
        serial: BigUint::from_bytes_be(parsed.raw_serial()).to_string(),
        not_before: Timestamp::from_unix(parsed.validity().not_before.timestamp())?,
        not_after: Timestamp::from_unix(parsed.validity().not_after.timestamp())?,
    })
}

fn public_key(info: &SubjectPublicKeyInfo<'_>, limits: &Limits) -> Result<PublicKey, Finding> {
    const RSA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";
    const RSA_PSS: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0a";
    const EC: &[u8] = b"\x2a\x86\x48\xce\x3d\x02\x01";
    let bits = &*info.subject_public_key.data;
    match info.algorithm.algorithm.as_bytes() {
        RSA | RSA_PSS => {
            let (modulus, exponent) =
                rsa_numbers(bits).map_err(|Malformed(field)| malformed(field))?;
            RsaKey::new(modulus, exponent, limits).map(PublicKey::Rsa)
        }
        EC => {
            let curve = info
                .algorithm
                .parameters
                .as_ref()
                .map_or(&[][..], |named| named.data);
            let known =
                Curve::from_oid(&asn1::dotted(curve)).ok_or_else(|| unsupported("curve", curve))?;
            Ok(PublicKey::Ec(EcKey::new(known, bits)))
        }
        other => Err(unsupported("key type", other)),
    }
}

fn rsa_numbers(key: &[u8]) -> asn1::Result<(&[u8], &[u8])> {
    let mut numbers = Fields(key).sequence("RSA key")?;
    Ok((
        numbers.required(INTEGER, "RSA modulus")?.content,
        numbers.required(INTEGER, "RSA exponent")?.content,
    ))
}
