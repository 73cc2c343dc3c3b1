//! X.509 certificates (RFC 5280).

use time::UtcDateTime;
use time::macros::utc_datetime;

use super::{Key, Name, der};
use crate::{Digest, text};

const SUBJECT_KEY_ID: &[u32] = &[2, 5, 29, 14];
const KEY_USAGE: &[u32] = &[2, 5, 29, 15];
const BASIC_CONSTRAINTS: &[u32] = &[2, 5, 29, 19];
const NAME_CONSTRAINTS: &[u32] = &[2, 5, 29, 30];
const CRL_DISTRIBUTION_POINTS: &[u32] = &[2, 5, 29, 31];
const CERTIFICATE_POLICIES: &[u32] = &[2, 5, 29, 32];
const AUTHORITY_KEY_ID: &[u32] = &[2, 5, 29, 35];
const EXTENDED_KEY_USAGE: &[u32] = &[2, 5, 29, 37];
const PRACTICE_STATEMENT: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 2, 1];
const USER_NOTICE: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 2, 2];
const CLIENT_AUTHENTICATION: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 3, 2];
const TIME_STAMPING: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 3, 8];
const OCSP_SIGNING: &[u32] = &[1, 3, 6, 1, 5, 5, 7, 3, 9];
// The arc 2.999 is reserved for examples.
const TEST_POLICY: &[u32] = &[2, 999, 1];
const UNKNOWN_EXTENSION: &[u32] = &[2, 999, 2];

/// What a certificate's key is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Issuing certificates.
    Authority,
    /// Issuing CRLs, as a CA that may not issue certificates.
    CrlSigning,
    /// Signing time-stamp tokens.
    TimeStamping,
    /// Receiving keys, and signing nothing.
    Encryption,
    /// Signing OCSP responses.
    OcspSigning,
    /// Signing documents: nonRepudiation alone.
    Signing,
    /// Logging in: digitalSignature without nonRepudiation.
    Authentication,
    /// Both of the last two, as on a company's seal.
    SigningAndAuthentication,
}

/// What a certificate is to say.
#[derive(Clone, Debug)]
pub struct Profile {
    /// Whom it is for.
    pub subject: Name,
    /// Its serial number.
    pub serial: u128,
    /// What its key is for.
    pub purpose: Purpose,
    /// The start of its validity.
    pub not_before: UtcDateTime,
    /// The end of its validity.
    pub not_after: UtcDateTime,
    /// The hash function of the issuer's signature.
    pub digest: Digest,
    /// Whether its basic constraints call it a CA.
    pub is_authority: bool,
    /// How many CAs may stand below it.
    pub path_length: Option<u8>,
    /// The only name that it permits below it, and one that it excludes.
    pub name_constraints: [Option<Name>; 2],
    /// Whether the modulus lacks the leading zero that keeps it positive.
    pub negative_modulus: bool,
    /// Whether it has a critical extension that no verifier knows.
    pub unknown_critical_extension: bool,
    /// Further extensions, encoded.
    pub other_extensions: Vec<Vec<u8>>,
}

/// An issued certificate, with the fields that other structures refer to it by.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// The whole certificate.
    pub der: Vec<u8>,
    /// Its serial number.
    pub serial: u128,
    /// Whom it is for.
    pub subject: Name,
    /// The SHA-1 of its public key.
    pub key_hash: Vec<u8>,
    /// Who issued it.
    pub issuer: Name,
    /// The SHA-1 of the issuer's public key.
    pub issuer_key_hash: Vec<u8>,
}

/// A certificate and its private key.
#[derive(Clone, Debug)]
pub struct Credential {
    /// The certificate.
    pub certificate: Certificate,
    /// The private key.
    pub key: Key,
}

impl Certificate {
    /// The certificate as a PEM block.
    pub fn to_pem(&self) -> String {
        format!(
            "-----BEGIN CERTIFICATE-----\n{}-----END CERTIFICATE-----\n",
            text::base64_lines(&self.der)
        )
    }
}

