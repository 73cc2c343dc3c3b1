//! The eight verification steps of the DigiDoc specification.

use super::container::Container;
use super::file_rules::{self, CheckedFiles};
use super::references::Targets;
use super::signature::Signature;
use super::version::Version;
use super::{confirmation, layout, signer};
use crate::formats::context::{Context, Verified};
use crate::formats::signature_parts;
use crate::report::{self, ContainerState, Findings, Judgement, Report};
use crate::validation::{Profile, SignatureEvidence, ValidationData};
use crate::xml::Reader;

/// Verifies the document whose root element `reader` has just opened.
pub(crate) fn verify(reader: &mut Reader<'_>, context: Context<'_>) -> Verified {
    // Steps 1 and 2: the root is SignedDoc, of a known format and version.
    let version = match Version::of(reader.element()) {
        Ok(version) => version,
        Err(cause) => return Report::unreadable(None, cause).into(),
    };
    // Step 3: the data files are hashed as they stream past.
    let mut container = match Container::read(reader, version, &context.settings.limits, None) {
        Ok(container) => container,
        Err(cause) => return Report::unreadable(Some(version.format), cause).into(),
    };
    let mut findings = layout::check_container(&mut container);
    // Step 4: detached files are found and hashed.
    let files = file_rules::check(&container, context, &mut findings);
    verify_signatures(&container, files, findings, context)
}

impl SignatureVerifier<'_> {
    fn verify(&self, signature: &Signature) -> report::Signature {
        let mut judgement = Judgement::new();
        let parts = layout::check_signature(signature, &self.targets, self.context, &mut judgement);

        // Step 5: SignedInfo refers to every data file and to SignedProperties, by their digests.
        self.targets.check(signature, &mut judgement);
        // Step 6: the signature value verifies under the key of the certificate in KeyInfo.
        // Step 7: that is the certificate which was signed for, and its issuer is trusted.
        let basic = signer::extract(signature, parts.certificate.as_ref());
        // Step 8: an OCSP response confirms the certificate, and its nonce dates the signature.
        let trust = &self.context.settings.trust;
        let no_other_data = ValidationData::default();
        let evidence = SignatureEvidence {
            confirmation: Some(confirmation::extract(signature, self.version, trust)),
            signature_value: signature.value.get("SignatureValue").ok(),
            ..SignatureEvidence::new(&no_other_data)
        };
        // The validator makes the last three steps, as it does for every format.
        let validator = self.context.validator(&Profile::DIGIDOC);
        let validation = validator.validate(&basic, evidence, &mut judgement);

        validation.describe(report::Signature {
            claimed_time: parts.claimed_time,
            roles: signature_parts::roles(&signature.roles),
            place: signature_parts::place(&signature.place),
            ..judgement.conclude(signature.id.clone().unwrap_or_default(), &self.container)
        })
    }
}

/// What the signatures of one container share.
struct SignatureVerifier<'a> {
    version: &'static Version,
    targets: Targets<'a>,
    container: ContainerState,
    context: Context<'a>,
}

fn verify_signatures(
    container: &Container,
    CheckedFiles { files, usage }: CheckedFiles,
    findings: Findings,
    context: Context<'_>,
) -> Verified {
    let version = container.version;
    let verifier = SignatureVerifier {
        version,
        targets: Targets::new(&container.files, version, &files),
        container: findings.container_state(),
        context,
    };
    let signatures = container.signatures.iter();
    let signatures = signatures
        .map(|signature| verifier.verify(signature))
        .collect();
    let files = files.into_iter().map(|file| file.report).collect();
    let report = Report {
        ddoc_timestamp: Some(layout::protection(context)),
        ..Report::new(version.format, findings, files, signatures)
    };
    Verified { report, usage }
}
