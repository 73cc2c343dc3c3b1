//! Step 5: what a signature's references point to, and whether their digests hold.

use foldhash::HashMap;

use super::data_file::{ContentType, DataFile};
use super::file_rules::{Checked, Expected};
use super::signature::Signature;
use super::version::{Signed, Version};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::formats::signature_parts::{Reference, absent, unsupported};
use crate::formats::uri;
use crate::report::{Check, Code, Finding, Findings, Judgement, Quoted};

/// The specification's spelling, and the one that software wrote.
const DETACHED_TRANSFORMS: [&str; 2] = [
    "http://www.sk.ee/2002/10/digidoc#detached-document-signature",
    "http://www.sk.ee/2002/10/digidoc#detatched-document-signature",
];

/// How many unsigned files one signature names, before it says that there are more. Otherwise findings could grow quadratically.
const MOST_NAMED: usize = 10;

/// The parts of a data file that are signed apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Content,
    MimeType,
}

/// Everything in one container that a signature may refer to, besides its own properties.
pub(super) struct Targets<'a> {
    pub(super) version: &'static Version,
    files: &'a [DataFile],
    checked: &'a [Checked],
    by_id: HashMap<&'a str, usize>,
    /// The digest of each file's media type, where that is signed apart.
    mime_digests: Vec<Digest>,
}

/// The references of one signature, sorted by what they point to.
pub(super) struct Resolved<'a> {
    targets: &'a Targets<'a>,
    data: Vec<((usize, Part), &'a Reference)>,
    properties: Option<&'a Reference>,
    all_resolved: bool,
}

impl<'a> Targets<'a> {
    /// Checks that `signature` refers to everything that it must, and by the right digests.
    pub(super) fn check(&self, signature: &Signature, judgement: &mut Judgement) {
        let references = judgement.check(Check::Coverage, |findings| {
            self.resolve(signature, findings)
        });
        judgement.check(Check::DataDigests, |findings| {
            references.as_ref()?.check_data(findings)
        });
        judgement.check(Check::SignedProperties, |findings| {
            references.as_ref()?.check_properties(signature, findings)
        });
    }

    pub(super) fn new(
        files: &'a [DataFile],
        version: &'static Version,
        checked: &'a [Checked],
    ) -> Targets<'a> {
        // Of two files with one Id the first is taken, and the container fails anyway.
        let by_id = files
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, file)| Some((file.id.as_deref()?, index)))
            .collect();
        let mime_digests = (files
            .iter()
            .filter(|_| version.data_file == Signed::ContentAndType))
        .map(|file| {
            DigestAlgorithm::Sha1.digest(file.mime_type.as_deref().unwrap_or_default().as_bytes())
        })
        .collect();
        Targets {
            version,
            files,
            checked,
            by_id,
            mime_digests,
        }
    }

    /// The URI decides. Type cannot: the old versions have none, and good files misspell it.
    pub(super) fn is_to_properties(&self, reference: &Reference, signature: &Signature) -> bool {
        let id = signature
            .properties_id
            .as_deref()
            .map(|id| self.version.properties_id(id));
        id.is_some()
            && reference
                .uri
                .as_deref()
                .and_then(|uri| uri.strip_prefix('#'))
                == id
    }

    fn parts(&self) -> &'static [Part] {
        match self.version.data_file {
            Signed::ContentAndType => &[Part::Content, Part::MimeType],
            Signed::Element(_) => &[Part::Content],
        }
    }

    fn find(&self, uri: &str) -> Option<(usize, Part)> {
        let id = uri.strip_prefix('#')?;
        match id
            .strip_suffix("-MIME")
            .or_else(|| id.strip_suffix("@MimeType"))
        {
            Some(id) if self.parts().contains(&Part::MimeType) => {
                Some((*self.by_id.get(id)?, Part::MimeType))
            }
            _ => Some((*self.by_id.get(id)?, Part::Content)),
        }
    }

    pub(super) fn resolve(
        &'a self,
        signature: &'a Signature,
        findings: &mut Findings,
    ) -> Option<Resolved<'a>> {
        signature.signed_info.as_ref()?;
        let mut resolved = Resolved {
            targets: self,
            data: Vec::new(),
            properties: None,
            all_resolved: true,
        };
        for reference in &signature.references {
            if self.is_to_properties(reference, signature) {
                if resolved.properties.replace(reference).is_some() {
                    findings.push(repeated(reference));
                }
            } else if let Some(target) = reference.uri.as_deref().and_then(|uri| self.find(uri)) {
                resolved.data.push((target, reference));
            } else {
                resolved.all_resolved = false;
                findings.push(reference.uri.as_deref().map_or_else(
                    || absent("the URI of a Reference"),
                    |uri| {
                        Finding::new(
                            Code::ReferenceUnresolved,
                            format!("{} was signed, but is not in the container", Quoted(uri)),
                        )
                    },
                ));
            }
        }
        resolved.data.sort_by_key(|(target, _)| *target);
        for pair in resolved
            .data
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0)
        {
            findings.push(repeated(pair[1].1));
        }
        resolved.check_coverage(findings);
        Some(resolved)
    }

    /// Whether an earlier file has the same Id. That is reported once, for the container.
    fn is_shadowed(&self, index: usize) -> bool {
        self.by_id.len() < self.files.len()
            && self.files[index]
                .id
                .as_deref()
                .is_some_and(|id| self.by_id.get(id) != Some(&index))
    }

    fn name(&self, index: usize) -> Quoted<'_> {
        Quoted(&self.checked[index].report.name)
    }

    /// Neither of the format's two transforms changes what is hashed. Any other might.
    fn signed_digest<'r>(
        &self,
        reference: &'r Reference,
        file: Option<&DataFile>,
    ) -> Result<&'r [u8], Finding> {
        // A HASHCODE may stand for a file that was detached.
        let is_external = file.is_some_and(|file| {
            matches!(
                file.content_type,
                Ok(ContentType::Detached | ContentType::Hashcode)
            )
        });
        let is_inert = |transform: &str| {
            transform == uri::ENVELOPED_SIGNATURE
                && self.version.data_file == Signed::ContentAndType
                || is_external && DETACHED_TRANSFORMS.contains(&transform)
        };
        match reference
            .transforms
            .iter()
            .find(|transform| !is_inert(&transform.algorithm))
        {
            Some(other) => Err(unsupported("Transform", &other.algorithm)),
            None => reference.digest.get("a Reference").map(|(_, value)| value),
        }
    }
}

