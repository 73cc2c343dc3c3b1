//! Finds a document's encoding and its first `<`. Everything above this module sees UTF-8.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::events::Event;

use super::is_space;
use crate::input::Cursor;
use crate::report::{Code, Finding, Quoted};

/// How far in the first `<` may be. One real file starts with 19 byte order marks.
const LONGEST_PREAMBLE: usize = 4096;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A document, ready to be parsed.
pub(super) struct DocumentStart<'a> {
    /// UTF-8, from the first `<` on.
    pub(super) cursor: Cursor<'a>,
    /// Whether anything but byte order marks and white space was skipped.
    pub(super) skipped_junk: bool,
}

/// Skips to the first `<`, and puts a decoder in front of a document that is not in UTF-8.
pub(super) fn find_start(mut cursor: Cursor<'_>) -> Result<DocumentStart<'_>, Finding> {
    let utf16 = detect_utf16(cursor.peek(4)?)?;
    if let Some(encoding) = utf16 {
        cursor = transcode(cursor, Charset::of(encoding));
    }

    let head = cursor.peek(LONGEST_PREAMBLE)?;
    let searched = &head[..head.len().min(LONGEST_PREAMBLE)];
    let Some(first_tag) = memchr::memchr(b'<', searched) else {
        let message = "expected a signed container, found no XML";
        return Err(Finding::new(Code::UnknownFormat, message));
    };
    let preamble = cursor.advance(first_tag);
    let skipped_junk = has_junk(preamble);

    // A byte order mark outranks the declaration, which editors leave as it was when they
    // re-encode.
    let is_encoding_known = utf16.is_some() || preamble.starts_with(BYTE_ORDER_MARK);
    if !is_encoding_known && let Some(charset) = declared_charset(cursor.peek(256)?)? {
        cursor = transcode(cursor, charset);
    }
    Ok(DocumentStart {
        cursor,
        skipped_junk,
    })
}

/// Recognises UTF-16, and refuses UTF-32, by a byte order mark or by the zeros around a first `<`.
fn detect_utf16(head: &[u8]) -> Result<Option<&'static Encoding>, Finding> {
    match head {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [b'<', 0, 0, 0, ..]
        | [0, 0, 0, b'<', ..] => {
            let message = "the file is in UTF-32, which is not read";
            Err(Finding::new(Code::XmlEncoding, message))
        }
        [0xff, 0xfe, ..] | [b'<', 0, ..] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, b'<', ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}

/// Whether `preamble` has anything but byte order marks and white space.
fn has_junk(mut preamble: &[u8]) -> bool {
    while let [first, rest @ ..] = preamble {
        if is_space(*first) {
            preamble = rest;
        } else if let Some(rest) = preamble.strip_prefix(BYTE_ORDER_MARK) {
            preamble = rest;
        } else {
            return true;
        }
    }
    false
}

/// The decoder that the XML declaration asks for, unless the bytes can be taken as they are.
fn declared_charset(head: &[u8]) -> Result<Option<Charset>, Finding> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(head).read_event() else {
        return Ok(None);
    };
    let Some(Ok(label)) = declaration.encoding() else {
        return Ok(None);
    };
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        let message = format!("the encoding {} is not known", Quoted(&label));
        return Err(Finding::new(Code::XmlEncoding, message));
    };
    // A declaration that could be read bytewise is not in UTF-16, whatever it says.
    if [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        return Ok(None);
    }
    // Browsers, and so encoding_rs, read ISO-8859-1 as Windows-1252. XML parsers do not.
    if encoding == WINDOWS_1252 && !label.ends_with("1252") {
        return Ok(Some(Charset::Latin1));
    }
    Ok(Some(Charset::of(encoding)))
}

/// An encoding other than UTF-8, with the state of its decoder.
enum Charset {
    Latin1,
    Other(Decoder),
}

impl Charset {
    fn of(encoding: &'static Encoding) -> Charset {
        Charset::Other(encoding.new_decoder_without_bom_handling())
    }

    /// Converts some of `input` to UTF-8. Returns how many bytes were read and how many written.
    fn decode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        is_last: bool,
    ) -> Result<(usize, usize), Finding> {
        let Charset::Other(decoder) = self else {
            return Ok(encoding_rs::mem::convert_latin1_to_utf8_partial(
                input, output,
            ));
        };
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(input, output, is_last);
        if let DecoderResult::Malformed(..) = result {
            let name = decoder.encoding().name();
            let message = format!("the file has bytes that are not {name}");
            return Err(Finding::new(Code::XmlEncoding, message));
        }
        Ok((read, written))
    }
}

fn transcode(cursor: Cursor<'_>, charset: Charset) -> Cursor<'_> {
    Cursor::over_stream(Box::new(Transcoder {
        cursor,
        charset,
        ended: false,
    }))
}

/// Gives a document in UTF-8. Only a [`Cursor`] reads it, whose buffer always has room for a
/// character.
struct Transcoder<'a> {
    cursor: Cursor<'a>,
    charset: Charset,
    ended: bool,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended {
            let window = self.cursor.peek(1)?;
            self.ended = window.is_empty();
            let (read, written) = self.charset.decode(window, buffer, self.ended)?;
            self.cursor.advance(read);
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
