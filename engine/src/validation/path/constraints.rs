//! What a certificate's extensions demand of the path below it (RFC 5280 section 6.1).

use super::failure::{PathFailure, UnknownCriticalExtension};
use super::links::Link;
use crate::pki::{Certificate, Name, NameConstraints};

/// Whether `issuer` allows the certificates below it: `subject`, and those of `links` below that.
pub(super) fn check_constraints(
    issuer: &Certificate,
    links: &[Link],
    subject: &Certificate,
) -> Result<(), PathFailure> {
    // Section 6.1.3 (b) and (c), for the subject's name alone. A self-issued CA is not exempt.
    for below in links.iter().map(|link| &*link.subject).chain([subject]) {
        if !permits(&issuer.extensions.name_constraints, below.subject()) {
            return Err(PathFailure::NameConstraints {
                issuer: issuer.info.clone(),
                subject: below.info.clone(),
            });
        }
    }

    // Section 6.1.4 (l) and (m): the path length. A CA that only renews its key does not count.
    let Some(allowed) = issuer.extensions.path_length else {
        return Ok(());
    };
    let cas = links.iter().filter_map(|link| link.issuers.first());
    let found = cas.filter(|ca| !ca.is_self_issued()).count();
    if found > allowed {
        return Err(PathFailure::PathLength {
            issuer: issuer.info.clone(),
            allowed,
            found,
        });
    }
    Ok(())
}

/// A name that cannot be compared is neither permitted nor clear of an exclusion.
fn permits(constraints: &NameConstraints, subject: Name<'_>) -> bool {
    let mut permitted = constraints.permitted();
    let mut excluded = constraints.excluded();
    (permitted.len() == 0 || permitted.any(|base| subject.is_within(base) == Some(true)))
        && excluded.all(|base| subject.is_within(base) == Some(false))
}

/// Section 4.2: a critical extension that is not understood forbids any use of the certificate.
pub(crate) fn check_critical_extensions(
    certificate: &Certificate,
) -> Result<(), UnknownCriticalExtension> {
    match &certificate.extensions.unknown_critical {
        Some(extension) => Err(UnknownCriticalExtension {
            certificate: certificate.info.clone(),
            extension: extension.clone(),
        }),
        None => Ok(()),
    }
}
