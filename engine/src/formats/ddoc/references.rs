//! Step 5: what a signature's references point to, and whether their digests hold.

use foldhash::HashMap;

use super::data_file::{ContentType, DataFile};
use super::file_rules::{CheckedFile, ExpectedDigest};
use super::signature::Signature;
use super::version::{DataFileCoverage, Version};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::formats::signature_parts::{Reference, absent, unsupported};
use crate::formats::uri;
use crate::report::{Check, Code, Finding, Findings, Judgement, Quoted};

/// The specification's spelling, and the one that software wrote.
const DETACHED_TRANSFORMS: [&str; 2] = [
    "http://www.sk.ee/2002/10/digidoc#detached-document-signature",
    "http://www.sk.ee/2002/10/digidoc#detatched-document-signature",
];

/// How many unsigned files one signature names, before it says that there are more. Otherwise the
/// findings could grow as signatures times files.
const MOST_FILES_NAMED: usize = 10;

/// The parts of a data file that are signed apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Content,
    MimeType,
}

/// What a reference to a data file points to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    /// The position of the file in the container.
    file: usize,
    part: Part,
}

/// Everything in one container that a signature may refer to, besides its own properties.
pub(super) struct Targets<'a> {
    pub(super) version: &'static Version,
    files: &'a [DataFile],
    checked: &'a [CheckedFile],
    /// The position of each file, by its Id.
    by_id: HashMap<&'a str, usize>,
    /// The digest of each file's media type, where that is signed apart.
    mime_digests: Vec<Digest>,
}

/// The references of one signature, each with what it points to.
struct ResolvedReferences<'a> {
    targets: &'a Targets<'a>,
    /// Sorted by target.
    to_files: Vec<(Target, &'a Reference)>,
    to_properties: Option<&'a Reference>,
    /// Whether some reference points to nothing.
    has_unresolved: bool,
}

