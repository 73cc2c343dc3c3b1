//! Reference validation (XML Signature section 3.2.1), for a signature's own references and for
//! those of the manifests that it signs (section 5.1).

use foldhash::HashSet;

use super::coverage::Coverage;
use super::model::{Document, Manifest, Signature};
use super::outputs::{ElementKind, TransformOutputs};
use super::resolver::UriResolver;
use super::signed_properties;
use super::transforms::{Form, ReferenceTarget, TransformChain};
use crate::crypto::DigestAlgorithm;
use crate::formats::signature_parts::Reference;
use crate::formats::uri;
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::resolve::ManifestResult;

/// Checks the references of one document's signatures.
pub(super) struct ReferenceValidator<'d, 'r> {
    pub(super) document: &'d Document,
    outputs: &'d TransformOutputs,
    pub(super) resolver: &'r mut dyn UriResolver,
    pub(super) limits: &'d Limits,
    /// Signatures may share a manifest, and each then lists its references anew.
    budget: Budget<'d>,
    /// How many bytes the second pass has kept for time-stamps.
    bytes_kept: usize,
    /// How many bytes the time-stamps have taken from those, counting repeats.
    bytes_rehashed: usize,
    /// If this is there, a manifest's references go here instead of counting against a signature.
    manifest_results: Option<Vec<ManifestResult>>,
    /// Whether references to other files are refused for now.
    pub(super) is_confined: bool,
}

/// A reference, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct PlacedReference<'d> {
    pub(super) reference: &'d Reference,
    /// The number of the Signature element around it.
    pub(super) owner: u64,
    /// Its place in SignedInfo, unless it is in a manifest.
    pub(super) position: Option<usize>,
}

/// The state of one signature's check.
struct Progress<'d> {
    signature: &'d Signature,
    /// Whether it says which of its references is the one to its SignedProperties.
    declares_properties: bool,
    coverage: Coverage<'d>,
    /// A stack, so the next to check is the last.
    pending: Vec<PlacedReference<'d>>,
    /// The numbers of the manifests that have been followed.
    followed: HashSet<u64>,
}

impl<'d, 'r> ReferenceValidator<'d, 'r> {
    pub(super) fn new(
        document: &'d Document,
        outputs: &'d TransformOutputs,
        resolver: &'r mut dyn UriResolver,
        limits: &'d Limits,
    ) -> Self {
        ReferenceValidator {
            document,
            outputs,
            resolver,
            limits,
            budget: Budget::new(limits),
            bytes_kept: outputs.bytes_kept(),
            bytes_rehashed: 0,
            manifest_results: None,
            is_confined: false,
        }
    }

    /// A DSS requester may ask for a result of each reference in a manifest.
    pub(super) fn report_manifests_apart(&mut self) {
        self.manifest_results = Some(Vec::new());
    }

    pub(super) fn into_manifest_results(self) -> Vec<ManifestResult> {
        self.manifest_results.unwrap_or_default()
    }

