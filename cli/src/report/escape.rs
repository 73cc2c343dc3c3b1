//! Keeps text from documents and file names from becoming markup.

use std::fmt::{self, Write};

use askama::filters::{Escaper, Html};

use crate::terminal::Escaped;

/// `askama.toml` sends every value in every template through this, so none can be forgotten.
#[derive(Clone, Copy)]
pub struct MarkupEscaper;

impl Escaper for MarkupEscaper {
    fn write_escaped_str<W: Write>(&self, out: W, text: &str) -> fmt::Result {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return Html.write_escaped_str(out, text);
        }
        // These two and the controls, which `Escaped` takes, are all that XML 1.0 forbids even as a
        // reference.
        let text = Escaped(text)
            .to_string()
            .replace('\u{fffe}', r"\u{fffe}")
            .replace('\u{ffff}', r"\u{ffff}");
        Html.write_escaped_str(out, &text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_characters_that_xml_allows_are_written() {
        let mut written = String::new();
        MarkupEscaper
            .write_escaped_str(&mut written, &('\0'..='\u{10100}').collect::<String>())
            .unwrap();
        assert!(
            written
                .chars()
                .all(|c| matches!(c, ' '..='\u{fffd}' | '\u{10000}'..))
        );
        assert!(!written.contains(['<', '>', '"', '\'', '\u{202e}']));
        assert!(written.contains('õ'));
    }
}
