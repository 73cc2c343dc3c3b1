//! Names the evidence of a signer that is neither checked nor relied on.

use crate::asn1::{Oid, oid};
use crate::pki::SignerInfo;
use crate::report::{Code, Findings};

#[rustfmt::skip]
const NOT_READ: [(Oid<'_>, &str); 6] = [
    (oid::ESC_TIME_STAMP,       "CAdES-C time-stamp"),
    (oid::CERT_CRL_TIME_STAMP,  "time-stamp over the references to certificates and CRLs"),
    (oid::ARCHIVE_TIME_STAMP,   "archive time-stamp of version 1"),
    (oid::LONG_TERM_VALIDATION, "long-term-validation attribute"),
    (oid::ER_INTERNAL,          "evidence record"),
    (oid::ER_EXTERNAL,          "evidence record for detached content"),
];

pub(super) fn name_evidence(info: &SignerInfo<'_>, is_counter: bool, findings: &mut Findings) {
    let unsigned = &info.unsigned_attributes;
    let mut name = |what| {
        findings.add(
            Code::PropertyUnchecked,
            format!("its {what} is not checked"),
        );
    };
    for (attribute, what) in NOT_READ {
        if unsigned.has(attribute) {
            name(what);
        }
    }
    // The standards define no imprint for it, since that of the parent covers a countersignature.
    let is_archived =
        unsigned.has(oid::ARCHIVE_TIME_STAMP_V2) || unsigned.has(oid::ARCHIVE_TIME_STAMP_V3);
    if is_counter && is_archived {
        name("own archive time-stamp");
    }
    // Anyone can add an attribute, so a malformed one must not fail the signature.
    let mut values = unsigned.values.iter();
    if values.any(|each| each.validation_data().is_err()) {
        name("malformed attribute with validation data");
    }
}
