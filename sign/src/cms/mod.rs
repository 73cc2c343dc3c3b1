//! CMS signatures (RFC 5652), with the signed attributes that make them CAdES.

mod attribute;
mod builder;
mod syntax;
mod timestamp;

pub use self::attribute::CmsAttribute;
pub use self::builder::{CmsSignatureBuilder, SignedCms};
pub use self::timestamp::add_timestamp_to_cms;
