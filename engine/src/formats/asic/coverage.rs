//! Each signature must cover every data file, as the type that the container's manifest gives it.

use foldhash::{HashMap, HashSet};

use super::name;
use super::package::Package;
use crate::formats::foreign::feature_unsupported;
use crate::formats::xmldsig::{Packaging, SignedFile};
use crate::report::{Code, Finding, Findings, Quoted};

pub(super) struct CoverageRules<'p> {
    pub(super) package: &'p Package<'p>,
    pub(super) listed_types: HashMap<String, String>,
    /// The type of each file, as the first signature to give one has it.
    pub(super) signed_types: HashMap<&'p str, String>,
}

impl<'p> CoverageRules<'p> {
    /// More would let the findings grow as signatures times files.
    const MOST_FILES_NAMED: usize = 10;

    fn unsigned_file(&self, name: &str) -> Finding {
        let is_metadata = name.starts_with("metadata/") || RELATIONS.contains(&name);
        if is_metadata && is_lithuanian(self.package) {
            return lithuanian_profile("does not sign", name);
        }
        let message = format!(
            "the signature does not cover the data file {}",
            Quoted(name)
        );
        Finding::new(Code::DataFileUnsigned, message)
    }

    fn check_type(&mut self, name: &'p str, signed_type: &str, findings: &mut Findings) {
        let first_signed = self.signed_types.entry(name);
        first_signed.or_insert_with(|| signed_type.to_owned());
        if let Some(listed_type) = self.listed_types.get(name)
            && listed_type != signed_type
        {
            if listed_type.is_empty() && is_lithuanian(self.package) {
                findings.push(lithuanian_profile("leaves out the type of", name));
                return;
            }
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
    fn check_coverage(
        &mut self,
        signed: &[SignedFile<'_>],
        mut may_cover_more: bool,
        findings: &mut Findings,
    ) -> Option<()> {
        let mut covered = HashSet::default();
        for file in signed {
            match self.package.resolve_reference(file.uri) {
                Ok(entry) => {
                    covered.insert(&entry.name);
                    if let Some(signed_type) = file.mime_type {
                        self.check_type(&entry.name, signed_type, findings);
                    }
                }
                // A reference that leads nowhere has been reported.
                Err(cause) => may_cover_more |= cause.code == Code::FeatureUnsupported,
            }
        }
        let mut uris = signed.iter().filter_map(|file| file.uri);
        if let Some(uri) = uris.find(|uri| name::without_root(uri).is_some()) {
            let message = format!(
                "the reference {} is read from the container's root",
                Quoted(uri)
            );
            findings.add(Code::EncodingNonstandard, message);
        }
        if may_cover_more {
            return None;
        }

        let data_files = self.package.data_files();
        let unsigned = data_files.filter(|entry| !covered.contains(&entry.name));
        for entry in unsigned.take(Self::MOST_FILES_NAMED) {
            findings.push(self.unsigned_file(&entry.name));
        }
        Some(())
    }
}

/// Lithuanian containers have the type of ASiC-E, but list the role of each file in one of these.
const RELATIONS: [&str; 2] = ["META-INF/relations.xml", "META-INF2/relations.xml"];

fn is_lithuanian(package: &Package<'_>) -> bool {
    RELATIONS.iter().any(|name| package.entry(name).is_some())
}

fn lithuanian_profile(departure: &str, name: &str) -> Finding {
    let name = Quoted(name);
    feature_unsupported(format_args!(
        "the Lithuanian ADOC profile, which {departure} {name},"
    ))
}
