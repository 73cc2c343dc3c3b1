//! What a file's first bytes say of it.

use memchr::memmem;

use super::xml::{has_tag, without_zeros};
use crate::csig::form;
use crate::formats::cms;
use crate::input::bundle::BundleKind;
use crate::input::zip;
use crate::report::FileKind;
use crate::xml::decode_base64;

/// One page, which is also how far into a file the XML reader looks for the first tag.
pub(crate) const HEAD: usize = 4096;

/// What the first bytes show, or what more must be looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sniffed {
    Known(FileKind),
    /// Its directory tells.
    Zip,
    /// It must be searched for a signature.
    Xml,
    /// Short CMS, or base64 of XML, which must be decoded.
    Encoded,
}

impl Sniffed {
    /// Tries the surest signs first. `size` is the file's length, if that is known.
    pub(crate) fn of(head: &[u8], name: &str, size: Option<u64>) -> Sniffed {
        if let Some(sniffed) = by_readable_format(head, size) {
            return sniffed;
        }
        let named = FileKind::by_name(name);
        if let Some(kind) = by_magic(head, named) {
            return Sniffed::Known(kind);
        }
        let text = text_of(head);
        if is_mail(&text) {
            return Sniffed::Known(FileKind::Mail);
        }
        if let Some(sniffed) = by_markup(&text) {
            return sniffed;
        }
        if named == FileKind::Xml {
            return Sniffed::Xml;
        }
        let kind = by_weak_signs(head, &text).unwrap_or_else(|| by_name_alone(name, named));
        Sniffed::Known(kind)
    }
}

/// Recognises the formats other than XML that can be verified or opened.
fn by_readable_format(head: &[u8], size: Option<u64>) -> Option<Sniffed> {
    /// The certificates of a whole national PKI take less.
    const LONGEST_CERTIFICATE_LIST: u64 = 1 << 20;
    if starts_as_asic(head) {
        return Some(Sniffed::Known(FileKind::Container));
    }
    if zip::is_start(head) || is_program(head) {
        return Some(Sniffed::Zip);
    }
    if BundleKind::of(head).is_some() {
        return Some(Sniffed::Known(FileKind::Bundle));
    }
    if cms::starts_as_encrypted(head) {
        return Some(Sniffed::Known(FileKind::Encrypted));
    }
    let is_cms = cms::is_start(head);
    if is_cms && size.is_some_and(|size| size > LONGEST_CERTIFICATE_LIST) {
        return Some(Sniffed::Known(FileKind::Container));
    }
    (is_cms || form::is_start(head)).then_some(Sniffed::Encoded)
}

/// Signs that XML or mail could have in its text too, and that therefore count only after those.
fn by_weak_signs(head: &[u8], text: &[u8]) -> Option<FileKind> {
    if is_base64_of_container(text) || starts_with_blank_sector(head) {
        Some(FileKind::Lookalike)
    } else if contains(head, "%PDF-") {
        Some(FileKind::Pdf)
    } else if contains(text, "-----BEGIN PGP MESSAGE") {
        Some(FileKind::Encrypted)
    } else if contains(text, "-----BEGIN ") {
        Some(FileKind::Certificates)
    } else {
        None
    }
}

/// For content that shows nothing. Some kinds have no magic, or have it further in.
fn by_name_alone(name: &str, named: FileKind) -> FileKind {
    use FileKind::*;
    match (named, FileKind::by_stem(name)) {
        (Mail | Encrypted | OtherBundle | Image | Certificates, _) => named,
        (Unknown, Container) => Lookalike,
        (Unknown, Bundle | Rar | OtherBundle) => OtherBundle,
        _ => Other,
    }
}

/// The first entry is a `mimetype` that names ASiC or BDOC (EN 319 162-1 annex A.1).
pub(in crate::formats) fn starts_as_asic(head: &[u8]) -> bool {
    const FIRST_ENTRY: usize = 128;
    let start = &head[..head.len().min(FIRST_ENTRY)];
    zip::starts_as_package(head)
        && ["vnd.etsi.asic", "vnd.bdoc"]
            .iter()
            .any(|media_type| contains(start, media_type))
}

/// Whether it starts as a DigiDoc or as an ASiC container.
pub(in crate::formats) fn starts_as_container(head: &[u8]) -> bool {
    starts_as_asic(head) || by_markup(&text_of(head)) == Some(Sniffed::Known(FileKind::Container))
}

/// A program, which may be a bundle that unpacks itself.
fn is_program(head: &[u8]) -> bool {
    let is_script_with_zip = head.starts_with(b"#!") && contains(head, "PK\x03\x04");
    head.starts_with(b"MZ") || head.starts_with(b"\x7fELF") || is_script_with_zip
}

/// Whether it is a zip in bare base64, or CMS in base64 that was saved in UTF-16.
fn is_base64_of_container(text: &[u8]) -> bool {
    const SYMBOLS: usize = 128;
    let symbols = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let symbols: Vec<u8> = symbols.copied().take(SYMBOLS).collect();
    decode_base64(&symbols).is_some_and(|start| cms::is_start(&start) || zip::is_start(&start))
}

/// A damaged file or an ISO image starts with a sector of zeros.
fn starts_with_blank_sector(head: &[u8]) -> bool {
    const SECTOR: usize = 512;
    head.starts_with(&[0; SECTOR])
}

/// The AppleDouble header, RFC 1740 appendix B.
pub(crate) fn is_apple_double(head: &[u8]) -> bool {
    head.starts_with(&[0, 5, 0x16, 7])
}

/// The compound file format of older Office documents.
const OLE: &[u8] = b"\xd0\xcf\x11\xe0";

