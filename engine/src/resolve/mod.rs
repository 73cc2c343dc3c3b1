//! Finds signed data that is kept outside its container: beside it in a folder or a bundle, where
//! the user has pointed to, or among the documents of a request.

mod candidates;
mod csig_requests;
mod detached;
mod file_digest;
mod named_files;
mod namesake;
mod paths;
mod request;
mod request_resolver;
mod siblings;

pub(crate) use self::csig_requests::CsigRequestIndex;
pub(crate) use self::detached::{DetachedResolver, Surroundings, is_plain_name};
pub(crate) use self::file_digest::FileDigest;
pub(crate) use self::named_files::{NamedFileUsage, may_sign_named_file, unsigned_file_report};
pub(crate) use self::namesake::{Namesake, Search};
pub(crate) use self::paths::DetachedPaths;
pub use self::request::{DocumentContent, InputDocument, ManifestResult, RequestInputs};
pub(crate) use self::request_resolver::{DocumentQuery, DocumentUsage, ResolvedDocument};
pub(crate) use self::siblings::{FolderSiblings, NoSiblings, SiblingResolver};