impl Resolved<'_> {
    fn check_coverage(&self, findings: &mut Findings) {
        let targets = self.targets;
        let required = (0..targets.files.len())
            .filter(|&index| !targets.is_shadowed(index))
            .flat_map(|index| targets.parts().iter().map(move |&part| (index, part)));
        let mut unsigned = required.filter(|target| {
            self.data
                .binary_search_by_key(target, |(signed, _)| *signed)
                .is_err()
        });
        for (index, part) in unsigned.by_ref().take(MOST_NAMED) {
            let what = if part == Part::MimeType {
                "the media type of"
            } else {
                "the data file"
            };
            findings.add(
                Code::DataFileUnsigned,
                format!(
                    "the signature does not cover {what} {}",
                    targets.name(index)
                ),
            );
        }
        if unsigned.next().is_some() {
            findings.add(
                Code::DataFileUnsigned,
                "the signature does not cover further data files",
            );
        }
    }

    pub(super) fn check_data(&self, findings: &mut Findings) -> Option<()> {
        let mut complete = self.all_resolved
            && !self.data.is_empty()
            && self.targets.by_id.len() == self.targets.files.len();
        for &((index, part), reference) in &self.data {
            let made = self.check_one(index, part, reference, findings).is_some();
            complete &= made && self.targets.checked[index].is_accounted_for;
        }
        complete.then_some(())
    }

    fn check_one(
        &self,
        index: usize,
        part: Part,
        reference: &Reference,
        findings: &mut Findings,
    ) -> Option<()> {
        let (file, name) = (&self.targets.files[index], self.targets.name(index));
        let signed = findings.note(self.targets.signed_digest(reference, Some(file)))?;
        if part == Part::MimeType {
            if *self.targets.mime_digests[index] != *signed {
                let found = Quoted(file.mime_type.as_deref().unwrap_or_default());
                findings.add(
                    Code::MimeTypeMismatch,
                    format!("the media type {found} of {name} is not the one signed"),
                );
            }
            return Some(());
        }
        let found: &[u8] = match file.expected()? {
            Expected::Computed(forms) if forms.contains(signed) => {
                if forms.is_bare(signed) {
                    findings.add(
                        Code::DataFileNamespaceMissing,
                        format!("{name} was signed without the DigiDoc namespace"),
                    );
                }
                return Some(());
            }
            Expected::Stated(stated) if stated == signed => return Some(()),
            Expected::Computed(forms) => &forms.usual,
            Expected::Stated(stated) => stated,
        };
        findings.push(Finding::mismatch(
            Code::DataDigestMismatch,
            format_args!("the data file {name}"),
            found,
            signed,
        ));
        Some(())
    }

    pub(super) fn check_properties(
        &self,
        signature: &Signature,
        findings: &mut Findings,
    ) -> Option<()> {
        let forms = signature.properties.as_ref()?;
        let Some(reference) = self.properties else {
            findings.add(
                Code::PropertiesUnsigned,
                "no Reference points to the signature's SignedProperties",
            );
            return None;
        };
        let signed = findings.note(self.targets.signed_digest(reference, None))?;
        if !forms.contains(signed) {
            findings.push(Finding::mismatch(
                Code::PropertiesDigestMismatch,
                "SignedProperties",
                &forms.usual,
                signed,
            ));
        }
        Some(())
    }
}

fn repeated(reference: &Reference) -> Finding {
    let uri = Quoted(reference.uri.as_deref().unwrap_or_default());
    Finding::new(
        Code::ReferenceRepeated,
        format!("a second Reference points to {uri}"),
    )
}
