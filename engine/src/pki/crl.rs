//! A certificate revocation list (RFC 5280 section 5).

use num_bigint::BigUint;
use x509_parser::extensions::X509Extension;
use x509_parser::prelude::{CertificateRevocationList, FromDer};
use x509_parser::revocation_list::RevokedCertificate;
use x509_parser::time::ASN1Time;
use x509_parser::x509::ReasonCode;

use super::certificate::Certificate;
use super::distribution_point::{IssuingDistributionPoint, read_names};
use super::extensions::{ExtensionFault, find_repeated, name_of};
use super::general_name::NormalizedName;
use super::name::Name;
use super::signed::Signed;
use crate::asn1::{self, Fields, INTEGER, oid};
use crate::crypto::{Digest, DigestAlgorithm, Lock, SignatureAlgorithm};
use crate::report::{Finding, Timestamp};

pub(crate) struct Crl {
    issuer: Box<[u8]>,
    pub(crate) normalized_issuer: NormalizedName,
    pub(crate) this_update: Timestamp,
    pub(crate) next_update: Option<Timestamp>,
    /// In the order of their serial numbers.
    entries: Vec<ListedCertificate>,
    /// The names of each CA that has entries, starting with the list's own issuer.
    certificate_issuers: Vec<Vec<NormalizedName>>,
    pub(crate) number: Option<BigUint>,
    /// The number of the list whose changes it holds, if it is a delta CRL.
    pub(crate) base_number: Option<BigUint>,
    pub(crate) scope: IssuingDistributionPoint,
    /// Certificates that expired at this time or later stay on the list (X.509, expiredCertsOnCRL).
    pub(crate) keeps_expired_since: Option<Timestamp>,
    /// What leaves the meaning of the list in doubt, in its own extensions or in those of an entry.
    pub(crate) fault: Option<ExtensionFault>,
    /// It is hashed once, however many certificates are looked up in it.
    signed_digest: Result<(SignatureAlgorithm, Digest), Finding>,
    signature: Box<[u8]>,
    pub(crate) sha256: Digest,
    /// Every signer of a container asks about the same few keys. The latest is last.
    verifications: Lock<Vec<Verification>>,
}

/// A key that was tried, and whether it signed the list.
struct Verification {
    key_bits: Box<[u8]>,
    verifies: bool,
}

struct ListedCertificate {
    serial: Box<[u8]>,
    /// Its place in `certificate_issuers`.
    issuer: usize,
    entry: CrlEntry,
}

/// What a CRL says about one revoked certificate.
#[derive(Clone, Copy)]
pub(crate) struct CrlEntry {
    pub(crate) revocation_date: Timestamp,
    pub(crate) reason: Option<ReasonCode>,
    /// That of the list.
    pub(crate) this_update: Timestamp,
}

impl Crl {
    /// A CA that has changed its key a few times has as many under one name.
    const KEYS_REMEMBERED: usize = 8;

    pub(crate) fn parse(der: &[u8]) -> Option<Crl> {
        let (rest, parsed) = CertificateRevocationList::from_der(der).ok()?;
        // What follows it could be a second CRL, which must not go unread.
        if !rest.is_empty() {
            return None;
        }
        let signed = Signed::parse(der).ok()?;
        let issuer = NormalizedName::of(Name(parsed.issuer().as_raw()))?;
        let mut crl = Crl {
            issuer: parsed.issuer().as_raw().into(),
            normalized_issuer: issuer.clone(),
            this_update: to_timestamp(parsed.last_update())?,
            next_update: parsed.next_update().and_then(to_timestamp),
            entries: Vec::new(),
            certificate_issuers: vec![vec![issuer]],
            number: None,
            base_number: None,
            scope: IssuingDistributionPoint::default(),
            keeps_expired_since: None,
            fault: find_repeated(parsed.extensions()),
            signed_digest: signed.digest(),
            signature: signed.signature.into(),
            sha256: DigestAlgorithm::Sha256.digest(der),
            verifications: Lock::default(),
        };
        for extension in parsed.extensions() {
            if crl.add_extension(extension).is_err() {
                crl.fault = Some(ExtensionFault::Unreadable(name_of(extension).to_string()));
            }
        }
        for entry in parsed.iter_revoked_certificates() {
            crl.add_entry(entry)?;
        }
        crl.entries.sort_by(|a, b| a.serial.cmp(&b.serial));
        Some(crl)
    }

