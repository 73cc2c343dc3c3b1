//! The signature policy by which a BDOC 2.1 signature says that it is dated by a time-mark.

use super::model::{Properties, Signature};
use crate::report::{Code, Findings, Quoted};

/// What the identifiers of all BDOC policies start with.
const BDOC_ARC: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.";
const BDOC_2_1: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.2.1";
const BDOC_2_1_2: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.2.3";

/// Whether it names a BDOC policy, or has nothing but some policy and an OCSP response to date it.
pub(super) fn is_claimed(signature: &Signature) -> bool {
    let properties = signature.properties();
    let Some(policy) = &properties.policy else {
        return false;
    };
    let has_only_ocsp =
        properties.signature_timestamps.is_empty() && !signature.carried.responses.is_empty();
    policy.identifier.starts_with(BDOC_ARC) || has_only_ocsp
}

/// The policy's digest is not compared, because three different ones are in real use.
pub(super) fn check(properties: &Properties, findings: &mut Findings) {
    let Some(policy) = &properties.policy else {
        return;
    };
    let mut violated = |fault: &str| {
        let identifier = Quoted(&policy.identifier);
        let message = format!("the time-mark policy {identifier} {fault}");
        findings.add(Code::PolicyViolated, message);
    };
    if ![BDOC_2_1, BDOC_2_1_2].contains(&&*policy.identifier) {
        violated("is not that of BDOC 2.1");
    }
    if policy.qualifier.as_deref() != Some("OIDAsURN") {
        violated("must have the qualifier OIDAsURN");
    }
    if policy.uri.as_deref().is_none_or(str::is_empty) {
        violated("must have an SPURI");
    }
    if properties.has_implied_policy {
        violated("stands beside an implied one");
    }
    if !properties.signature_timestamps.is_empty() || !properties.archive_timestamps.is_empty() {
        violated("allows no time-stamps");
    }
}
