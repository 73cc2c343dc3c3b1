//! Makes CMS and XML signatures and time-stamp tokens, with keys from PEM files or PKCS#11 tokens.
//!
//! Every call blocks, and none reads a clock: the caller passes the time in. Only [`TsaClient`]
//! opens a connection. The crate is part of the `sigsweep` command, and its API is not stable.
//!
//! This makes a detached CAdES signature, and has a time-stamping authority (TSA) stamp it:
//!
//! ```no_run
//! use std::path::Path;
//!
//! use sigsweep_engine::{Timestamp, Verifier};
//! use sigsweep_sign::{
//!     CmsSignatureBuilder, DigestAlgorithm, Error, SignerCertificate, SigningKey, TsaClient,
//!     add_timestamp_to_cms, read_private_key,
//! };
//!
//! fn seal(document: &[u8], verifier: &Verifier, now: Timestamp) -> Result<Vec<u8>, Error> {
//!     let certificate = SignerCertificate::from_pem_file(Path::new("seal.pem"))?;
//!     let private_key = read_private_key(Path::new("seal.key"))?;
//!     let key = SigningKey::in_memory("seal", certificate, &private_key)?;
//!
//!     let digest = DigestAlgorithm::Sha256.digest(document);
//!     let signed = CmsSignatureBuilder::detached(&key, digest).sign(now)?;
//!
//!     let tsa = TsaClient::new("http://127.0.0.1:3161/", None)?;
//!     add_timestamp_to_cms(&signed.der, |imprint| tsa.request(imprint, None, verifier, now))
//! }
//! ```

#![deny(missing_docs)]

mod asn1;
mod cms;
mod digest;

mod error;
mod key;
mod random;
mod tsa;
mod xml;

pub use crate::asn1::Oid;
pub use crate::cms::{CmsAttribute, CmsSignatureBuilder, SignedCms, add_timestamp_to_cms};
pub use crate::digest::{Digest, DigestAlgorithm};
pub use crate::error::{Error, MalformedXml};
pub use crate::key::{
    Pkcs11Location, SignerCertificate, SigningKey, read_certificates, read_private_key,
};
pub use crate::tsa::{LocalTsa, TsaClient};
pub use crate::xml::{
    InsertionPoint, NamespaceBinding, Reference, ReferencedData, SignedXml, Transform,
    XMLDSIG_NAMESPACE, XmlProperty, XmlSignatureBuilder, add_timestamp_to_xml, element_number,
    element_with_id, escape_xml, find_sole_signature, parse_xml,
};
