//! The rules for markup other than tags: declarations and processing instructions.

use quick_xml::events::BytesDecl;

use super::{chars, malformed, not_utf8};
use crate::report::{Code, Finding, Quoted};

/// Explains a `<!` that starts neither a comment nor a CDATA section in an element.
///
/// A DOCTYPE is refused because its entities and defaults could change what was signed.
#[cold]
pub(super) fn refuse_declaration(window: &[u8]) -> Finding {
    const DOCTYPE: &[u8] = b"<!DOCTYPE";
    let start = window.get(..DOCTYPE.len());
    if start.is_some_and(|start| start.eq_ignore_ascii_case(DOCTYPE)) {
        Finding::new(
            Code::XmlDoctype,
            "the document has a DOCTYPE, which is refused",
        )
    } else {
        malformed("\"<!\" starts neither a comment nor a CDATA section inside an element")
    }
}

/// XML section 2.8: the declaration gives a version 1.x, and may name an encoding.
pub(super) fn check_xml_declaration(declaration: &BytesDecl<'_>) -> Result<(), Finding> {
    let version = declaration.version().map_err(tokenizer_error)?;
    if !version.starts_with("1.") {
        let found = Quoted(&version);
        return Err(malformed(format_args!(
            "expected XML version 1.0, found {found}"
        )));
    }
    if let Some(Err(error)) = declaration.encoding() {
        return Err(malformed(format_args!("bad XML declaration: {error}")));
    }
    Ok(())
}

/// Checks a processing instruction, and gives its content as Canonical XML writes it.
pub(super) fn canonical_instruction(target: &str, data: &str) -> Result<String, Finding> {
    // XML section 2.6 reserves the target `xml`, and with namespaces a target has no colon.
    let has_prefix = chars::check_name(target)? > 0;
    if has_prefix || target.eq_ignore_ascii_case("xml") {
        let target = Quoted(target);
        return Err(malformed(format_args!(
            "{target} cannot name a processing instruction"
        )));
    }
    chars::check_chars(data)?;
    let data = data.trim_ascii_start();
    if data.is_empty() {
        return Ok(target.to_owned());
    }
    // XML section 2.11: every line end becomes a line feed.
    let data = data.replace("\r\n", "\n").replace('\r', "\n");
    Ok(format!("{target} {data}"))
}

#[cold]
pub(super) fn tokenizer_error(error: quick_xml::Error) -> Finding {
    match error {
        quick_xml::Error::Io(error) => Finding::from_io(&error, Code::IoError),
        quick_xml::Error::Encoding(_) => not_utf8(),
        quick_xml::Error::Syntax(error) => malformed(error),
        other => malformed(Quoted(&other.to_string())),
    }
}
