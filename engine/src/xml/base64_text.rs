//! Base64 as XML holds it: broken into lines, and arriving in pieces.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};

use super::is_space;
use crate::crypto::InitOnce;

/// Signing software has left stray bits in the last symbol and dropped the padding; neither changes
/// the bytes.
const CONFIG: GeneralPurposeConfig = GeneralPurposeConfig::new()
    .with_decode_allow_trailing_bits(true)
    .with_decode_padding_mode(DecodePaddingMode::Indifferent);

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn engine() -> &'static impl Engine {
    static ENGINE: InitOnce<base64::engine::Simd> = InitOnce::new();
    ENGINE.get_or_init(|| base64::engine::Simd::standard(CONFIG))
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn engine() -> &'static impl Engine {
    use base64::engine::GeneralPurpose;
    static ENGINE: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, CONFIG);
    &ENGINE
}

/// Decodes a whole value, which may have white space anywhere.
pub(crate) fn decode_base64(text: &[u8]) -> Option<Vec<u8>> {
    let text = text.trim_ascii();
    if memchr::memchr(b'\n', text).is_none()
        && let Ok(bytes) = engine().decode(text)
    {
        return Some(bytes);
    }
    let mut symbols = Vec::with_capacity(text.len());
    append_lines(&mut symbols, text);
    if let Ok(bytes) = engine().decode(&symbols) {
        return Some(bytes);
    }
    symbols.retain(|&byte| !is_space(byte));
    engine().decode(&symbols).ok()
}

/// Drops line feeds, nearly always the only white space, a line at a time.
fn append_lines(symbols: &mut Vec<u8>, text: &[u8]) {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text) {
        symbols.extend_from_slice(&text[start..end]);
        start = end + 1;
    }
    symbols.extend_from_slice(&text[start..]);
}

/// Decodes a value of any length piece by piece.
#[derive(Default)]
pub(crate) struct Base64Decoder {
    /// Symbols that do not make a whole group yet.
    pending: Vec<u8>,
    decoded: Vec<u8>,
    /// Whether padding has been seen, after which nothing may follow.
    padded: bool,
    failed: bool,
}

impl Base64Decoder {
    /// The bytes that `text` completes. After a fault there are none, and [`Self::finish`] reports
    /// it.
    pub(crate) fn push(&mut self, text: &[u8]) -> &[u8] {
        append_lines(&mut self.pending, text);
        if memchr::memchr3(b' ', b'\t', b'\r', text).is_some() {
            self.pending.retain(|&byte| !is_space(byte));
        }
        self.decode(self.pending.len() / 4 * 4)
    }

    /// The last bytes, or `None` if the text was not base64.
    pub(crate) fn finish(&mut self) -> Option<&[u8]> {
        self.decode(self.pending.len());
        (!self.failed).then_some(&self.decoded)
    }

    /// Decodes the first `length` pending symbols.
    fn decode(&mut self, length: usize) -> &[u8] {
        self.decoded.clear();
        if length > 0 {
            let symbols = &self.pending[..length];
            self.failed = self.failed
                || self.padded
                || engine().decode_vec(symbols, &mut self.decoded).is_err();
            self.padded = symbols.ends_with(b"=");
            self.pending.drain(..length);
        }
        if self.failed { &[] } else { &self.decoded }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_pieces(text: &[u8], piece: usize) -> Option<Vec<u8>> {
        let mut decoder = Base64Decoder::default();
        let mut bytes: Vec<u8> = text
            .chunks(piece)
            .flat_map(|piece| decoder.push(piece).to_vec())
            .collect();
        bytes.extend(decoder.finish()?);
        Some(bytes)
    }

    #[test]
    fn pieces_decode_as_the_whole_does() {
        let cases: [(&[u8], Option<&[u8]>); 7] = [
            (b"", Some(b"")),
            (b"\n c2ln\r\nc3dl\tZXA=\n", Some(b"sigsweep")),
            (b"c2lnc3dlZXA", Some(b"sigsweep")),
            (b"c2ln!3dl", None),
            (b"cw==cw==", None),
            (b"c2lnc", None),
            (b"c2=n", None),
        ];
        for (text, expected) in cases {
            assert_eq!(decode_base64(text).as_deref(), expected);
            for piece in 1..8 {
                assert_eq!(
                    in_pieces(text, piece).as_deref(),
                    expected,
                    "{text:?} by {piece}"
                );
            }
        }
    }
}
