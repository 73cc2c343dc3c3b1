//! Certificate revocation lists (RFC 5280, section 5).

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::extensions::authority_key_id;
use super::{Credential, der};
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
        const VERSION_2: u8 = 1;
        let algorithm = issuer.key.signature_algorithm(Digest::Sha256);
        let tbs_cert_list = der::sequence(&[
            &der::unsigned(&[VERSION_2]),
            &algorithm,
            &issuer.certificate.subject.to_der(),
            &der::validity_time(self.this_update),
            &der::validity_time(self.next_update),
            &self.revoked_certificates(),
            &der::constructed(0, &self.extensions(&issuer.certificate.key_hash)),
        ]);
        let signature = issuer.key.sign(&tbs_cert_list, Digest::Sha256);
        der::sequence(&[&tbs_cert_list, &algorithm, &der::bit_string(0, &signature)])
    }

    /// RFC 5280, section 5.1.2.6: an empty list is left out.
    fn revoked_certificates(&self) -> Vec<u8> {
        if self.revoked.is_empty() {
            return Vec::new();
        }
        let entry_extensions = self.reason.map_or_else(Vec::new, |reason| {
            let code = der::value(der::ENUMERATED, &[reason as u8]);
            der::sequence(&[&der::extension(oid::REASON_CODE, false, &code)])
        });
        let mut entries = Vec::new();
        for &(serial, time) in &self.revoked {
            entries.extend(der::sequence(&[
                &der::unsigned(&serial.to_be_bytes()),
                &der::validity_time(time),
                &entry_extensions,
            ]));
        }
        der::sequence(&[&entries])
    }

    fn extensions(&self, issuer_key_hash: &[u8]) -> Vec<u8> {
        let number = der::unsigned(&self.this_update.unix_timestamp().to_be_bytes());
        let delta_indicator = if self.is_delta {
            der::extension(oid::DELTA_CRL_INDICATOR, true, &der::unsigned(&[1]))
        } else {
            Vec::new()
        };
        der::sequence(&[
            &authority_key_id(issuer_key_hash),
            &der::extension(oid::CRL_NUMBER, false, &number),
            &delta_indicator,
        ])
    }
}
