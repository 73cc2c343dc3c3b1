//! Certificate revocation lists (RFC 5280 section 5).

use foldhash::HashMap;
use x509_parser::prelude::{CertificateRevocationList, FromDer};

use super::asn1::{self, Fields, context, significant};
use super::name::Name;
use super::signed::Signed;
use super::{Certificate, Known};
use crate::crypto::{Digest, DigestAlgorithm, Lock, SignatureAlgorithm};
use crate::report::Timestamp;

pub(crate) struct Crl {
    issuer: Box<[u8]>,
    pub(super) this_update: Timestamp,
    pub(super) next_update: Option<Timestamp>,
    revoked: HashMap<Box<[u8]>, Revocation>,
    reach: Reach,
    /// It is hashed once, however many certificates are looked up in it. `None` for an unknown algorithm.
    signed: Option<(SignatureAlgorithm, Digest)>,
    signature: Box<[u8]>,
    pub(super) sha256: Digest,
    /// The key that was tried last, and whether it signed. Every signer of a container asks the same.
    last_key: Lock<(Vec<u8>, bool)>,
}

#[derive(Clone, Copy)]
pub(super) struct Revocation {
    pub(super) time: Timestamp,
    reason: Option<u8>,
}

impl Revocation {
    const ON_HOLD: u8 = 6;
    const TAKEN_BACK: u8 = 8;

    pub(super) fn is_suspension(self) -> bool {
        self.reason == Some(Self::ON_HOLD)
    }

    /// Whether others may have the key, and so may sign with any date (RFC 3161 section 4).
    pub(super) fn is_compromise(self) -> bool {
        matches!(self.reason, None | Some(1 | 2))
    }
}

/// The certificates for which not being listed means not being revoked.
enum Reach {
    All,
    /// Those that name one of these distribution points, if any is given, and are or are not CAs, if that is given.
    Part {
        points: Vec<Box<[u8]>>,
        cas: Option<bool>,
    },
    /// A delta CRL, an indirect one, one for some reasons only, or one with an unknown critical extension.
    Nothing,
}

impl Crl {
    pub(crate) fn parse(der: &[u8]) -> Option<Crl> {
        // What followed it could be a second CRL, which must not go unread.
        let ([], parsed) = CertificateRevocationList::from_der(der).ok()? else {
            return None;
        };
        let signed = Signed::parse(der).ok()?;
        let time = |time: x509_parser::time::ASN1Time| Timestamp::from_unix(time.timestamp());
        let mut reach = Reach::All;
        for extension in parsed.extensions() {
            reach = match (extension.oid.as_bytes(), reach) {
                ([0x55, 0x1d, 28], Reach::All) => {
                    read_distribution_point(extension.value).unwrap_or(Reach::Nothing)
                }
                ([0x55, 0x1d, 27], _) => Reach::Nothing,
                (_, _) if extension.critical => Reach::Nothing,
                (_, unchanged) => unchanged,
            };
        }
        let mut revoked = HashMap::default();
        for entry in parsed.iter_revoked_certificates() {
            if entry
                .extensions()
                .iter()
                .any(|extension| extension.critical)
            {
                reach = Reach::Nothing;
            }
            // From the first certificateIssuer on, an indirect CRL lists the serial numbers of other CAs.
            if entry
                .extensions()
                .iter()
                .any(|extension| extension.oid.as_bytes() == [0x55, 0x1d, 29])
            {
                reach = Reach::Nothing;
                break;
            }
            let reason = entry.reason_code().map(|(_, reason)| reason.0);
            if reason != Some(Revocation::TAKEN_BACK) {
                revoked.insert(
                    significant(entry.raw_serial()).into(),
                    Revocation {
                        time: time(entry.revocation_date)?,
                        reason,
                    },
                );
            }
        }
        Some(Crl {
            issuer: parsed.issuer().as_raw().into(),
            this_update: time(parsed.last_update())?,
            next_update: parsed.next_update().and_then(time),
            revoked,
            reach,
            signed: signed.digest().ok(),
            signature: signed.signature.into(),
            sha256: DigestAlgorithm::Sha256.digest(der),
            last_key: Lock::default(),
        })
    }

    /// Whether the CA that issued `subject` signed it.
    pub(super) fn is_by_issuer_of(&self, subject: &Known) -> bool {
        Name(&self.issuer).matches(subject.certificate.issuer())
            && subject
                .issuers()
                .iter()
                .any(|issuer| issuer.usage.signs_crls() && self.is_by(issuer))
    }

    fn is_by(&self, issuer: &Certificate) -> bool {
        let (Some((algorithm, digest)), Ok(key)) = (&self.signed, issuer.key()) else {
            return false;
        };
        self.last_key.with(|last| {
            if last.0 != issuer.key_bits() {
                *last = (
                    issuer.key_bits().to_vec(),
                    key.verifies(*algorithm, digest, &self.signature),
                );
            }
            last.1
        })
    }

    pub(super) fn revocation_of(&self, certificate: &Certificate) -> Option<Revocation> {
        self.revoked.get(significant(certificate.serial())).copied()
    }

    /// Whether `certificate` would be listed if it were revoked. An expired one may have been taken off.
    pub(super) fn would_list(&self, certificate: &Certificate) -> bool {
        let is_named =
            |point: &[u8]| memchr::memmem::find(&certificate.usage.crl_points, point).is_some();
        self.this_update <= certificate.info.not_after
            && match &self.reach {
                Reach::All => true,
                Reach::Part { points, cas } => {
                    (points.is_empty() || points.iter().any(|point| is_named(point)))
                        && cas.is_none_or(|cas| cas == certificate.usage.signs_certificates())
                }
                Reach::Nothing => false,
            }
    }
}

/// RFC 5280 section 5.2.5. The flags are there only when they are true.
fn read_distribution_point(value: &[u8]) -> asn1::Result<Reach> {
    const NAME: &str = "issuingDistributionPoint";
    let (mut fields, mut points) = (Fields(value).sequence(NAME)?, Vec::new());
    if let Some(point) = fields.optional(context(0), NAME)? {
        let mut names = point.fields().required(context(0), NAME)?.fields();
        while !names.is_empty() {
            points.push(names.any(NAME)?.raw.into());
        }
    }
    let only_users = fields.optional(0x81, NAME)?.map(|_| false);
    let only_cas = fields.optional(0x82, NAME)?.map(|_| true);
    fields.end(NAME).map(|()| Reach::Part {
        points,
        cas: only_users.or(only_cas),
    })
}
