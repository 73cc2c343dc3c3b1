//! XML signatures (XML-Signature Syntax and Processing 1.1).

mod body;
mod document;
pub(crate) mod markup;
mod scope;
mod signature;

pub use body::Body;
pub use document::{Document, Form};
pub use scope::Canonicalization;
pub(crate) use scope::Scope;
pub use signature::{KeyInfo, Signature};
