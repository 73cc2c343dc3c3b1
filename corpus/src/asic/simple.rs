//! ASiC-S.

use std::slice;

use super::{ASIC, DataFile, Entry, Xades, Zip};
use crate::cms::Stamp;
use crate::xmldsig::Scope;
use crate::xmldsig::markup::{self, DECLARATION, DS};
use crate::{Digest, text};

const MIME_TYPE: &str = "application/vnd.etsi.asic-s+zip";
const TOKEN_TYPE: &str = "application/vnd.etsi.timestamp-token";

/// The description of an ASiC-S container. A sound one has either time-stamps or a signature.
#[derive(Clone, Debug)]
pub struct Simple {
    file: DataFile,
    /// Each with whether it covers the data file.
    stamps: Vec<(Stamp, bool)>,
    signature: Option<Xades>,
}

impl Simple {
    /// A container with nothing but its data file.
    pub fn new(file: DataFile) -> Simple {
        Simple {
            file,
            stamps: Vec::new(),
            signature: None,
        }
    }

    /// Adds a time-stamp. The first is over the data file, and each later one over a manifest of all before it.
    pub fn stamp(mut self, stamp: Stamp) -> Simple {
        self.stamps.push((stamp, true));
        self
    }

    /// Adds a later time-stamp whose manifest leaves out the data file.
    pub fn stamp_without_data(mut self, stamp: Stamp) -> Simple {
        self.stamps.push((stamp, false));
        self
    }

    /// Sets the signature.
    pub fn signature(self, signature: Xades) -> Simple {
        Simple {
            signature: Some(signature),
            ..self
        }
    }

    /// Signs and stamps, and gives the entries.
    pub fn zip(&self) -> Zip {
        let mut files = vec![self.file.clone()];
        for (position, (stamp, covers_data)) in self.stamps.iter().enumerate() {
            if position == 0 {
                let token = stamp.with_imprint(self.file.data.digest(stamp.digest));
                files.push(DataFile::new("META-INF/timestamp.tst", TOKEN_TYPE, token));
                continue;
            }
            let token_name = format!("META-INF/timestamp{:03}.tst", position + 1);
            let manifest = archive_manifest(
                &token_name,
                &files[usize::from(!covers_data)..],
                stamp.digest,
            );
            // Only the newest manifest has no number.
            let number = if position + 1 == self.stamps.len() {
                String::new()
            } else {
                format!("{position:03}")
            };
            files.push(DataFile::new(token_name, TOKEN_TYPE, stamp.over(&manifest)));
            files.push(DataFile::new(
                format!("META-INF/ASiCArchiveManifest{number}.xml"),
                "text/xml",
                manifest,
            ));
        }
        let mut entries = vec![Entry::new("mimetype", MIME_TYPE)];
        entries.extend(files.iter().map(DataFile::entry));
        let signature = self
            .signature
            .as_ref()
            .map(|signature| signature.to_xml(0, slice::from_ref(&self.file)));
        entries.extend(signature.map(|xml| Entry::new("META-INF/signatures.xml", xml)));
        Zip::new(entries)
    }
}

fn archive_manifest(token_name: &str, covered: &[DataFile], digest: Digest) -> String {
    let reference = |(position, file): (usize, &DataFile)| {
        let is_previous_manifest = position + 1 == covered.len() && file.mime_type != TOKEN_TYPE;
        format!(
            "<asic:DataObjectReference MimeType=\"{}\"{} URI=\"{}\">{}</asic:DataObjectReference>\n",
            text::escape_attribute(&file.mime_type),
            if is_previous_manifest {
                " Rootfile=\"true\""
            } else {
                ""
            },
            text::percent_encode(&file.name),
            markup::digest(digest, &file.data.digest(digest))
        )
    };
    format!(
        "{DECLARATION}<asic:ASiCManifest{}>\n<asic:SigReference MimeType=\"{TOKEN_TYPE}\" URI=\"{token_name}\"/>\n\
         {}</asic:ASiCManifest>\n",
        Scope::new(&[ASIC, DS]).declarations(),
        covered
            .iter()
            .enumerate()
            .map(reference)
            .collect::<String>()
    )
}
