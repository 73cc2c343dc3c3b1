//! Keeps text from documents and file names from acting on a terminal.

use std::fmt::{self, Write};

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

/// One word of a command that a person may paste into a POSIX shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+=:,@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// JSON escapes only ASCII controls by itself. Escaping the rest changes nothing for a parser.
pub(super) fn escape_json(json: Vec<u8>) -> Vec<u8> {
    // Each such character starts with one of these bytes, which most lines lack.
    if !json.iter().fold(false, |found, byte| {
        found | matches!(byte, 0x7f | 0xc2 | 0xd8 | 0xe2 | 0xef)
    }) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for c in String::from_utf8_lossy(&json).chars() {
        if c > '~' && is_active(c) {
            let _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped.into_bytes()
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

    #[test]
    fn escaped_json_means_the_same() {
        for c in ('\0'..='\u{ffff}').filter(|&c| is_active(c)) {
            let line = escape_json(serde_json::to_vec(&format!("õ{c}")).unwrap());
            assert!(!str::from_utf8(&line).unwrap().contains(is_active));
            assert_eq!(
                serde_json::from_slice::<String>(&line).unwrap(),
                format!("õ{c}")
            );
        }
    }
}
