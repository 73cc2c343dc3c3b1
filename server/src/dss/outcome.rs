//! The Result of a request, and its codes (sections 4.2.7, 7 and 9.2).

use std::fmt::Display;

use sigsweep_sign::{Error as SignError, MalformedXml};

use crate::log;

/// A ResultMajor: whether the request was carried out, and if not, with whom the fault lies.
///
/// The name of each variant is also the end of its URI, and its label in the metrics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Major {
    Success,
    RequesterError,
    ResponderError,
    InsufficientInformation,
    Pending,
}

impl Major {
    pub const ALL: [Major; 5] = [
        Self::Success,
        Self::RequesterError,
        Self::ResponderError,
        Self::InsufficientInformation,
        Self::Pending,
    ];

    pub fn uri(self) -> String {
        let profile = match self {
            Major::Pending => "profiles:asynchronousprocessing:",
            _ => "",
        };
        format!("urn:oasis:names:tc:dss:1.0:{profile}resultmajor:{self:?}")
    }
}

/// A ResultMinor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Minor {
    OnAllDocuments,
    NotAllDocumentsReferenced,
    HasManifestResults,
    ValidMultiSignatures,
    IncorrectSignature,
    KeyLookupFailed,
    InappropriateSignature,
    InappropriateHashAlgorithm,
    ReferencedDocumentNotPresent,
    KeyInfoNotProvided,
    MoreThanOneRefUriOmitted,
    InvalidRefUri,
    NotSupported,
    GeneralError,
    CrlNotAvailable,
    OcspNotAvailable,
    CertificateChainNotComplete,
    ResponseIdUnknown,
}

impl Minor {
    pub fn uri(self) -> String {
        const CORE: &str = "dss:1.0:resultminor";
        const CORE_2: &str = "dssx:2.0:resultminor";
        const ASYNCHRONOUS: &str = "dss:1.0:profiles:asynchronousprocessing:resultminor";
        let (family, name) = match self {
            Self::OnAllDocuments => (CORE, "valid:signature:OnAllDocuments"),
            Self::NotAllDocumentsReferenced => (CORE, "valid:signature:NotAllDocumentsReferenced"),
            Self::HasManifestResults => (CORE, "valid:signature:HasManifestResults"),
            Self::ValidMultiSignatures => (CORE, "ValidMultiSignatures"),
            Self::IncorrectSignature => (CORE, "invalid:IncorrectSignature"),
            Self::KeyLookupFailed => (CORE, "invalid:KeyLookupFailed"),
            Self::InappropriateSignature => (CORE, "Inappropriate:signature"),
            Self::InappropriateHashAlgorithm => (CORE_2, "Inappropriate:HashAlgorithm"),
            Self::ReferencedDocumentNotPresent => (CORE, "ReferencedDocumentNotPresent"),
            Self::KeyInfoNotProvided => (CORE, "KeyInfoNotProvided"),
            Self::MoreThanOneRefUriOmitted => (CORE, "MoreThanOneRefUriOmitted"),
            Self::InvalidRefUri => (CORE, "InvalidRefURI"),
            Self::NotSupported => (CORE, "NotSupported"),
            Self::GeneralError => (CORE, "GeneralError"),
            Self::CrlNotAvailable => (CORE, "CrlNotAvailable"),
            Self::OcspNotAvailable => (CORE, "OcspNotAvailable"),
            Self::CertificateChainNotComplete => (CORE, "CertificateChainNotComplete"),
            Self::ResponseIdUnknown => (ASYNCHRONOUS, "ResponseIdUnknown"),
        };
        format!("urn:oasis:names:tc:{family}:{name}")
    }
}

/// The Result of a request. As an error, it ends the work on one.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub major: Major,
    pub minor: Option<Minor>,
    pub message: Option<String>,
}

pub type Result<T> = std::result::Result<T, Outcome>;

impl Outcome {
    pub fn new(major: Major, minor: Option<Minor>) -> Outcome {
        Outcome {
            major,
            minor,
            message: None,
        }
    }

    pub fn with_message(self, message: impl Display) -> Outcome {
        Outcome {
            message: Some(message.to_string()),
            ..self
        }
    }

    pub fn requester_error(minor: Minor, message: impl Display) -> Outcome {
        Outcome::new(Major::RequesterError, Some(minor)).with_message(message)
    }

    pub fn responder_error(minor: Minor, message: impl Display) -> Outcome {
        Outcome::new(Major::ResponderError, Some(minor)).with_message(message)
    }

    /// A fault of the request for which there is no ResultMinor.
    pub fn bad_request(message: impl Display) -> Outcome {
        Outcome::new(Major::RequesterError, None).with_message(message)
    }

    pub fn not_supported(what: impl Display) -> Outcome {
        Outcome::requester_error(Minor::NotSupported, format_args!("{what} is not supported"))
    }

    /// A fault of the server. Its cause is logged, and is not told to the requester.
    pub fn server_failure(what: &str, cause: impl Display) -> Outcome {
        log::failure(what, cause);
        Outcome::responder_error(Minor::GeneralError, what)
    }
}

impl From<SignError> for Outcome {
    fn from(error: SignError) -> Outcome {
        let message = error.to_string();
        match error {
            SignError::InvalidReference(_) => {
                Outcome::requester_error(Minor::InvalidRefUri, message)
            }
            SignError::NothingToTimestamp { .. } => {
                Outcome::requester_error(Minor::InappropriateSignature, message)
            }
            SignError::Unsupported(_) | SignError::ReservedAttribute => {
                Outcome::requester_error(Minor::NotSupported, message)
            }
            SignError::MalformedXml(_) | SignError::InvalidInput(_) => {
                Outcome::bad_request(message)
            }
            SignError::CertificateNotValid { key } => Outcome::server_failure(&message, key),
            SignError::Signing(cause) | SignError::Tsa(cause) => {
                Outcome::server_failure(&message, anyhow::Error::from_boxed(cause))
            }
            SignError::Setup(_) | SignError::Encoding(_) => {
                Outcome::server_failure("internal error", anyhow::Error::new(error))
            }
        }
    }
}

/// For a document within a request.
impl From<MalformedXml> for Outcome {
    fn from(error: MalformedXml) -> Outcome {
        SignError::from(error).into()
    }
}

/// For a part that the schemas or the operation require.
pub fn required<'a, T>(part: &'a Option<T>, name: &str) -> Result<&'a T> {
    part.as_ref()
        .ok_or_else(|| Outcome::bad_request(format_args!("{name} is missing")))
}
