//! The result codes of DSS (sections 4.2.7, 7 and 9.2).

/// What went well or wrong, and with whom the fault lies.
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
        let profile = if self == Major::Pending {
            "profiles:asynchronousprocessing:"
        } else {
            ""
        };
        format!("urn:oasis:names:tc:dss:1.0:{profile}resultmajor:{self:?}")
    }
}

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
    InvalidRefURI,
    NotSupported,
    GeneralError,
    CrlNotAvailable,
    OcspNotAvailable,
    CertificateChainNotComplete,
    ResponseIdUnknown,
}

impl Minor {
    pub fn uri(self) -> String {
        let path = match self {
            Self::InappropriateHashAlgorithm => {
                return "urn:oasis:names:tc:dssx:2.0:resultminor:Inappropriate:HashAlgorithm"
                    .to_owned();
            }
            Self::InappropriateSignature => {
                return "urn:oasis:names:tc:dss:1.0:resultminor:Inappropriate:signature".to_owned();
            }
            Self::OnAllDocuments | Self::NotAllDocumentsReferenced | Self::HasManifestResults => {
                "resultminor:valid:signature"
            }
            Self::IncorrectSignature | Self::KeyLookupFailed => "resultminor:invalid",
            Self::ResponseIdUnknown => "profiles:asynchronousprocessing:resultminor",
            _ => "resultminor",
        };
        format!("urn:oasis:names:tc:dss:1.0:{path}:{self:?}")
    }
}

/// The result of a request. As an error, it ends the work on one.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub major: Major,
    pub minor: Option<Minor>,
    pub message: Option<String>,
}

pub type Result<T> = std::result::Result<T, Outcome>;

impl Outcome {
    pub fn plain(major: Major) -> Outcome {
        Outcome {
            major,
            minor: None,
            message: None,
        }
    }

    /// A fault of the request for which there is no code.
    pub fn bad_request(message: impl ToString) -> Outcome {
        Outcome {
            message: Some(message.to_string()),
            ..Outcome::plain(Major::RequesterError)
        }
    }

    pub fn refusal(minor: Minor, message: impl ToString) -> Outcome {
        Outcome {
            minor: Some(minor),
            ..Outcome::bad_request(message)
        }
    }

    pub fn not_supported(what: impl std::fmt::Display) -> Outcome {
        Outcome::refusal(Minor::NotSupported, format!("{what} is not supported"))
    }

    /// A fault of the server. Its cause is logged, and not told to the requester.
    pub fn failure(what: &str, cause: impl std::fmt::Display) -> Outcome {
        crate::log::failure(what, cause);
        Outcome {
            major: Major::ResponderError,
            minor: Some(Minor::GeneralError),
            message: Some(what.to_owned()),
        }
    }
}

/// For a part that the schemas or the operation require.
pub fn required<'a, T>(part: &'a Option<T>, name: &str) -> Result<&'a T> {
    part.as_ref()
        .ok_or_else(|| Outcome::bad_request(format!("{name} is missing")))
}