    /// Section 5.2.
    fn add_extension(&mut self, extension: &X509Extension<'_>) -> asn1::Result<()> {
        let mut value = Fields(extension.value);
        match name_of(extension) {
            oid::CRL_NUMBER => self.number = Some(read_number(value)?),
            oid::DELTA_CRL_INDICATOR => self.base_number = Some(read_number(value)?),
            oid::ISSUING_DISTRIBUTION_POINT => {
                self.scope = IssuingDistributionPoint::read(value, &self.normalized_issuer)?;
            }
            // It only widens what the list shows, so one that cannot be read does no harm.
            oid::EXPIRED_CERTS_ON_CRL => {
                self.keeps_expired_since = value.generalized_time("expiredCertsOnCRL").ok();
            }
            // These only help to find keys and other lists.
            oid::AUTHORITY_KEY_IDENTIFIER
            | oid::ISSUER_ALT_NAME
            | oid::FRESHEST_CRL
            | oid::AUTHORITY_INFO_ACCESS => {}
            name if extension.critical => {
                self.fault = Some(ExtensionFault::UnknownCritical(name.to_string()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Section 5.3. A critical extension of one entry may change what the whole list means.
    fn add_entry(&mut self, listed: &RevokedCertificate<'_>) -> Option<()> {
        for extension in listed.extensions() {
            match name_of(extension) {
                oid::CERTIFICATE_ISSUER => self.change_certificate_issuer(Fields(extension.value)),
                oid::REASON_CODE | oid::INVALIDITY_DATE => {}
                name if extension.critical => {
                    self.fault = Some(ExtensionFault::UnknownCritical(name.to_string()));
                }
                _ => {}
            }
        }
        self.entries.push(ListedCertificate {
            serial: asn1::minimal_integer(listed.raw_serial()).into(),
            issuer: self.certificate_issuers.len() - 1,
            entry: CrlEntry {
                revocation_date: to_timestamp(listed.revocation_date)?,
                reason: listed.reason_code().map(|(_, reason)| reason),
                this_update: self.this_update,
            },
        });
        Some(())
    }

    /// Section 5.3.3: from this entry on, an indirect CRL has the serial numbers of the CA named.
    fn change_certificate_issuer(&mut self, mut value: Fields<'_>) {
        let names = value.sequence("certificateIssuer").and_then(read_names);
        let names = names.unwrap_or_default();
        if !self.scope.is_indirect || !names.iter().any(NormalizedName::is_directory_name) {
            let name = oid::CERTIFICATE_ISSUER.to_string();
            self.fault = Some(ExtensionFault::Unreadable(name));
        }
        if self.certificate_issuers.last() != Some(&names) {
            self.certificate_issuers.push(names);
        }
    }

    pub(crate) fn issuer(&self) -> Name<'_> {
        Name(&self.issuer)
    }

    pub(crate) fn is_delta(&self) -> bool {
        self.base_number.is_some()
    }

    pub(crate) fn signature_digest(&self) -> Option<DigestAlgorithm> {
        let (_, digest) = self.signed_digest.as_ref().ok()?;
        Some(digest.algorithm())
    }

    /// Why no key can be shown to have signed it, if that lies in its algorithm.
    pub(crate) fn unsupported_algorithm(&self) -> Option<&Finding> {
        self.signed_digest.as_ref().err()
    }

    /// Whether the key of `signer` is shown to have signed it.
    pub(crate) fn is_signed_by(&self, signer: &Certificate) -> bool {
        let (Ok((algorithm, digest)), Ok(key)) = (&self.signed_digest, signer.key()) else {
            return false;
        };
        self.verifications.with(|tried| {
            let key_bits = signer.key_bits();
            if let Some(known) = tried.iter().find(|known| *known.key_bits == *key_bits) {
                return known.verifies;
            }
            let verifies = key.verifies(*algorithm, digest, &self.signature);
            if tried.len() == Self::KEYS_REMEMBERED {
                tried.remove(0);
            }
            let key_bits = key_bits.into();
            tried.push(Verification { key_bits, verifies });
            verifies
        })
    }

    /// The entries about `certificate`, which `issuer` issued. A sound list has one at most.
    pub(crate) fn entries_for(
        &self,
        certificate: &Certificate,
        issuer: &NormalizedName,
    ) -> impl Iterator<Item = CrlEntry> {
        let serial = certificate.serial_number();
        let first = (self.entries).partition_point(|listed| *listed.serial < *serial);
        self.entries[first..]
            .iter()
            .take_while(move |listed| *listed.serial == *serial)
            .filter(|listed| self.certificate_issuers[listed.issuer].contains(issuer))
            .map(|listed| listed.entry)
    }
}

impl CrlEntry {
    /// Section 5.3.1: the certificate is suspended, and may come back.
    pub(crate) fn is_hold(&self) -> bool {
        self.reason == Some(ReasonCode::CertificateHold)
    }

    /// Section 5.3.1: such an entry, which only a delta CRL has, is no revocation.
    pub(crate) fn is_removal(&self) -> bool {
        self.reason == Some(ReasonCode::RemoveFromCRL)
    }
}

/// Section 5.2.3.
fn read_number(mut value: Fields<'_>) -> asn1::Result<BigUint> {
    let number = value.required(INTEGER, "CRLNumber")?;
    Ok(BigUint::from_bytes_be(number.content))
}

fn to_timestamp(time: ASN1Time) -> Option<Timestamp> {
    Timestamp::from_unix(time.timestamp())
}
