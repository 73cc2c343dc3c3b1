//! XML time-stamp tokens: XML signatures by a time-stamping authority over a TstInfo (DSS 2.0 section 6.1.3.2).

use super::model::{Properties, Signature};
use super::references::Follower;
use super::rules::{Verification, carried};
use crate::formats::evidence::Reference;
use crate::formats::standing;
use crate::pki::Intact;
use crate::report::{self, Check, Code, ContainerState, Judgement, Timestamp};

const REFERENCE_TYPES: [&str; 2] = [
    "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken",
    "urn:oasis:names:tc:dss:2.0:core:schema:XMLTimeStampToken",
];

impl Signature {
    pub(super) fn is_token(&self) -> bool {
        self.references.iter().any(is_to_token_info)
    }
}

fn is_to_token_info(reference: &Reference) -> bool {
    reference
        .kind
        .as_deref()
        .is_some_and(|kind| REFERENCE_TYPES.contains(&kind))
}

impl Verification<'_> {
    /// `stamped` is the signature whose value it must cover. Without one it must cover some other data.
    pub(super) fn xml_token<'f>(
        &self,
        id: String,
        token: &'f Signature,
        stamped: Option<&Signature>,
        follower: &mut Follower<'f>,
        container: &ContainerState,
    ) -> report::Signature {
        let (registry, mut judgement) = (&self.context.policy.registry, Judgement::new());
        let evidence = judgement
            .check(Check::Structure, |findings| {
                Some(standing::gather(
                    &carried(token, findings),
                    registry,
                    findings,
                ))
            })
            .unwrap_or_default();
        let coverage = judgement
            .check(Check::DataDigests, |findings| {
                Some(follower.check(token, findings))
            })
            .unwrap_or_default();
        let time = judgement.check(Check::Coverage, |findings| {
            if coverage.is_incomplete {
                return None;
            }
            let covers_subject = match stamped {
                Some(signature) => coverage.countersigns(signature),
                None => coverage.spans.len() + coverage.files.len() > 1,
            };
            // The other references are to what a requester chose, which could be a TstInfo of its own.
            let is_signed = |object: &u64| {
                coverage
                    .marked_up
                    .iter()
                    .any(|(element, reference)| element == object && is_to_token_info(reference))
            };
            let time = token
                .token_time
                .as_ref()
                .filter(|(object, _)| covers_subject && is_signed(object));
            time.and_then(|(_, text)| Timestamp::parse(text))
                .or_else(|| {
                    findings.add(
                        Code::TimestampMalformed,
                        "the XML time-stamp does not sign both a time and what it stamps",
                    );
                    None
                })
        });
        let mut authority = None;
        let is_verified = judgement.check(Check::SignatureValue, |findings| {
            self.find_signer(
                token,
                &Properties::default(),
                &evidence,
                &mut authority,
                findings,
            )
        });
        judgement.check(Check::Issuer, |findings| {
            let Some(authority) = is_verified.map(|()| authority.clone())? else {
                findings.add(
                    Code::KeyUncertified,
                    "the XML time-stamp verifies only under its bare KeyValue",
                );
                return None;
            };
            let intact = Intact {
                time: time?,
                authority,
                carried: evidence.certificates.clone(),
            };
            findings.note(intact.check_authority(&evidence, registry))
        });
        let judged = judgement.conclude(id, container);
        let authority = authority.map(|authority| authority.certificate.info.clone());
        report::Signature {
            signer: authority
                .as_ref()
                .map(|authority| authority.identity.clone()),
            claimed_time: time,
            proven_time: time.filter(|_| judged.indication == report::Indication::TotalPassed),
            covers: coverage.parts,
            chain: authority.into_iter().collect(),
            ..judged
        }
    }
}
