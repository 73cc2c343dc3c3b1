//! The fast path for tags that are only a name, which are four in five of a signature's.
//!
//! Whatever is not recognised here goes to `quick-xml`, so this module never has to find a fault.

use super::chars::is_alphanumeric;

/// The longest name that is recognised.
const LONGEST: usize = 48;

/// How many bytes are looked at.
pub(super) const LOOKAHEAD: usize = LONGEST + 2;

/// A start tag of ASCII letters and digits, with at most one colon.
pub(super) struct BareStart {
    /// A copy, as the input may be a mapping that changes.
    bytes: [u8; LOOKAHEAD],
    /// Where the `>` is.
    end: usize,
    /// Where the local part starts within the name.
    pub(super) local_offset: usize,
}

impl BareStart {
    /// `window` starts with `<`.
    #[inline]
    pub(super) fn recognise(window: &[u8]) -> Option<BareStart> {
        let bytes: [u8; LOOKAHEAD] = *window.first_chunk()?;

        let (local_offset, end) = match name_end(&bytes, 1)? {
            colon if bytes[colon] == b':' => (colon, name_end(&bytes, colon + 1)?),
            end => (0, end),
        };
        (bytes[end] == b'>').then_some(BareStart {
            bytes,
            end,
            local_offset,
        })
    }

    #[inline]
    pub(super) fn name(&self) -> &str {
        str::from_utf8(&self.bytes[1..self.end]).unwrap_or_default()
    }

    pub(super) fn length(&self) -> usize {
        self.end + 1
    }
}

/// The end of the letters and digits at `start`, if they begin with a letter and end in `bytes`.
#[inline]
fn name_end(bytes: &[u8; LOOKAHEAD], start: usize) -> Option<usize> {
    if !bytes.get(start)?.is_ascii_alphabetic() {
        return None;
    }
    let length = bytes[start..]
        .iter()
        .position(|&byte| !is_alphanumeric(byte))?;
    Some(start + length)
}

/// The length of the end tag for `name`, if `window` starts with it and it has no space.
#[inline]
pub(super) fn end_length(window: &[u8], name: &str) -> Option<usize> {
    let rest = window.strip_prefix(b"</")?.strip_prefix(name.as_bytes())?;
    (!name.is_empty() && rest.starts_with(b">")).then_some(name.len() + 3)
}
