//! The steps that follow the cryptography in XML signatures and CMS alike: time, path, revocation and validity.

use std::sync::Arc;

use super::Context;
use crate::crypto::{Digest, DigestAlgorithm};
use crate::pki::ocsp::Response;
use crate::pki::{
    Carried, Crl, Evidence, Inquiry, Known, Moment, Path, Registry, Token, validation,
};
use crate::report::{
    self, CertificateInfo, Check, Code, ContainerState, Finding, Findings, Judgement, Timestamp,
};

/// Parses what a signature carries. Anything that cannot be is a finding, though it might not have been needed.
pub(super) fn gather<'a>(
    carried: &Carried<'a>,
    registry: &Registry,
    findings: &mut Findings,
) -> Evidence<'a> {
    let crl = |der| {
        Crl::parse(der).ok_or_else(|| {
            Finding::new(Code::SignatureMalformed, "a carried CRL cannot be decoded")
        })
    };
    Evidence {
        certificates: carried
            .certificates
            .iter()
            .filter_map(|der| findings.note(registry.load(der)))
            .collect(),
        responses: carried
            .responses
            .iter()
            .filter_map(|der| findings.note(Response::parse(der)))
            .collect(),
        crls: carried
            .crls
            .iter()
            .filter_map(|der| findings.note(crl(der)))
            .collect(),
    }
}

/// Checks a token over `what`, whose digest `digest_of` computes, and gives its time if all of it holds.
pub(super) fn check_stamp(
    token: &[u8],
    what: &str,
    digest_of: impl FnOnce(DigestAlgorithm) -> Result<Digest, Finding>,
    evidence: &Evidence<'_>,
    registry: &Registry,
    findings: &mut Findings,
) -> Option<Timestamp> {
    let token = findings.note(Token::parse(token))?;
    let covers = findings.note(
        token
            .imprint_algorithm()
            .and_then(digest_of)
            .and_then(|digest| token.check_imprint(&digest, what)),
    );
    let intact = findings.note(token.check_signature(&evidence.certificates, registry))?;
    findings.note(intact.check_authority(evidence, registry))?;
    covers.map(|()| token.time)
}

/// When a signature is shown to have existed.
#[derive(Clone, Copy)]
pub(super) enum Dating {
    Proven(Timestamp),
    /// It has evidence of its time, but that does not hold. Judging it at another time would only add noise.
    Spoilt,
    Undated,
    /// Its csig message says so.
    Claimed(Timestamp),
}

impl Dating {
    /// From the times of its signature time-stamps, where they hold.
    pub(super) fn of(stamps: &[Option<Timestamp>]) -> Dating {
        let unproven = if stamps.is_empty() {
            Dating::Undated
        } else {
            Dating::Spoilt
        };
        stamps
            .iter()
            .flatten()
            .min()
            .map_or(unproven, |&earliest| Dating::Proven(earliest))
    }
}

/// A signer on the way through the trust checks.
pub(super) struct Standing<'a> {
    context: Context<'a>,
    evidence: &'a Evidence<'a>,
    signer: Option<&'a Arc<Known>>,
    path: Option<Path>,
    moment: Option<Moment>,
    responder: Option<Arc<CertificateInfo>>,
}