impl<'a> Targets<'a> {
    pub(super) fn new(
        files: &'a [DataFile],
        version: &'static Version,
        checked: &'a [CheckedFile],
    ) -> Targets<'a> {
        // Of two files with one Id the first is taken, and the container fails anyway.
        let last_to_first = files.iter().enumerate().rev();
        let by_id = last_to_first
            .filter_map(|(index, file)| Some((file.id.as_deref()?, index)))
            .collect();
        let mime_digests = match version.coverage {
            DataFileCoverage::ContentAndType => files.iter().map(mime_type_digest).collect(),
            DataFileCoverage::Element(_) => Vec::new(),
        };
        Targets {
            version,
            files,
            checked,
            by_id,
            mime_digests,
        }
    }

    /// Checks that `signature` refers to everything that it must, and by the right digests.
    pub(super) fn check(&self, signature: &Signature, judgement: &mut Judgement) {
        let references = judgement.check(Check::Coverage, |findings| {
            signature.signed_info.as_ref()?;
            let references = self.resolve(signature, findings);
            references.check_repeats(findings);
            references.check_coverage(findings);
            Some(references)
        });
        judgement.check(Check::DataDigests, |findings| {
            references.as_ref()?.check_data(findings)
        });
        judgement.check(Check::SignedProperties, |findings| {
            references.as_ref()?.check_properties(signature, findings)
        });
    }

    /// The URI decides. Type cannot: the old versions have none, and good files misspell it.
    pub(super) fn is_to_properties(&self, reference: &Reference, signature: &Signature) -> bool {
        let (Some(uri), Some(id)) = (&reference.uri, &signature.properties_id) else {
            return false;
        };
        uri.strip_prefix('#') == Some(self.version.properties_id(id))
    }

    /// The parts of each data file that a signature must refer to.
    fn required_parts(&self) -> &'static [Part] {
        match self.version.coverage {
            DataFileCoverage::ContentAndType => &[Part::Content, Part::MimeType],
            DataFileCoverage::Element(_) => &[Part::Content],
        }
    }

    /// A URI is `#` and the Id of a file. In version 1.0, a suffix turns it to the media type.
    fn find(&self, uri: &str) -> Option<Target> {
        let fragment = uri.strip_prefix('#')?;
        let without_suffix = fragment
            .strip_suffix("-MIME")
            .or_else(|| fragment.strip_suffix("@MimeType"));
        let (id, part) = match without_suffix {
            Some(id) if self.required_parts().contains(&Part::MimeType) => (id, Part::MimeType),
            _ => (fragment, Part::Content),
        };
        let file = *self.by_id.get(id)?;
        Some(Target { file, part })
    }

    /// Finds what each reference points to, and reports those that point to nothing.
    fn resolve(
        &'a self,
        signature: &'a Signature,
        findings: &mut Findings,
    ) -> ResolvedReferences<'a> {
        let mut resolved = ResolvedReferences {
            targets: self,
            to_files: Vec::new(),
            to_properties: None,
            has_unresolved: false,
        };
        for reference in &signature.references {
            if self.is_to_properties(reference, signature) {
                if resolved.to_properties.replace(reference).is_some() {
                    findings.push(repeated(reference));
                }
            } else if let Some(target) = reference.uri.as_deref().and_then(|uri| self.find(uri)) {
                resolved.to_files.push((target, reference));
            } else {
                resolved.has_unresolved = true;
                findings.push(unresolved(reference));
            }
        }
        resolved.to_files.sort_by_key(|(target, _)| *target);
        resolved
    }

    /// Whether each file has an Id of its own, so that a reference can reach it.
    fn are_all_reachable(&self) -> bool {
        self.by_id.len() == self.files.len()
    }

    /// Whether an earlier file has the same Id. That is reported once, for the container.
    fn is_shadowed(&self, index: usize) -> bool {
        if self.are_all_reachable() {
            return false;
        }
        let id = self.files[index].id.as_deref();
        id.is_some_and(|id| self.by_id.get(id) != Some(&index))
    }

    fn name(&self, index: usize) -> Quoted<'_> {
        Quoted(&self.checked[index].report.name)
    }

    /// The DigestValue of a reference to `file`, or else to SignedProperties.
    fn signed_digest<'r>(
        &self,
        reference: &'r Reference,
        file: Option<&DataFile>,
    ) -> Result<&'r [u8], Finding> {
        for transform in &reference.transforms {
            if !self.allows_transform(&transform.algorithm, file) {
                return Err(unsupported("Transform", &transform.algorithm));
            }
        }
        let (_, value) = reference.digest.get("a Reference")?;
        Ok(value)
    }

    /// Neither of the format's two transforms changes what is hashed. Any other might.
    fn allows_transform(&self, algorithm: &str, file: Option<&DataFile>) -> bool {
        // Version 1.0 put this one in every reference.
        if algorithm == uri::ENVELOPED_SIGNATURE {
            return self.version.coverage == DataFileCoverage::ContentAndType;
        }
        // A HASHCODE may stand for a file that was detached.
        let is_external = file.is_some_and(|file| {
            matches!(
                file.content_type,
                Ok(ContentType::Detached | ContentType::Hashcode)
            )
        });
        is_external && DETACHED_TRANSFORMS.contains(&algorithm)
    }
}

