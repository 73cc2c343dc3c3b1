//! A container with XAdES signatures: each must cover every data file, as the type that the manifest gives it.

use std::cell::RefCell;

use foldhash::HashMap;

use super::manifest::{self, FILE_LIST};
use super::package::{Entry, Package};
use crate::formats::Context;
use crate::formats::xmldsig::{Document, SignedFile, Verification};
use crate::limits::{Budget, Limit};
use crate::report::{Code, DataFile, Finding, Findings, Format, Quoted, Report};

pub(super) fn signature_files<'p>(package: &'p Package<'_>) -> impl Iterator<Item = &'p Entry> {
    let is_signature = |name: String| name.contains("signature") && name.ends_with(".xml");
    package
        .metadata()
        .filter(move |(name, _)| is_signature(name.to_ascii_lowercase()))
        .map(|(_, entry)| entry)
}

pub(super) fn judge(
    package: &Package<'_>,
    format: Format,
    mut files: Vec<DataFile>,
    mut findings: Findings,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let limits = &context.policy.limits;
    let (mut documents, mut count) = (Vec::new(), 0);
    for entry in signature_files(package) {
        let xml = package.load(entry, budget)?;
        let document =
            Document::read(&xml, limits, budget).map_err(|why| why.within(Quoted(&entry.name)))?;
        if document.signatures.is_empty() {
            findings.add(
                Code::SignatureMalformed,
                format!("{} holds no signature", Quoted(&entry.name)),
            );
        }
        count += document.signatures.len();
        limits.check(Limit::Signatures, count)?;
        documents.push((xml, document));
    }

    let listed = match package
        .entry(FILE_LIST)
        .filter(|_| format == Format::AsicE && count > 0)
    {
        Some(entry) => {
            let xml = package.load(entry, budget)?;
            manifest::read_file_list(&xml, package, limits, &mut findings)
                .map_err(|why| why.within(FILE_LIST))?
        }
        None if format == Format::AsicE && count > 0 => {
            findings.add(
                Code::ManifestMissing,
                format!("the container has no {FILE_LIST}"),
            );
            HashMap::default()
        }
        None => HashMap::default(),
    };

    let (coverage, state) = (
        Coverage {
            package,
            listed,
            signed_types: RefCell::default(),
        },
        findings.container_state(),
    );
    let mut signatures = Vec::new();
    for (xml, document) in &documents {
        let verification = Verification::prepare(document, xml, context, budget)?;
        signatures.extend(verification.judge(
            &mut { package },
            Some(&|signed, findings| coverage.check(signed, findings)),
            &state,
        ));
    }
    // The manifest is not signed, so a type is reported only as a signature gives it.
    let mut signed_types = coverage.signed_types.into_inner();
    files
        .iter_mut()
        .for_each(|file| file.mime_type = signed_types.remove(&*file.name));
    Ok(Report::new(format, findings, files, signatures))
}

struct Coverage<'p> {
    package: &'p Package<'p>,
    listed: HashMap<String, String>,
    signed_types: RefCell<HashMap<&'p str, String>>,
}

impl Coverage<'_> {
    /// More would let the findings grow as signatures times files.
    const MOST_NAMED: usize = 10;

    fn check(&self, signed: &[SignedFile<'_>], findings: &mut Findings) {
        let mut covered = foldhash::HashSet::default();
        for &SignedFile {
            uri,
            mime_type: signed_type,
        } in signed
        {
            let Ok(Entry { name, .. }) = self.package.resolve_reference(uri) else {
                continue;
            };
            covered.insert(name);
            let Some(signed_type) = signed_type else {
                continue;
            };
            self.signed_types
                .borrow_mut()
                .entry(name)
                .or_insert_with(|| signed_type.to_owned());
            if let Some(listed) = self
                .listed
                .get(name)
                .filter(|listed| *listed != signed_type)
            {
                let message = format!(
                    "the manifest gives {} the type {}, but {} was signed",
                    Quoted(name),
                    Quoted(listed),
                    Quoted(signed_type)
                );
                findings.add(Code::MimeTypeMismatch, message);
            }
        }
        for entry in self
            .package
            .data_files()
            .filter(|entry| !covered.contains(&entry.name))
            .take(Self::MOST_NAMED)
        {
            findings.add(
                Code::DataFileUnsigned,
                format!(
                    "the signature does not cover the data file {}",
                    Quoted(&entry.name)
                ),
            );
        }
    }
}
