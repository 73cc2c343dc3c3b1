//! A container with XAdES signatures. Each must cover every data file, as the type that the
//! container's manifest gives it.

use foldhash::{HashMap, HashSet};

use super::manifest::{self, FILE_LIST};
use super::package::{Entry, Package};
use crate::formats::context::Context;
use crate::formats::xmldsig::{self, Document, Packaging, SignedDocument, SignedFile};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, DataFile, Finding, Findings, Format, Quoted, Report};

pub(super) fn signature_files<'p>(package: &'p Package<'_>) -> impl Iterator<Item = &'p Entry> {
    package.metadata().filter_map(|(name, entry)| {
        let name = name.to_ascii_lowercase();
        (name.contains("signature") && name.ends_with(".xml")).then_some(entry)
    })
}

pub(super) fn verify(
    package: &Package<'_>,
    format: Format,
    mut files: Vec<DataFile>,
    mut findings: Findings,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let limits = &context.settings.limits;
    let documents = read_signature_files(package, limits, budget, &mut findings)?;
    let is_signed = documents
        .iter()
        .any(|(_, document)| !document.signatures.is_empty());
    let mut rules = CoverageRules {
        package,
        listed_types: if format == Format::AsicE && is_signed {
            read_listed_types(package, limits, budget, &mut findings)?
        } else {
            HashMap::default()
        },
        signed_types: HashMap::default(),
    };

    let container = findings.container_state();
    let mut resolver = package;
    let mut signatures = Vec::new();
    for (xml, document) in &documents {
        let signed = SignedDocument::prepare(document, xml, limits, budget)?;
        let validated =
            xmldsig::validate_packaged(&signed, &mut resolver, &mut rules, &container, context);
        signatures.extend(validated);
    }
    // The manifest is not signed, so a type is reported only as a signature gives it.
    for file in &mut files {
        file.mime_type = rules.signed_types.remove(&*file.name);
    }
    Ok(Report::new(format, findings, files, signatures))
}

/// Makes the first pass over each, so that the limits are met before any signature is checked.
fn read_signature_files<'p>(
    package: &'p Package<'_>,
    limits: &Limits,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Vec<(Blob<'p>, Document)>, Finding> {
    let mut documents = Vec::new();
    let mut signatures = 0;
    for entry in signature_files(package) {
        let name = Quoted(&entry.name);
        let xml = package.load(entry, budget)?;
        let document = Document::read(&xml, limits, budget).map_err(|cause| cause.within(&name))?;
        if document.signatures.is_empty() {
            findings.add(
                Code::SignatureMalformed,
                format!("{name} holds no signature"),
            );
        }
        signatures += document.signatures.len();
        limits.check(Limit::Signatures, signatures)?;
        documents.push((xml, document));
    }
    Ok(documents)
}

/// The media type of each file, as the manifest of an ASiC-E lists it.
fn read_listed_types(
    package: &Package<'_>,
    limits: &Limits,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<HashMap<String, String>, Finding> {
    let Some(entry) = package.entry(FILE_LIST) else {
        let message = format!("the container has no {FILE_LIST}");
        findings.add(Code::ManifestMissing, message);
        return Ok(HashMap::default());
    };
    let xml = package.load(entry, budget)?;
    manifest::read_file_list(&xml, package, limits, findings)
        .map_err(|cause| cause.within(FILE_LIST))
}

struct CoverageRules<'p> {
    package: &'p Package<'p>,
    listed_types: HashMap<String, String>,
    /// The type of each file, as the first signature to give one has it.
    signed_types: HashMap<&'p str, String>,
}

impl<'p> CoverageRules<'p> {
    /// More would let the findings grow as signatures times files.
    const MOST_FILES_NAMED: usize = 10;

    fn check_type(&mut self, name: &'p str, signed_type: &str, findings: &mut Findings) {
        let first_signed = self.signed_types.entry(name);
        first_signed.or_insert_with(|| signed_type.to_owned());
        if let Some(listed_type) = self.listed_types.get(name)
            && listed_type != signed_type
        {
            let message = format!(
                "the manifest gives {} the type {}, but {} was signed",
                Quoted(name),
                Quoted(listed_type),
                Quoted(signed_type)
            );
            findings.add(Code::MimeTypeMismatch, message);
        }
    }
}

impl Packaging for CoverageRules<'_> {
    fn check_coverage(&mut self, signed: &[SignedFile<'_>], findings: &mut Findings) {
        let mut covered = HashSet::default();
        for file in signed {
            // A reference that leads nowhere has been reported.
            let Ok(entry) = self.package.resolve_reference(file.uri) else {
                continue;
            };
            covered.insert(&entry.name);
            if let Some(signed_type) = file.mime_type {
                self.check_type(&entry.name, signed_type, findings);
            }
        }
        let data_files = self.package.data_files();
        let unsigned = data_files.filter(|entry| !covered.contains(&entry.name));
        for entry in unsigned.take(Self::MOST_FILES_NAMED) {
            let name = Quoted(&entry.name);
            let message = format!("the signature does not cover the data file {name}");
            findings.add(Code::DataFileUnsigned, message);
        }
    }
}
