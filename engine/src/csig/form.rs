//! A message as the browser's form carries it: in base64, by itself or among the other fields of the POST.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::input::Blob;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};
use crate::xml::decode_base64;

const HEAD: usize = 512;
const FIELDS: [&str; 2] = ["EidSignRequest=", "EidSignResponse="];
const OTHER_FIELDS: [&str; 2] = ["Binding=", "RelayState="];

/// Whether a file that starts with `head` is a form, or XML in base64.
pub(crate) fn is_start(head: &[u8]) -> bool {
    // Enough for a byte order mark, a line break and `<`, and a multiple of four.
    const SYMBOLS: usize = 12;
    let text = text_of(&head[..head.len().min(HEAD)]);
    let text = unquoted(&text);
    let is_markup = |start: Vec<u8>| text_of(&start).trim_ascii_start().starts_with('<');
    let is_field = |pair: &str| {
        FIELDS
            .iter()
            .chain(&OTHER_FIELDS)
            .any(|field| pair.starts_with(field))
    };
    !text.contains('<')
        && (text.split('&').any(is_field)
            || text
                .as_bytes()
                .get(..SYMBOLS)
                .and_then(decode_base64)
                .is_some_and(is_markup))
}

/// The XML of a file that has a message in either way.
pub(crate) fn xml_of<'b>(file: Blob<'b>, limits: &Limits) -> Result<Blob<'b>, Finding> {
    if is_start(file.cursor().peek(HEAD)?) {
        decode(&file, limits)
    } else {
        Ok(file)
    }
}

/// The XML of the message.
pub(crate) fn decode(form: &Blob<'_>, limits: &Limits) -> Result<Blob<'static>, Finding> {
    limits.check(
        Limit::BufferedBytes,
        form.len().try_into().unwrap_or(usize::MAX),
    )?;
    let form = form.in_one_piece(limits)?;
    let text = text_of(form.bytes());
    let mut values = unquoted(&text)
        .split('&')
        .filter_map(|pair| FIELDS.iter().find_map(|it| pair.strip_prefix(it)));
    let value = match (values.next(), values.next()) {
        (None, _) => unquoted(&text),
        (Some(value), None) => value,
        (Some(_), Some(_)) => {
            return Err(Finding::new(
                Code::ElementRepeated,
                "the form has more than one message",
            ));
        }
    };
    decode_base64(&Cow::from(percent_decode_str(value)))
        .map(Blob::owned)
        .ok_or_else(|| {
            Finding::new(
                Code::XmlMalformed,
                "the file starts as a form or as XML in base64, but has no value in base64",
            )
        })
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
            "Binding=POST%2FXML%2F1.0&EidSignResponse=PG1lc3NhZ2U%2BPz88L21lc3NhZ2U%2BCg%3D%3D&RelayState=1\n",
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
