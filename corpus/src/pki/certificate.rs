//! X.509 certificates (RFC 5280).

use time::UtcDateTime;
use time::macros::utc_datetime;

use super::distribution_point::{DistributionPoint, USUAL_POINT};
use super::{Key, Name, der, extensions};
use crate::{Digest, oid, text};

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
    /// Logging in and signing mail: digitalSignature without nonRepudiation.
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
    /// The only name that its name constraints permit below it.
    pub permitted_name: Option<Name>,
    /// A name that they exclude.
    pub excluded_name: Option<Name>,
    /// The arcs of each of its policies.
    pub policies: Vec<&'static [u32]>,
    /// Its CRL distribution points, encoded.
    pub distribution_points: Vec<Vec<u8>>,
    /// Whether the serial number lacks the leading zero that keeps it positive.
    pub negative_serial: bool,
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
        text::pem("CERTIFICATE", &self.der)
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
        let serial = name_hash.first_chunk().expect("SHA-1 gives 20 bytes");
        Profile {
            subject: Name::new(common_name),
            serial: u64::from_be_bytes(*serial).into(),
            purpose,
            not_before: utc_datetime!(2000-01-01 0:00),
            not_after: utc_datetime!(2040-01-01 0:00),
            digest: Digest::Sha1,
            is_authority: matches!(purpose, Purpose::Authority | Purpose::CrlSigning),
            path_length: None,
            permitted_name: None,
            excluded_name: None,
            policies: vec![oid::TEST_CERTIFICATE_POLICY],
            distribution_points: vec![DistributionPoint::named(USUAL_POINT).to_der()],
            negative_serial: false,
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
        let validity = der::sequence(&[
            &der::validity_time(self.not_before),
            &der::validity_time(self.not_after),
        ]);
        let key_info = der::sequence(&[&key.algorithm(), &der::bit_string(0, &public_key)]);
        let tbs_certificate = der::sequence(&[
            &der::constructed(0, &der::unsigned(&[VERSION_3])),
            &der::serial(self.serial, self.negative_serial),
            &algorithm,
            &issuer.to_der(),
            &validity,
            &self.subject.to_der(),
            &key_info,
            &der::constructed(3, &extensions::of(self, &key_hash, issuer_key_hash)),
        ]);
        let signature = der::bit_string(0, &issuer_key.sign(&tbs_certificate, self.digest));
        Certificate {
            der: der::sequence(&[&tbs_certificate, &algorithm, &signature]),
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
}
