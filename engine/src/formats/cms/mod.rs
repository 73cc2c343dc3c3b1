//! CMS SignedData (RFC 5652) and CAdES, and RFC 3161 tokens that stand by themselves.
//!
//! [`signers`] validates a SignedData over any [`SignedContent`](content::SignedContent), so that
//! another format can embed one. [`standalone`] uses it for a SignedData that is a file of its own.

mod archive;
pub(super) mod content;
mod encoding;
mod inner;
mod long_content;
mod naming;
mod pieces;
pub(super) mod signers;
mod standalone;
mod timestamps;
mod unchecked;

pub(super) use self::encoding::{
    is_smime, is_start, starts_as_encrypted, starts_as_signed_data, to_binary,
};
pub(super) use self::naming::check_borrowed_name;
pub(super) use self::standalone::{extract, verify};
