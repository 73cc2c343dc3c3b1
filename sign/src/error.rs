//! The ways in which signing fails.

/// An error of another library, or a message, with its own chain of causes.
type Cause = Box<dyn std::error::Error + Send + Sync>;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a key could not be loaded, or a signature or token could not be made.
///
/// The variants with a cause are faults of the signer's own setup, and their causes may name its
/// files and hosts. The others are faults of the input.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A key, a certificate or the address of a TSA cannot be used.
    #[error(transparent)]
    Setup(Cause),

    /// The time of signing is outside the validity period of the key's certificate.
    #[error("the key's certificate is not valid now")]
    CertificateNotValid {
        /// The name of the key.
        key: String,
    },

    /// The private key operation failed.
    #[error("the key could not sign")]
    Signing(#[source] Cause),

    /// The TSA gave no token, or one that failed its checks.
    #[error("the time-stamping service gave no good token")]
    Tsa(#[source] Cause),

    /// A length or a time is beyond what DER can express.
    #[error("a value cannot be written in DER")]
    Encoding(#[from] der::Error),

    /// An input cannot be read as XML.
    #[error("a document cannot be read as XML: {reason:.300}", reason = .0.reason)]
    MalformedXml(MalformedXml),

    /// A reference leads to no element, to several, or to the signature that holds it.
    #[error("{0}")]
    InvalidReference(String),

    /// The input lacks the part that a time-stamp would cover.
    #[error("expected {expected} to time-stamp")]
    NothingToTimestamp {
        /// The part that is missing or malformed.
        expected: &'static str,
    },

    /// A CMS attribute has a type that only this crate may add.
    #[error("the type of the attribute is reserved")]
    ReservedAttribute,

    /// The input needs something that is not implemented, or exceeds a limit.
    #[error("{0}")]
    Unsupported(String),

    /// The input is faulty in another way.
    #[error("{0}")]
    InvalidInput(String),
}

impl Error {
    pub(crate) fn setup(cause: anyhow::Error) -> Error {
        Error::Setup(cause.into())
    }

    pub(crate) fn unsupported(what: &str) -> Error {
        Error::Unsupported(format!("{what} is not supported"))
    }
}

/// The error of [`parse_xml`](crate::parse_xml).
#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct MalformedXml {
    reason: String,
}

impl MalformedXml {
    pub(crate) fn new(reason: impl ToString) -> MalformedXml {
        MalformedXml {
            reason: reason.to_string(),
        }
    }
}

impl From<MalformedXml> for Error {
    fn from(error: MalformedXml) -> Error {
        Error::MalformedXml(error)
    }
}
