//! A file that is one SignedData: a signature with attached or detached content, or a token.

use super::content::FileContent;
use super::encoding::EncodedSignedData;
use super::inner;
use super::naming::Naming;
use super::signers::Signers;
use crate::formats::context::{Context, Verified};
use crate::formats::sink::DataSink;
use crate::input::Blob;
use crate::limits::Limits;
use crate::pki::{SignedData, TimestampToken};
use crate::report::{
    Check, Code, Finding, Findings, Format, Integrity, Judgement, Report, Verdict,
};
use crate::validation::{Profile, Scope, TimestampData, check_imprint};

pub(crate) fn verify(file: &Blob<'_>, context: Context<'_>) -> Verified {
    verify_named(file, Naming::of(context.name), context)
}

pub(super) fn verify_named(file: &Blob<'_>, naming: Naming<'_>, context: Context<'_>) -> Verified {
    let mut detached = context.detached_resolver();
    let report = with_signed_data(file, &context.settings.limits, |encoded, signed_data| {
        let mut content = FileContent {
            encoded,
            signed_data,
            detached: &mut detached,
            name: naming.content_name(),
            digests: Vec::new(),
        };
        if signed_data.is_timestamp_token() {
            verify_token(&mut content, context)
        } else {
            verify_signatures(&mut content, naming, context)
        }
    });
    let warnings = detached.take_warnings().into_iter();
    Verified {
        report: warnings.fold(report.unwrap_or_else(not_read), Report::with_finding),
        usage: detached.into_usage(),
    }
}

/// What is not supported may well be sound, so it is not called unreadable.
pub(super) fn not_read(cause: Finding) -> Report {
    if cause.code != Code::FeatureUnsupported {
        return Report::unreadable(Some(Format::Cms), cause);
    }
    Report {
        verdict: Verdict::Indeterminate,
        ..Report::unreadable(None, cause)
    }
}

/// `name` is the file's own. Content that is itself a SignedData is given as it is, since that is
/// what was signed.
pub(crate) fn extract(
    file: &Blob<'_>,
    name: &str,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    with_signed_data(file, limits, |encoded, signed_data| {
        let name = Naming::of(name).content_name();
        if signed_data.is_detached() || signed_data.is_timestamp_token() {
            let reason = "it is detached: its content is kept outside the signature";
            return Ok(sink.omit(name, reason)?);
        }
        let mut written = sink.begin(name);
        encoded.read_content(signed_data, &mut |bytes| {
            if written.is_ok() {
                written = sink.write(bytes);
            }
        })?;
        written?;
        Ok(sink.end()?)
    })
}

fn with_signed_data<T>(
    file: &Blob<'_>,
    limits: &Limits,
    read: impl FnOnce(&EncodedSignedData<'_>, &SignedData<'_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let encoded = EncodedSignedData::of(file, limits)?;
    let result = encoded.parse().and_then(|parsed| read(&encoded, &parsed));
    // A fault of the storage outweighs whatever was made of the bytes.
    file.check()?;
    result
}

fn verify_signatures(
    content: &mut FileContent<'_, '_>,
    naming: Naming<'_>,
    context: Context<'_>,
) -> Result<Report, Finding> {
    let signed_data = content.signed_data;
    let findings = Findings::default();
    let signatures = Signers::read(signed_data, &context.settings.limits)?.validate(
        content,
        &context.request_validation_data(),
        context.validator(&Profile::GENERAL),
        &findings,
    )?;
    let files = vec![content.describe()];
    let report = Report::new(Format::Cms, findings, files, signatures);
    // Content that cannot be read has been reported by the signers.
    let is_attached = !signed_data.is_detached() && !report.signatures.is_empty();
    let Some(Ok(attached)) = is_attached.then(|| content.any_attached_digest()) else {
        return Ok(report);
    };

    let comparison = naming.compare(&attached, content.detached);
    Ok(inner::join(report, content, naming, comparison, context))
}

fn verify_token(
    content: &mut FileContent<'_, '_>,
    context: Context<'_>,
) -> Result<Report, Finding> {
    let ber = content.encoded.ber.bytes();
    let token = TimestampToken::parse(ber).map_err(|cause| cause.recoded(Code::CmsMalformed))?;
    // This is no check of integrity, since the token may be intact though its file is not at hand.
    let mut judgement = Judgement::new();
    judgement.check(Check::Timestamps, |findings| {
        let algorithm = findings.note(token.imprint_algorithm())?;
        let file = findings.note(content.detached_digest(algorithm, &token.imprint))?;
        findings.note(check_imprint(&token, &file.digest, "the file"))
    });

    let timestamp = TimestampData::rfc3161(ber, token.gen_time, judgement, Scope::DATA_FILE);
    let validator = context.validator(&Profile::GENERAL);
    let mut signature = validator
        .validate_timestamp(timestamp)
        .conclude("T0".into());
    let mut codes = signature.findings.iter().map(|finding| finding.code);
    if codes.any(|code| code == Code::TimestampImprintMismatch) {
        signature.integrity = Integrity::Broken;
    }
    let files = vec![content.describe()];
    let findings = Findings::default();
    Ok(Report::new(
        Format::TimestampToken,
        findings,
        files,
        vec![signature],
    ))
}
