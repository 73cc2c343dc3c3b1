//! Certificate revocation lists (RFC 5280, section 5).

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::certificate::authority_key_id;
use super::{Credential, der};
use crate::{Digest, SIGNING_TIME};

const CRL_NUMBER: &[u32] = &[2, 5, 29, 20];
const DELTA_INDICATOR: &[u32] = &[2, 5, 29, 27];
const REASON_CODE: &[u32] = &[2, 5, 29, 21];

/// What a CRL is to say. The default revokes nothing, and holds from just after [`SIGNING_TIME`] to the end of 2029.
#[derive(Clone, Debug)]
pub struct Crl {
    /// When it was issued.
    pub this_update: UtcDateTime,
    /// When it ceases to hold.
    pub next_update: UtcDateTime,
    /// The serial number of each revoked certificate, and when it was revoked.
    pub revoked: Vec<(u128, UtcDateTime)>,
    /// The reason code of every entry, if they have one.
    pub reason: Option<u8>,
    /// Whether it lists only the changes since an earlier one.
    pub is_delta: bool,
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
        const ENUMERATED: u8 = 0x0a;
        let reason = |code| {
            der::sequence(&[&der::extension(
                REASON_CODE,
                false,
                &der::value(ENUMERATED, &[code]),
            )])
        };
        let reason = self.reason.map(reason).unwrap_or_default();
        let entry = |&(serial, time): &(u128, _)| {
            der::sequence(&[
                &der::unsigned(&serial.to_be_bytes()),
                &der::validity_time(time),
                &reason,
            ])
        };
        let entries: Vec<_> = self.revoked.iter().flat_map(entry).collect();
        let number = der::extension(
            CRL_NUMBER,
            false,
            &der::unsigned(&self.this_update.unix_timestamp().to_be_bytes()),
        );
        let delta = if self.is_delta {
            der::extension(DELTA_INDICATOR, true, &der::unsigned(&[1]))
        } else {
            Vec::new()
        };
        let algorithm = issuer.key.signature_algorithm(Digest::Sha256);
        let signed = der::sequence(&[
            &der::unsigned(&[VERSION_2]),
            &algorithm,
            &issuer.certificate.subject.to_der(),
            &der::validity_time(self.this_update),
            &der::validity_time(self.next_update),
            &if entries.is_empty() {
                entries
            } else {
                der::sequence(&[&entries])
            },
            &der::constructed(
                0,
                &der::sequence(&[
                    &authority_key_id(&issuer.certificate.key_hash),
                    &number,
                    &delta,
                ]),
            ),
        ]);
        der::sequence(&[
            &signed,
            &algorithm,
            &der::bit_string(0, &issuer.key.sign(&signed, Digest::Sha256)),
        ])
    }
}
