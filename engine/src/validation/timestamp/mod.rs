//! The time-stamp validation building block (EN 319 102-1 clause 5.4), for RFC 3161 tokens and XML
//! tokens, whether they are on a signature or stand by themselves.
//!
//! A token holds if it is over the right data ([`data`]), if its own signature verifies
//! ([`process`]), and if its authority was trusted and not revoked ([`authority`]).

mod authority;
mod data;
mod process;
mod result;

pub(crate) use self::data::{TimestampData, XmlToken, check_imprint};
pub(super) use self::process::TimestampValidator;
pub(super) use self::result::ValidatedTimestamp;
