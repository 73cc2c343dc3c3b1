//! ASiC-S.

use std::slice;

use super::{ASIC, DataFile, Entry, Xades, Zip};
use crate::cms::TimestampToken;
use crate::xmldsig::Scope;
use crate::xmldsig::markup::{self, DECLARATION, DS};
use crate::{Digest, text};

const MIME_TYPE: &str = "application/vnd.etsi.asic-s+zip";
const TOKEN_TYPE: &str = "application/vnd.etsi.timestamp-token";

/// The description of an ASiC-S container. A sound one has either time-stamps or a signature.
#[derive(Clone, Debug)]
pub struct Simple {
    file: DataFile,
    stamps: Vec<ContainerTimestamp>,
    signature: Option<Xades>,
}

#[derive(Clone, Debug)]
struct ContainerTimestamp {
    token: TimestampToken,
    covers_data: bool,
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

    /// Adds a time-stamp. The first is over the data file, and each further one over a manifest of
    /// all before it.
    pub fn stamp(mut self, stamp: TimestampToken) -> Simple {
        self.stamps.push(ContainerTimestamp {
            token: stamp,
            covers_data: true,
        });
        self
    }

    /// Adds a further time-stamp whose manifest leaves out the data file.
    pub fn stamp_without_data(mut self, stamp: TimestampToken) -> Simple {
        self.stamps.push(ContainerTimestamp {
            token: stamp,
            covers_data: false,
        });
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
        let mut entries = vec![Entry::new("mimetype", MIME_TYPE)];
        entries.extend(self.stamped_files().iter().map(DataFile::entry));
        if let Some(signature) = &self.signature {
            let xml = signature.to_xml(0, slice::from_ref(&self.file));
            entries.push(Entry::new("META-INF/signatures.xml", xml));
        }
        Zip::new(entries)
    }

    /// The data file, then each token with its manifest.
    fn stamped_files(&self) -> Vec<DataFile> {
        let mut files = vec![self.file.clone()];
        let Some((first, renewals)) = self.stamps.split_first() else {
            return files;
        };
        let imprint = self.file.data.digest(first.token.digest);
        let token = first.token.with_imprint(imprint);
        files.push(DataFile::new("META-INF/timestamp.tst", TOKEN_TYPE, token));

        for (number, renewal) in (1..).zip(renewals) {
            let token_name = format!("META-INF/timestamp{:03}.tst", number + 1);
            let covered = if renewal.covers_data {
                &files[..]
            } else {
                &files[1..]
            };
            let manifest = archive_manifest(&token_name, covered, renewal.token.digest);
            // Only the newest manifest has no number.
            let manifest_name = if number == renewals.len() {
                "META-INF/ASiCArchiveManifest.xml".to_owned()
            } else {
                format!("META-INF/ASiCArchiveManifest{number:03}.xml")
            };
            let token = renewal.token.over(&manifest);
            files.push(DataFile::new(token_name, TOKEN_TYPE, token));
            files.push(DataFile::new(manifest_name, "text/xml", manifest));
        }
        files
    }
}

fn archive_manifest(token_name: &str, covered: &[DataFile], digest: Digest) -> String {
    let mut references = String::new();
    for (position, file) in covered.iter().enumerate() {
        let is_previous_manifest = position + 1 == covered.len() && file.mime_type != TOKEN_TYPE;
        let root_file = if is_previous_manifest {
            " Rootfile=\"true\""
        } else {
            ""
        };
        let mime_type = text::escape_attribute(&file.mime_type);
        let uri = text::percent_encode(&file.name);
        let digest = markup::digest(digest, &file.data.digest(digest));
        references += &format!(
            "<asic:DataObjectReference MimeType=\"{mime_type}\"{root_file} URI=\"{uri}\">\
             {digest}</asic:DataObjectReference>\n"
        );
    }
    let declarations = Scope::new(&[ASIC, DS]).declarations();
    format!(
        "{DECLARATION}<asic:ASiCManifest{declarations}>\n\
         <asic:SigReference MimeType=\"{TOKEN_TYPE}\" URI=\"{token_name}\"/>\n\
         {references}</asic:ASiCManifest>\n"
    )
}
