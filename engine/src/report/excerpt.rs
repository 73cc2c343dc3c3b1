//! Parts of a document inside a message, made short and harmless.

use std::fmt;

/// Text from a document inside a message: quoted, with control characters escaped, and cut short.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 120;
        match self.0.char_indices().nth(LONGEST) {
            Some((end, _)) => write!(f, "{:?}...", &self.0[..end]),
            None => write!(f, "{:?}", self.0),
        }
    }
}

/// A digest from a document inside a message: in base64, and cut short if it is no digest at all.
pub(crate) struct Base64<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Base64<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 66;
        let shown = &self.0[..self.0.len().min(LONGEST)];
        base64::display::Base64Display::new(shown, &base64::prelude::BASE64_STANDARD).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_is_short_and_has_no_controls() {
        assert_eq!(
            Quoted("õ\n\u{1b}[2J\u{202e}").to_string(),
            r#""õ\n\u{1b}[2J\u{202e}""#
        );
        assert_eq!(Quoted(&"ä".repeat(500)).to_string().chars().count(), 125);
    }
}
