//! Finds the signatures in generated XML, which is in canonical form but for its namespace
//! declarations.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Contents, Signature};

/// For a document with one enveloped signature.
pub fn contents(document: &Path) -> Result<Contents> {
    Ok(Contents {
        signatures: vec![exclusive_signature(&fs::read_to_string(document)?)?],
        entries: Vec::new(),
    })
}

/// The first signature, which must use the prefix `ds` and exclusive canonicalisation.
pub fn exclusive_signature(xml: &str) -> Result<Signature> {
    const DECLARED: &str = r#"<ds:SignedInfo xmlns:ds="http://www.w3.org/2000/09/xmldsig#">"#;
    let optional = |name| xml.contains(name).then(|| decoded(xml, name)).transpose();
    Ok(Signature {
        signed: element(xml, "ds:SignedInfo")?
            .replace("<ds:SignedInfo>", DECLARED)
            .into(),
        value: decoded(xml, "ds:SignatureValue")?,
        certificate: decoded(xml, "ds:X509Certificate")?,
        ocsp_response: optional("xades:EncapsulatedOCSPValue")?,
        token: optional("xades:EncapsulatedTimeStamp")?,
    })
}

pub fn element<'a>(xml: &'a str, name: &str) -> Result<&'a str> {
    let end_tag = format!("</{name}>");
    let (start, end) = xml
        .find(&format!("<{name}"))
        .zip(xml.find(&end_tag))
        .with_context(|| format!("there is no {name}"))?;
    Ok(&xml[start..end + end_tag.len()])
}

pub fn decoded(xml: &str, name: &str) -> Result<Vec<u8>> {
    let text = element(xml, name)?
        .split(['<', '>'])
        .nth(2)
        .unwrap_or_default();
    Ok(BASE64_STANDARD.decode(text.replace('\n', ""))?)
}
