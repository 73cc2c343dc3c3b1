//! Character data, in pieces of bounded size. `quick-xml` would hold a 10 GB text node whole.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;

use super::base64_run::{self, Run};
use super::cursor::DocumentCursor;
use super::{chars, malformed, not_utf8};
use crate::report::{Finding, Quoted};

/// A piece of character data: whole UTF-8 characters, with references resolved and line ends
/// normalised.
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

/// Reads character data a piece at a time. A run of base64 is lent where it lies in the input, and
/// other text is rewritten into a buffer.
#[derive(Default)]
pub(super) struct TextScanner {
    pub(super) in_cdata: bool,
    /// The length of the current piece if it lies in the input. Otherwise it is `rewritten`.
    in_place: Option<usize>,
    rewritten: Vec<u8>,
    /// See [`Text::base64_symbols`].
    base64_symbols: Option<usize>,
}

impl TextScanner {
    /// A run this long is handed over as it lies, rather than copied to join what follows it.
    const WORTH_A_PIECE: usize = 512;
    const LONGEST_REWRITE: usize = 32 << 10;
    /// Room for any reference that is not padded with dozens of zeros.
    const LONGEST_REFERENCE: usize = 64;

    /// The piece that [`Self::scan`] read last.
    #[inline]
    pub(super) fn piece<'e>(&'e self, input: &'e DocumentCursor<'_>) -> Text<'e> {
        let bytes = match self.in_place {
            Some(length) => input.behind(length),
            None => &self.rewritten,
        };
        Text {
            bytes,
            base64_symbols: self.base64_symbols,
        }
    }

    /// Reads the next piece, which may be empty.
    #[inline]
    pub(super) fn scan(&mut self, input: &mut DocumentCursor<'_>) -> Result<(), Finding> {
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
        let reaches_markup = run.length > 0 && window.get(run.length) == Some(&b'<');
        if reaches_markup || run.length >= Self::WORTH_A_PIECE {
            input.advance(run.length);
            self.in_place = Some(run.length);
            self.base64_symbols = Some(run.length - run.fillers);
            return Ok(());
        }
        self.rewrite(input)
    }

    /// Copies text up to the next markup, resolving references and normalising line ends.
    fn rewrite(&mut self, input: &mut DocumentCursor<'_>) -> Result<(), Finding> {
        self.in_place = None;
        self.rewritten.clear();
        self.base64_symbols = Some(0);
        while self.rewritten.len() < Self::LONGEST_REWRITE {
            let window = input.peek(Self::LONGEST_REFERENCE)?;
            let run = base64_run::measure(window);
            if run.length > 0 {
                self.rewritten.extend_from_slice(input.advance(run.length));
                if let Some(symbols) = &mut self.base64_symbols {
                    *symbols += run.length - run.fillers;
                }
                continue;
            }
            let consumed = match window {
                [] => break,
                [b'<', ..] if !self.in_cdata => break,
                [b']', b']', b'>', ..] => {
                    // XML section 2.4: this may only end a CDATA section.
                    if !self.in_cdata {
                        return Err(malformed("\"]]>\" stands outside a CDATA section"));
                    }
                    self.in_cdata = false;
                    input.advance(3);
                    break;
                }
                // XML section 2.11: every line end becomes a line feed.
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

    /// Copies the first character of `window` and the ordinary ones after it. Returns how many
    /// bytes that was.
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
            // What follows is either a character cut by the window's end, or a fault for the next
            // call to report.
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

    /// Resolves the reference that `window` starts with, and returns its length.
    ///
    /// XML section 4.1: with no DTD, there are only the predefined entities and character
    /// references.
    fn push_reference(&mut self, window: &[u8]) -> Result<usize, Finding> {
        let searched = &window[..window.len().min(Self::LONGEST_REFERENCE)];
        let Some(end) = memchr::memchr(b';', searched) else {
            return Err(malformed("an ampersand does not start a reference"));
        };
        let name = String::from_utf8_lossy(&window[1..end]);
        if let Some(text) = resolve_xml_entity(&name) {
            self.rewritten.extend_from_slice(text.as_bytes());
        } else if let Ok(Some(character)) = BytesRef::new(&*name).resolve_char_ref() {
            chars::check_char(character)?;
            self.rewritten
                .extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        } else {
            let name = Quoted(&name);
            return Err(malformed(format_args!(
                "the reference {name} is not defined"
            )));
        }
        self.base64_symbols = None;
        Ok(end + 1)
    }
}
