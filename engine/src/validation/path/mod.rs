//! Certification paths, from a certificate up to a trust anchor (EN 319 102-1 clause 5.2.6, and RFC
//! 5280 section 6.1).

mod builder;
mod constraints;
mod failure;
mod links;
mod name_constraints;
mod policies;
mod subtree;

use std::sync::Arc;

pub(super) use self::builder::build;
use self::constraints::Leaf;
pub(super) use self::constraints::check_critical_extensions;
pub(super) use self::failure::{PathFailure, UnknownCriticalExtension};
pub(super) use self::links::{CertificatePath, Link, PathCertificate};
use crate::pki::Certificate;
use crate::report::{Finding, Timestamp};
use crate::trust::{CachedCertificate, TrustAnchor, TrustIndex};

/// Finds a path for a signer, whose own certificate may be in the trust store.
pub(super) fn find(
    signer: &CachedCertificate,
    carried: &[Arc<CachedCertificate>],
    time: Option<Timestamp>,
    trust: &TrustIndex,
) -> Result<CertificatePath, PathFailure> {
    in_store(signer, trust).map_or_else(|| build(signer, carried, time), Ok)
}

/// As [`find`], for a key that signs certificates or CRLs.
pub(super) fn find_for_authority(
    authority: &CachedCertificate,
    carried: &[Arc<CachedCertificate>],
    time: Option<Timestamp>,
    trust: &TrustIndex,
) -> Result<CertificatePath, PathFailure> {
    let build = || builder::build_for(Leaf::Authority, authority, carried, time);
    in_store(authority, trust).map_or_else(build, Ok)
}

fn in_store(signer: &CachedCertificate, trust: &TrustIndex) -> Option<CertificatePath> {
    let der = signer.certificate.der();
    let mut anchors = trust.signers();
    let anchor = anchors.find(|anchor| anchor.certificate.der() == der)?;
    Some(CertificatePath::of_anchor(anchor))
}

/// Finds the anchor with the signer's key. The carried certificate is not signed, so the name and
/// the dates are taken from the anchor, and one that was valid at `time` is preferred.
pub(super) fn find_pinned(
    signer: &Certificate,
    time: Option<Timestamp>,
    trust: &TrustIndex,
) -> Result<CertificatePath, PathFailure> {
    let preference = |anchor: &&Arc<TrustAnchor>| {
        let was_valid = time.is_some_and(|time| anchor.is_valid_at(time));
        let is_same_certificate = anchor.certificate.der() == signer.der();
        (was_valid, is_same_certificate)
    };
    trust
        .signers()
        .filter(|anchor| anchor.certificate.has_same_key(signer))
        .max_by_key(preference)
        .map(CertificatePath::of_anchor)
        .ok_or_else(|| PathFailure::NotPinned(signer.info.clone()))
}

/// Refuses a path whose anchor has the key of one of `senders`.
pub(super) fn refuse_sender(
    path: CertificatePath,
    senders: &[&Certificate],
    time: Option<Timestamp>,
) -> Result<CertificatePath, PathFailure> {
    let anchor = path.anchor(time);
    if senders.iter().any(|sender| sender.has_same_key(anchor)) {
        return Err(PathFailure::AnchorIsSender(anchor.info.clone()));
    }
    Ok(path)
}

/// Whether `issuer` has the name and the key that `subject` was issued under, trust aside.
pub(crate) fn is_issued_by(
    subject: &CachedCertificate,
    issuer: &Certificate,
) -> Result<bool, Finding> {
    let mut verified_issuers = subject.trusted_issuers.iter().flatten();
    if verified_issuers.any(|anchor| anchor.certificate.der() == issuer.der()) {
        return Ok(true);
    }
    let subject = &subject.certificate;
    Ok(subject.issuer().matches(issuer.subject()) && subject.is_signed_by(issuer)?)
}
