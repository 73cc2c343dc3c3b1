//! Certificate files as people save them: DER, or PEM in any encoding and amid any text.

use crate::xml::decode_base64;

/// The DER of each certificate in a file. There is at least one.
pub(super) fn certificates(file: &[u8]) -> Result<Vec<Vec<u8>>, String> {
    if matches!(file, [0x30, 0x81..=0x84, ..]) {
        return Ok(vec![file.to_vec()]);
    }
    let text = decode_text(file);
    let mut certificates = Vec::new();
    let mut others = Vec::new();
    for block in text.split("-----BEGIN ").skip(1) {
        let (label, rest) = block.split_once("-----").ok_or("a PEM block's first line is cut short")?;
        if !matches!(label, "CERTIFICATE" | "X509 CERTIFICATE") {
            others.push(label.chars().take(40).collect::<String>());
            continue;
        }
        let number = certificates.len() + 1;
        let (body, _) = rest.split_once("-----END ").ok_or_else(|| format!("certificate {number} has no END line"))?;
        certificates.push(decode_base64(body.as_bytes()).ok_or_else(|| format!("certificate {number} is not base64"))?);
    }
    match others.first() {
        _ if !certificates.is_empty() => Ok(certificates),
        Some(label) => Err(format!("expected a certificate, found a PEM block of type {label:?}")),
        None if file.is_empty() => Err("the file is empty".to_owned()),
        None => Err("expected a certificate in PEM or DER, found neither".to_owned()),
    }
}

/// The armour is ASCII, so only UTF-16 needs telling apart.
fn decode_text(file: &[u8]) -> std::borrow::Cow<'_, str> {
    let encoding = match file {
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    // A byte order mark overrides the guess.
    encoding.decode(file).0
}
