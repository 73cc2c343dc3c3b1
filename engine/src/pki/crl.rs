//! Certificate revocation lists (RFC 5280 section 5).

use foldhash::HashMap;
use x509_parser::prelude::{CertificateRevocationList, FromDer};

use super::asn1::{self, Fields, context, significant};
use super::name::Name;
use super::signed::Signed;
use super::{Certificate, Known};
use crate::crypto::{Digest, DigestAlgorithm, SignatureAlgorithm};
use crate::report::Timestamp;

pub(crate) struct Crl {
    issuer: Box<[u8]>,
    pub(super) this_update: Timestamp,
    pub(super) next_update: Option<Timestamp>,
    revoked: HashMap<Box<[u8]>, Timestamp>,
    reach: Reach,
    /// It is hashed once, however many certificates are looked up in it. `None` for an unknown algorithm.
    signed: Option<(SignatureAlgorithm, Digest)>,
    signature: Box<[u8]>,
    pub(super) sha256: Digest,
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
        let ((_, parsed), signed) = (CertificateRevocationList::from_der(der).ok()?, Signed::parse(der).ok()?);
        let time = |time: x509_parser::time::ASN1Time| Timestamp::from_unix(time.timestamp());
        let mut reach = Reach::All;
        for extension in parsed.extensions() {
            reach = match (extension.oid.as_bytes(), reach) {
                ([0x55, 0x1d, 28], Reach::All) => read_distribution_point(extension.value).unwrap_or(Reach::Nothing),
                ([0x55, 0x1d, 27], _) => Reach::Nothing,
                (_, _) if extension.critical => Reach::Nothing,
                (_, unchanged) => unchanged,
            };
        }
        let mut revoked = HashMap::default();
        for entry in parsed.iter_revoked_certificates() {
            if entry.extensions().iter().any(|extension| extension.critical) {
                reach = Reach::Nothing;
            }
            revoked.insert(significant(entry.raw_serial()).into(), time(entry.revocation_date)?);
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
        })
    }

    /// Whether the CA that issued `subject` signed it.
    pub(super) fn is_by_issuer_of(&self, subject: &Known) -> bool {
        let signs = |issuer: &Certificate, (algorithm, digest): &(_, Digest)| {
            issuer.usage.signs_crls() && issuer.key().is_ok_and(|key| key.verifies(*algorithm, digest, &self.signature))
        };
        Name(&self.issuer).matches(subject.certificate.issuer())
            && self.signed.is_some_and(|signed| subject.issuers().iter().any(|issuer| signs(issuer, &signed)))
    }

    pub(super) fn revocation_of(&self, certificate: &Certificate) -> Option<Timestamp> {
        self.revoked.get(significant(certificate.serial())).copied()
    }

    /// Whether `certificate` would be listed if it were revoked. An expired one may have been taken off.
    pub(super) fn would_list(&self, certificate: &Certificate) -> bool {
        let is_named = |point: &[u8]| memchr::memmem::find(&certificate.usage.crl_points, point).is_some();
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
    fields.end(NAME).map(|()| Reach::Part { points, cas: only_users.or(only_cas) })
}
