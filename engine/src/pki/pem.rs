//! DER files as people save them: as they are, or as PEM (RFC 7468) in any text encoding and amid
//! any other text.

use std::borrow::Cow;

use crate::asn1::SEQUENCE;
use crate::xml::decode_base64;

/// A kind of PEM block.
#[derive(Clone, Copy)]
pub(crate) struct BlockKind {
    /// What a message calls it.
    name: &'static str,
    labels: &'static [&'static str],
}

pub(crate) const CERTIFICATE: BlockKind = BlockKind {
    name: "certificate",
    labels: &["CERTIFICATE", "X509 CERTIFICATE"],
};
pub(crate) const CRL: BlockKind = BlockKind {
    name: "CRL",
    labels: &["X509 CRL"],
};
pub(crate) const CMS: BlockKind = BlockKind {
    name: "CMS signature",
    labels: &["CMS", "PKCS7"],
};

const BEGIN: &str = "-----BEGIN ";
const END: &str = "-----END ";

impl BlockKind {
    /// Whether `head` starts with a block of this kind.
    pub(crate) fn starts(self, head: &[u8]) -> bool {
        let Some(rest) = head.trim_ascii_start().strip_prefix(BEGIN.as_bytes()) else {
            return false;
        };
        let mut labels = self.labels.iter();
        labels.any(|label| rest.starts_with(label.as_bytes()))
    }

    /// The DER of each such block in a file. There is at least one.
    pub(crate) fn read(self, file: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        const LONGEST_LABEL_SHOWN: usize = 40;
        if is_der(file) {
            return Ok(vec![file.to_vec()]);
        }
        let name = self.name;
        let text = decode_text(file);
        let mut blocks = Vec::new();
        let mut other_label = None;
        for block in text.split(BEGIN).skip(1) {
            let (label, rest) = block
                .split_once("-----")
                .ok_or("a PEM block's first line is cut short")?;
            if !self.labels.contains(&label) {
                other_label.get_or_insert(label);
                continue;
            }
            let number = blocks.len() + 1;
            let (body, _) = rest
                .split_once(END)
                .ok_or_else(|| format!("{name} {number} has no END line"))?;
            let der = decode_base64(body.as_bytes())
                .ok_or_else(|| format!("{name} {number} is not base64"))?;
            blocks.push(der);
        }
        if !blocks.is_empty() {
            return Ok(blocks);
        }
        Err(match other_label {
            Some(label) => {
                let label: String = label.chars().take(LONGEST_LABEL_SHOWN).collect();
                format!("expected a {name}, found a PEM block of type {label:?}")
            }
            None if file.is_empty() => "the file is empty".to_owned(),
            None => format!("expected a {name} in PEM or DER, found neither"),
        })
    }
}

/// A SEQUENCE whose length takes one to four bytes of its own. No text starts so.
fn is_der(file: &[u8]) -> bool {
    matches!(file, [SEQUENCE, 0x81..=0x84, ..])
}

/// PEM itself is ASCII, so only UTF-16 needs telling apart.
pub(crate) fn decode_text(file: &[u8]) -> Cow<'_, str> {
    let encoding = match file {
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    // A byte order mark overrides the guess.
    encoding.decode(file).0
}