impl ResolvedReferences<'_> {
    /// SignedInfo has one Reference for each data file, and no more.
    fn check_repeats(&self, findings: &mut Findings) {
        for pair in self.to_files.windows(2) {
            if let [(earlier, _), (target, reference)] = pair
                && earlier == target
            {
                findings.push(repeated(reference));
            }
        }
    }

    /// Every signature is given over all the data files.
    fn check_coverage(&self, findings: &mut Findings) {
        let targets = self.targets;
        let parts = targets.required_parts();
        let files = (0..targets.files.len()).filter(|&file| !targets.is_shadowed(file));
        let required = files.flat_map(|file| parts.iter().map(move |&part| Target { file, part }));
        let mut unsigned = required.filter(|target| !self.covers(target));
        for target in unsigned.by_ref().take(MOST_FILES_NAMED) {
            let what = match target.part {
                Part::Content => "the data file",
                Part::MimeType => "the media type of",
            };
            let name = targets.name(target.file);
            let message = format!("the signature does not cover {what} {name}");
            findings.add(Code::DataFileUnsigned, message);
        }
        if unsigned.next().is_some() {
            let message = "the signature does not cover further data files";
            findings.add(Code::DataFileUnsigned, message);
        }
    }

    fn covers(&self, wanted: &Target) -> bool {
        self.to_files
            .binary_search_by_key(wanted, |(target, _)| *target)
            .is_ok()
    }

    /// Compares the digest of each data file with the signed one. Gives `None` if some comparison
    /// could not be made.
    fn check_data(&self, findings: &mut Findings) -> Option<()> {
        let mut is_complete =
            !self.has_unresolved && !self.to_files.is_empty() && self.targets.are_all_reachable();
        for &(target, reference) in &self.to_files {
            let was_compared = self.check_target(target, reference, findings).is_some();
            is_complete &= was_compared && self.targets.checked[target.file].is_accounted_for;
        }
        is_complete.then_some(())
    }

    /// Gives `None` if there were not two digests to compare.
    fn check_target(
        &self,
        target: Target,
        reference: &Reference,
        findings: &mut Findings,
    ) -> Option<()> {
        let file = &self.targets.files[target.file];
        let name = self.targets.name(target.file);
        let signed = findings.note(self.targets.signed_digest(reference, Some(file)))?;
        match target.part {
            Part::Content => check_content(file.expected_digest()?, signed, name, findings),
            Part::MimeType => {
                if *self.targets.mime_digests[target.file] != *signed {
                    let found = Quoted(file.mime_type.as_deref().unwrap_or_default());
                    let message = format!("the media type {found} of {name} is not the one signed");
                    findings.add(Code::MimeTypeMismatch, message);
                }
            }
        }
        Some(())
    }

    /// One Reference has the digest of SignedProperties. Gives `None` if it could not be compared.
    fn check_properties(&self, signature: &Signature, findings: &mut Findings) -> Option<()> {
        let digests = signature.properties.as_ref()?;
        let Some(reference) = self.to_properties else {
            let message = "no Reference points to the signature's SignedProperties";
            findings.add(Code::PropertiesUnsigned, message);
            return None;
        };
        let signed = findings.note(self.targets.signed_digest(reference, None))?;
        if !digests.contains(signed) {
            findings.push(Finding::mismatch(
                Code::PropertiesDigestMismatch,
                "SignedProperties",
                &digests.usual,
                signed,
            ));
        }
        Some(())
    }
}

fn check_content(
    expected: ExpectedDigest<'_>,
    signed: &[u8],
    name: Quoted<'_>,
    findings: &mut Findings,
) {
    let found: &[u8] = match expected {
        ExpectedDigest::Computed(digests) if digests.contains(signed) => {
            if digests.is_without_namespace(signed) {
                let message = format!("{name} was signed without the DigiDoc namespace");
                findings.add(Code::DataFileNamespaceMissing, message);
            }
            return;
        }
        ExpectedDigest::Stated(stated) if stated == signed => return,
        ExpectedDigest::Computed(digests) => &digests.usual,
        ExpectedDigest::Stated(stated) => stated,
    };
    findings.push(Finding::mismatch(
        Code::DataDigestMismatch,
        format_args!("the data file {name}"),
        found,
        signed,
    ));
}

fn mime_type_digest(file: &DataFile) -> Digest {
    let mime_type = file.mime_type.as_deref().unwrap_or_default();
    DigestAlgorithm::Sha1.digest(mime_type.as_bytes())
}

fn unresolved(reference: &Reference) -> Finding {
    let Some(uri) = &reference.uri else {
        return absent("the URI of a Reference");
    };
    let message = format!("{} was signed, but is not in the container", Quoted(uri));
    Finding::new(Code::ReferenceUnresolved, message)
}

fn repeated(reference: &Reference) -> Finding {
    let uri = Quoted(reference.uri.as_deref().unwrap_or_default());
    let message = format!("a second Reference points to {uri}");
    Finding::new(Code::ReferenceRepeated, message)
}
