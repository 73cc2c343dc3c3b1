//! The rules for how a container and its signatures are laid out, which the eight steps take for
//! granted.

use std::sync::Arc;

use super::container::Container;
use super::references::Targets;
use super::signature::Signature;
use super::version::Version;
use crate::formats::context::Context;
use crate::formats::signature_parts::absent;
use crate::report::{Check, Code, DdocTimestamp, Finding, Findings, Judgement, Quoted, Timestamp};
use crate::trust::{CachedCertificate, TrustIndex};

/// 2018-07-01T00:00:00Z, when Estonia stopped accepting SHA-1.
const SHA1_RETIRED: i64 = 1_530_403_200;

/// The parts of a signature that had to be decoded, as far as they could be.
#[derive(Default)]
pub(super) struct DecodedParts {
    pub(super) certificate: Option<Arc<CachedCertificate>>,
    pub(super) claimed_time: Option<Timestamp>,
}

pub(super) fn check_container(container: &mut Container) -> Findings {
    let mut findings = Findings::default();
    if container.has_leading_junk {
        findings.add(Code::LeadingBytes, "stray bytes stand before the XML");
    }
    if container.has_stray_text {
        let message = "text stands in SignedDoc, outside every data file";
        findings.add(Code::StrayText, message);
    }
    if !container.version.is_current {
        let format = container.version.format;
        let message = format!("{format} is an old version of the format");
        findings.add(Code::OldFormat, message);
    }
    container.ids.sort_unstable();
    for same in container.ids.chunk_by(PartialEq::eq) {
        if let [id, _, ..] = same {
            let message = format!("{} elements have the Id {}", same.len(), Quoted(id));
            findings.add(Code::DuplicateId, message);
        }
    }
    if container.files.is_empty() && !container.signatures.is_empty() {
        let message = "the container has a signature but no DataFile";
        findings.add(Code::DataFileMissing, message);
    }
    findings
}

/// Whether a time-stamp around the container protects its SHA-1 signatures.
pub(super) fn protection(context: Context<'_>) -> DdocTimestamp {
    match context.outer_proofs.of_container() {
        Some(time) if time.unix() <= SHA1_RETIRED => DdocTimestamp::InTime,
        Some(_) => DdocTimestamp::Late,
        None => DdocTimestamp::Absent,
    }
}

pub(super) fn check_signature(
    signature: &Signature,
    targets: &Targets<'_>,
    context: Context<'_>,
    judgement: &mut Judgement,
) -> DecodedParts {
    let version = targets.version;
    let mut parts = DecodedParts::default();
    judgement.check(Check::Structure, |findings| {
        if protection(context) != DdocTimestamp::InTime {
            findings.add(Code::Sha1Used, "DigiDoc signs with SHA-1");
        }
        findings.note(check_properties_id(signature, version));
        findings.note(check_version_marks(signature, targets));
        if signature.has_stray_issuer_serial {
            let message =
                "X509IssuerName or X509SerialNumber is not in the XML Signature namespace";
            findings.add(Code::IssuerSerialNamespaceMissing, message);
        }
        parts.claimed_time = read_signing_time(signature, version, findings);
        parts.certificate = findings.note(load_certificate(signature, &context.settings.trust));
        parts.certificate.is_some().then_some(())
    });
    parts
}

/// The signature's own Id is not signed, but the Id of its properties repeats it.
fn check_properties_id(signature: &Signature, version: &Version) -> Result<(), Finding> {
    let id = signature.id.as_deref().filter(|id| !id.is_empty());
    let id = id.ok_or_else(|| absent("the signature's Id"))?;
    let found = signature.properties_id.as_deref();
    let found = found.ok_or_else(|| absent("SignedProperties or its Id"))?;
    if version
        .properties_id(found)
        .strip_suffix("-SignedProperties")
        == Some(id)
    {
        return Ok(());
    }
    let message = format!(
        "the signature {} holds the properties {}",
        Quoted(id),
        Quoted(found)
    );
    Err(Finding::new(Code::SignatureMalformed, message))
}

/// The version attribute is not signed, but each version leaves marks in what is.
fn check_version_marks(signature: &Signature, targets: &Targets<'_>) -> Result<(), Finding> {
    let version = targets.version;
    let mismatch = |mark: &str| {
        let format = version.format;
        let message = format!("the container says {format}, but the signature {mark}");
        Err(Finding::new(Code::VersionMismatch, message))
    };

    let signed = &signature.signer_reference;
    match (signed.is_structured, version.structured_serial) {
        _ if signed.serial.is_none() => {}
        (true, false) => return mismatch("has an X509SerialNumber"),
        (false, true) => return mismatch("has no X509SerialNumber"),
        _ => {}
    }

    let mut references = signature.references.iter();
    let to_properties = references.find(|reference| targets.is_to_properties(reference, signature));
    let has_type = to_properties.map(|reference| reference.has_type);
    match (has_type, version.typed_reference) {
        (Some(true), Some(false)) => mismatch("has a Type on its properties reference"),
        (Some(false), Some(true)) => mismatch("has no Type on its properties reference"),
        _ => Ok(()),
    }
}

fn read_signing_time(
    signature: &Signature,
    version: &Version,
    findings: &mut Findings,
) -> Option<Timestamp> {
    let text = signature.signing_time.as_deref().unwrap_or_default();
    let time = version.parse_time(text);
    if time.is_none() && signature.properties.is_some() {
        let message = format!("expected a time in SigningTime, found {}", Quoted(text));
        findings.add(Code::ClaimedTimeMalformed, message);
    }
    time
}

fn load_certificate(
    signature: &Signature,
    trust: &TrustIndex,
) -> Result<Arc<CachedCertificate>, Finding> {
    let der = signature.certificate.get("X509Certificate")?;
    let loaded = trust.load(der);
    loaded.map_err(|cause| cause.within("the signer's certificate"))
}
