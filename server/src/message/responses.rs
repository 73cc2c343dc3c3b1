//! The responses. One type serves all three, as they differ only in which parts they may have.

use sigsweep_engine::Timestamp;

use super::component::components;
use super::documents::{DocumentWithSignature, NameId, Prefix, SignatureObject};
use crate::outcome::{Major, Minor, Outcome};

components! {
    Response {
        result: Option<ResultCodes> = "result" Base "Result",
        profiles: Vec<String> = "profile" Base "AppliedProfile",
        outputs: Option<Outputs> = "optOutp" Core "OptionalOutputs",
        signatures: Vec<SignatureObject> = "sigObj" Core "SignatureObject",
        request_id: Option<String> = "reqID" Attribute "RequestID",
        id: Option<String> = "respID" Attribute "ResponseID",
    }
    ResultCodes {
        major: Option<String> = "maj" Base "ResultMajor",
        minor: Option<String> = "min" Base "ResultMinor",
        message: Option<Message> = "msg" Base "ResultMessage",
    }
    Message {
        text: Option<String> = "value" Text "",
        language: Option<String> = "lang" Attribute "xml:lang",
    }
    Outputs {
        documents: Vec<DocumentWithSignature> = "docWithSignature" Core "DocumentWithSignature",
        manifests: Option<ManifestResults> = "result" Core "VerifyManifestResults",
        signing_time: Option<SigningTimeInfo> = "signingTimeInfo" Core "SigningTimeInfo",
        verification_time: Option<VerificationTimeInfo> = "verificationTimeInfo" Core "VerificationTimeInfo",
        details: Option<ProcessingDetails> = "procDetails" Core "ProcessingDetails",
        signer: Option<NameId> = "signerIdentity" Core "SignerIdentity",
        timestamped: Vec<AugmentedSignature> = "timestampedSig" Core "TimestampedSignature",
    }
    ManifestResults {
        list: Vec<ManifestResult> = "result" Core "ManifestResult",
    }
    ManifestResult {
        path: Option<String> = "xPath" Core "ReferenceXpath",
        status: Option<String> = "status" Core "Status",
        prefixes: Vec<Prefix> = "nsDecl" Core "NsPrefixMapping",
    }
    SigningTimeInfo {
        time: Option<Timestamp> = "signingTime" Core "SigningTime",
        bounds: Option<Boundaries> = "bounds" Core "SigningTimeBoundaries",
    }
    Boundaries {
        upper: Option<Timestamp> = "upperBound" Core "UpperBoundary",
    }
    VerificationTimeInfo {
        time: Option<Timestamp> = "verificationTime" Core "VerificationTime",
        others: Vec<AdditionalTimeInfo> = "additionalTimeInfo" Core "AdditionalTimeInfo",
    }
    AdditionalTimeInfo {
        time: Option<Timestamp> = "value" Text "",
        kind: Option<String> = "type" Attribute "Type",
        signature: Option<String> = "ref" Attribute "Ref",
    }
    ProcessingDetails {
        valid: Vec<Detail> = "valid" Core "ValidDetail",
        indeterminate: Vec<Detail> = "indeterminate" Core "IndeterminateDetail",
        invalid: Vec<Detail> = "invalid" Core "InvalidDetail",
    }
    Detail {
        code: Option<String> = "code" Core "Code",
        message: Option<Message> = "msg" Core "Message",
        kind: Option<String> = "type" Attribute "Type",
    }
    AugmentedSignature {
        signatures: Vec<SignatureObject> = "sigObj" Core "SignatureObject",
        documents: Vec<DocumentWithSignature> = "docWithSignature" Core "DocumentWithSignature",
        kind: Option<String> = "type" Attribute "Type",
    }
}

impl From<String> for Message {
    fn from(text: String) -> Message {
        Message {
            text: Some(text),
            language: Some("en".to_owned()),
        }
    }
}

impl From<Outcome> for Response {
    fn from(
        Outcome {
            major,
            minor,
            message,
        }: Outcome,
    ) -> Response {
        let result = ResultCodes {
            major: Some(major.uri()),
            minor: minor.map(Minor::uri),
            message: message.map(Message::from),
        };
        Response {
            result: Some(result),
            ..Response::default()
        }
    }
}

impl Response {
    pub fn major(&self) -> Option<Major> {
        let uri = self.result.as_ref()?.major.as_deref()?;
        Major::ALL.into_iter().find(|major| major.uri() == uri)
    }
}
