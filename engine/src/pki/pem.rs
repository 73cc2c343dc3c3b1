//! DER files as people save them: as they are, or as PEM in any encoding and amid any text.

use crate::xml::decode_base64;

/// A kind of PEM block.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    name: &'static str,
    labels: &'static [&'static str],
}

pub(crate) const CERTIFICATE: Kind = Kind {
    name: "certificate",
    labels: &["CERTIFICATE", "X509 CERTIFICATE"],
};
pub(crate) const CRL: Kind = Kind {
    name: "CRL",
    labels: &["X509 CRL"],
};
pub(crate) const CMS: Kind = Kind {
    name: "CMS signature",
    labels: &["CMS", "PKCS7"],
};

impl Kind {
    /// Whether `head` starts with a block of this kind.
    pub(crate) fn starts(self, head: &[u8]) -> bool {
        let rest = head.trim_ascii_start().strip_prefix(b"-----BEGIN ");
        rest.is_some_and(|rest| {
            self.labels
                .iter()
                .any(|label| rest.starts_with(label.as_bytes()))
        })
    }

    /// The DER of each such block in a file. There is at least one.
    pub(crate) fn read(self, file: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        if matches!(file, [0x30, 0x81..=0x84, ..]) {
            return Ok(vec![file.to_vec()]);
        }
        let (text, name) = (decode_text(file), self.name);
        let (mut blocks, mut other) = (Vec::new(), None);
        for block in text.split("-----BEGIN ").skip(1) {
            let (label, rest) = block
                .split_once("-----")
                .ok_or("a PEM block's first line is cut short")?;
            if !self.labels.contains(&label) {
                other.get_or_insert_with(|| label.chars().take(40).collect::<String>());
                continue;
            }
            let number = blocks.len() + 1;
            let (body, _) = rest
                .split_once("-----END ")
                .ok_or_else(|| format!("{name} {number} has no END line"))?;
            blocks.push(
                decode_base64(body.as_bytes())
                    .ok_or_else(|| format!("{name} {number} is not base64"))?,
            );
        }
        match other {
            _ if !blocks.is_empty() => Ok(blocks),
            Some(label) => Err(format!(
                "expected a {name}, found a PEM block of type {label:?}"
            )),
            None if file.is_empty() => Err("the file is empty".to_owned()),
            None => Err(format!("expected a {name} in PEM or DER, found neither")),
        }
    }
}

/// The armour is ASCII, so only UTF-16 needs telling apart.
pub(crate) fn decode_text(file: &[u8]) -> std::borrow::Cow<'_, str> {
    let encoding = match file {
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    // A byte order mark overrides the guess.
    encoding.decode(file).0
}