impl Credential {
    /// Certifies `key` with itself.
    pub fn self_signed(profile: Profile, key: Key) -> Credential {
        let key_hash = Digest::Sha1.of(profile.public_key(&key));
        Credential {
            certificate: profile.certify(&key, &profile.subject, &key_hash, &key),
            key,
        }
    }

    /// Certifies `key` with this credential.
    pub fn issue(&self, profile: Profile, key: Key) -> Credential {
        let Certificate {
            subject, key_hash, ..
        } = &self.certificate;
        Credential {
            certificate: profile.certify(&key, subject, key_hash, &self.key),
            key,
        }
    }
}

impl Profile {
    /// A sound profile, valid from 2000 to 2040, whose serial number follows from the name.
    pub fn new(common_name: &str, purpose: Purpose) -> Profile {
        let name_hash = Digest::Sha1.of(common_name);
        Profile {
            subject: Name::new(common_name),
            serial: u64::from_be_bytes(*name_hash.first_chunk().expect("SHA-1 gives 20 bytes"))
                .into(),
            purpose,
            not_before: utc_datetime!(2000-01-01 0:00),
            not_after: utc_datetime!(2040-01-01 0:00),
            digest: Digest::Sha1,
            is_authority: matches!(purpose, Purpose::Authority | Purpose::CrlSigning),
            path_length: None,
            name_constraints: [None, None],
            negative_modulus: false,
            unknown_critical_extension: false,
            other_extensions: Vec::new(),
        }
    }

    /// The same, to be signed with SHA-256.
    pub fn modern(common_name: &str, purpose: Purpose) -> Profile {
        Profile {
            digest: Digest::Sha256,
            ..Profile::new(common_name, purpose)
        }
    }

    fn certify(
        &self,
        key: &Key,
        issuer: &Name,
        issuer_key_hash: &[u8],
        issuer_key: &Key,
    ) -> Certificate {
        const VERSION_3: u8 = 2;
        let public_key = self.public_key(key);
        let key_hash = Digest::Sha1.of(&public_key);
        let algorithm = issuer_key.signature_algorithm(self.digest);
        let signed = der::sequence(&[
            &der::constructed(0, &der::unsigned(&[VERSION_3])),
            &der::unsigned(&self.serial.to_be_bytes()),
            &algorithm,
            &issuer.to_der(),
            &der::sequence(&[
                &der::validity_time(self.not_before),
                &der::validity_time(self.not_after),
            ]),
            &self.subject.to_der(),
            &der::sequence(&[&key.algorithm(), &der::bit_string(0, &public_key)]),
            &der::constructed(3, &self.extensions(&key_hash, issuer_key_hash)),
        ]);
        let signature = issuer_key.sign(&signed, self.digest);
        Certificate {
            der: der::sequence(&[&signed, &algorithm, &der::bit_string(0, &signature)]),
            serial: self.serial,
            subject: self.subject.clone(),
            key_hash,
            issuer: issuer.clone(),
            issuer_key_hash: issuer_key_hash.to_vec(),
        }
    }

    fn public_key(&self, key: &Key) -> Vec<u8> {
        let key = match key {
            Key::Rsa(key) => key,
            Key::Ecdsa(key) => return key.point(),
        };
        let modulus = key.modulus();
        let modulus = if self.negative_modulus {
            der::value(der::INTEGER, &modulus)
        } else {
            der::unsigned(&modulus)
        };
        der::sequence(&[&modulus, &der::unsigned(&key.exponent())])
    }

