//! Parses certificates, CRLs, OCSP responses, CMS and time-stamp tokens.
//!
//! Nothing is judged here. These types say what a structure holds and whether a given key signed
//! it; [`crate::validation`] decides what to believe.

pub(crate) mod algorithm;
mod attributes;
mod certificate;
mod constraints;
mod content_info;
mod crl;
pub(crate) mod der;
mod distribution_point;
mod extensions;
mod general_name;
mod hash_index;
mod name;
mod ocsp;
pub(crate) mod pem;
mod signed;
mod signed_data;
mod signer_info;
mod string_preparation;
mod subject;
mod timestamp_token;
mod unsigned_attributes;
mod validation_data;

pub(crate) use self::attributes::SignedAttributes;
pub(crate) use self::certificate::Certificate;
pub(crate) use self::constraints::{Policies, Subtree};
pub(crate) use self::content_info::OtherContentType;
pub(crate) use self::crl::{Crl, CrlEntry};
pub(crate) use self::distribution_point::{DistributionPoint, Reasons};
pub(crate) use self::extensions::{ExtensionFault, KeyPurpose, KeyUsage};
pub(crate) use self::general_name::{GeneralName, NormalizedName};
pub(crate) use self::hash_index::HashIndex;
pub(crate) use self::name::Name;
pub(crate) use self::ocsp::{
    CertStatus, OcspResponse, ResponderId, SingleResponse, UnusableResponse,
};
pub(crate) use self::signed_data::SignedData;
pub(crate) use self::signer_info::SignerInfo;
pub(crate) use self::subject::Subject;
pub(crate) use self::timestamp_token::TimestampToken;
pub(crate) use self::unsigned_attributes::UnsignedAttributes;
pub(crate) use self::validation_data::EncodedValidationData;