impl<'a> Standing<'a> {
    /// Looks for the signer's path. CAs that were valid at `around` are preferred.
    pub(super) fn find(
        signer: Option<&'a Arc<Known>>,
        around: Option<Timestamp>,
        evidence: &'a Evidence<'a>,
        context: Context<'a>,
        judgement: &mut Judgement,
    ) -> Standing<'a> {
        let (around, registry) = (
            around.or(context.stamped_at).or(context.at()),
            &context.policy.registry,
        );
        let path = judgement.check(Check::Issuer, |findings| {
            findings.note(validation::find_path(
                signer?,
                &evidence.certificates,
                around,
                registry,
            ))
        });
        Standing::on(path, signer, evidence, context)
    }

    /// For a signer whose path is known, or known to be missing.
    pub(super) fn on(
        path: Option<Path>,
        signer: Option<&'a Arc<Known>>,
        evidence: &'a Evidence<'a>,
        context: Context<'a>,
    ) -> Standing<'a> {
        Standing {
            context,
            evidence,
            signer,
            path,
            moment: None,
            responder: None,
        }
    }

    /// The signer's certificate with its issuers, whether or not a path was found.
    pub(super) fn first_link(&self) -> Option<&Arc<Known>> {
        self.path
            .as_ref()
            .and_then(Path::first_link)
            .or(self.signer)
    }

    /// Checks revocation and validity. `vouched` is a responder that has answered for the signer already.
    pub(super) fn check(
        &mut self,
        dating: Dating,
        vouched: Option<Arc<CertificateInfo>>,
        judgement: &mut Judgement,
    ) {
        let policy = self.context.policy;
        self.moment = match dating {
            Dating::Proven(time) => Some(Moment::Proven(time)),
            Dating::Claimed(time) => Some(Moment::Claimed(time)),
            Dating::Spoilt => None,
            Dating::Undated => self
                .context
                .stamped_at
                .map(Moment::Proven)
                .or(self.context.at().map(Moment::Given)),
        };
        let responder = judgement.check(Check::Revocation, |findings| {
            let inquiry = Inquiry {
                evidence: self.evidence,
                registry: &policy.registry,
                moment: self.moment?,
                is_waived: policy.allow_missing_revocation,
            };
            Some(inquiry.check(
                self.path.as_ref()?,
                usize::from(vouched.is_some()),
                findings,
            ))
        });
        self.responder = vouched.or(responder.flatten().map(|responder| responder.info.clone()));
        judgement.check(Check::Validity, |findings| {
            let signer = &self.signer?.certificate;
            match (self.moment, dating) {
                (Some(Moment::Given(_)), _) => {
                    findings.add(Code::TimeNotProven, "it was judged at the validation time")
                }
                (Some(Moment::Claimed(time)), _) => findings.add(
                    Code::TimeOnlyClaimed,
                    format!("it was judged at {time}, which its message claims"),
                ),
                (None, Dating::Undated) => findings.add(
                    Code::TimeUnknown,
                    "it has no proven time, and none was given",
                ),
                _ => {}
            }
            validation::check_validity(signer, self.path.as_ref(), self.moment?, findings)
        });
    }

    /// Fills in who signed and when.
    pub(super) fn describe(&self, signature: report::Signature) -> report::Signature {
        let info = self.signer.map(|signer| &signer.certificate.info);
        let chain = self
            .path
            .as_ref()
            .map(|path| path.chain(self.moment.map(Moment::time)));
        report::Signature {
            signer: info.map(|info| info.identity.clone()),
            proven_time: self
                .moment
                .and_then(|moment| matches!(moment, Moment::Proven(_)).then(|| moment.time())),
            chain: chain.unwrap_or_else(|| info.into_iter().cloned().collect()),
            responder: self.responder.clone(),
            ..signature
        }
    }
}

/// Judges a token that stands by itself, as in ASiC-S. `check_subject` compares it with what it should cover.
pub(super) fn judge_token(
    id: String,
    token: &Token<'_>,
    check_subject: impl FnOnce(&mut Findings) -> Option<()>,
    subject_check: Check,
    registry: &Registry,
) -> report::Signature {
    let mut judgement = Judgement::new();
    judgement.check(subject_check, check_subject);
    let intact = judgement.check(Check::SignatureValue, |findings| {
        findings.note(token.check_signature(&[], registry))
    });
    let path = judgement.check(Check::Issuer, |findings| {
        findings.note(
            intact
                .as_ref()?
                .check_authority(&Evidence::default(), registry),
        )
    });
    let signature = judgement.conclude(id, &ContainerState::default());
    let authority = intact.map(|intact| intact.authority.certificate.info.clone());
    report::Signature {
        signer: authority
            .as_ref()
            .map(|authority| authority.identity.clone()),
        claimed_time: Some(token.time),
        proven_time: (signature.indication == report::Indication::TotalPassed)
            .then_some(token.time),
        chain: path.map_or_else(
            || authority.into_iter().collect(),
            |path| path.chain(Some(token.time)),
        ),
        ..signature
    }
}
