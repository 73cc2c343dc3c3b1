//! The two kinds of manifest: OpenDocument's list of files, and ASiC's list of what a time-stamp covers.

use foldhash::HashMap;

use super::package::Package;
use crate::formats::signature_parts::DigestAlgAndValue;
use crate::formats::xmldsig::read_digest;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Reader;

pub(super) const FILE_LIST: &str = "META-INF/manifest.xml";

/// The media type of each listed data file. The list is not signed, so it only has to agree with what is.
pub(super) fn read_file_list(
    xml: &Blob<'_>,
    package: &Package<'_>,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<HashMap<String, String>, Finding> {
    const MOST_NAMED: usize = 10;
    let mut reader = Reader::new(xml.cursor(), limits)?;
    let (mut mime_types, mut faults) = (HashMap::default(), Vec::new());
    reader.next_child()?;
    while reader.next_child()? {
        let element = reader.element();
        let [path, mime_type] = ["full-path", "media-type"]
            .map(|name| element.attributes_called(name).next().unwrap_or_default());
        let is_data_file =
            !(path.ends_with('/') || path == "mimetype" || path.starts_with("META-INF/"));
        if element.local_name() == "file-entry" && is_data_file && faults.len() < MOST_NAMED {
            if package.entry(path).is_none() {
                faults.push(format!(
                    "the manifest lists {}, which is not in the container",
                    Quoted(path)
                ));
            } else if mime_types
                .insert(path.to_owned(), mime_type.to_owned())
                .is_some()
            {
                faults.push(format!("the manifest lists {} twice", Quoted(path)));
            }
        }
        reader.skip()?;
    }
    reader.finish()?;
    let unlisted = package
        .data_files()
        .filter(|entry| !mime_types.contains_key(&entry.name));
    let unlisted =
        unlisted.map(|entry| format!("the manifest does not list {}", Quoted(&entry.name)));
    faults
        .into_iter()
        .chain(unlisted)
        .take(MOST_NAMED)
        .for_each(|fault| findings.add(Code::ManifestMismatch, fault));
    Ok(mime_types)
}

/// An ASiCArchiveManifest, whose own bytes a token stamps.
#[derive(Default)]
pub(super) struct ArchiveManifest {
    /// The URI of that token.
    pub(super) token: String,
    pub(super) references: Vec<(String, DigestAlgAndValue)>,
}

impl ArchiveManifest {
    pub(super) fn read(
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<ArchiveManifest, Finding> {
        let (mut reader, mut manifest) = (
            Reader::new(xml.cursor(), limits)?,
            ArchiveManifest::default(),
        );
        reader.next_child()?;
        while reader.next_child()? {
            let element = reader.element();
            let uri = budget.keep(element.attribute("URI").unwrap_or_default())?;
            if element.local_name() == "DataObjectReference" {
                budget.spend_item()?;
                manifest
                    .references
                    .push((uri, read_digest(&mut reader, budget)?));
                continue;
            }
            if element.local_name() == "SigReference" {
                manifest.token = uri;
            }
            reader.skip()?;
        }
        reader.finish().map(|()| manifest)
    }
}
