//! DigiDoc containers.

mod certificates;
mod confirmations;
mod data_files;
mod quirks;
mod reading;
mod signatures;
mod sound;

use super::{Case, Catalogue, DOCUMENT, Expect};
use crate::ddoc::{Container, Content, DataFile, Signature, Version};

/// A well-formed SHA-1 digest of nothing in particular.
const WRONG_DIGEST: &str = "AAAAAAAAAAAAAAAAAAAAAAAAAAA=";

impl Catalogue<'_> {
    fn add_ddoc(&mut self, expect: Expect, label: &str, container: Container) -> &mut Case {
        let case = self.add_bytes(expect, label, "ddoc", container.build(self.pki));
        case.beside = container.detached_files();
        case
    }

    /// Adds a container of version 1.3 that is sound if `file` is.
    fn add_file(&mut self, expect: Expect, label: &str, file: DataFile) -> &mut Case {
        self.add_ddoc(expect, label, with_file(Version::V1_3, file))
    }

    /// Adds a container of version 1.3 that is sound if `signature` is.
    pub(super) fn add_signature(
        &mut self,
        expect: Expect,
        label: &str,
        signature: Signature,
    ) -> &mut Case {
        self.add_ddoc(expect, label, with_signature(Version::V1_3, signature))
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    sound::add(cases);
    quirks::add(cases);
    reading::add(cases);
    data_files::add(cases);
    signatures::add(cases);
    certificates::add(cases);
    confirmations::add(cases);
}

fn document() -> DataFile {
    DataFile::new("document.txt", Content::Base64(DOCUMENT.to_vec())).mime_type("text/plain")
}

/// A detached document named after its case.
fn detached(label: &str) -> DataFile {
    let content = Content::Detached(DOCUMENT.to_vec());
    DataFile::new(format!("{label}.txt"), content).mime_type("text/plain")
}

/// A sound container.
pub(super) fn plain(version: Version) -> Container {
    with_file(version, document())
}

/// A container that is sound if `file` is.
fn with_file(version: Version, file: DataFile) -> Container {
    Container::new(version).data_file(file).signatures(1)
}

/// A container that is sound if `signature` is.
fn with_signature(version: Version, signature: Signature) -> Container {
    Container::new(version)
        .data_file(document())
        .signature(signature)
}
