//! Validates a set of time-stamps, and turns those that hold into proofs of existence.

use std::cmp::Reverse;

use super::authority::{AuthorityChecker, TrustedAuthority, VerifiedTimestampToken};
use super::data::{TimestampData, Token, XmlToken};
use super::result::{Authority, ValidatedTimestamp};
use crate::asn1::oid;
use crate::crypto::DigestSet;
use crate::limits::Limit;
use crate::pki::TimestampToken;
use crate::report::{Check, Code, Finding, Findings, Judgement, Timestamp};

use crate::validation::Validator;
use crate::validation::basic_signature::{BasicSignature, Syntax, check_cms_content};
use crate::validation::data::ValidationData;
use crate::validation::proofs::{ProofsOfExistence, ValidationTime};
use crate::validation::signer::{self, Signer};
use crate::validation::validity;

pub(crate) struct TimestampValidator<'a> {
    pub(crate) validator: &'a Validator<'a>,
    /// That of the signature which the time-stamps are on.
    pub(crate) data: &'a ValidationData<'a>,
}

impl TimestampValidator<'_> {
    /// Gives the results in the order of `timestamps`, and adds to `proofs`.
    pub(crate) fn validate_all(
        &self,
        timestamps: Vec<TimestampData<'_>>,
        proofs: &mut ProofsOfExistence,
    ) -> Vec<ValidatedTimestamp> {
        // Clause 5.6.3: the newest goes first, so that what it proves can rescue an earlier one.
        let mut pending: Vec<_> = timestamps.into_iter().enumerate().collect();
        pending.sort_by_key(|(_, timestamp)| Reverse((timestamp.time(), timestamp.reach())));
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
        let checker = AuthorityChecker {
            validator: self.validator,
            data: self.data,
            proofs,
            later_proof: proofs.of_timestamp(timestamp.position),
        };

        let mut judgement = timestamp.judgement;
        let mut digests = timestamp.digests;
        let authority = match &timestamp.token {
            Some(Token::Rfc3161 { ber, .. }) => {
                self.check_rfc3161(ber, checker, &mut digests, &mut judgement)
            }
            Some(Token::Xml(token)) => {
                digests.extend(token.signature.digests().iter());
                self.check_xml(token, checker, &mut judgement)
            }
            None => Authority::default(),
        };
        if let (Some(time), Some(trusted)) = (claimed_time, &authority.trusted) {
            self.check_time(time, trusted, digests, &mut judgement);
        }

        let proven_time = claimed_time.filter(|_| judgement.has_passed());
        if let Some(time) = proven_time {
            proofs.add(timestamp.scope, time);
        }
        ValidatedTimestamp {
            judgement,
            claimed_time,
            proven_time,
            authority,
            is_xml: matches!(timestamp.token, Some(Token::Xml(_))),
        }
    }

    /// The token's time must have come, and its algorithms must not have expired by then. So a
    /// token vouches for its own algorithms, without which no old document would hold.
    fn check_time(
        &self,
        time: Timestamp,
        authority: &TrustedAuthority,
        digests: DigestSet,
        judgement: &mut Judgement,
    ) {
        const WHAT: &str = "the time-stamp";
        judgement.check(Check::Validity, |findings| {
            let anchor = authority.path.anchor(Some(time));
            findings.extend(validity::overruled_withdrawal(anchor, time));
            findings.note_outcome(self.validator.present.require_past(WHAT, time))
        });
        judgement.check(Check::Algorithms, |findings| {
            let algorithms = self.validator.algorithms_at(ValidationTime::Proven(time));
            findings.note_outcome(algorithms.check_digests(WHAT, digests))?;
            findings.note_outcome(algorithms.check_path(&authority.path))
        });
    }

    /// Adds to `digests` those that the token relies on.
    fn check_rfc3161(
        &self,
        ber: &[u8],
        checker: AuthorityChecker<'_>,
        digests: &mut DigestSet,
        judgement: &mut Judgement,
    ) -> Authority {
        let trust = self.validator.trust;
        let mut names_certificate = false;
        let mut unknown_critical = None;
        let verified = judgement.check(Check::SignatureValue, |findings| {
            let token = findings.note(TimestampToken::parse(ber))?;
            let signature = signature_of(&token, findings)?;
            digests.extend(token.imprint_algorithm());
            digests.extend(signature.digests().iter());
            names_certificate = !signature.references.is_empty();
            unknown_critical.clone_from(&token.unknown_critical);

            let data = findings.note(self.validation_data_of(&token))?;
            match signer::identify(&signature, &data.certificates, trust, findings) {
                Signer::Verified(authority) => Some((authority, token.gen_time, data)),
                _ => None,
            }
        });
        let trusted = judgement.check(Check::Issuer, |findings| {
            let (authority, time, data) = verified.as_ref()?;
            // RFC 3161 section 2.4.2. Otherwise any certificate for the same key would do.
            if !names_certificate {
                let message = format!("the time-stamp of {time} has no signingCertificate");
                findings.add(Code::TimestampAuthorityUnnamed, message);
            }
            if let Some(extension) = unknown_critical {
                let message =
                    format!("the time-stamp has the unknown critical extension {extension}");
                findings.add(Code::CriticalExtensionUnknown, message);
            }
            findings.note_outcome(checker.check(&VerifiedTimestampToken {
                time: *time,
                authority: authority.clone(),
                data,
            }))
        });
        Authority {
            certificate: verified.map(|(authority, ..)| authority.certificate.info.clone()),
            trusted,
        }
    }

    /// What the token carries, and then the certificates of the signature that it is on.
    fn validation_data_of<'t>(
        &self,
        token: &TimestampToken<'t>,
    ) -> Result<ValidationData<'t>, Finding> {
        let trust = self.validator.trust;
        let encoded = token.validation_data();
        trust.limits.check(Limit::Carried, encoded.count())?;
        let mut data = ValidationData::parse(&encoded, trust);
        data.certificates.extend_from_slice(&self.data.certificates);
        Ok(data)
    }

    /// An XML token is a whole XML signature, with validation data of its own.
    fn check_xml(
        &self,
        token: &XmlToken<'_>,
        checker: AuthorityChecker<'_>,
        judgement: &mut Judgement,
    ) -> Authority {
        let data = &token.validation_data;
        let signer = signer::check(&token.signature, data, self.validator.trust, judgement);
        let trusted = judgement.check(Check::Issuer, |findings| {
            if let Signer::BareKey = signer {
                let message = "the XML time-stamp verifies only under its bare KeyValue";
                findings.add(Code::KeyUncertified, message);
            }
            let Signer::Verified(authority) = &signer else {
                return None;
            };
            data.report_certificate_faults(false, findings);
            data.report_revocation_faults(false, findings);
            findings.extend(token.signature.references.check(&authority.certificate));
            let verified = VerifiedTimestampToken {
                time: token.time?,
                authority: authority.clone(),
                data,
            };
            findings.note_outcome(checker.check(&verified))
        });
        let certificate = signer.certificate();
        Authority {
            certificate: certificate.map(|signer| signer.certificate.info.clone()),
            trusted,
        }
    }
}

/// A token is a CMS signature over its TSTInfo (RFC 3161 section 2.4.2).
fn signature_of<'t>(
    token: &'t TimestampToken<'t>,
    findings: &mut Findings,
) -> Option<BasicSignature<'t>> {
    let time = token.gen_time;
    let algorithm = findings.note(token.signer.digest_algorithm())?;
    let digest = algorithm.digest(&token.tst_info);
    if check_cms_content(&token.signer, Some(oid::TST_INFO), &digest).is_err() {
        let message = format!("the time-stamp of {time} is not as it was signed");
        findings.add(Code::TimestampSignatureMismatch, message);
        return None;
    }
    Some(BasicSignature {
        syntax: Syntax::TimestampToken(time),
        ..BasicSignature::of_cms(&token.signer, Some(digest))
    })
}
