//! What a CRL says about a certificate (RFC 5280 section 6.3).

use x509_parser::x509::ReasonCode;

use super::status::{Good, RevocationStatus, Revoked};
use crate::pki::{Certificate, Crl, CrlEntry, CrlScope, KeyUsage};
use crate::report::Timestamp;
use crate::validation::path::Link;
use crate::validation::proofs::ValidationTime;

/// Section 6.3.3 (b), (f) and (g): the certificate's own issuer signed the list, with a key that
/// may sign CRLs.
pub(super) fn is_from_issuer(crl: &Crl, link: &Link) -> bool {
    let mut issuers = link.issuers.iter();
    crl.issuer().matches(link.subject.issuer())
        && issuers.any(|ca| ca.extensions.allows(KeyUsage::CrlSign) && crl.is_signed_by(ca))
}

/// Whether others may have the key, and so may sign with any date. RFC 3161 section 4 says to
/// assume so when an entry gives no reason.
pub(super) fn is_compromise(entry: &CrlEntry) -> bool {
    matches!(
        entry.reason,
        None | Some(ReasonCode::KeyCompromise | ReasonCode::CACompromise)
    )
}

/// What `crl` says about `subject` at `time`, if anything. `all_crls` are those of its issuer.
pub(super) fn status_at<'c>(
    time: ValidationTime,
    crl: &Crl,
    subject: &Certificate,
    mut all_crls: impl Iterator<Item = &'c Crl>,
) -> Option<RevocationStatus> {
    let instant = time.instant();
    // Whoever has a stolen key can claim any time.
    let applies = |entry: &CrlEntry| {
        entry.revocation_date <= instant || time.is_claimed() && is_compromise(entry)
    };
    let Some(entry) = crl.entry_for(subject).filter(applies) else {
        let shows_good = reaches(crl, instant) && would_list(crl, subject);
        return shows_good.then(|| RevocationStatus::Good(Good::default()));
    };

    // A suspension (section 5.3.1) has ended if a later list no longer has the certificate.
    let ends_suspension = |later: &Crl| {
        crl.this_update < later.this_update
            && later.this_update <= instant
            && would_list(later, subject)
            && later.entry_for(subject).is_none()
    };
    if entry.reason == Some(ReasonCode::CertificateHold) && all_crls.any(ends_suspension) {
        return None;
    }
    Some(RevocationStatus::Revoked(Revoked {
        certificate: subject.info.clone(),
        since: entry.revocation_date,
    }))
}

/// Whether the list was issued after `time`, or was still in force then.
fn reaches(crl: &Crl, time: Timestamp) -> bool {
    crl.this_update >= time || crl.next_update.is_some_and(|next| next >= time)
}

/// Whether `subject` would be on the list if it were revoked.
fn would_list(crl: &Crl, subject: &Certificate) -> bool {
    // Section 3.3: a certificate that has expired may have been taken off.
    if crl.this_update > subject.info.not_after {
        return false;
    }
    // Section 6.3.3 (b)(2).
    match &crl.scope {
        CrlScope::Complete => true,
        CrlScope::Partial {
            distribution_points: points,
            lists_cas,
        } => {
            let extensions = &subject.extensions;
            let is_named = |point: &[u8]| extensions.names_distribution_point(point);
            (points.is_empty() || points.iter().any(|point| is_named(point)))
                && lists_cas.is_none_or(|cas| cas == extensions.can_issue_certificates())
        }
        CrlScope::Unknown => false,
    }
}
