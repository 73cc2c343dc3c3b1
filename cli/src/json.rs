//! Values as lines of JSON.

use std::fmt::Write;

use crate::terminal::needs_escaping;

/// One line of JSON Lines, which is safe to show on a terminal.
pub fn json_line(value: &impl serde::Serialize) -> Vec<u8> {
    let mut line = Vec::with_capacity(1024);
    serde_json::to_writer(&mut line, value)
        .expect("records have only string keys, and memory takes any write");
    line.push(b'\n');
    escape_json(line)
}

/// JSON escapes only ASCII controls by itself. Escaping the rest changes nothing for a parser.
fn escape_json(json: Vec<u8>) -> Vec<u8> {
    // Each such character starts with one of these bytes, which most lines lack.
    let may_start_one = |byte: &u8| matches!(byte, 0x7f | 0xc2 | 0xd8 | 0xe2 | 0xef);
    if !json
        .iter()
        .fold(false, |found, byte| found | may_start_one(byte))
    {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for c in String::from_utf8_lossy(&json).chars() {
        if c > '~' && needs_escaping(c) {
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
    fn escaped_json_means_the_same() {
        for c in ('\0'..='\u{ffff}').filter(|&c| needs_escaping(c)) {
            let line = escape_json(serde_json::to_vec(&format!("õ{c}")).unwrap());
            assert!(!str::from_utf8(&line).unwrap().contains(needs_escaping));
            assert_eq!(
                serde_json::from_slice::<String>(&line).unwrap(),
                format!("õ{c}")
            );
        }
    }
}
