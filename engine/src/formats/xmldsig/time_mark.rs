//! The time-mark of BDOC 2.1: an OCSP response whose nonce is the signature's digest, and which so dates it.

use std::sync::Arc;

use super::model::{Properties, Signature};
use crate::pki::{Evidence, Known, Registry, validation};
use crate::report::{CertificateInfo, Code, Finding, Findings, Quoted, Timestamp};

const BDOC_POLICY_ARC: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.";
/// BDOC 2.1 and 2.1.2.
const POLICIES: [&str; 2] = [
    "urn:oid:1.3.6.1.4.1.10015.1000.3.2.1",
    "urn:oid:1.3.6.1.4.1.10015.1000.3.2.3",
];

/// It names a BDOC policy, or has nothing but a policy and an OCSP response to stand on.
pub(super) fn is_claimed(signature: &Signature) -> bool {
    let properties = signature.properties();
    properties.policy.as_ref().is_some_and(|policy| {
        policy.identifier.starts_with(BDOC_POLICY_ARC)
            || properties.signature_stamps.is_empty() && !signature.carried.responses.is_empty()
    })
}

/// The policy's digest is not compared: three different ones are in real use.
pub(super) fn check_policy(properties: &Properties, findings: &mut Findings) {
    let Some(policy) = &properties.policy else {
        return;
    };
    let rules = [
        (
            POLICIES.contains(&&*policy.identifier),
            "is not that of BDOC 2.1",
        ),
        (
            policy.qualifier.as_deref() == Some("OIDAsURN"),
            "must have the qualifier OIDAsURN",
        ),
        (
            policy.uri.as_deref().is_some_and(|uri| !uri.is_empty()),
            "must have an SPURI",
        ),
        (
            !properties.has_implied_policy,
            "stands beside an implied one",
        ),
        (
            properties.signature_stamps.is_empty() && properties.archive_stamps.is_empty(),
            "allows no time-stamps",
        ),
    ];
    for (_, fault) in rules.iter().filter(|(holds, _)| !holds) {
        findings.add(
            Code::PolicyViolated,
            format!(
                "the time-mark policy {} {fault}",
                Quoted(&policy.identifier)
            ),
        );
    }
}

/// Gives the time and the responder, if a listed responder saw this very signature.
pub(super) fn check(
    value: &[u8],
    signer: &Known,
    evidence: &Evidence<'_>,
    registry: &Registry,
    findings: &mut Findings,
) -> Option<(Timestamp, Arc<CertificateInfo>)> {
    let is_about_signer = |response: &_| validation::check_status(response, signer, false).is_ok();
    let Some(response) = evidence
        .responses
        .iter()
        .min_by_key(|response| (!is_about_signer(response), !response.marks(value)))
    else {
        findings.add(
            Code::OcspMissing,
            "the time-mark signature has no OCSP response",
        );
        return None;
    };
    let is_bound = response.marks(value);
    if !is_bound {
        findings.add(
            Code::OcspNonceMismatch,
            "the OCSP nonce is absent, or is not the digest of the signature value",
        );
    }
    let responder = findings.note(validation::find_responder(
        response,
        signer,
        &evidence.certificates,
        registry,
    ));
    findings.note(validation::check_status(
        response,
        signer,
        responder.is_some(),
    ));
    let responder = responder?;
    // Any responder echoes a nonce. Only those that keep a log of it are time-marking services.
    if !registry
        .responders(response)
        .iter()
        .any(|listed| Arc::ptr_eq(listed, &responder))
    {
        let message = format!(
            "{} is not in the trust store as a responder, which a time-mark needs",
            responder.label()
        );
        findings.push(
            Finding::new(Code::ResponderUntrusted, message).lacking(&responder.info.identity.name),
        );
        return None;
    }
    is_bound.then(|| (response.produced_at, responder.info.clone()))
}
