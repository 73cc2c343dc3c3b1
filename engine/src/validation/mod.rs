//! Judges signatures of every format, by the building blocks of ETSI EN 319 102-1 clause 5.
//!
//! A format checks its own layout (clause 5.2.2) and the digests of its data (clause 5.2.7), and
//! then hands the [`Validator`] a [`BasicSignature`], its [`SignatureEvidence`] and a [`Profile`].
//! Start reading at [`Validator::validate`], which runs these blocks in turn:
//!
//! | clause | building block | module |
//! | --- | --- | --- |
//! | 5.2.4 | the constraints that differ by format | [`profile`] |
//! | 5.2.3 | identification of the signing certificate | [`signer`] |
//! | 5.2.7 | cryptographic verification | [`basic_signature`] |
//! | 5.2.6, 5.2.8 | key usage, and the signed certificate reference | [`acceptance`] |
//! | 5.4 | time-stamps, and their authorities | [`timestamp`] |
//! | 5.2.6 | X.509 certificate validation | [`path`], [`revocation`], [`validity`] |
//! | 5.2.5 | freshness of revocation data | [`revocation`] |
//! | 5.5, 5.6.2.3 | proofs of existence, and the time that they give | [`proofs`] |
//! | 5.6.2.4 | past validation of a token or an OCSP response | [`timestamp`], [`revocation`] |
//! | 5.2.6, 5.2.8 | the expiry of digests and keys | [`algorithms`] |
//! | | the time-marks of DigiDoc and BDOC | [`time_mark`] |
//!
//! A block gives a typed outcome that carries its evidence. Its wording as a finding stands at the
//! end of the block's own file.

mod acceptance;
mod algorithms;
mod basic_signature;
mod certificate_process;
mod certificate_reference;
mod data;
mod evidence;
mod path;
mod present;
mod profile;
mod proofs;
mod revocation;
mod signer;
mod time_mark;
mod timestamp;
mod validator;
mod validity;

pub(crate) use self::acceptance::check_signing_certificate;
pub use self::algorithms::Algorithm;
pub(crate) use self::algorithms::AlgorithmTable;
pub(crate) use self::basic_signature::{
    BasicSignature, SignatureValue, SignerIdentifier, Syntax, check_cms_content,
};
pub(crate) use self::certificate_reference::{CertificateReference, CertificateReferences};
pub(crate) use self::data::ValidationData;
pub(crate) use self::evidence::SignatureEvidence;
pub(crate) use self::path::is_issued_by;
pub(crate) use self::present::Present;
pub(crate) use self::profile::Profile;
pub(crate) use self::proofs::{ProofsOfExistence, Scope};
#[cfg(feature = "internals")]
pub(crate) use self::revocation::check_ocsp_response;
pub(crate) use self::signer::Signer;
pub(crate) use self::time_mark::ValidityConfirmation;
pub(crate) use self::timestamp::{TimestampData, XmlToken, check_imprint};
pub(crate) use self::validator::Validator;
