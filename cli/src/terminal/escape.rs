//! Keeps text from documents and file names from acting on a terminal.

use std::fmt;

/// Shows control characters, line separators and direction overrides as escapes.
pub struct Safe<'a>(pub &'a str);

impl fmt::Display for Safe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.contains(is_active) {
            return f.pad(self.0);
        }
        let mut text = String::new();
        for c in self.0.chars() {
            if is_active(c) {
                text.extend(c.escape_default())
            } else {
                text.push(c)
            }
        }
        f.pad(&text)
    }
}

/// Whether a character acts on the text around it instead of showing itself.
pub fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_become_escapes_and_letters_stay() {
        assert_eq!(
            Safe("õ\n\u{1b}[2J\u{9b}\u{202e}š").to_string(),
            r"õ\n\u{1b}[2J\u{9b}\u{202e}š"
        );
    }
}
