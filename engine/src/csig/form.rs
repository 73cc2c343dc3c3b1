//! A message as the browser's form carries it: in base64, by itself or among the other fields of
//! the POST.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::input::Blob;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};
use crate::xml::decode_base64;

/// How much of a file is looked at to recognise a form.
const HEAD: usize = 512;
const MESSAGE_FIELDS: [&str; 2] = ["EidSignRequest=", "EidSignResponse="];
const OTHER_FIELDS: [&str; 2] = ["Binding=", "RelayState="];

/// Whether a file that starts with `head` is a form, or XML in base64.
pub(crate) fn is_start(head: &[u8]) -> bool {
    let text = text_of(&head[..head.len().min(HEAD)]);
    let text = unquoted(&text);
    !text.contains('<') && (text.split('&').any(is_known_field) || starts_as_base64_of_xml(text))
}

/// Whether `pair`, a `name=value` of a form, is a field of the csig binding.
fn is_known_field(pair: &str) -> bool {
    let mut fields = MESSAGE_FIELDS.iter().chain(&OTHER_FIELDS);
    fields.any(|field| pair.starts_with(field))
}

fn starts_as_base64_of_xml(text: &str) -> bool {
    // Enough for a byte order mark, a line break and `<`, and a multiple of four.
    const SYMBOLS: usize = 12;
    let start = text.as_bytes().get(..SYMBOLS).and_then(decode_base64);
    start.is_some_and(|start| text_of(&start).trim_ascii_start().starts_with('<'))
}

/// The XML of a file that holds a message, either as it is or in a form.
pub(crate) fn xml_of<'b>(file: Blob<'b>, limits: &Limits) -> Result<Blob<'b>, Finding> {
    if is_start(file.cursor().peek(HEAD)?) {
        decode(&file, limits)
    } else {
        Ok(file)
    }
}

/// The XML of the message in `form`.
pub(crate) fn decode(form: &Blob<'_>, limits: &Limits) -> Result<Blob<'static>, Finding> {
    let length = usize::try_from(form.len()).unwrap_or(usize::MAX);
    limits.check(Limit::BufferedBytes, length)?;
    let form = form.in_one_piece(limits)?;
    let text = text_of(form.bytes());
    let value = message_value(unquoted(&text))?;
    let Some(xml) = decode_base64(&Cow::from(percent_decode_str(value))) else {
        let message = "the file starts as a form or as XML in base64, but has no value in base64";
        return Err(Finding::new(Code::XmlMalformed, message));
    };
    Ok(Blob::owned(xml))
}

/// The value of the field that holds the message. With no such field, the whole text is the value.
fn message_value(form: &str) -> Result<&str, Finding> {
    let mut values = form.split('&').filter_map(|pair| {
        MESSAGE_FIELDS
            .iter()
            .find_map(|field| pair.strip_prefix(field))
    });
    let value = values.next().unwrap_or(form);
    if values.next().is_some() {
        let message = "the form has more than one message";
        return Err(Finding::new(Code::ElementRepeated, message));
    }
    Ok(value)
}

/// A value that was copied from a log or from JSON keeps its quotes.
fn unquoted(text: &str) -> &str {
    text.trim_ascii().trim_matches('"')
}

/// Goes by a byte order mark, as an editor or a shell may have saved it in UTF-16.
fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_keep_a_form_gives_the_same_xml() {
        for form in [
            "PG1lc3NhZ2U+Pz88L21lc3NhZ2U+Cg==",
            "\u{feff}\r\nPG1lc3NhZ2U+Pz88\r\nL21lc3NhZ2U+Cg\r\n",
            "\"PG1lc3NhZ2U+Pz88L21lc3NhZ2U+Cg==\"\n",
            "_csrf=1&EidSignRequest=PG1lc3NhZ2U+Pz88L21lc3NhZ2U+Cg==",
            "Binding=POST%2FXML%2F1.0&EidSignResponse=PG1lc3NhZ2U%2BPz88L21lc3NhZ2U%2BCg%3D%3D\
             &RelayState=1\n",
        ] {
            assert!(is_start(form.as_bytes()), "{form}");
            let xml = decode(&Blob::borrowed(form.as_bytes()), &Limits::default()).unwrap();
            assert_eq!(xml.bytes(), b"<message>??</message>\n");
        }
    }

    #[test]
    fn other_text_is_no_form() {
        for text in [
            "",
            "<a>PG1lc3NhZ2U+</a>",
            "The parties agree.",
            "MIIBkTCB+wIJAKHHIG",
        ] {
            assert!(!is_start(text.as_bytes()), "{text}");
        }
    }
}
