//! Finds a document's encoding and its first `<`. Everything above this module sees UTF-8.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::events::Event;

use super::is_space;
use crate::input::Cursor;
use crate::report::{Code, Finding, Quoted};

/// How far in the first `<` may be. One real file starts with 19 byte order marks.
const LONGEST_LEAD: usize = 4096;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Start<'a> {
    /// UTF-8, from the first `<` on.
    pub(super) cursor: Cursor<'a>,
    /// Whether anything but byte order marks and white space was skipped.
    pub(super) skipped_junk: bool,
}

/// A byte order mark outranks the declaration, which editors leave as it was when they re-encode.
pub(super) fn find_start(mut cursor: Cursor<'_>) -> Result<Start<'_>, Finding> {
    let wide = match cursor.peek(4)? {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [b'<', 0, 0, 0, ..]
        | [0, 0, 0, b'<', ..] => {
            return Err(Finding::new(
                Code::XmlEncoding,
                "the file is in UTF-32, which is not read",
            ));
        }
        [0xff, 0xfe, ..] | [b'<', 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, b'<', ..] => Some(UTF_16BE),
        _ => None,
    };
    if let Some(encoding) = wide {
        cursor = transcode(
            cursor,
            Source::Table(encoding.new_decoder_without_bom_handling()),
        );
    }
    let head = cursor.peek(LONGEST_LEAD)?;
    let lead = memchr::memchr(b'<', &head[..head.len().min(LONGEST_LEAD)]).ok_or_else(|| {
        Finding::new(
            Code::UnknownFormat,
            "expected a signed container, found no XML",
        )
    })?;
    let lead = cursor.advance(lead);
    let (marked, skipped_junk) = (lead.starts_with(BYTE_ORDER_MARK), has_junk(lead));
    if wide.is_none()
        && !marked
        && let Some(source) = declared_source(cursor.peek(256)?)?
    {
        cursor = transcode(cursor, source);
    }
    Ok(Start {
        cursor,
        skipped_junk,
    })
}

fn has_junk(mut lead: &[u8]) -> bool {
    loop {
        lead = match lead {
            [] => return false,
            [byte, rest @ ..] if is_space(*byte) => rest,
            _ if lead.starts_with(BYTE_ORDER_MARK) => &lead[BYTE_ORDER_MARK.len()..],
            _ => return true,
        };
    }
}

/// The decoder that the XML declaration asks for, unless the bytes can be taken as they are.
fn declared_source(head: &[u8]) -> Result<Option<Source>, Finding> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(head).read_event() else {
        return Ok(None);
    };
    let Some(Ok(label)) = declaration.encoding() else {
        return Ok(None);
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that could be read bytewise is not in UTF-16, whatever it says.
        Some(encoding) if [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) => Ok(None),
        // Browsers, and so encoding_rs, read ISO-8859-1 as Windows-1252. XML parsers do not.
        Some(encoding) if encoding == WINDOWS_1252 && !label.ends_with("1252") => {
            Ok(Some(Source::Latin1))
        }
        Some(encoding) => Ok(Some(Source::Table(
            encoding.new_decoder_without_bom_handling(),
        ))),
        None => Err(Finding::new(
            Code::XmlEncoding,
            format!("the encoding {} is not known", Quoted(&label)),
        )),
    }
}

enum Source {
    Latin1,
    Table(Decoder),
}

fn transcode(cursor: Cursor<'_>, source: Source) -> Cursor<'_> {
    Cursor::over_stream(Box::new(Transcoder {
        cursor,
        source,
        ended: false,
    }))
}

/// Read only by a [`Cursor`], whose buffer always has room for a character.
struct Transcoder<'a> {
    cursor: Cursor<'a>,
    source: Source,
    ended: bool,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended {
            let window = self.cursor.peek(1)?;
            self.ended = window.is_empty();
            let (read, written) = match &mut self.source {
                Source::Latin1 => encoding_rs::mem::convert_latin1_to_utf8_partial(window, buffer),
                Source::Table(decoder) => {
                    match decoder.decode_to_utf8_without_replacement(window, buffer, self.ended) {
                        (DecoderResult::Malformed(..), ..) => {
                            let message = format!(
                                "the file has bytes that are not {}",
                                decoder.encoding().name()
                            );
                            return Err(Finding::new(Code::XmlEncoding, message).into());
                        }
                        (_, read, written) => (read, written),
                    }
                }
            };
            self.cursor.advance(read);
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
