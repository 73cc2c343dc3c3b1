//! Finds the signatures in a generated DigiDoc container, which has one data file and is in canonical form.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::Signature;

pub fn signatures(container: &Path) -> Result<Vec<Signature>> {
    let signature = |xml| {
        Ok(Signature {
            signed: element(xml, "SignedInfo")?.into(),
            value: decoded(xml, "SignatureValue")?,
            certificate: decoded(xml, "X509Certificate")?,
            ocsp_response: decoded(xml, "EncapsulatedOCSPValue")?,
        })
    };
    after_data_file(container)?.split("<Signature ").skip(1).map(signature).collect()
}

/// Skips the data file, which may not fit in memory.
fn after_data_file(container: &Path) -> Result<String> {
    let mut reader = BufReader::new(File::open(container)?);
    let mut tag = Vec::new();
    while tag != b"/DataFile>" {
        tag.clear();
        reader.skip_until(b'<')?;
        ensure!(reader.read_until(b'>', &mut tag)? > 0, "there is no data file");
    }
    Ok(io::read_to_string(reader)?)
}

fn element<'a>(xml: &'a str, name: &str) -> Result<&'a str> {
    let end_tag = format!("</{name}>");
    let (start, end) =
        xml.find(&format!("<{name}")).zip(xml.find(&end_tag)).with_context(|| format!("there is no {name}"))?;
    Ok(&xml[start..end + end_tag.len()])
}

fn decoded(xml: &str, name: &str) -> Result<Vec<u8>> {
    let text = element(xml, name)?.split(['<', '>']).nth(2).unwrap_or_default();
    Ok(BASE64_STANDARD.decode(text.replace('\n', ""))?)
}
