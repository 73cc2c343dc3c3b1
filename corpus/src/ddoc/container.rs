//! The `SignedDoc` element.

use std::io::{self, Write};

use super::{Content, DataFile, Signature, Version};
use crate::Pki;

/// The description of a container, from which its bytes follow.
#[derive(Clone, Debug)]
pub struct Container {
    version: Version,
    files: Vec<DataFile>,
    signatures: Vec<Signature>,
}

impl Container {
    /// A container with no data files and no signatures.
    pub fn new(version: Version) -> Container {
        Container {
            version,
            files: Vec::new(),
            signatures: Vec::new(),
        }
    }

    /// Adds a data file.
    pub fn file(self, name: impl Into<String>, content: Content) -> Container {
        self.data_file(DataFile::new(name, content))
    }

    /// Adds a data file that differs from the usual.
    pub fn data_file(mut self, file: DataFile) -> Container {
        self.files.push(file);
        self
    }

    /// Adds `count` sound signatures. Signature `Sn` is by `TEST SIGNER n`.
    pub fn signatures(mut self, count: usize) -> Container {
        let first = self.signatures.len() as u64;
        self.signatures
            .extend((first..).take(count).map(Signature::by));
        self
    }

    /// Adds a signature that differs from the usual.
    pub fn signature(mut self, signature: Signature) -> Container {
        self.signatures.push(signature);
        self
    }

    /// The names and bytes of the files that belong beside the container.
    pub fn detached_files(&self) -> Vec<(String, Vec<u8>)> {
        self.files.iter().filter_map(DataFile::detached).collect()
    }

    /// The container's bytes.
    pub fn build(&self, pki: &Pki) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_to(pki, &mut bytes)
            .expect("writing to memory does not fail");
        bytes
    }

    /// Streams the container to `out`, in memory that does not grow with [`Content::Random`].
    pub fn write_to(&self, pki: &Pki, mut out: impl Write) -> io::Result<()> {
        let version = self.version;
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        let xmlns = version.xmlns();
        let format = version.format();
        writeln!(
            out,
            r#"<SignedDoc{xmlns} format="{format}" version="{version}">"#
        )?;
        let mut references = Vec::new();
        for (position, file) in self.files.iter().enumerate() {
            references.extend(file.write(version, position, &mut out)?);
            writeln!(out)?;
        }
        for (position, signature) in self.signatures.iter().enumerate() {
            let xml = signature.to_xml(pki, version, position, &references);
            writeln!(out, "{xml}")?;
        }
        writeln!(out, "</SignedDoc>")?;
        out.flush()
    }
}
