//! Whether a token's time-stamping authority can be believed (EN 319 102-1 clause 5.4, and RFC 3161
//! sections 2.3 and 4). An authority is refused here if it is untrusted or compromised, or if at
//! the token's own time it was revoked or out of its validity.

use std::sync::Arc;

use crate::pki::KeyPurpose;
use crate::report::{CertificateInfo, Code, Finding, Remedy, Timestamp};
use crate::trust::{CachedCertificate, Role, TrustAnchor, TrustIndex};
use crate::validation::data::ValidationData;
use crate::validation::path::{
    self, CertificatePath, UnknownCriticalExtension, check_critical_extensions,
};
use crate::validation::proofs::ValidationTime;
use crate::validation::revocation::{RevocationChecker, Revoked};
use crate::validation::validity::{self, Holder, OutOfValidity};

/// A token whose own signature verifies.
pub(super) struct VerifiedTimestampToken {
    pub(super) time: Timestamp,
    pub(super) authority: Arc<CachedCertificate>,
    /// The certificates from which the authority's path can be built.
    pub(super) certificates: Vec<Arc<CachedCertificate>>,
}

#[derive(Clone, Copy)]
pub(super) struct AuthorityChecker<'a> {
    pub(super) trust: &'a TrustIndex,
    pub(super) data: &'a ValidationData<'a>,
    /// When another time-stamp proves the token to have existed, if the profile counts that.
    pub(super) later_proof: Option<Timestamp>,
}

pub(super) enum AuthorityFailure {
    Untrusted(Arc<CertificateInfo>),
    OutOfValidity(OutOfValidity),
    CriticalExtension(UnknownCriticalExtension),
    /// The key of the authority, or of a CA above it, was revoked as compromised.
    Compromised(Arc<CertificateInfo>),
    /// One of them was revoked before the token's time.
    Revoked(Revoked),
}

impl AuthorityChecker<'_> {
    /// The authority is judged at the token's own time.
    pub(super) fn check(
        &self,
        token: &VerifiedTimestampToken,
    ) -> Result<CertificatePath, AuthorityFailure> {
        let path = self.find_path(token)?;
        for certificate in [&path.leaf]
            .into_iter()
            .chain(path.issuers(Some(token.time)))
        {
            let time = ValidationTime::Proven(token.time);
            validity::check(certificate, Holder::TimestampAuthority, time)
                .map_err(AuthorityFailure::OutOfValidity)?;
        }
        check_critical_extensions(&path.leaf).map_err(AuthorityFailure::CriticalExtension)?;
        self.check_revocation(&path, token.time)?;
        Ok(path)
    }

    /// The authority must be in the trust store, or be certified for time-stamping by a trusted CA
    /// (RFC 3161 section 2.3).
    fn find_path(
        &self,
        token: &VerifiedTimestampToken,
    ) -> Result<CertificatePath, AuthorityFailure> {
        let authority = &token.authority.certificate;
        let is_this_authority = |anchor: &&Arc<TrustAnchor>| {
            anchor.certificate.has_same_key(authority)
                && anchor.certificate.subject().matches(authority.subject())
        };
        let anchors = self.trust.anchors(Role::Timestamping);
        let anchors = anchors.filter(is_this_authority);
        if let Some(anchor) = anchors.max_by_key(|anchor| anchor.is_valid_at(token.time)) {
            return Ok(CertificatePath::of_anchor(anchor));
        }

        let untrusted = || AuthorityFailure::Untrusted(authority.info.clone());
        if !authority.extensions.has_purpose(KeyPurpose::TimeStamping) {
            return Err(untrusted());
        }
        path::build(&token.authority, &token.certificates, Some(token.time))
            .map_err(|_| untrusted())
    }

    /// Tokens seldom come with their authority's status, so only data against it counts.
    fn check_revocation(
        &self,
        path: &CertificatePath,
        time: Timestamp,
    ) -> Result<(), AuthorityFailure> {
        let checker = RevocationChecker {
            data: self.data,
            trust: self.trust,
            time: ValidationTime::Proven(time),
        };
        let above_anchor = checker.link_above_anchor(path.anchor(Some(time)));
        let links = || path.links.iter().chain(&above_anchor);

        // RFC 3161 section 4: whoever has the key can date a token before the revocation.
        for link in links() {
            if let Some(since) = checker.compromised_since(link)
                && !self.is_proven_older_than(since)
            {
                return Err(AuthorityFailure::Compromised(link.subject.info.clone()));
            }
        }
        // After a revocation for any other reason, the earlier tokens stay good.
        for link in links() {
            let outcome = checker.require_not_revoked(link);
            outcome.map_err(AuthorityFailure::Revoked)?;
        }
        Ok(())
    }

    /// Past validation (clause 5.6.2.4): a token that another time-stamp shows to be from before
    /// the compromise was not made with the stolen key.
    fn is_proven_older_than(&self, compromise: Timestamp) -> bool {
        self.later_proof.is_some_and(|proof| proof < compromise)
    }
}

impl From<AuthorityFailure> for Finding {
    fn from(failure: AuthorityFailure) -> Finding {
        match failure {
            AuthorityFailure::Untrusted(authority) => {
                let name = authority.label();
                let message = format!("the time-stamping authority {name} is not trusted");
                Finding::new(Code::TimestampAuthorityUntrusted, message)
                    .lacking(&authority.identity.name)
                    .with_remedy(Remedy::TrustCertificate)
            }
            AuthorityFailure::OutOfValidity(failure) => failure.into(),
            AuthorityFailure::CriticalExtension(unknown) => unknown.into(),
            AuthorityFailure::Compromised(holder) => {
                let message = format!(
                    "the key of {} was revoked as compromised, so the token could have any date",
                    holder.label()
                );
                Finding::new(Code::TimestampAuthorityUntrusted, message)
            }
            AuthorityFailure::Revoked(revoked) => revoked.into(),
        }
    }
}
