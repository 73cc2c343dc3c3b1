//! Checked XML events and streaming canonicalisation.
//!
//! A [`Reader`] turns bytes into [`Event`]s, and a [`Canonicalizer`] writes them to a hasher. "XML"
//! with a section number means XML 1.0, and "Namespaces" means Namespaces in XML 1.0.

mod attributes;
mod bare_tag;
mod base64_run;
mod base64_text;
mod base_uri;
mod c14n;
mod chars;
mod cursor;
mod element;
mod encoding;
mod markup;
mod reader;
mod scope;
mod text;
mod tree;

pub(crate) use self::base64_text::{Base64Decoder, decode_base64};
pub(crate) use self::c14n::{Canonicalization, Canonicalizer, Method, Sink};
pub(crate) use self::chars::is_space;
pub(crate) use self::element::Element;
pub(crate) use self::reader::{Event, Reader};
pub(crate) use self::text::Text;
pub use self::tree::Node;
use crate::report::{Code, Finding};

#[cold]
fn malformed(message: impl std::fmt::Display) -> Finding {
    Finding::new(Code::XmlMalformed, message.to_string())
}

#[cold]
fn not_utf8() -> Finding {
    Finding::new(
        Code::XmlEncoding,
        "expected UTF-8; the file may have been saved in a legacy code page",
    )
}
