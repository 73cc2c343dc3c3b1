//! Takes each signature of a document through its own checks, and then through the validator.

use super::core_validation::{self, CheckedReferences};
use super::coverage::{Coverage, Packaging};
use super::model::{Document, Signature};
use super::references::ReferenceValidator;
use super::resolver::{DetachedFiles, NoOtherFiles, UriResolver};
use super::signed_document::SignedDocument;
use super::{bdoc_policy, timestamps, xml_token};
use crate::crypto::DigestSet;
use crate::formats::context::{Context, Verified};
use crate::formats::foreign::{feature_unsupported, not_verified};
use crate::formats::signature_parts;
use crate::formats::uri::EVIDENCE_RECORD_SYNTAX;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{self, ContainerState, Finding, Findings, Format, Judgement, Level, Report};
use crate::resolve::DocumentUsage;
use crate::validation::{Profile, Scope, SignatureEvidence, Signer, TimestampData, ValidationData};
use crate::xml::Reader;

/// Verifies a document that stands by itself. `None` if it has no signature.
pub(crate) fn verify(xml: &Blob<'_>, context: Context<'_>) -> Result<Option<Verified>, Finding> {
    let limits = &context.settings.limits;
    let mut budget = Budget::new(limits);
    let document = Document::read(xml, limits, &mut budget)?;
    if document.signatures.is_empty() {
        return report_evidence_record(xml, limits);
    }
    let signed = SignedDocument::prepare(&document, xml, limits, &mut budget)?;

    let mut detached = DetachedFiles {
        resolver: context.detached_resolver(),
        files: Vec::new(),
    };
    let mut validator = DocumentValidator {
        signed: &signed,
        references: signed.reference_validator(&mut detached, limits),
        packaging: None,
        profile: &Profile::GENERAL,
        container: &ContainerState::default(),
        context,
    };
    if context
        .request
        .is_some_and(|request| request.reports_manifests)
    {
        validator.references.report_manifests_apart();
    }
    let signatures = validator.validate_all(context.request.and_then(|request| request.signature));
    let manifest_results = validator.references.into_manifest_results();

    let mut findings = Findings::default();
    findings.extend(detached.resolver.take_warnings());
    Ok(Some(Verified {
        report: Report::new(Format::XmlSignature, findings, detached.files, signatures),
        usage: DocumentUsage {
            manifest_results,
            ..detached.resolver.into_usage()
        },
    }))
}

/// The report on a document without signatures, if it is an evidence record (RFC 6283).
fn report_evidence_record(xml: &Blob<'_>, limits: &Limits) -> Result<Option<Verified>, Finding> {
    let mut reader = Reader::new(xml.cursor(), limits)?;
    reader.next_child()?;
    let is_record = (reader.element()).is(EVIDENCE_RECORD_SYNTAX, "EvidenceRecord");
    let report = || not_verified(None, feature_unsupported("an XML evidence record"));
    Ok(is_record.then(|| report().into()))
}

/// Validates the signatures in one file of an ASiC container.
pub(crate) fn validate_packaged(
    signed: &SignedDocument<'_>,
    resolver: &mut dyn UriResolver,
    packaging: &mut dyn Packaging,
    profile: &Profile,
    container: &ContainerState,
    context: Context<'_>,
) -> Vec<report::Signature> {
    let mut validator = DocumentValidator {
        signed,
        references: signed.reference_validator(resolver, &context.settings.limits),
        packaging: Some(packaging),
        profile,
        container,
        context,
    };
    validator.validate_all(None)
}

/// An enveloped signature whose references and value have been checked, but not its certificate.
pub(crate) struct EnvelopedSignature<'d> {
    pub(crate) judgement: Judgement,
    pub(crate) signer: Signer,
    /// All that it relies on.
    pub(crate) digests: DigestSet,
    pub(crate) data: ValidationData<'d>,
    pub(crate) coverage: Coverage<'d>,
}

/// Checks a signature that may refer to nothing outside its document.
pub(crate) fn validate_enveloped<'d>(
    signed: &'d SignedDocument<'d>,
    signature: &'d Signature,
    context: Context<'d>,
) -> EnvelopedSignature<'d> {
    let resolver = &mut NoOtherFiles;
    let mut references = signed.reference_validator(resolver, &context.settings.limits);
    let CheckedReferences {
        mut judgement,
        data,
        coverage,
        ..
    } = core_validation::check(
        signature,
        &mut references,
        None,
        Findings::default(),
        context,
    );
    let basic = signed.basic_signature(signature);
    let validator = context.validator(&Profile::GENERAL);
    let signer = validator.identify_signer(&basic, &data, &mut judgement);
    EnvelopedSignature {
        judgement,
        signer,
        digests: basic.digests().union(coverage.digests),
        data,
        coverage,
    }
}

struct DocumentValidator<'d, 'r> {
    signed: &'d SignedDocument<'d>,
    references: ReferenceValidator<'d, 'r>,
    /// The rules of the ASiC container that the document is in, if it is in one.
    packaging: Option<&'r mut dyn Packaging>,
    /// For a signature that is no time-mark.
    profile: &'d Profile,
    container: &'d ContainerState,
    context: Context<'d>,
}