/// How files of the kinds that are not read begin.
#[rustfmt::skip]
const MAGIC_NUMBERS: &[(&[u8], FileKind)] = &[
    (b"%PDF-",               FileKind::Pdf),
    (b"!BDN",                FileKind::Mail),          // Outlook's PST
    (b"\x78\x9f\x3e\x22",    FileKind::Mail),          // TNEF
    (b"Rar!\x1a\x07",        FileKind::Rar),
    (b"CDOC\x02",            FileKind::Encrypted),
    (b"age-encryption.org/", FileKind::Encrypted),
    (b"Salted__",            FileKind::Encrypted),     // openssl enc
    (b"MSCF",                FileKind::OtherBundle),   // cabinet
    (b"LZIP",                FileKind::OtherBundle),
    (b"\x04\x22\x4d\x18",    FileKind::OtherBundle),   // LZ4
    (b"\x1f\x9d",            FileKind::OtherBundle),   // compress
    (b"07070",               FileKind::OtherBundle),   // cpio
    (b"WARC/",               FileKind::OtherBundle),
    (b"xar!",                FileKind::OtherBundle),
    (b"!<arch>\n",           FileKind::OtherBundle),   // ar
    (b"PK\x07\x08",          FileKind::OtherBundle),   // a split zip
    (OLE,                    FileKind::Office),
    (b"{\\rtf",              FileKind::Office),
    (b"\xff\xd8\xff",        FileKind::Image),         // JPEG
    (b"\x89PNG",             FileKind::Image),
    (b"GIF8",                FileKind::Image),
    (b"II*\0",               FileKind::Image),         // TIFF
    (b"MM\0*",               FileKind::Image),         // TIFF
    (b"SQLite format 3\0",   FileKind::Database),
    (b"\0\0\0\x01Bud1",      FileKind::MacosMetadata), // .DS_Store
];

/// `named` is what the file's name says it is.
fn by_magic(head: &[u8], named: FileKind) -> Option<FileKind> {
    if is_apple_double(head) {
        return Some(FileKind::MacosMetadata);
    }
    // Outlook saves a message in the format of Office.
    if head.starts_with(OLE) && named == FileKind::Mail {
        return Some(FileKind::Mail);
    }
    if starts_as_certificate(head) {
        return Some(FileKind::Certificates);
    }
    let (_, kind) = MAGIC_NUMBERS
        .iter()
        .find(|(magic, _)| head.starts_with(magic))?;
    Some(*kind)
}

/// In DER, a long SEQUENCE that starts with another or with a version: a certificate, a CRL or a
/// key.
fn starts_as_certificate(head: &[u8]) -> bool {
    const SEQUENCE: u8 = 0x30;
    const INTEGER: u8 = 0x02;
    matches!(
        head,
        [SEQUENCE, 0x81, _, SEQUENCE | INTEGER, ..]
            | [SEQUENCE, 0x82, _, _, SEQUENCE | INTEGER, ..]
            | [SEQUENCE, 0x83, _, _, _, SEQUENCE, ..]
    )
}

/// A header of RFC 5322 or MIME, or a mailbox's separator, before the first empty line.
fn is_mail(text: &[u8]) -> bool {
    const FIELDS: [&str; 5] = [
        "from:",
        "received:",
        "mime-version:",
        "return-path:",
        "content-type: multipart",
    ];
    let mut header = text
        .split(|&byte| byte == b'\n')
        .take_while(|line| !line.trim_ascii().is_empty());
    let first_name = text.split(|&byte| byte == b':').next().unwrap_or_default();
    let is_name = first_name
        .iter()
        .all(|&byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    let is_mail_field = |line| FIELDS.iter().any(|field| starts_ignoring_case(line, field));
    (is_name || text.starts_with(b"From ")) && header.any(is_mail_field)
}

/// Recognises XML, and the two kinds that its root element settles.
fn by_markup(text: &[u8]) -> Option<Sniffed> {
    let markup = &text[memchr::memchr(b'<', text)?..];
    let root = root_tag(markup);
    // The XML reader puts up with text before the first tag.
    let is_xml = markup.len() == text.len() || markup.starts_with(b"<?xml ");
    if has_tag(root, "SignedDoc") && (is_xml || contains(markup, "format")) {
        return Some(Sniffed::Known(FileKind::Container));
    }
    if !is_xml {
        return None;
    }
    if has_tag(root, "EncryptedData") {
        return Some(Sniffed::Known(FileKind::Encrypted));
    }
    Some(Sniffed::Xml)
}

/// The first start tag, up to and including the byte after its name. It may be wrong where a
/// comment has a tag.
fn root_tag(markup: &[u8]) -> &[u8] {
    let mut tags = memchr::memchr_iter(b'<', markup).map(|start| &markup[start..]);
    let tag = tags
        .find(|tag| !matches!(tag.get(1), Some(b'?' | b'!')))
        .unwrap_or_default();
    tag.split_inclusive(|&byte| byte.is_ascii_whitespace() || byte == b'>')
        .next()
        .unwrap_or_default()
}

/// Good enough to find ASCII in any Unicode encoding. It starts after byte order marks and white
/// space.
pub(super) fn text_of(head: &[u8]) -> Vec<u8> {
    let is_lead =
        |byte: &&u8| byte.is_ascii_whitespace() || matches!(byte, 0xef | 0xbb | 0xbf | 0xfe | 0xff);
    let text = without_zeros(head);
    text[text.iter().take_while(is_lead).count()..].to_vec()
}

fn contains(bytes: &[u8], text: &str) -> bool {
    memmem::find(bytes, text.as_bytes()).is_some()
}

fn starts_ignoring_case(line: &[u8], start: &str) -> bool {
    line.get(..start.len())
        .is_some_and(|found| found.eq_ignore_ascii_case(start.as_bytes()))
}
