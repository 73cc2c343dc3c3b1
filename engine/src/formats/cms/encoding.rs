//! Gets from a file to the BER of its SignedData, which may be in PEM or base64, or be too long to
//! hold.

use std::borrow::Cow;

use memchr::memmem;

use super::long_content::{self, LongContent, SplitSignedData};
use super::signers::malformed;
use crate::formats::context::Settings;
use crate::formats::triage::HEAD;
use crate::input::Blob;
use crate::limits::{Limit, Limits};
use crate::pki::{OtherContentType, SignedData, pem};
use crate::report::{Code, Finding};
use crate::xml::decode_base64;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Whether `head` starts as CMS of any content type, or as an evidence record.
pub(crate) fn is_start(head: &[u8]) -> bool {
    let is_cms = |ber: &[u8]| SignedData::is_start(ber) || OtherContentType::of(ber).is_some();
    pem::CMS.starts(without_preamble(head)) || is_cms(&start_of_ber(head))
}

/// Whether `head` starts with the header of a MIME entity that has CMS (RFC 8551 section 3.2), or
/// that is signed with it (section 3.5.3).
pub(crate) fn is_smime(head: &[u8]) -> bool {
    if !head.first().is_some_and(u8::is_ascii_alphabetic) {
        return false;
    }
    let head = head[..head.len().min(HEAD)].to_ascii_lowercase();
    let lines = head.split(|&byte| byte == b'\n');
    let header = lines.take_while(|line| !line.trim_ascii().is_empty());
    let mut from_type = header.skip_while(|line| !line.starts_with(b"content-type:"));
    from_type.any(|line| {
        let has = |subtype| memmem::find(line, subtype).is_some();
        has(b"pkcs7-mime".as_slice()) || has(b"pkcs7-signature")
    })
}

pub(crate) fn starts_as_signed_data(head: &[u8]) -> bool {
    let ber = start_of_ber(head);
    SignedData::is_start(&ber) && OtherContentType::of(&ber).is_none()
}

pub(crate) fn starts_as_encrypted(head: &[u8]) -> bool {
    let other = OtherContentType::of(&start_of_ber(without_preamble(head)));
    matches!(other, Some(OtherContentType::Encrypted(_)))
}

/// The first bytes of a file, decoded if it is in PEM or base64.
fn start_of_ber(head: &[u8]) -> Cow<'_, [u8]> {
    /// Enough for all that [`SignedData::is_start`] looks at.
    const SYMBOLS: usize = 128;
    let mut text = without_mark(head).trim_ascii_start();
    if pem::CMS.starts(text) {
        let mut pieces = text.splitn(11, |&byte| byte == b'-');
        text = pieces.nth(10).unwrap_or_default();
    } else if !starts_as_base64(text) {
        return Cow::Borrowed(head);
    }
    let symbols = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let symbols = symbols.take_while(|&&byte| byte != b'-').take(SYMBOLS);
    let symbols: Vec<u8> = symbols.copied().collect();
    Cow::Owned(decode_base64(&symbols).unwrap_or_default())
}

/// The tag of a SEQUENCE is always `M` in base64. Italian invoices often come in that form.
fn starts_as_base64(text: &[u8]) -> bool {
    text.trim_ascii_start().starts_with(b"M")
}

/// RFC 7468 section 2 lets text stand before a PEM block, and OpenSSL writes names there. Markup or
/// binary data before it makes the file something else.
fn without_preamble(file: &[u8]) -> &[u8] {
    /// Room for some names, and for the start of the block within [`HEAD`].
    const LONGEST: usize = 2048;
    let text = without_mark(file);
    if pem::CMS.starts(text) {
        return text;
    }
    let is_plain = |byte: u8| byte != b'<' && (byte >= b' ' || byte.is_ascii_whitespace());
    let preamble = (0..text.len().min(LONGEST)).take_while(|&at| is_plain(text[at]));
    let mut lines = preamble
        .filter(|&at| text[at] == b'\n')
        .map(|at| &text[at + 1..]);
    let block = lines.find(|line| line.starts_with(b"-") && pem::CMS.starts(line));
    block.unwrap_or(text)
}

