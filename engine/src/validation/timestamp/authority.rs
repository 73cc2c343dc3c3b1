//! Whether a token's time-stamping authority can be believed (EN 319 102-1 clause 5.4, and RFC 3161
//! sections 2.3 and 4).
//!
//! The authority is first judged at the token's own time. But whoever has its key can write any
//! time, so a token whose key may since have got into other hands also needs a later proof of
//! existence. That is past validation (clause 5.6.2.4).

use std::sync::Arc;

use crate::pki::{Certificate, KeyPurpose, KeyUsage};
use crate::report::{CertificateInfo, Code, Finding, Remedy, Timestamp};
use crate::trust::{CachedCertificate, Disapproval, Role, TrustAnchor};
use crate::validation::Validator;
use crate::validation::data::ValidationData;
use crate::validation::path::{
    self, CertificatePath, PathCertificate, UnknownCriticalExtension, check_critical_extensions,
};
use crate::validation::proofs::{ProofsOfExistence, ValidationTime};
use crate::validation::revocation::{RevocationChecker, RevocationFailure, RevocationSources};
use crate::validation::validity::{self, Holder, OutOfValidity};

/// A token whose own signature verifies.
pub(super) struct VerifiedTimestampToken<'a> {
    pub(super) time: Timestamp,
    pub(super) authority: Arc<CachedCertificate>,
    /// What it carries itself, with the certificates of the signature that it is on.
    pub(super) data: &'a ValidationData<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct AuthorityChecker<'a> {
    pub(super) validator: &'a Validator<'a>,
    /// That of the signature which the token is on.
    pub(super) data: &'a ValidationData<'a>,
    pub(super) proofs: &'a ProofsOfExistence,
    /// When another time-stamp proves the token to have existed, if one does.
    pub(super) later_proof: Option<Timestamp>,
}

pub(super) struct TrustedAuthority {
    pub(super) path: CertificatePath,
    /// When the token will need a later proof, which it does not have yet.
    pub(super) renew_by: Option<Timestamp>,
}

pub(super) enum AuthorityFailure {
    Untrusted(Arc<CertificateInfo>),
    /// It has a path to a trusted CA, but is not certified for time-stamping alone.
    NotDedicated(Arc<CertificateInfo>),
    OutOfValidity(OutOfValidity),
    /// This certificate on its path has expired since, and the token has no proof from before that.
    ExpiredSince(Arc<CertificateInfo>),
    CriticalExtension(UnknownCriticalExtension),
    /// The key of the authority, or of a CA above it, was revoked as compromised.
    Compromised(Arc<CertificateInfo>),
    /// One of them was revoked before the token's time.
    Revoked(RevocationFailure),
}