    /// Reports every fault but that of the reference to SignedProperties, which is left in the
    /// coverage for a check of its own.
    pub(super) fn check(
        &mut self,
        signature: &'d Signature,
        findings: &mut Findings,
    ) -> Coverage<'d> {
        let references = signature.references.iter().enumerate().rev();
        let pending = references.map(|(position, reference)| PlacedReference {
            reference,
            owner: signature.span.start,
            position: Some(position),
        });
        let mut progress = Progress {
            signature,
            declares_properties: signed_properties::declared_reference(signature).is_some(),
            coverage: Coverage::default(),
            pending: pending.collect(),
            followed: HashSet::default(),
        };
        while let Some(placed) = progress.pending.pop() {
            if let Err(finding) = self.check_and_follow(placed, &mut progress) {
                progress.coverage.is_incomplete |= finding.code != Code::DataDigestMismatch;
                findings.push(finding);
            }
        }
        progress.coverage
    }

    /// As [`Self::check`], for a token on a signature. Anyone can append one, so it must add
    /// nothing to the files that count as signed.
    pub(super) fn check_confined(
        &mut self,
        token: &'d Signature,
        findings: &mut Findings,
    ) -> Coverage<'d> {
        let manifest_results = self.manifest_results.take();
        self.is_confined = true;
        let coverage = self.check(token, findings);
        self.is_confined = false;
        self.manifest_results = manifest_results;
        coverage
    }

    /// The bytes that the second pass kept of `chain`, for a time-stamp to hash.
    pub(super) fn kept_bytes(&mut self, chain: TransformChain) -> Result<&'d [u8], Finding> {
        let bytes = self.outputs.bytes(chain)?;
        let bytes = bytes.ok_or_else(|| self.limits.exceeded(Limit::BufferedBytes))?;
        self.bytes_rehashed += bytes.len();
        let times_over = self.bytes_rehashed / self.bytes_kept.max(1);
        self.limits.check(Limit::Overlap, times_over)?;
        Ok(bytes)
    }

    fn check_and_follow(
        &mut self,
        placed: PlacedReference<'d>,
        progress: &mut Progress<'d>,
    ) -> Result<(), Finding> {
        for manifest in self.check_reference(placed, progress)? {
            if progress.followed.insert(manifest.element) {
                self.follow_manifest(manifest, progress)?;
            }
        }
        Ok(())
    }

    fn follow_manifest(
        &mut self,
        manifest: &'d Manifest,
        progress: &mut Progress<'d>,
    ) -> Result<(), Finding> {
        for _ in &manifest.references {
            self.budget.spend_item()?;
        }
        let owner = self.document.owner_of(manifest);
        let references = manifest.references.iter().map(|reference| PlacedReference {
            reference,
            owner,
            position: None,
        });
        if self.manifest_results.is_none() {
            progress.pending.extend(references.rev());
            return Ok(());
        }
        for (position, placed) in references.enumerate() {
            let result = ManifestResult {
                manifest: manifest.element,
                position,
                holds: self.check_reference(placed, progress).is_ok(),
            };
            self.manifest_results.get_or_insert_default().push(result);
        }
        Ok(())
    }

    /// Gives the manifests that the reference signs.
    fn check_reference(
        &mut self,
        placed: PlacedReference<'d>,
        progress: &mut Progress<'d>,
    ) -> Result<Vec<&'d Manifest>, Finding> {
        let reference = placed.reference;
        let coverage = &mut progress.coverage;
        let is_to_file = reference.same_document_uri().is_none();
        if is_to_file {
            coverage.files.push(reference);
        }
        let (algorithm, signed) = reference.digest.get("a Reference")?;
        coverage.digests.insert(algorithm);
        if placed.position.is_none() {
            coverage.manifest_digests.insert(algorithm);
        }

        if !is_to_file
            && let ReferenceTarget::SameDocument(chain) =
                ReferenceTarget::of(reference, placed.owner)?
        {
            return self.check_same_document(reference, chain, algorithm, signed, progress);
        }
        let name = uri::decode(reference.uri.as_deref().unwrap_or_default());
        coverage.parts.push(format!("file:{name}"));
        let found = self.digest_file(placed, algorithm, signed)?;
        compare(reference, &found, signed, Code::DataDigestMismatch)?;
        Ok(Vec::new())
    }

    fn check_same_document(
        &mut self,
        reference: &'d Reference,
        chain: TransformChain,
        algorithm: DigestAlgorithm,
        signed: &[u8],
        progress: &mut Progress<'d>,
    ) -> Result<Vec<&'d Manifest>, Finding> {
        let (found, output) = self.outputs.digest(chain.clone(), algorithm)?;
        // A base64 transform leaves only an element's text, so its markup is not signed.
        let signed_element = output.element().filter(|_| chain.form != Form::Decoded);

        let signature = progress.signature;
        if signed_element.is_some_and(|element| signature.has_properties_at(element)) {
            let outcome = compare(reference, &found, signed, Code::PropertiesDigestMismatch);
            progress.coverage.add_properties_outcome(outcome);
            return Ok(Vec::new());
        }
        // Beside its declared properties, it may sign those of another signature as data.
        if output.kind == ElementKind::SignedProperties
            && (signed_properties::is_declared_by(reference) || !progress.declares_properties)
        {
            let outcome = Err(signed_properties::displaced());
            progress.coverage.add_properties_outcome(outcome);
            return Ok(Vec::new());
        }
        progress.coverage.add(signature, reference, &chain, output);
        compare(reference, &found, signed, Code::DataDigestMismatch)?;

        let Some(element) = signed_element else {
            return Ok(Vec::new());
        };
        let manifests: Vec<_> = self.document.manifests_at(element).collect();
        // Otherwise a signed manifest's references could be switched off by moving it to where the
        // first pass does not look.
        if manifests.len() < output.manifests {
            let message = "a signed Manifest stands neither by itself nor in an Object of a \
                signature, and is not followed";
            return Err(Finding::new(Code::AlgorithmUnsupported, message));
        }
        Ok(manifests)
    }
}

fn compare(reference: &Reference, found: &[u8], signed: &[u8], code: Code) -> Result<(), Finding> {
    if found == signed {
        return Ok(());
    }
    Err(match reference.uri.as_deref() {
        Some("") => Finding::mismatch(code, "the document", found, signed),
        uri => {
            let name = uri::decode(uri.unwrap_or_default());
            Finding::mismatch(code, Quoted(&name), found, signed)
        }
    })
}
