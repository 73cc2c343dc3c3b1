//! The signature policy by which a BDOC 2.1 signature says that it is dated by a time-mark. No
//! other policy makes one.

use super::model::Signature;
use crate::formats::foreign::feature_unsupported;
use crate::report::{Code, Findings, Quoted};

/// What the identifiers of all BDOC policies start with.
const BDOC_ARC: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.";
/// Its time-marks have another form of nonce.
const BDOC_2_0: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.1.1";
const BDOC_2_1: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.2.1";
const BDOC_2_1_2: &str = "urn:oid:1.3.6.1.4.1.10015.1000.3.2.3";

/// Whether it names the policy of BDOC 2.1.
pub(super) fn is_claimed(signature: &Signature) -> bool {
    let policy = signature.properties().policy.as_ref();
    policy.is_some_and(|policy| [BDOC_2_1, BDOC_2_1_2].contains(&&*policy.identifier))
}

/// Checks a signature that names some BDOC policy. The policy's digest is not compared, because
/// three different ones are in real use. Time-stamps break the policy only if they hold, so they
/// are left to the validator.
pub(super) fn check(signature: &Signature, findings: &mut Findings) {
    let properties = signature.properties();
    let policy = properties.policy.as_ref();
    let Some(policy) = policy.filter(|policy| policy.identifier.starts_with(BDOC_ARC)) else {
        return;
    };
    if policy.identifier == BDOC_2_0 {
        findings.push(feature_unsupported("the time-mark policy of BDOC 2.0"));
        return;
    }
    let mut violated = |fault: &str| {
        let identifier = Quoted(&policy.identifier);
        let message = format!("the time-mark policy {identifier} {fault}");
        findings.add(Code::PolicyViolated, message);
    };
    if !is_claimed(signature) {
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
}
