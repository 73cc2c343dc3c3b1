//! Tells whether a file is the content that a HASHCODE stands for.
//!
//! From version 1.1 on, the digest is that of the DataFile element as it was before its content was
//! taken out. So that element is written again, in each way that real software has written it.

use std::io::{self, Read};

use base64::prelude::*;

use super::data_file::DataFile;
use super::grammar::DIGIDOC_NAMESPACE;
use super::version::DataFileCoverage;
use crate::crypto::{DigestAlgorithm, Hasher};
use crate::input::{Blob, Content};
use crate::resolve::FileDigest;

/// How many bytes go into a line of base64: 64 symbols as in PEM, 76 as in MIME, or all of them.
const LINE_BYTES: [Option<usize>; 3] = [Some(48), Some(57), None];

/// `stated` is the digest that stands in for the content of `file`.
pub(super) fn is_content(
    candidate: &Blob<'_>,
    file: &DataFile,
    stated: &[u8],
    coverage: DataFileCoverage,
) -> io::Result<bool> {
    let Some(size) = file
        .declared_size
        .filter(|&size| may_be_size(size, candidate))
    else {
        return Ok(false);
    };
    if coverage == DataFileCoverage::ContentAndType {
        let content = FileDigest::of(Content::Blob(candidate.clone()), DigestAlgorithm::Sha1)?;
        return Ok(*content.relied_on().digest == *stated);
    }
    for namespace in [Some(DIGIDOC_NAMESPACE), None] {
        for line_bytes in LINE_BYTES {
            let mut hasher = Hasher::new(DigestAlgorithm::Sha1);
            hasher.update(start_tag(file, namespace, size).as_bytes());
            hash_base64(candidate, line_bytes, &mut hasher)?;
            let is_stated = |ending: &str| {
                let mut hasher = hasher.clone();
                hasher.update(ending.as_bytes());
                *hasher.finish() == *stated
            };
            if is_stated("\n</DataFile>") || is_stated("</DataFile>") {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// A bank's software for version 1.2 declared the length of the base64 text, not that of the file.
fn may_be_size(declared: u64, candidate: &Blob<'_>) -> bool {
    let length = candidate.len();
    (length..=length + length / 2 + 4).contains(&declared)
}

/// In canonical form, with the attributes that the schema requires.
fn start_tag(file: &DataFile, namespace: Option<&str>, size: u64) -> String {
    let size = size.to_string();
    let attributes = [
        ("xmlns", namespace),
        ("ContentType", Some("EMBEDDED_BASE64")),
        ("Filename", file.name.as_deref()),
        ("Id", file.id.as_deref()),
        ("MimeType", file.mime_type.as_deref()),
        ("Size", Some(&size)),
    ];
    let mut tag = String::from("<DataFile");
    for (name, value) in attributes {
        if let Some(value) = value {
            let escaped = value
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('"', "&quot;");
            tag += &format!(" {name}=\"{escaped}\"");
        }
    }
    tag + ">"
}

/// There is a line end between lines, but none after the last.
fn hash_base64(file: &Blob<'_>, line_bytes: Option<usize>, hasher: &mut Hasher) -> io::Result<()> {
    /// A multiple of three, so that only the last piece is padded.
    const PIECE_BYTES: usize = 3 << 10;
    let mut cursor = file.cursor();
    let piece_bytes = line_bytes.unwrap_or(PIECE_BYTES);
    let mut piece = Vec::new();
    while !cursor.peek(1)?.is_empty() {
        if line_bytes.is_some() && cursor.position() > 0 {
            hasher.update(b"\n");
        }
        piece.clear();
        (&mut cursor)
            .take(piece_bytes as u64)
            .read_to_end(&mut piece)?;
        hasher.update(BASE64_STANDARD.encode(&piece).as_bytes());
    }
    Ok(())
}
