//! A certificate revocation list (RFC 5280 section 5).

use foldhash::HashMap;
use x509_parser::extensions::X509Extension;
use x509_parser::prelude::{CertificateRevocationList, FromDer};
use x509_parser::time::ASN1Time;
use x509_parser::x509::ReasonCode;

use super::certificate::Certificate;
use super::name::Name;
use super::signed::Signed;
use crate::asn1::{self, Fields, Oid, context, context_primitive, oid};
use crate::crypto::{Digest, DigestAlgorithm, Lock, SignatureAlgorithm};
use crate::report::Timestamp;

pub(crate) struct Crl {
    issuer: Box<[u8]>,
    pub(crate) this_update: Timestamp,
    pub(crate) next_update: Option<Timestamp>,
    /// By serial number.
    entries: HashMap<Box<[u8]>, CrlEntry>,
    pub(crate) scope: CrlScope,
    /// It is hashed once, however many certificates are looked up in it. This is `None` if its
    /// algorithm is not supported.
    signed_digest: Option<(SignatureAlgorithm, Digest)>,
    signature: Box<[u8]>,
    pub(crate) sha256: Digest,
    /// Every signer of a container asks about the same key.
    last_verification: Lock<Option<Verification>>,
}

/// A key that was tried, and whether it signed the list.
struct Verification {
    key_bits: Box<[u8]>,
    verifies: bool,
}

/// What a CRL says about one revoked certificate.
#[derive(Clone, Copy)]
pub(crate) struct CrlEntry {
    pub(crate) revocation_date: Timestamp,
    pub(crate) reason: Option<ReasonCode>,
    /// That of the list.
    pub(crate) this_update: Timestamp,
}

/// The certificates that a CRL would list if they were revoked (section 5.2.5).
pub(crate) enum CrlScope {
    /// All those of its issuer.
    Complete,
    Partial {
        /// A certificate must name one of these encoded GeneralNames, unless there are none.
        distribution_points: Vec<Box<[u8]>>,
        /// Whether it lists only CAs, or only other certificates, if it says.
        lists_cas: Option<bool>,
    },
    /// It is a delta CRL or an indirect one, is for some reasons only, or has a critical extension
    /// that is not understood.
    Unknown,
}

impl Crl {
    pub(crate) fn parse(der: &[u8]) -> Option<Crl> {
        let (rest, parsed) = CertificateRevocationList::from_der(der).ok()?;
        // What follows it could be a second CRL, which must not go unread.
        if !rest.is_empty() {
            return None;
        }
        let signed = Signed::parse(der).ok()?;
        let mut crl = Crl {
            issuer: parsed.issuer().as_raw().into(),
            this_update: to_timestamp(parsed.last_update())?,
            next_update: parsed.next_update().and_then(to_timestamp),
            entries: HashMap::default(),
            scope: CrlScope::read(parsed.extensions()),
            signed_digest: signed.digest().ok(),
            signature: signed.signature.into(),
            sha256: DigestAlgorithm::Sha256.digest(der),
            last_verification: Lock::default(),
        };
        crl.read_entries(&parsed)?;
        Some(crl)
    }

    fn read_entries(&mut self, parsed: &CertificateRevocationList<'_>) -> Option<()> {
        for entry in parsed.iter_revoked_certificates() {
            let extensions = entry.extensions();
            // Section 5.3: a critical extension may change what the whole list means.
            if extensions.iter().any(|extension| extension.critical) {
                self.scope = CrlScope::Unknown;
            }
            // Section 5.3.3: from here on, an indirect CRL has the serial numbers of other CAs.
            if extensions
                .iter()
                .map(name_of)
                .any(|name| name == oid::CERTIFICATE_ISSUER)
            {
                self.scope = CrlScope::Unknown;
                break;
            }
            // Section 5.3.1: an entry with this reason, which only a delta CRL has, is no
            // revocation.
            let reason = entry.reason_code().map(|(_, reason)| reason);
            if reason == Some(ReasonCode::RemoveFromCRL) {
                continue;
            }
            let serial = asn1::without_leading_zeros(entry.raw_serial());
            let entry = CrlEntry {
                revocation_date: to_timestamp(entry.revocation_date)?,
                reason,
                this_update: self.this_update,
            };
            self.entries.insert(serial.into(), entry);
        }
        Some(())
    }

    pub(crate) fn issuer(&self) -> Name<'_> {
        Name(&self.issuer)
    }

    pub(crate) fn signature_digest(&self) -> Option<DigestAlgorithm> {
        self.signed_digest.map(|(_, digest)| digest.algorithm())
    }

    /// Whether the key of `issuer` is shown to have signed it.
    pub(crate) fn is_signed_by(&self, issuer: &Certificate) -> bool {
        let (Some((algorithm, digest)), Ok(key)) = (&self.signed_digest, issuer.key()) else {
            return false;
        };
        self.last_verification.with(|last| match last {
            Some(last) if *last.key_bits == *issuer.key_bits() => last.verifies,
            _ => {
                let verifies = key.verifies(*algorithm, digest, &self.signature);
                let key_bits = issuer.key_bits().into();
                *last = Some(Verification { key_bits, verifies });
                verifies
            }
        })
    }

    /// The entry with the serial number of `certificate`, whoever issued that.
    pub(crate) fn entry_for(&self, certificate: &Certificate) -> Option<CrlEntry> {
        self.entries.get(certificate.serial()).copied()
    }
}

impl CrlScope {
    fn read(extensions: &[X509Extension<'_>]) -> CrlScope {
        let mut scope = CrlScope::Complete;
        for extension in extensions {
            let name = name_of(extension);
            if name == oid::ISSUING_DISTRIBUTION_POINT && matches!(scope, CrlScope::Complete) {
                scope = Self::read_distribution_point(extension.value).unwrap_or(CrlScope::Unknown);
            } else if name == oid::DELTA_CRL_INDICATOR || extension.critical {
                scope = CrlScope::Unknown;
            }
        }
        scope
    }

    /// In DER a flag is there only when it is true. Any further field is an error.
    fn read_distribution_point(value: &[u8]) -> asn1::Result<CrlScope> {
        const NAME: &str = "issuingDistributionPoint";
        let mut fields = Fields(value).sequence(NAME)?;
        let mut distribution_points = Vec::new();
        if let Some(point) = fields.optional(context(0), NAME)? {
            let full_name = point.fields().required(context(0), NAME)?;
            for name in full_name.fields().values(NAME) {
                distribution_points.push(name?.raw.into());
            }
        }
        let only_users = fields.optional(context_primitive(1), NAME)?.is_some();
        let only_cas = fields.optional(context_primitive(2), NAME)?.is_some();
        fields.end(NAME)?;
        Ok(CrlScope::Partial {
            distribution_points,
            lists_cas: (only_users || only_cas).then_some(!only_users),
        })
    }
}

fn name_of<'e>(extension: &'e X509Extension<'_>) -> Oid<'e> {
    Oid(extension.oid.as_bytes())
}

fn to_timestamp(time: ASN1Time) -> Option<Timestamp> {
    Timestamp::from_unix(time.timestamp())
}