fn without_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// The bytes of a SignedData.
pub(super) struct EncodedSignedData<'b> {
    /// In one piece.
    pub(super) ber: Blob<'b>,
    /// Long content stays in its file, and `ber` has only the start of it.
    long_content: Option<LongContent<'b>>,
}

impl<'b> EncodedSignedData<'b> {
    pub(super) fn of(file: &Blob<'b>, limits: &Limits) -> Result<Self, Finding> {
        let mut cursor = file.cursor();
        let head = without_preamble(cursor.peek(HEAD)?);
        if let Some(other) = OtherContentType::of(&start_of_ber(head)) {
            return Err(other.into());
        }
        // A token's content is parsed, so it is needed whole.
        let is_token = |split: &SplitSignedData<'_>| {
            SignedData::parse(split.envelope.bytes()).is_ok_and(|data| data.is_timestamp_token())
        };
        Ok(match long_content::split(file, limits)? {
            Some(split) if !is_token(&split) => EncodedSignedData {
                ber: split.envelope,
                long_content: Some(split.content),
            },
            _ => EncodedSignedData {
                ber: to_binary(file.in_one_piece(limits)?, limits)?,
                long_content: None,
            },
        })
    }

    pub(super) fn parse(&self) -> Result<SignedData<'_>, Finding> {
        let parsed = SignedData::parse(self.ber.bytes()).map_err(malformed)?;
        if parsed.has_pkcs7_content() {
            let content_type = parsed.content_type;
            let message = format!(
                "content of the type {content_type} that is no OCTET STRING, as PKCS #7 has it, \
                 is not supported"
            );
            return Err(Finding::new(Code::FeatureUnsupported, message));
        }
        Ok(parsed)
    }

    /// Hands over the attached content. `parsed` is what [`Self::parse`] gave.
    pub(super) fn read_content(
        &self,
        parsed: &SignedData<'_>,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        match &self.long_content {
            Some(content) => content.read(sink),
            None => parsed
                .read_content(&mut |piece| sink(piece))
                .map_err(malformed),
        }
    }

    /// The attached content as a file of its own.
    pub(super) fn hold_content<'p>(
        &'p self,
        parsed: &SignedData<'p>,
        settings: &Settings,
    ) -> Result<Blob<'p>, Finding> {
        if let Some(content) = &self.long_content {
            return content.hold(&settings.storage, &settings.limits);
        }
        Ok(match parsed.short_content().map_err(malformed)? {
            Cow::Borrowed(bytes) => Blob::borrowed(bytes),
            Cow::Owned(bytes) => Blob::owned(bytes),
        })
    }

    /// The stored encapContentInfo, if `ber` has only the start of it.
    pub(super) fn long_encapsulation(&self) -> Option<Blob<'b>> {
        Some(self.long_content.as_ref()?.encapsulation.clone())
    }
}

/// Decodes a file that is in PEM or base64. `file` is in one piece, and so is the result.
pub(crate) fn to_binary<'b>(file: Blob<'b>, limits: &Limits) -> Result<Blob<'b>, Finding> {
    let text = without_preamble(file.bytes());
    let is_pem = pem::CMS.starts(text);
    if !is_pem && !starts_as_base64(text) {
        return Ok(file);
    }
    limits.check(Limit::BufferedBytes, text.len())?;
    let ber = if is_pem {
        only_block(text)
    } else {
        decode_base64(text).ok_or_else(|| "the file starts as base64, but is not".to_owned())
    };
    let ber = ber.map_err(|cause| Finding::new(Code::CmsMalformed, cause))?;
    Ok(Blob::owned(ber))
}

fn only_block(text: &[u8]) -> Result<Vec<u8>, String> {
    let blocks = <[_; 1]>::try_from(pem::CMS.read(text)?);
    let [only] = blocks.map_err(|_| "the file has several PEM blocks")?;
    Ok(only)
}

impl From<OtherContentType> for Finding {
    fn from(other: OtherContentType) -> Finding {
        let message = match other {
            OtherContentType::Encrypted(name) => {
                format!("the file is CMS {name}, which must be decrypted first")
            }
            OtherContentType::Plain(name) => {
                format!("the file is CMS {name}, which is not supported")
            }
            OtherContentType::EvidenceRecord => {
                "the file is an evidence record (RFC 4998), which is not supported".to_owned()
            }
        };
        Finding::new(Code::FeatureUnsupported, message)
    }
}