impl AuthorityChecker<'_> {
    pub(super) fn check(
        &self,
        token: &VerifiedTimestampToken<'_>,
    ) -> Result<TrustedAuthority, AuthorityFailure> {
        let path = self.find_path(token)?;
        for certificate in path.certificates(Some(token.time)) {
            let time = ValidationTime::Proven(token.time);
            validity::check(certificate, Holder::TimestampAuthority, time)
                .map_err(AuthorityFailure::OutOfValidity)?;
        }
        check_critical_extensions(&path.leaf).map_err(AuthorityFailure::CriticalExtension)?;
        for data in [self.data, token.data] {
            self.check_revocation(&path, token.time, data)?;
        }
        let renew_by = self.check_expiry(&path)?;
        Ok(TrustedAuthority { path, renew_by })
    }

    /// The authority must be in the trust store, or be certified for time-stamping by a trusted CA.
    fn find_path(
        &self,
        token: &VerifiedTimestampToken<'_>,
    ) -> Result<CertificatePath, AuthorityFailure> {
        let anchors = self.anchors_for(&token.authority.certificate);
        let Some(anchor) = anchors.max_by_key(|anchor| anchor.is_valid_at(token.time)) else {
            return Self::find_path_to_ca(token);
        };
        // A list that has run out says nothing, so it does not stand in the way of a trusted CA.
        if let Err(Disapproval::ListRanOut(_)) = anchor.approval_at(token.time)
            && let Ok(path) = Self::find_path_to_ca(token)
        {
            return Ok(path);
        }
        Ok(CertificatePath::of_anchor(anchor))
    }

    fn find_path_to_ca(
        token: &VerifiedTimestampToken<'_>,
    ) -> Result<CertificatePath, AuthorityFailure> {
        let authority = &token.authority.certificate;
        let path = path::build(&token.authority, &token.data.certificates, Some(token.time))
            .map_err(|_| AuthorityFailure::Untrusted(authority.info.clone()))?;
        if !is_for_timestamps_alone(authority) {
            return Err(AuthorityFailure::NotDedicated(authority.info.clone()));
        }
        Ok(path)
    }

    /// The anchors with the name and the key of `authority` that are trusted for time-stamping. A
    /// certificate file gets one role, which is another if it is also a CA or a responder.
    fn anchors_for(&self, authority: &Certificate) -> impl Iterator<Item = &Arc<TrustAnchor>> {
        let is_for_timestamps = |anchor: &TrustAnchor| {
            let extensions = &anchor.certificate.extensions;
            anchor.role == Role::Timestamping
                || !anchor.is_from_trusted_list()
                    && extensions.has_purpose(KeyPurpose::TimeStamping)
        };
        [Role::Timestamping, Role::Responder, Role::Issuer]
            .into_iter()
            .flat_map(|role| self.validator.trust.anchors(role))
            .filter(move |anchor| {
                anchor.certificate.has_same_key(authority)
                    && anchor.certificate.subject().matches(authority.subject())
                    && is_for_timestamps(anchor)
            })
    }

    /// Tokens seldom come with their authority's status, so only data against it counts.
    fn check_revocation(
        &self,
        path: &CertificatePath,
        time: Timestamp,
        data: &ValidationData<'_>,
    ) -> Result<(), AuthorityFailure> {
        let sources = RevocationSources {
            validator: self.validator,
            data,
            proofs: self.proofs,
        };
        let above_anchor = sources.link_to_issuers(path.anchor(Some(time)));
        let links = || path.links.iter().chain(&above_anchor);

        // RFC 3161 section 4: whoever has the key can date a token before the revocation.
        for link in links() {
            for revoked in sources.revocations(link) {
                let is_proven_older = self.later_proof.is_some_and(|proof| proof < revoked.since);
                if revoked.is_compromise() && !is_proven_older {
                    return Err(AuthorityFailure::Compromised(link.subject.info.clone()));
                }
            }
        }
        // After a revocation for any other reason, the earlier tokens stay good.
        let checker = RevocationChecker {
            sources,
            time: ValidationTime::Proven(time),
            signing_time: Some(time),
        };
        for link in links() {
            let outcome = checker.require_not_revoked(link, None);
            outcome.map_err(AuthorityFailure::Revoked)?;
        }
        Ok(())
    }

    /// Once a certificate has expired, nobody would announce the loss of its key. The trust store
    /// vouches for what is in it, so this is about the other certificates on the path. Gives the
    /// first expiry that is yet to come, and that no later proof has dealt with.
    fn check_expiry(&self, path: &CertificatePath) -> Result<Option<Timestamp>, AuthorityFailure> {
        let first_to_expire = path
            .certificates(None)
            .filter(|certificate| matches!(certificate, PathCertificate::Carried(_)))
            .map(|certificate| &certificate.info)
            .min_by_key(|certificate| certificate.not_after);
        let Some(certificate) = first_to_expire else {
            return Ok(None);
        };
        let is_in_time = |time: Timestamp| time <= certificate.not_after;
        if self.later_proof.is_some_and(is_in_time) {
            Ok(None)
        } else if self.validator.present.given_time.is_none_or(is_in_time) {
            Ok(Some(certificate.not_after))
        } else {
            Err(AuthorityFailure::ExpiredSince(certificate.clone()))
        }
    }
}

/// RFC 3161 section 2.3: timeStamping is its only purpose, and is marked critical. Otherwise any
/// customer whose CA adds that purpose to a long list could date documents at will.
fn is_for_timestamps_alone(authority: &Certificate) -> bool {
    let extensions = &authority.extensions;
    let may_sign = extensions.allows(KeyUsage::DigitalSignature)
        || extensions.allows(KeyUsage::NonRepudiation);
    may_sign
        && extensions.purposes == [KeyPurpose::TimeStamping]
        && extensions.purposes_are_critical
}

impl From<AuthorityFailure> for Finding {
    fn from(failure: AuthorityFailure) -> Finding {
        let not_in_store = |authority: &CertificateInfo, fault: &str| {
            let message = format!("the time-stamping authority {} {fault}", authority.label());
            Finding::new(Code::TimestampAuthorityUntrusted, message)
                .lacking(&authority.identity.name)
                .with_remedy(Remedy::TrustCertificate)
        };
        match failure {
            AuthorityFailure::Untrusted(authority) => not_in_store(&authority, "is not trusted"),
            AuthorityFailure::NotDedicated(authority) => not_in_store(
                &authority,
                "is not in the trust store as one, and does not have timeStamping as its only and \
                 critical purpose",
            ),
            AuthorityFailure::OutOfValidity(failure) => failure.into(),
            AuthorityFailure::ExpiredSince(certificate) => {
                let message = format!(
                    "the time-stamp rests on the certificate of {}, which is not in the trust \
                     store and expired at {}, and no later time-stamp proves it older than that",
                    certificate.label(),
                    certificate.not_after
                );
                Finding::new(Code::TimestampAuthorityExpired, message)
                    .lacking(&certificate.identity.name)
                    .with_remedy(Remedy::TrustCertificate)
            }
            AuthorityFailure::CriticalExtension(unknown) => unknown.into(),
            AuthorityFailure::Compromised(holder) => {
                let message = format!(
                    "the key of {} was revoked as compromised, and no later time-stamp proves the \
                     token older than that",
                    holder.label()
                );
                Finding::new(Code::TimestampAuthorityUntrusted, message)
            }
            AuthorityFailure::Revoked(revoked) => revoked.into(),
        }
    }
}
