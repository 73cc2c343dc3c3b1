//! ASiC-E.

use super::{DataFile, Entry, Xades, Zip};
use crate::text::escape_attribute;
use crate::xmldsig::markup::DECLARATION;

const MIME_TYPE: &str = "application/vnd.etsi.asic-e+zip";

/// The description of an ASiC-E container.
#[derive(Clone, Debug, Default)]
pub struct Extended {
    files: Vec<DataFile>,
    signatures: Vec<Xades>,
}

impl Extended {
    /// A container with one data file and no signatures.
    pub fn new(file: DataFile) -> Extended {
        Extended::default().file(file)
    }

    /// Adds a data file.
    pub fn file(mut self, file: DataFile) -> Extended {
        self.files.push(file);
        self
    }

    /// Adds a signature over all data files, in `META-INF/signatures<n>.xml`.
    pub fn signature(mut self, signature: Xades) -> Extended {
        self.signatures.push(signature);
        self
    }

    /// Signs, and gives the entries.
    pub fn zip(&self) -> Zip {
        let mut entries = vec![
            Entry::new("mimetype", MIME_TYPE),
            Entry::new("META-INF/manifest.xml", self.manifest()),
        ];
        entries.extend(self.files.iter().map(DataFile::entry));
        for (position, signature) in self.signatures.iter().enumerate() {
            let name = format!("META-INF/signatures{position}.xml");
            entries.push(Entry::new(&name, signature.to_xml(position, &self.files)));
        }
        Zip::new(entries)
    }

    fn manifest(&self) -> String {
        let entry = |path: &str, mime_type: &str| {
            let path = escape_attribute(path);
            let mime_type = escape_attribute(mime_type);
            format!(
                "<manifest:file-entry manifest:full-path=\"{path}\" \
                 manifest:media-type=\"{mime_type}\"/>\n"
            )
        };
        let files: String = self
            .files
            .iter()
            .map(|file| entry(&file.name, &file.mime_type))
            .collect();
        format!(
            "{DECLARATION}<manifest:manifest \
             xmlns:manifest=\"urn:oasis:names:tc:opendocument:xmlns:manifest:1.0\">\n\
             {}{files}</manifest:manifest>\n",
            entry("/", MIME_TYPE)
        )
    }
}