    fn extensions(&self, key_hash: &[u8], issuer_key_hash: &[u8]) -> Vec<u8> {
        let is_authority = if self.is_authority { der::TRUE } else { &[] };
        let path_length = self
            .path_length
            .map(|length| der::unsigned(&[length]))
            .unwrap_or_default();
        let usage = self.purpose.key_usage();
        let mut extensions = vec![
            der::extension(
                BASIC_CONSTRAINTS,
                true,
                &der::sequence(&[is_authority, &path_length]),
            ),
            der::extension(
                KEY_USAGE,
                true,
                &der::bit_string(usage.trailing_zeros() as u8, &[usage]),
            ),
            der::extension(SUBJECT_KEY_ID, false, &der::octet_string(key_hash)),
            authority_key_id(issuer_key_hash),
            // These two decide nothing. They bring a certificate near the size, and the parsing cost, of a real one.
            der::extension(CERTIFICATE_POLICIES, false, &policies()),
            der::extension(CRL_DISTRIBUTION_POINTS, false, &distribution_points()),
        ];
        if let Some(usage) = self.purpose.extended_key_usage() {
            // RFC 3161, section 2.3.
            let critical = self.purpose == Purpose::TimeStamping;
            extensions.push(der::extension(
                EXTENDED_KEY_USAGE,
                critical,
                &der::sequence(&[&der::oid(usage)]),
            ));
        }
        let subtree = |(number, name): (u8, &Option<Name>)| {
            Some(der::constructed(
                number,
                &der::sequence(&[&der::constructed(4, &name.as_ref()?.to_der())]),
            ))
        };
        let subtrees: Vec<u8> = (0..)
            .zip(&self.name_constraints)
            .filter_map(subtree)
            .flatten()
            .collect();
        if !subtrees.is_empty() {
            extensions.push(der::extension(
                NAME_CONSTRAINTS,
                false,
                &der::sequence(&[&subtrees]),
            ));
        }
        if self.unknown_critical_extension {
            extensions.push(der::extension(UNKNOWN_EXTENSION, true, der::NULL));
        }
        der::sequence(&[&extensions.concat(), &self.other_extensions.concat()])
    }
}

impl Purpose {
    fn key_usage(self) -> u8 {
        const DIGITAL_SIGNATURE: u8 = 0x80;
        const NON_REPUDIATION: u8 = 0x40;
        const KEY_ENCIPHERMENT: u8 = 0x20;
        const CERTIFICATE_SIGNING: u8 = 0x04;
        const CRL_SIGNING: u8 = 0x02;
        match self {
            Purpose::Authority => DIGITAL_SIGNATURE | CERTIFICATE_SIGNING | CRL_SIGNING,
            Purpose::CrlSigning => CRL_SIGNING,
            Purpose::Encryption => KEY_ENCIPHERMENT,
            Purpose::OcspSigning | Purpose::Authentication => DIGITAL_SIGNATURE,
            Purpose::Signing => NON_REPUDIATION,
            Purpose::SigningAndAuthentication | Purpose::TimeStamping => {
                DIGITAL_SIGNATURE | NON_REPUDIATION
            }
        }
    }

    fn extended_key_usage(self) -> Option<&'static [u32]> {
        match self {
            Purpose::OcspSigning => Some(OCSP_SIGNING),
            Purpose::Authentication => Some(CLIENT_AUTHENTICATION),
            Purpose::TimeStamping => Some(TIME_STAMPING),
            _ => None,
        }
    }
}

pub(super) fn authority_key_id(key_hash: &[u8]) -> Vec<u8> {
    der::extension(
        AUTHORITY_KEY_ID,
        false,
        &der::sequence(&[&der::primitive(0, key_hash)]),
    )
}

fn policies() -> Vec<u8> {
    let notice = der::value(
        der::UTF8_STRING,
        b"Generated for tests. This certificate identifies nobody.",
    );
    let statement = der::value(der::IA5_STRING, b"http://pki.invalid/practice-statement");
    let qualifiers = der::sequence(&[
        &der::sequence(&[&der::oid(USER_NOTICE), &der::sequence(&[&notice])]),
        &der::sequence(&[&der::oid(PRACTICE_STATEMENT), &statement]),
    ]);
    der::sequence(&[&der::sequence(&[&der::oid(TEST_POLICY), &qualifiers])])
}

fn distribution_points() -> Vec<u8> {
    let uri = der::primitive(6, b"http://pki.invalid/revoked.crl");
    der::sequence(&[&der::sequence(&[&der::constructed(
        0,
        &der::constructed(0, &uri),
    )])])
}
