//! The responses. One type serves all three, as they differ only in which parts they may have.

use sigsweep_engine::Timestamp;

use super::component::components;
use super::documents::{DocumentWithSignature, NameId, Prefix, SignatureObject};
use crate::dss::outcome::{Major, Minor, Outcome};

components! {
    /// Section 4.2.11, with the fields that sections 4.3.2 and 4.3.4 add.
    Response {
        result: Option<ResultCodes> = "result" BASE "Result",
        applied_profiles: Vec<String> = "profile" BASE "AppliedProfile",
        outputs: Option<OptionalOutputs> = "optOutp" CORE "OptionalOutputs",
        signature_objects: Vec<SignatureObject> = "sigObj" CORE "SignatureObject",
        request_id: Option<String> = "reqID" ATTRIBUTE "RequestID",
        response_id: Option<String> = "respID" ATTRIBUTE "ResponseID",
    }

    /// Section 4.2.7, Result.
    ResultCodes {
        major: Option<String> = "maj" BASE "ResultMajor",
        minor: Option<String> = "min" BASE "ResultMinor",
        message: Option<InternationalString> = "msg" BASE "ResultMessage",
    }

    /// Section 4.2.1.
    InternationalString {
        text: Option<String> = "value" TEXT "",
        language: Option<String> = "lang" ATTRIBUTE "xml:lang",
    }

    /// Section 4.4.7 for signing, and section 4.4.8 for verifying.
    OptionalOutputs {
        documents: Vec<DocumentWithSignature> = "docWithSignature" CORE "DocumentWithSignature",
        manifests: Option<VerifyManifestResults> = "result" CORE "VerifyManifestResults",
        signing_time: Option<SigningTimeInfo> = "signingTimeInfo" CORE "SigningTimeInfo",
        verification_time: Option<VerificationTimeInfo> =
            "verificationTimeInfo" CORE "VerificationTimeInfo",
        details: Option<ProcessingDetails> = "procDetails" CORE "ProcessingDetails",
        signer: Option<NameId> = "signerIdentity" CORE "SignerIdentity",
        timestamped: Vec<AugmentedSignature> = "timestampedSig" CORE "TimestampedSignature",
    }

    /// Section 4.4.22.
    VerifyManifestResults {
        list: Vec<ManifestResult> = "result" CORE "ManifestResult",
    }

    /// Section 4.4.23.
    ManifestResult {
        reference_xpath: Option<String> = "xPath" CORE "ReferenceXpath",
        status: Option<String> = "status" CORE "Status",
        prefixes: Vec<Prefix> = "nsDecl" CORE "NsPrefixMapping",
    }

    /// Section 4.4.30.
    SigningTimeInfo {
        time: Option<Timestamp> = "signingTime" CORE "SigningTime",
        boundaries: Option<SigningTimeBoundaries> = "bounds" CORE "SigningTimeBoundaries",
    }

    /// Section 4.4.31.
    SigningTimeBoundaries {
        upper: Option<Timestamp> = "upperBound" CORE "UpperBoundary",
    }

    /// Section 4.4.26.
    VerificationTimeInfo {
        time: Option<Timestamp> = "verificationTime" CORE "VerificationTime",
        additional_times: Vec<AdditionalTimeInfo> = "additionalTimeInfo" CORE "AdditionalTimeInfo",
    }

    /// Section 4.4.25.
    AdditionalTimeInfo {
        time: Option<Timestamp> = "value" TEXT "",
        type_uri: Option<String> = "type" ATTRIBUTE "Type",
        signature_id: Option<String> = "ref" ATTRIBUTE "Ref",
    }

    /// Section 4.4.28.
    ProcessingDetails {
        valid: Vec<Detail> = "valid" CORE "ValidDetail",
        indeterminate: Vec<Detail> = "indeterminate" CORE "IndeterminateDetail",
        invalid: Vec<Detail> = "invalid" CORE "InvalidDetail",
    }

    /// Section 4.4.29.
    Detail {
        code: Option<String> = "code" CORE "Code",
        message: Option<InternationalString> = "msg" CORE "Message",
        type_uri: Option<String> = "type" ATTRIBUTE "Type",
    }

    /// Section 4.4.32.
    AugmentedSignature {
        signature_objects: Vec<SignatureObject> = "sigObj" CORE "SignatureObject",
        documents: Vec<DocumentWithSignature> = "docWithSignature" CORE "DocumentWithSignature",
        type_uri: Option<String> = "type" ATTRIBUTE "Type",
    }
}

impl Response {
    pub fn major(&self) -> Option<Major> {
        let uri = self.result.as_ref()?.major.as_deref()?;
        Major::ALL.into_iter().find(|major| major.uri() == uri)
    }
}

impl From<Outcome> for Response {
    fn from(outcome: Outcome) -> Response {
        let result = ResultCodes {
            major: Some(outcome.major.uri()),
            minor: outcome.minor.map(Minor::uri),
            message: outcome.message.map(InternationalString::english),
        };
        Response {
            result: Some(result),
            ..Response::default()
        }
    }
}

impl InternationalString {
    pub fn english(text: String) -> InternationalString {
        InternationalString {
            text: Some(text),
            language: Some("en".to_owned()),
        }
    }
}

impl OptionalOutputs {
    pub fn is_empty(&self) -> bool {
        self.documents.is_empty()
            && self.manifests.is_none()
            && self.signing_time.is_none()
            && self.verification_time.is_none()
            && self.details.is_none()
            && self.signer.is_none()
            && self.timestamped.is_empty()
    }
}
