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
    pub(crate) fn of(head: &[u8], name: &str, size: Option<u64>) -> Sniffed {
        /// The certificates of a whole national PKI take less.
        const LONGEST_CERTIFICATE_LIST: u64 = 1 << 20;
        let named = FileKind::by_name(name);
        let text = text_of(head);
        if starts_as_asic(head) {
            Sniffed::Known(FileKind::Container)
        } else if zip::is_start(head) || is_program(head) {
            Sniffed::Zip
        } else if BundleKind::of(head).is_some() {
            Sniffed::Known(FileKind::Bundle)
        } else if cms::is_start(head) && size.is_some_and(|size| size > LONGEST_CERTIFICATE_LIST) {
            Sniffed::Known(FileKind::Container)
        } else if cms::is_start(head) || form::is_start(head) {
            Sniffed::Encoded
        } else if let Some(kind) =
            by_magic(head, named).or_else(|| is_mail(&text).then_some(FileKind::Mail))
        {
            Sniffed::Known(kind)
        } else if let Some(sniffed) = at_markup(&text) {
            sniffed
        } else if named == FileKind::Xml {
            Sniffed::Xml
        } else if is_lookalike(head, &text) {
            Sniffed::Known(FileKind::Lookalike)
        } else if contains(head, "%PDF-") {
            Sniffed::Known(FileKind::Pdf)
        } else if contains(&text, "-----BEGIN PGP MESSAGE") {
            Sniffed::Known(FileKind::Encrypted)
        } else if contains(&text, "-----BEGIN ") {
            Sniffed::Known(FileKind::Certificates)
        } else {
            Sniffed::Known(by_name_alone(name, named))
        }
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

/// A program, which may be a bundle that unpacks itself.
fn is_program(head: &[u8]) -> bool {
    head.starts_with(b"MZ")
        || head.starts_with(b"\x7fELF")
        || head.starts_with(b"#!") && contains(head, "PK\x03\x04")
}

/// CMS or a zip in bare base64, or a file that starts with a sector of zeros, as a damaged one or an ISO image does.
fn is_lookalike(head: &[u8], text: &[u8]) -> bool {
    const SECTOR: usize = 512;
    const SYMBOLS: usize = 128;
    let symbols: Vec<u8> = text
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(SYMBOLS)
        .collect();
    decode_base64(&symbols[..]).is_some_and(|start| cms::is_start(&start) || zip::is_start(&start))
        || head
            .get(..SECTOR)
            .is_some_and(|sector| sector.iter().all(|&byte| byte == 0))
}

/// The AppleDouble header, RFC 1740 appendix B.
pub(crate) fn is_apple_double(head: &[u8]) -> bool {
    head.starts_with(&[0, 5, 0x16, 7])
}

fn by_magic(head: &[u8], named: FileKind) -> Option<FileKind> {
    const OLE: &[u8] = b"\xd0\xcf\x11\xe0";
    const MAGICS: &[(FileKind, &[&[u8]])] = &[
        (FileKind::Pdf, &[b"%PDF-"]),
        (FileKind::Mail, &[b"!BDN", b"\x78\x9f\x3e\x22"]),
        (FileKind::Rar, &[b"Rar!\x1a\x07"]),
        (
            FileKind::Encrypted,
            &[b"CDOC\x02", b"age-encryption.org/", b"Salted__"],
        ),
        (
            FileKind::OtherBundle,
            &[
                b"MSCF",
                b"LZIP",
                b"\x04\x22\x4d\x18",
                b"\x1f\x9d",
                b"07070",
                b"WARC/",
                b"xar!",
                b"!<arch>\n",
                b"PK\x07\x08",
            ],
        ),
        (FileKind::Office, &[OLE, b"{\\rtf"]),
        (
            FileKind::Image,
            &[b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*"],
        ),
        (FileKind::Database, &[b"SQLite format 3\0"]),
        (FileKind::MacosMetadata, &[b"\0\0\0\x01Bud1"]),
    ];
    match head {
        _ if is_apple_double(head) => Some(FileKind::MacosMetadata),
        // Outlook saves a message in the format of Office.
        _ if head.starts_with(OLE) && named == FileKind::Mail => Some(FileKind::Mail),
        // In DER, a long SEQUENCE that starts with another or with a version: a certificate, a CRL or a key.
        [0x30, 0x81, _, 0x30 | 2, ..]
        | [0x30, 0x82, _, _, 0x30 | 2, ..]
        | [0x30, 0x83, _, _, _, 0x30, ..] => Some(FileKind::Certificates),
        _ => MAGICS
            .iter()
            .find(|(_, magics)| magics.iter().any(|magic| head.starts_with(magic)))
            .map(|&(kind, _)| kind),
    }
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
    (is_name || text.starts_with(b"From "))
        && header.any(|line| FIELDS.iter().any(|field| starts_with(line, field)))
}

fn at_markup(text: &[u8]) -> Option<Sniffed> {
    let markup = &text[memchr::memchr(b'<', text)?..];
    let root = root_tag(markup);
    // The XML reader puts up with text before the first tag.
    let is_xml = markup.len() == text.len() || markup.starts_with(b"<?xml ");
    match root {
        _ if has_tag(root, "SignedDoc") && (is_xml || contains(markup, "format")) => {
            Some(Sniffed::Known(FileKind::Container))
        }
        _ if !is_xml => None,
        _ if has_tag(root, "EncryptedData") => Some(Sniffed::Known(FileKind::Encrypted)),
        _ => Some(Sniffed::Xml),
    }
}

/// The first start tag, up to and including the byte after its name. It may be wrong where a comment has a tag.
fn root_tag(markup: &[u8]) -> &[u8] {
    let mut tags = memchr::memchr_iter(b'<', markup).map(|start| &markup[start..]);
    let tag = tags
        .find(|tag| !matches!(tag.get(1), Some(b'?' | b'!')))
        .unwrap_or_default();
    tag.split_inclusive(|&byte| byte.is_ascii_whitespace() || byte == b'>')
        .next()
        .unwrap_or_default()
}

/// Good enough to find ASCII in any Unicode encoding. It starts after byte order marks and white space.
fn text_of(head: &[u8]) -> Vec<u8> {
    let is_lead =
        |byte: &&u8| byte.is_ascii_whitespace() || matches!(byte, 0xef | 0xbb | 0xbf | 0xfe | 0xff);
    let text = without_zeros(head);
    text[text.iter().take_while(is_lead).count()..].to_vec()
}

fn contains(bytes: &[u8], text: &str) -> bool {
    memmem::find(bytes, text.as_bytes()).is_some()
}

fn starts_with(line: &[u8], start: &str) -> bool {
    line.get(..start.len())
        .is_some_and(|found| found.eq_ignore_ascii_case(start.as_bytes()))
}
