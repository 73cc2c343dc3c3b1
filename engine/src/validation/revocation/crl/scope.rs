//! Which CRLs are about a certificate, and for which reasons (RFC 5280 section 6.3.3 (b) and (d)).

use crate::pki::{Certificate, Crl, CrlEntry, DistributionPoint, NormalizedName, Reasons};

/// The certificate whose status is asked for.
pub(super) struct Target<'a> {
    certificate: &'a Certificate,
    issuer: NormalizedName,
    points: Vec<DistributionPoint>,
}

impl Target<'_> {
    /// `None` if the name of its issuer is malformed.
    pub(super) fn new(certificate: &Certificate) -> Option<Target<'_>> {
        let issuer = NormalizedName::of(certificate.issuer())?;
        Some(Target {
            certificate,
            points: DistributionPoint::all_of(certificate, &issuer),
            issuer,
        })
    }

    /// Whether `crl` has the name of someone who may revoke the certificate.
    pub(super) fn may_be_on(&self, crl: &Crl) -> bool {
        self.is_from_own_issuer(crl) || self.names_as_crl_issuer(crl)
    }

    pub(super) fn is_from_own_issuer(&self, crl: &Crl) -> bool {
        crl.normalized_issuer == self.issuer
    }

    /// Whether a distribution point has the issuer of `crl` as its cRLIssuer.
    pub(super) fn names_as_crl_issuer(&self, crl: &Crl) -> bool {
        self.points.iter().any(|point| is_delegated_to(crl, point))
    }

    /// All that `crl` has about the certificate.
    pub(super) fn entries(&self, crl: &Crl) -> impl Iterator<Item = CrlEntry> {
        crl.entries_for(self.certificate, &self.issuer)
    }

    /// The entries of `crl` that revoke or suspend the certificate.
    pub(super) fn revocations(&self, crl: &Crl) -> impl Iterator<Item = CrlEntry> {
        self.entries(crl).filter(|entry| !entry.is_removal())
    }

    /// The reasons for which the certificate would be on `crl` if it had been revoked.
    pub(super) fn reasons_covered_by(&self, crl: &Crl) -> Reasons {
        if crl.fault.is_some() || !self.is_of_kind_on(crl) || self.may_have_been_dropped_from(crl) {
            return Reasons::NONE;
        }
        let points = self.points.iter().filter(|point| self.leads_to(point, crl));
        let of_points = points.fold(Reasons::NONE, |reasons, point| reasons | point.reasons);
        of_points & crl.scope.reasons
    }

    /// Step (b) (1) and (2) (i).
    fn leads_to(&self, point: &DistributionPoint, crl: &Crl) -> bool {
        let has_issuer = if point.crl_issuer.is_empty() {
            self.is_from_own_issuer(crl)
        } else {
            is_delegated_to(crl, point)
        };
        let names = if point.names.is_empty() {
            &point.crl_issuer
        } else {
            &point.names
        };
        let of_crl = crl.scope.names.as_ref();
        has_issuer && of_crl.is_none_or(|of_crl| names.iter().any(|name| of_crl.contains(name)))
    }

    /// Step (b) (2) (ii) to (iv).
    fn is_of_kind_on(&self, crl: &Crl) -> bool {
        let is_for_others = if self.certificate.extensions.is_ca {
            crl.scope.only_user_certificates
        } else {
            crl.scope.only_ca_certificates
        };
        !is_for_others && !crl.scope.only_attribute_certificates
    }

    /// Section 3.3: a certificate that has expired may have been taken off, unless the list says
    /// that it keeps those that expired then.
    fn may_have_been_dropped_from(&self, crl: &Crl) -> bool {
        let expiry = self.certificate.info.not_after;
        crl.this_update > expiry && crl.keeps_expired_since.is_none_or(|since| since > expiry)
    }
}

/// Step (b) (1): only an indirect CRL speaks for a cRLIssuer.
fn is_delegated_to(crl: &Crl, point: &DistributionPoint) -> bool {
    crl.scope.is_indirect && point.crl_issuer.contains(&crl.normalized_issuer)
}
