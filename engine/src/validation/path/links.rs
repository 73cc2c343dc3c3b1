//! What a certification path is made of.

use std::ops::Deref;
use std::sync::Arc;

use crate::pki::Certificate;
use crate::report::{CertificateInfo, Timestamp};
use crate::trust::{CachedCertificate, TrustAnchor};

/// A path on which every signature verifies and every constraint holds. Its certificates' validity
/// and revocation status are checked apart, once the validation time is known.
#[derive(Clone)]
pub(crate) struct CertificatePath {
    pub(crate) leaf: PathCertificate,
    /// From the leaf up. There is none if the leaf is itself a trust anchor.
    pub(crate) links: Vec<Link>,
}

/// A certificate with its issuer.
#[derive(Clone)]
pub(crate) struct Link {
    pub(crate) subject: Arc<Certificate>,
    /// The certificates whose key signed it. A trusted CA can have several, for different periods.
    pub(crate) issuers: Vec<PathCertificate>,
}

/// A certificate, and where it comes from.
#[derive(Clone)]
pub(crate) enum PathCertificate {
    Anchor(Arc<TrustAnchor>),
    /// From the document, which gives it no trust.
    Carried(Arc<Certificate>),
}

impl CertificatePath {
    pub(crate) fn of_anchor(anchor: &Arc<TrustAnchor>) -> CertificatePath {
        CertificatePath {
            leaf: PathCertificate::Anchor(anchor.clone()),
            links: Vec::new(),
        }
    }

    /// The CAs from the leaf's issuer up to the anchor, as they were at `time`.
    pub(crate) fn issuers(
        &self,
        time: Option<Timestamp>,
    ) -> impl Iterator<Item = &PathCertificate> {
        self.links.iter().filter_map(move |link| link.issuer(time))
    }

    /// The leaf and then each CA.
    pub(crate) fn certificates(
        &self,
        time: Option<Timestamp>,
    ) -> impl Iterator<Item = &PathCertificate> {
        [&self.leaf].into_iter().chain(self.issuers(time))
    }

    /// The certificate at which trust starts.
    pub(crate) fn anchor(&self, time: Option<Timestamp>) -> &PathCertificate {
        self.issuers(time).last().unwrap_or(&self.leaf)
    }

    /// The certificates, for the report.
    pub(crate) fn describe(&self, time: Option<Timestamp>) -> Vec<Arc<CertificateInfo>> {
        let certificates = self.certificates(time);
        certificates.map(|each| each.info.clone()).collect()
    }
}

impl Link {
    /// A certificate with its issuers in the trust store, of which there may be none.
    pub(crate) fn to_trusted_issuers(subject: &CachedCertificate) -> Link {
        let anchors = subject.trusted_issuers.iter().flatten().cloned();
        Link {
            subject: subject.certificate.clone(),
            issuers: anchors.map(PathCertificate::Anchor).collect(),
        }
    }

    /// The issuer's certificate that was valid at `time`, or else its first.
    fn issuer(&self, time: Option<Timestamp>) -> Option<&PathCertificate> {
        let was_valid =
            |issuer: &&PathCertificate| time.is_some_and(|time| issuer.is_valid_at(time));
        self.issuers.iter().find(was_valid).or(self.issuers.first())
    }
}

impl PathCertificate {
    /// Whether `time` is within its validity period and, for an anchor from a trusted list, within
    /// a period in which the list approves of it.
    pub(crate) fn is_valid_at(&self, time: Timestamp) -> bool {
        match self {
            PathCertificate::Anchor(anchor) => anchor.is_valid_at(time),
            PathCertificate::Carried(certificate) => certificate.is_within_validity(time),
        }
    }
}

impl Deref for PathCertificate {
    type Target = Arc<Certificate>;

    fn deref(&self) -> &Arc<Certificate> {
        match self {
            PathCertificate::Anchor(anchor) => &anchor.certificate,
            PathCertificate::Carried(certificate) => certificate,
        }
    }
}
