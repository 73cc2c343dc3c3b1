//! What a report says of a csig request or response.

use serde::{Deserialize, Serialize};

use super::{Check, Outcome, Timestamp};

/// What a csig message says, with its request if that is at hand. All of it is only claimed, and is
/// to be believed as far as the message's signature passed. Records leave out the personal details
/// and the checks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Exchange {
    /// What ties a response to its request.
    pub request_id: Option<String>,
    /// The version of the extension, such as `1.4`.
    pub version: Option<String>,
    /// A response's `ResultMajor`.
    pub result: Option<String>,
    /// Its `ResultMinor`, which gives the cause of an error.
    pub result_minor: Option<String>,
    /// The entity ID of the service that asked for a signature.
    pub requester: Option<String>,
    /// The entity ID of the signing service.
    pub service: Option<String>,
    /// Who authenticated the signer or, where nobody did, who was to.
    pub identity_provider: Option<String>,
    /// The level of assurance that the authentication met.
    pub assurance_level: Option<String>,
    /// When the request was made.
    pub request_time: Option<Timestamp>,
    /// When the signer was authenticated.
    pub authentication_time: Option<Timestamp>,
    /// When the response was made.
    pub response_time: Option<Timestamp>,
    /// The name and value of each attribute of the signer: as authenticated, or else as requested.
    #[serde(skip)]
    pub signer_attributes: Vec<(String, String)>,
    /// What the signer was to be told.
    #[serde(skip)]
    pub sign_message: Option<SignMessage>,
    /// The tasks of the request, each described for a person.
    #[serde(skip)]
    pub tasks: Vec<String>,
    /// Each check of the exchange with its result, in the order made.
    #[serde(skip)]
    pub checks: Vec<(Check, Outcome)>,
}

/// A message for the signer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignMessage {
    /// Its text with any markup, unless it is encrypted. This is untrusted text.
    pub text: Option<String>,
    /// `text`, `text/html` or `text/markdown`.
    pub mime_type: String,
    /// Whether there was to be no signature unless the signer accepted it.
    pub must_show: bool,
}
