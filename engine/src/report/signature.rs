//! The result for one signature.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Check, Finding, Indication, Integrity, Level, Outcome, SubIndication, Timestamp};

/// The result for one signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signature {
    /// Its identifier within the container.
    pub id: String,
    /// The main status, as in ETSI EN 319 102-1.
    pub indication: Indication,
    /// The reason, unless it passed.
    pub sub_indication: Option<SubIndication>,
    /// The state of its digests and signature value, trust aside.
    pub integrity: Integrity,
    /// Whom the signer's certificate names. Believe it only if the signature passed.
    pub signer: Option<Arc<Identity>>,
    /// When the signer's computer said it was.
    pub claimed_time: Option<Timestamp>,
    /// When a trusted service saw the signature.
    pub proven_time: Option<Timestamp>,
    /// When a time-stamp whose authority is not in the trust store ceases to hold, unless a later
    /// one has covered it by then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renew_by: Option<Timestamp>,
    /// The roles or resolutions that the signer added.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<String>,
    /// Where the signer claims to have been.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
    /// How much long-term evidence a XAdES or CMS signature carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    /// What an XML signature or a time-stamp refers to: `/` for the whole document,
    /// `/order/item#id` for an element where it stands, and `file:name` for another file. A csig
    /// task has the digests of its documents, as in `sha256:` and hexadecimal digits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<String>,
    /// Findings about this signature alone.
    pub findings: Vec<Finding>,
    /// The signer's certificate, then its issuers as far as they are known.
    #[serde(skip)]
    pub chain: Vec<Arc<CertificateInfo>>,
    /// The OCSP responder that vouched for the certificate.
    #[serde(skip)]
    pub responder: Option<Arc<CertificateInfo>>,
    /// Each check with its result, in the order made.
    #[serde(skip)]
    pub checks: Vec<(Check, Outcome)>,
}

/// What a certificate says about its holder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Identity {
    /// The subject's common name, or its whole name if it has none.
    pub name: String,
    /// The subject's `serialNumber`: a personal or registry code.
    pub id_code: Option<String>,
    /// The issuer's common name, or its whole name if it has none.
    pub issuer: String,
}

/// A certificate that took part in a verification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CertificateInfo {
    /// Its holder and issuer.
    pub identity: Arc<Identity>,
    /// Its serial number, in decimal.
    pub serial: String,
    /// The start of its validity.
    pub not_before: Timestamp,
    /// The end of its validity.
    pub not_after: Timestamp,
}
