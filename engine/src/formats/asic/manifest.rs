//! The two kinds of manifest: OpenDocument's list of files, and ASiC's list of what a time-stamp
//! covers.

use foldhash::HashMap;

use super::directory::is_folder;
use super::name::without_root;
use super::package::{Package, is_data_file_name};
use crate::formats::signature_parts::DigestAlgAndValue;
use crate::formats::xmldsig::read_digest;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Reader;

pub(super) const FILE_LIST: &str = "META-INF/manifest.xml";

/// How many differences between the list and the container are reported.
const MOST_FAULTS: usize = 10;

/// Gives the media type of each listed data file. The list is not signed, so it only has to agree
/// with what is.
pub(super) fn read_file_list(
    xml: &Blob<'_>,
    package: &Package<'_>,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<HashMap<String, String>, Finding> {
    let mut mime_types = HashMap::default();
    let mut faults = Vec::new();
    let mut reader = Reader::new(xml.cursor(), limits)?;
    // The first step opens the root element.
    reader.next_child()?;
    while reader.next_child()? {
        let element = reader.element();
        let attribute = |name| element.attributes_called(name).next().unwrap_or_default();
        let path = attribute("full-path");
        let path = match without_root(path) {
            Some(relative) if !relative.is_empty() && package.entry(path).is_none() => relative,
            _ => path,
        };
        let is_data_file =
            element.local_name() == "file-entry" && !is_folder(path) && is_data_file_name(path);
        if is_data_file && faults.len() < MOST_FAULTS {
            let name = Quoted(path);
            if package.entry(path).is_none() {
                faults.push(format!(
                    "the manifest lists {name}, which is not in the container"
                ));
            } else {
                let earlier =
                    mime_types.insert(path.to_owned(), attribute("media-type").to_owned());
                if earlier.is_some() {
                    faults.push(format!("the manifest lists {name} twice"));
                }
            }
        }
        reader.skip()?;
    }
    reader.finish()?;

    let unlisted = package
        .data_files()
        .filter(|entry| !mime_types.contains_key(&entry.name))
        .map(|entry| format!("the manifest does not list {}", Quoted(&entry.name)));
    for fault in faults.into_iter().chain(unlisted).take(MOST_FAULTS) {
        findings.add(Code::ManifestMismatch, fault);
    }
    Ok(mime_types)
}

/// An ASiCArchiveManifest, whose own bytes a token stamps.
#[derive(Default)]
pub(super) struct ArchiveManifest {
    /// The URI of that token.
    pub(super) token: String,
    /// The URI and digest of each DataObjectReference.
    pub(super) references: Vec<(String, DigestAlgAndValue)>,
}

impl ArchiveManifest {
    pub(super) fn read(
        xml: &Blob<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<ArchiveManifest, Finding> {
        let mut manifest = ArchiveManifest::default();
        let mut reader = Reader::new(xml.cursor(), limits)?;
        // The first step opens the root element.
        reader.next_child()?;
        while reader.next_child()? {
            let element = reader.element();
            let uri = budget.keep(element.attribute("URI").unwrap_or_default())?;
            match element.local_name() {
                "DataObjectReference" => {
                    budget.spend_item()?;
                    let digest = read_digest(&mut reader, budget)?;
                    manifest.references.push((uri, digest));
                }
                "SigReference" => {
                    manifest.token = uri;
                    reader.skip()?;
                }
                _ => reader.skip()?,
            }
        }
        reader.finish()?;
        Ok(manifest)
    }
}
