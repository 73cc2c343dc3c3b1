//! CMS SignedData (RFC 5652) and CAdES, and RFC 3161 tokens that stand by themselves.
//!
//! [`signers`] validates a SignedData over any [`SignedContent`](signers::SignedContent), so that
//! another format can embed one. [`standalone`] uses it for a SignedData that is a file of its own.

mod encoding;
mod long_content;
pub(super) mod signers;
mod standalone;

pub(super) use self::encoding::{is_start, without_pem};
pub(super) use self::standalone::{extract, verify};
