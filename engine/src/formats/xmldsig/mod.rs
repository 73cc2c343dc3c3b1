//! XML Signature with XAdES, in two passes and without a tree.
//!
//! The first pass ([`read`]) reads the signatures, which may come after what they sign. The second
//! ([`second_pass`]) computes every digest that they need at once. Then [`signatures`] checks each
//! one's references, and hands it to the validator.

mod bdoc_policy;
mod core_validation;
mod countersignature;
mod coverage;
mod drafting;
mod extraction;
mod file_references;
mod key_info;
mod model;
mod outputs;
mod parser;
mod read;
mod references;
mod resolver;
mod second_pass;
mod signatures;
mod signed_document;
mod signed_info;
mod signed_properties;
mod timestamps;
mod to_be_signed;
mod transforms;
mod xades;
mod xades_unsigned;
mod xml_token;

pub(super) use self::coverage::{Packaging, SignedFile};
pub use self::drafting::{canonical_element, reference_digests};
pub(super) use self::extraction::extract;
pub(super) use self::model::Document;
pub(super) use self::resolver::UriResolver;
pub(super) use self::signatures::{validate_enveloped, validate_packaged, verify};
pub(super) use self::signed_document::SignedDocument;
pub(super) use self::signed_info::read_digest;
pub(super) use self::to_be_signed::XmlToBeSigned;
