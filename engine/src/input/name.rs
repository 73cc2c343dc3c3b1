//! File names as text, whatever bytes they have.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

/// The name as it is if it is UTF-8. Other bytes become `\xNN`, so that two names stay two.
pub(crate) fn display_name(name: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(name) {
        return Cow::Borrowed(text);
    }
    let mut text = String::new();
    for chunk in name.utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02X}");
        }
    }
    Cow::Owned(text)
}

/// As [`display_name`], for a path.
pub(crate) fn display_path(path: &Path) -> Cow<'_, str> {
    display_name(path.as_os_str().as_encoded_bytes())
}

#[cfg(test)]
mod tests {
    #[test]
    fn bytes_that_are_not_utf8_are_spelled_out() {
        assert_eq!(
            super::display_name(b"t\xf5end-\xc3\xb5.ddoc"),
            "t\\xF5end-õ.ddoc"
        );
    }
}