impl<'d> DocumentValidator<'d, '_> {
    /// Validates every signature, or `only` the one that is this element.
    fn validate_all(&mut self, only: Option<u64>) -> Vec<report::Signature> {
        let mut results = Vec::new();
        for (index, signature) in self.signed.document.signatures.iter().enumerate() {
            if only.is_some_and(|number| number != signature.span.start) {
                continue;
            }
            let id = signature.id.clone();
            let id = id.unwrap_or_else(|| format!("#{}", index + 1));
            results.push(
                if xml_token::is_token(signature) && self.packaging.is_none() {
                    self.validate_token(id, signature)
                } else {
                    self.validate_signature(id, signature)
                },
            );
        }
        results
    }

    fn validate_signature(&mut self, id: String, signature: &'d Signature) -> report::Signature {
        let is_in_asic = self.packaging.is_some();
        let is_time_mark = is_in_asic && bdoc_policy::is_claimed(signature);
        let profile = if is_time_mark {
            &Profile::BDOC_TIME_MARK
        } else {
            self.profile
        };

        let mut warnings = Findings::default();
        let timestamps = self.extract_timestamps(signature, &mut warnings);
        let packaging = self.packaging.as_deref_mut();
        let CheckedReferences {
            mut judgement,
            data,
            coverage,
            claimed_time,
        } = core_validation::check(
            signature,
            &mut self.references,
            packaging,
            warnings,
            self.context,
        );

        let level = level(signature, &timestamps, &data, is_time_mark);
        let evidence = SignatureEvidence {
            timestamps: through_manifests(timestamps, coverage.manifest_digests),
            claimed_time,
            data_digests: coverage.digests,
            signature_value: signature.value.get("SignatureValue").ok(),
            ..SignatureEvidence::new(&data)
        };
        let validation = self.context.validator(profile).validate(
            &self.signed.basic_signature(signature),
            evidence,
            &mut judgement,
        );

        let properties = signature.properties();
        validation.describe(report::Signature {
            level,
            claimed_time,
            roles: signature_parts::roles(&properties.roles),
            place: signature_parts::place(&properties.place),
            covers: coverage.parts,
            ..judgement.conclude(id, self.container)
        })
    }

    /// The RFC 3161 tokens on a signature, and then its XML tokens.
    fn extract_timestamps(
        &mut self,
        signature: &'d Signature,
        warnings: &mut Findings,
    ) -> Vec<TimestampData<'d>> {
        let mut extracted = timestamps::extract(signature, &mut self.references, warnings);
        for timestamp in &signature.unsigned.signature_timestamps {
            for token in &timestamp.xml_tokens {
                let (data, _) = self.extract_xml_token(token, Some(signature));
                extracted.push(data.at_position(timestamp.position));
            }
        }
        extracted
    }

    /// For an XML time-stamp token that stands by itself.
    fn validate_token(&mut self, id: String, token: &'d Signature) -> report::Signature {
        let (data, covers) = self.extract_xml_token(token, None);
        let validator = self.context.validator(&Profile::GENERAL);
        report::Signature {
            covers,
            ..validator.validate_timestamp(data).conclude(id)
        }
    }

    /// `stamped` is the signature that the token is on, if any. Also gives what it refers to.
    fn extract_xml_token(
        &mut self,
        token: &'d Signature,
        stamped: Option<&Signature>,
    ) -> (TimestampData<'d>, Vec<String>) {
        let trust = &self.context.settings.trust;
        let checked = xml_token::check(token, stamped, self.signed, &mut self.references, trust);
        let scope = match stamped {
            Some(_) => Scope::SignatureValue,
            None => Scope::DATA_FILE,
        };
        let data = TimestampData::xml(checked.token, checked.judgement, scope);
        (data.relying_on(checked.digests), checked.covers)
    }
}

/// An archive time-stamp hashes a signed Manifest, but not what that lists. So it covers those data
/// only through the manifest's `digests`.
fn through_manifests(
    timestamps: Vec<TimestampData<'_>>,
    digests: DigestSet,
) -> Vec<TimestampData<'_>> {
    let each = timestamps.into_iter().map(|timestamp| {
        if timestamp.is_over_signature_value() {
            timestamp
        } else {
            timestamp.relying_on(digests)
        }
    });
    each.collect()
}

/// How much long-term evidence a XAdES signature carries. A plain XML signature has no level.
fn level(
    signature: &Signature,
    timestamps: &[TimestampData<'_>],
    data: &ValidationData<'_>,
    is_time_mark: bool,
) -> Option<Level> {
    signature.signed_properties.as_ref()?;
    let has_timestamp = timestamps
        .iter()
        .any(TimestampData::is_over_signature_value);
    let has_revocation_data = data.has_revocation_data();
    if is_time_mark && has_revocation_data && !has_timestamp {
        return Some(Level::TimeMark);
    }
    let has_archive_timestamp = !signature.unsigned.archive_timestamps.is_empty();
    Some(Level::of(
        has_timestamp,
        has_revocation_data,
        has_archive_timestamp,
    ))
}
