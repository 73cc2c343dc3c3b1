//! Validates a set of time-stamps, and turns those that hold into proofs of existence.

use std::cmp::Reverse;
use std::sync::Arc;

use super::authority::{AuthorityChecker, VerifiedTimestampToken};
use super::data::{TimestampData, Token, XmlToken};
use crate::asn1::oid;
use crate::limits::Limit;
use crate::pki::TimestampToken;
use crate::report::{
    self, CertificateInfo, Check, Code, ContainerState, Finding, Findings, Judgement, Timestamp,
};
use crate::trust::{CachedCertificate, TrustIndex};
use crate::validation::basic_signature::{BasicSignature, Syntax, check_cms_content};
use crate::validation::data::ValidationData;
use crate::validation::path::CertificatePath;
use crate::validation::profile::Profile;
use crate::validation::proofs::ProofsOfExistence;
use crate::validation::signer::{self, Signer};

pub(crate) struct TimestampValidator<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) trust: &'a TrustIndex,
    /// That of the signature which the time-stamps are on.
    pub(crate) data: &'a ValidationData<'a>,
}

/// A time-stamp after all its checks.
pub(crate) struct ValidatedTimestamp {
    judgement: Judgement,
    claimed_time: Option<Timestamp>,
    /// Its time, if every check passed.
    proven_time: Option<Timestamp>,
    authority: Authority,
    is_xml: bool,
}

/// What was learnt about a token's authority.
#[derive(Default)]
struct Authority {
    certificate: Option<Arc<CertificateInfo>>,
    path: Option<CertificatePath>,
}

