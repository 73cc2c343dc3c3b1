//! Character data, in pieces of bounded size. `quick-xml` would hold a 10 GB text node whole.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;

use super::base64_run::{self, Run};
use super::input::Input;
use super::{chars, malformed, not_utf8};
use crate::report::{Finding, Quoted};

/// A piece of character data: whole UTF-8 characters, with references resolved and line ends normalised.
#[derive(Clone, Copy)]
pub(crate) struct Text<'e> {
    pub(crate) bytes: &'e [u8],
    /// The number of base64 symbols, if the piece is known to hold only those, `=` and line feeds.
    pub(crate) base64_symbols: Option<usize>,
}

impl Text<'_> {
    pub(crate) fn is_space(&self) -> bool {
        self.bytes.iter().all(|&byte| chars::is_space(byte))
    }
}

#[derive(Default)]
pub(super) struct TextScanner {
    pub(super) in_cdata: bool,
    /// The length of the current piece if it lies in the input. Otherwise it is `rewritten`.
    in_place: Option<usize>,
    rewritten: Vec<u8>,
    base64_symbols: Option<usize>,
}

impl TextScanner {
    /// A run this long is handed over as it lies, rather than copied to join what follows it.
    const WORTH_A_PIECE: usize = 512;
    const LONGEST_REWRITE: usize = 32 << 10;
    /// Room for any reference that is not padded with dozens of zeros.
    const LONGEST_REFERENCE: usize = 64;

    #[inline]
    pub(super) fn piece<'e>(&'e self, input: &'e Input<'_>) -> Text<'e> {
        let bytes = self
            .in_place
            .map_or(&self.rewritten[..], |length| input.behind(length));
        Text {
            bytes,
            base64_symbols: self.base64_symbols,
        }
    }

    /// Reads the next piece, which may be empty.
    #[inline]
    pub(super) fn scan(&mut self, input: &mut Input<'_>) -> Result<(), Finding> {
        let window = input.peek(1)?;
        // By far the commonest text is the line break between two tags.
        let run = if window.starts_with(b"\n<") {
            Run {
                length: 1,
                fillers: 1,
            }
        } else {
            base64_run::measure(window)
        };
        if run.length >= Self::WORTH_A_PIECE
            || run.length > 0 && window.get(run.length) == Some(&b'<')
        {
            input.advance(run.length);
            self.in_place = Some(run.length);
            self.base64_symbols = Some(run.length - run.fillers);
            return Ok(());
        }
        self.rewrite(input)
    }

    fn rewrite(&mut self, input: &mut Input<'_>) -> Result<(), Finding> {
        self.in_place = None;
        self.rewritten.clear();
        self.base64_symbols = Some(0);
        while self.rewritten.len() < Self::LONGEST_REWRITE {
            let window = input.peek(Self::LONGEST_REFERENCE)?;
            let run = base64_run::measure(window);
            if run.length > 0 {
                self.rewritten.extend_from_slice(input.advance(run.length));
                self.base64_symbols = self
                    .base64_symbols
                    .map(|symbols| symbols + run.length - run.fillers);
                continue;
            }
            let consumed = match window {
                [] => break,
                [b'<', ..] if !self.in_cdata => break,
                [b']', b']', b'>', ..] if self.in_cdata => {
                    self.in_cdata = false;
                    input.advance(3);
                    break;
                }
                [b']', b']', b'>', ..] => {
                    return Err(malformed("\"]]>\" stands outside a CDATA section"));
                }
                [b'\r', b'\n', ..] => 1,
                [b'\r', ..] => {
                    self.rewritten.push(b'\n');
                    1
                }
                [b'&', ..] if !self.in_cdata => self.push_reference(window)?,
                _ => self.push_literal(window)?,
            };
            input.advance(consumed);
        }
        Ok(())
    }

    /// Takes the first character of `window`, and those after it that need no attention.
    fn push_literal(&mut self, window: &[u8]) -> Result<usize, Finding> {
        let is_stop = |byte: &u8| matches!(byte, b'<' | b'&' | b']' | b'\r');
        let length = window[1..]
            .iter()
            .position(is_stop)
            .map_or(window.len(), |stop| stop + 1);
        let start = self.rewritten.len();
        self.rewritten.extend_from_slice(&window[..length]);
        let literal = &self.rewritten[start..];
        let whole = match str::from_utf8(literal) {
            Ok(text) => text,
            // What follows is either a character cut by the window's end, or a fault for the next call to report.
            Err(error) if error.valid_up_to() > 0 => literal
                .utf8_chunks()
                .next()
                .map_or("", |chunk| chunk.valid()),
            Err(_) => return Err(not_utf8()),
        };
        chars::check_chars(whole)?;
        let length = whole.len();
        self.rewritten.truncate(start + length);
        self.base64_symbols = None;
        Ok(length)
    }

    fn push_reference(&mut self, window: &[u8]) -> Result<usize, Finding> {
        let end = memchr::memchr(b';', &window[..window.len().min(Self::LONGEST_REFERENCE)])
            .ok_or_else(|| malformed("an ampersand does not start a reference"))?;
        let name = String::from_utf8_lossy(&window[1..end]);
        match (
            resolve_xml_entity(&name),
            BytesRef::new(&*name).resolve_char_ref(),
        ) {
            (Some(text), _) => self.rewritten.extend_from_slice(text.as_bytes()),
            (None, Ok(Some(c))) => {
                chars::check_char(c)?;
                self.rewritten
                    .extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
            (None, _) => {
                return Err(malformed(format_args!(
                    "the reference {} is not defined",
                    Quoted(&name)
                )));
            }
        }
        self.base64_symbols = None;
        Ok(end + 1)
    }
}
