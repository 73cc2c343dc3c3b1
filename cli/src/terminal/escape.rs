//! Keeps text from documents and file names from acting on a terminal.

use std::fmt;

/// Shows control characters, line separators and direction overrides as escapes.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.contains(needs_escaping) {
            return f.pad(self.0);
        }
        let mut text = String::new();
        for c in self.0.chars() {
            if needs_escaping(c) {
                text.extend(c.escape_default())
            } else {
                text.push(c)
            }
        }
        f.pad(&text)
    }
}

/// Whether a character acts on the text around it instead of showing itself.
pub fn needs_escaping(c: char) -> bool {
    // Marks of direction, zero-width characters, and separators of lines and paragraphs.
    let is_invisible = matches!(
        c,
        '\u{61c}'
            | '\u{200b}'..='\u{200f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}'
    );
    c.is_control() || is_invisible
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_become_escapes_and_letters_stay() {
        assert_eq!(
            Escaped("õ\n\u{1b}[2J\u{9b}\u{202e}š").to_string(),
            r"õ\n\u{1b}[2J\u{9b}\u{202e}š"
        );
    }
}
