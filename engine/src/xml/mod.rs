//! Checked XML events and streaming canonicalisation.

mod bare_tag;
mod base64_run;
mod base_uri;
mod binary;
mod c14n;
mod chars;
mod element;
mod encoding;
mod input;
mod reader;
mod scope;
mod text;
mod tree;

pub(crate) use self::binary::{Base64Decoder, decode_base64};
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