impl TimestampValidator<'_> {
    /// Gives the results in the order of `timestamps`, and adds to `proofs`.
    pub(crate) fn validate_all(
        &self,
        timestamps: Vec<TimestampData<'_>>,
        proofs: &mut ProofsOfExistence,
    ) -> Vec<ValidatedTimestamp> {
        // Clause 5.6.3: the newest goes first, so that under a profile with past validation what it
        // proves can rescue an earlier one.
        let mut pending: Vec<_> = timestamps.into_iter().enumerate().collect();
        pending.sort_by_key(|(_, timestamp)| Reverse(timestamp.time()));
        let mut validated: Vec<_> = pending
            .into_iter()
            .map(|(index, timestamp)| (index, self.validate(timestamp, proofs)))
            .collect();
        validated.sort_by_key(|(index, _)| *index);
        validated.into_iter().map(|(_, result)| result).collect()
    }

    fn validate(
        &self,
        timestamp: TimestampData<'_>,
        proofs: &mut ProofsOfExistence,
    ) -> ValidatedTimestamp {
        let claimed_time = timestamp.time();
        let may_be_rescued = self.profile.past_validation;
        let checker = AuthorityChecker {
            trust: self.trust,
            data: self.data,
            later_proof: may_be_rescued
                .then(|| proofs.of_timestamp(timestamp.position))
                .flatten(),
        };

        let mut judgement = timestamp.judgement;
        let authority = match &timestamp.token {
            Some(Token::Rfc3161 { ber, .. }) => self.check_rfc3161(ber, checker, &mut judgement),
            Some(Token::Xml(token)) => self.check_xml(token, checker, &mut judgement),
            None => Authority::default(),
        };
        let proven_time = claimed_time.filter(|_| judgement.has_passed());
        proofs.add(timestamp.scope, proven_time);
        ValidatedTimestamp {
            judgement,
            claimed_time,
            proven_time,
            authority,
            is_xml: matches!(timestamp.token, Some(Token::Xml(_))),
        }
    }

    fn check_rfc3161(
        &self,
        ber: &[u8],
        checker: AuthorityChecker<'_>,
        judgement: &mut Judgement,
    ) -> Authority {
        let verified = judgement.check(Check::SignatureValue, |findings| {
            let token = findings.note(TimestampToken::parse(ber))?;
            self.verify_rfc3161(&token, findings)
        });
        let path = judgement.check(Check::Issuer, |findings| {
            findings.note_outcome(checker.check(verified.as_ref()?))
        });
        Authority {
            certificate: verified.map(|token| token.authority.certificate.info.clone()),
            path,
        }
    }

    /// A token is a CMS signature over its TSTInfo (RFC 3161 section 2.4.2).
    fn verify_rfc3161(
        &self,
        token: &TimestampToken<'_>,
        findings: &mut Findings,
    ) -> Option<VerifiedTimestampToken> {
        let time = token.gen_time;
        let algorithm = findings.note(token.signer.digest_algorithm())?;
        let digest = algorithm.digest(&token.tst_info);
        if check_cms_content(&token.signer, Some(oid::TST_INFO), &digest).is_err() {
            let message = format!("the time-stamp of {time} is not as it was signed");
            findings.add(Code::TimestampSignatureMismatch, message);
            return None;
        }

        let certificates = findings.note(self.certificates_for(token))?;
        let signature = BasicSignature {
            syntax: Syntax::TimestampToken(time),
            ..BasicSignature::of_cms(&token.signer, Some(digest))
        };
        match signer::identify(&signature, &certificates, self.trust, findings) {
            Signer::Verified(authority) => Some(VerifiedTimestampToken {
                time,
                authority,
                certificates,
            }),
            _ => None,
        }
    }

    /// Those in the token, and then those of the signature that it is on.
    fn certificates_for(
        &self,
        token: &TimestampToken<'_>,
    ) -> Result<Vec<Arc<CachedCertificate>>, Finding> {
        let limits = &self.trust.limits;
        limits.check(Limit::Carried, token.certificates.len())?;
        let own = token.certificates.iter();
        let own = own.filter_map(|der| self.trust.load(der).ok());
        Ok(own.chain(self.data.certificates.iter().cloned()).collect())
    }

    /// An XML token is a whole XML signature, with validation data of its own.
    fn check_xml(
        &self,
        token: &XmlToken<'_>,
        checker: AuthorityChecker<'_>,
        judgement: &mut Judgement,
    ) -> Authority {
        let data = &token.validation_data;
        let signer = signer::check(&token.signature, data, self.trust, judgement);
        judgement.check(Check::Issuer, |findings| {
            if let Signer::BareKey = signer {
                let message = "the XML time-stamp verifies only under its bare KeyValue";
                findings.add(Code::KeyUncertified, message);
            }
            let Signer::Verified(authority) = &signer else {
                return None;
            };
            let verified = VerifiedTimestampToken {
                time: token.time?,
                authority: authority.clone(),
                certificates: data.certificates.clone(),
            };
            findings.note_outcome(AuthorityChecker { data, ..checker }.check(&verified))
        });
        let certificate = signer.certificate();
        Authority {
            certificate: certificate.map(|signer| signer.certificate.info.clone()),
            // The report names the authority of an XML token without its CAs.
            path: None,
        }
    }
}

impl ValidatedTimestamp {
    /// For a time-stamp on a signature, whose faults are those of that signature.
    pub(crate) fn report_to(self, findings: &mut Findings) {
        let (own, _) = self.judgement.into_parts();
        if self.is_xml {
            findings.within("the XML time-stamp", |findings| findings.extend(own));
        } else {
            findings.extend(own);
        }
    }

    /// For a time-stamp that stands by itself, and is reported as a signature by its authority.
    pub(crate) fn conclude(self, id: String) -> report::Signature {
        let Authority { certificate, path } = self.authority;
        report::Signature {
            signer: certificate.as_ref().map(|info| info.identity.clone()),
            claimed_time: self.claimed_time,
            proven_time: self.proven_time,
            chain: match path {
                Some(path) => path.describe(self.claimed_time),
                None => Vec::from_iter(certificate),
            },
            ..self.judgement.conclude(id, &ContainerState::default())
        }
    }
}
