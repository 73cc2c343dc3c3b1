//! What a file's name says of it.

use crate::input::bundle;
use crate::report::FileKind;

pub(in crate::formats) const DIGIDOC_ENDINGS: &[&str] = &[".ddoc"];
pub(in crate::formats) const ASIC_ENDINGS: &[&str] =
    &[".bdoc", ".asice", ".sce", ".asics", ".scs", ".edoc"];
const CMS_ENDINGS: &[&str] = &[".p7s", ".p7m", ".tst", ".tsr"];

/// The endings of the kinds that are not verified by their name.
#[rustfmt::skip]
const OTHER_ENDINGS: &[(FileKind, &[&str])] = &[
    (FileKind::Xml, &[".xml", ".xades", ".xsig", ".saml"]),
    (FileKind::Pdf, &[".pdf"]),
    (FileKind::Mail, &[".eml", ".emlx", ".msg", ".mbox", ".mbx", ".pst", ".ost"]),
    (FileKind::Rar, &[".rar"]),
    (FileKind::Encrypted, &[".cdoc", ".cdoc2", ".gpg", ".pgp", ".age", ".enc"]),
    (FileKind::OtherBundle, &[
        ".arj", ".cab", ".cpio", ".dmg", ".iso", ".lz", ".lz4", ".lzh", ".lzma", ".warc", ".z",
        ".tlz", ".taz", ".z01", ".z02",
    ]),
    (FileKind::Office, &[
        ".doc", ".docx", ".xls", ".xlsx", ".ppt", ".pptx", ".odt", ".ods", ".odp", ".rtf",
    ]),
    (FileKind::Image, &[
        ".jpg", ".jpeg", ".png", ".gif", ".tif", ".tiff", ".bmp", ".jp2", ".heic", ".webp",
    ]),
    (FileKind::Certificates, &[
        ".pem", ".crt", ".cer", ".cert", ".der", ".crl", ".p7b", ".p7c", ".p12", ".pfx",
    ]),
    (FileKind::Database, &[".db", ".sqlite", ".sqlite3"]),
    (FileKind::MacosMetadata, &[".DS_Store"]),
    (FileKind::Other, &[
        ".txt", ".csv", ".tsv", ".md", ".log", ".json", ".jsonl", ".htm", ".html", ".css", ".js",
        ".ini", ".prom", ".md5", ".sha1", ".sha256", ".mp3", ".wav", ".mp4", ".avi", ".mov", ".mkv",
    ]),
];

/// Whether it is a name by which containers are found in folders and bundles.
pub(crate) fn has_container_ending(name: &[u8]) -> bool {
    [DIGIDOC_ENDINGS, ASIC_ENDINGS, CMS_ENDINGS]
        .iter()
        .any(|endings| has_ending(name, endings))
}

pub(crate) fn has_bundle_ending(name: &[u8]) -> bool {
    has_ending(name, bundle::ENDINGS) || has_ending(name, bundle::COMPRESSED_ENDINGS)
}

/// Whether `name` ends with one of `endings`, in any case.
pub(crate) fn has_ending(name: &[u8], endings: &[&str]) -> bool {
    endings.iter().any(|ending| {
        let tail = &name[name.len().saturating_sub(ending.len())..];
        tail.eq_ignore_ascii_case(ending.as_bytes())
    })
}

/// macOS keeps the attributes of `NAME` in `._NAME`, wherever the storage has no place for them.
pub(crate) fn is_named_as_metadata(file_name: &str) -> bool {
    file_name.starts_with("._")
}

impl FileKind {
    /// What the ending of `name` says that the file is.
    pub(crate) fn by_name(name: &str) -> FileKind {
        let name = name.as_bytes();
        if has_container_ending(name) {
            return FileKind::Container;
        }
        if has_bundle_ending(name) {
            return FileKind::Bundle;
        }
        let known = OTHER_ENDINGS
            .iter()
            .find(|(_, endings)| has_ending(name, endings));
        known.map_or(FileKind::Unknown, |&(kind, _)| kind)
    }

    /// As [`Self::by_name`], for a name to which something was added, as in `x.ddoc.bak` or
    /// `x.7z.002`.
    pub(super) fn by_stem(name: &str) -> FileKind {
        let without_extension = || name.rsplit_once('.').map(|(stem, _)| stem);
        let stem = name.strip_suffix('~').or_else(without_extension);
        FileKind::by_name(stem.unwrap_or_default())
    }
}
