//! Certificate revocation lists (RFC 5280, section 5).

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::extensions::authority_key_id;
use super::general_name::GeneralName;
use super::{Credential, Name, der};
use crate::{Digest, SIGNING_TIME, oid};

/// What a CRL is to say. The default revokes nothing, and holds from just after [`SIGNING_TIME`] to
/// the end of 2029.
#[derive(Clone, Debug)]
pub struct Crl {
    /// When it was issued.
    pub this_update: UtcDateTime,
    /// When it ceases to hold.
    pub next_update: UtcDateTime,
    /// The serial number of each revoked certificate, and when it was revoked.
    pub revoked: Vec<(u128, UtcDateTime)>,
    /// The reason code of every entry, if they have one.
    pub reason: Option<RevocationReason>,
    /// Whether it lists only the changes since an earlier one.
    pub is_delta: bool,
}

/// Why a certificate is listed (RFC 5280, section 5.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RevocationReason {
    /// Its key is in other hands.
    KeyCompromise = 1,
    /// Another has replaced it.
    Superseded = 4,
    /// Its holder has ceased to operate.
    CessationOfOperation = 5,
    /// It is suspended.
    CertificateHold = 6,
    /// A delta CRL lifts its suspension.
    RemoveFromCrl = 8,
}

/// An entry that says more than those of [`Crl::revoked`] can.
#[derive(Clone)]
pub(crate) struct CrlEntry {
    pub(crate) serial: u128,
    /// Whether the serial number lacks the leading zero that keeps it positive.
    pub(crate) negative_serial: bool,
    pub(crate) time: UtcDateTime,
    pub(crate) reason: Option<RevocationReason>,
    /// The CA that this entry and the following ones are about.
    pub(crate) certificate_issuer: Option<Name>,
    pub(crate) unknown_critical_extension: bool,
}

impl CrlEntry {
    pub(crate) fn new(serial: u128, time: UtcDateTime) -> CrlEntry {
        CrlEntry {
            serial,
            negative_serial: false,
            time,
            reason: None,
            certificate_issuer: None,
            unknown_critical_extension: false,
        }
    }

    fn to_der(&self) -> Vec<u8> {
        let mut extensions = Vec::new();
        if let Some(reason) = self.reason {
            let code = der::value(der::ENUMERATED, &[reason as u8]);
            extensions.extend(der::extension(oid::REASON_CODE, false, &code));
        }
        if let Some(issuer) = self.certificate_issuer.clone() {
            let names = der::sequence(&[&GeneralName::Directory(issuer).to_der()]);
            extensions.extend(der::extension(oid::CERTIFICATE_ISSUER, true, &names));
        }
        if self.unknown_critical_extension {
            extensions.extend(der::extension(oid::UNKNOWN_EXTENSION, true, der::NULL));
        }
        der::sequence(&[
            &der::serial(self.serial, self.negative_serial),
            &der::validity_time(self.time),
            &sequence_unless_empty(&extensions),
        ])
    }
}

impl Default for Crl {
    fn default() -> Crl {
        Crl {
            this_update: SIGNING_TIME + Duration::MINUTE,
            next_update: utc_datetime!(2029-12-31 0:00),
            revoked: Vec::new(),
            reason: None,
            is_delta: false,
        }
    }
}

impl Crl {
    /// Encodes the list as `issuer` signs it.
    pub fn sign(&self, issuer: &Credential) -> Vec<u8> {
        self.sign_with(issuer, &[], &[])
    }

    /// The same, with further encoded `extensions` and further `entries`.
    pub(crate) fn sign_with(
        &self,
        issuer: &Credential,
        extensions: &[Vec<u8>],
        entries: &[CrlEntry],
    ) -> Vec<u8> {
        const VERSION_2: u8 = 1;
        let algorithm = issuer.key.signature_algorithm(Digest::Sha256);
        let tbs_cert_list = der::sequence(&[
            &der::unsigned(&[VERSION_2]),
            &algorithm,
            &issuer.certificate.subject.to_der(),
            &der::validity_time(self.this_update),
            &der::validity_time(self.next_update),
            &self.revoked_certificates(entries),
            &der::constructed(
                0,
                &self.extensions(&issuer.certificate.key_hash, extensions),
            ),
        ]);
        let signature = issuer.key.sign(&tbs_cert_list, Digest::Sha256);
        der::sequence(&[&tbs_cert_list, &algorithm, &der::bit_string(0, &signature)])
    }

    /// Its CRL number, encoded, which follows from its date.
    pub(crate) fn number(&self) -> Vec<u8> {
        der::unsigned(&self.this_update.unix_timestamp().to_be_bytes())
    }

    fn revoked_certificates(&self, further: &[CrlEntry]) -> Vec<u8> {
        let own = self.revoked.iter().map(|&(serial, time)| CrlEntry {
            reason: self.reason,
            ..CrlEntry::new(serial, time)
        });
        let entries = own.chain(further.iter().cloned());
        sequence_unless_empty(&Vec::from_iter(entries.flat_map(|entry| entry.to_der())))
    }

    fn extensions(&self, issuer_key_hash: &[u8], further: &[Vec<u8>]) -> Vec<u8> {
        let delta_indicator = if self.is_delta {
            der::extension(oid::DELTA_CRL_INDICATOR, true, &der::unsigned(&[1]))
        } else {
            Vec::new()
        };
        der::sequence(&[
            &authority_key_id(issuer_key_hash),
            &der::extension(oid::CRL_NUMBER, false, &self.number()),
            &delta_indicator,
            &further.concat(),
        ])
    }
}

/// RFC 5280, section 5.1.2.6: an empty list is left out.
fn sequence_unless_empty(members: &[u8]) -> Vec<u8> {
    if members.is_empty() {
        Vec::new()
    } else {
        der::sequence(&[members])
    }
}
