//! Finds the signatures in a generated DigiDoc container, which has one data file and is in
//! canonical form.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::{Result, ensure};

use super::xml::{decoded, element};
use super::{Contents, Signature};

pub fn contents(container: &Path) -> Result<Contents> {
    let signature = |xml| {
        Ok(Signature {
            signed: element(xml, "SignedInfo")?.into(),
            value: decoded(xml, "SignatureValue")?,
            certificate: decoded(xml, "X509Certificate")?,
            ocsp_response: Some(decoded(xml, "EncapsulatedOCSPValue")?),
            token: None,
        })
    };
    let xml = after_data_file(container)?;
    let signatures = xml
        .split("<Signature ")
        .skip(1)
        .map(signature)
        .collect::<Result<_>>()?;
    Ok(Contents {
        signatures,
        entries: Vec::new(),
    })
}

/// Skips the data file, which may not fit in memory.
fn after_data_file(container: &Path) -> Result<String> {
    let mut reader = BufReader::new(File::open(container)?);
    let mut tag = Vec::new();
    while tag != b"/DataFile>" {
        tag.clear();
        reader.skip_until(b'<')?;
        ensure!(
            reader.read_until(b'>', &mut tag)? > 0,
            "there is no data file"
        );
    }
    Ok(io::read_to_string(reader)?)
}
