//! Values and records as lines of JSON.

use std::fmt::Write;

use crate::terminal::is_active;

pub fn json_line(value: &impl serde::Serialize) -> Vec<u8> {
    let mut line = Vec::with_capacity(1024);
    serde_json::to_writer(&mut line, value)
        .expect("records have only string keys, and memory takes any write");
    line.push(b'\n');
    escape_json(line)
}

/// The line for a record whose JSON is at hand. The SHA-256 is not part of that, and comes last if it is given,
/// even as unknown.
pub fn record_line(mut json: Vec<u8>, sha256: Option<Option<[u8; 32]>>) -> Vec<u8> {
    json.pop_if(|last| *last == b'\n');
    if let Some(sha256) = sha256 {
        json.pop();
        let sha256 = serde_json::Value::from(sha256.map(hex::encode));
        json.extend_from_slice(format!(",\"sha256\":{sha256}}}").as_bytes());
    }
    json.push(b'\n');
    json
}

/// JSON escapes only ASCII controls by itself. Escaping the rest changes nothing for a parser.
fn escape_json(json: Vec<u8>) -> Vec<u8> {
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
