//! A container with XAdES signatures.

use foldhash::HashMap;

use super::coverage::CoverageRules;
use super::manifest::{self, FILE_LIST};
use super::name;
use super::package::{Entry, Package};
use super::protection::Protection;
use crate::formats::context::Context;
use crate::formats::foreign::{doctype_as_unsupported, feature_unsupported};
use crate::formats::uri;
use crate::formats::xmldsig::{self, Document, SignedDocument};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, DataFile, Finding, Findings, Format, Quoted, Report};
use crate::validation::Profile;

pub(super) fn verify(
    package: &Package<'_>,
    format: Format,
    protection: &Protection<'_>,
    mut files: Vec<DataFile>,
    mut findings: Findings,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let limits = &context.settings.limits;
    let documents = read_signature_files(package, protection, limits, budget, &mut findings)?;
    check_spellings(package, &documents)?;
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
    let profile = match format {
        Format::AsicS => &Profile::ASIC_S,
        _ => &Profile::ASIC_E,
    };
    let mut resolver = package;
    let mut signatures = Vec::new();
    for (xml, document) in &documents {
        let signed = SignedDocument::prepare(document, xml, limits, budget)?;
        let validated = xmldsig::validate_packaged(
            &signed,
            &mut resolver,
            &mut rules,
            profile,
            &container,
            context,
        );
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
    protection: &Protection<'_>,
    limits: &Limits,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Vec<(Blob<'p>, Document)>, Finding> {
    let mut documents = Vec::new();
    let mut signatures = 0;
    for entry in &protection.signature_files {
        let name = Quoted(&entry.name);
        let xml = package.load(entry, budget)?;
        let document = Document::read(&xml, limits, budget).map_err(|cause| cause.within(&name))?;
        match (document.signatures.is_empty(), document.has_evidence_record) {
            (true, true) => findings.push(feature_unsupported(format_args!(
                "an evidence record as the signature file {name}"
            ))),
            (true, false) => {
                let message = format!("{name} holds no signature");
                findings.add(Code::SignatureMalformed, message);
            }
            (false, true) => {
                let message = format!("the evidence record in {name} is not checked");
                findings.add(Code::PropertyUnchecked, message);
            }
            (false, false) => {}
        }
        signatures += document.signatures.len();
        limits.check(Limit::Signatures, signatures)?;
        documents.push((xml, document));
    }
    Ok(documents)
}

/// A signed file is not called missing if its entry's name may only be spelled in another way.
fn check_spellings(
    package: &Package<'_>,
    documents: &[(Blob<'_>, Document)],
) -> Result<(), Finding> {
    // A container that is spelled so shows it in its first few files.
    const MOST_COMPARED: usize = 10;
    let is_doubtful = |entry: &&Entry| entry.code_page.is_some() || entry.name.contains('\\');
    let doubtful: Vec<_> = package.data_files().filter(is_doubtful).collect();
    if doubtful.is_empty() {
        return Ok(());
    }
    let uris = documents
        .iter()
        .flat_map(|(_, document)| document.file_uris());
    let unresolved = uris.filter(|uri| package.resolve(uri).is_err());
    for wanted in unresolved.take(MOST_COMPARED).map(uri::decode) {
        for entry in &doubtful {
            if let Some(cause) = name::unsupported_spelling(&entry.name, entry.code_page, &wanted) {
                return Err(cause);
            }
        }
    }
    Ok(())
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
    let listed = manifest::read_file_list(&xml, package, limits, findings);
    match listed.map_err(|cause| doctype_as_unsupported(cause).within(FILE_LIST)) {
        // The signatures can be checked without it.
        Err(cause) if cause.code == Code::FeatureUnsupported => {
            findings.push(cause);
            Ok(HashMap::default())
        }
        listed => listed,
    }
}
