//! A file that is one SignedData: a signature with attached or detached content, or a token.

use super::encoding::EncodedSignedData;
use super::signers::{SignedContent, Signers};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::context::{Context, Verified};
use crate::formats::sink::DataSink;
use crate::input::Blob;
use crate::limits::Limits;
use crate::pki::{SignedData, TimestampToken};
use crate::report::{
    Check, Code, DataFile, Finding, Findings, Format, Integrity, Judgement, Report,
};
use crate::resolve::DetachedResolver;
use crate::validation::{Profile, Scope, TimestampData, check_imprint};

pub(crate) fn verify(file: &Blob<'_>, context: Context<'_>) -> Verified {
    let mut detached = context.detached_resolver();
    let report = with_signed_data(file, &context.settings.limits, |encoded, signed_data| {
        let mut content = FileContent {
            encoded,
            signed_data,
            detached: &mut detached,
            name: content_name(context.name),
            size: None,
            attached_digests: Vec::new(),
        };
        if signed_data.is_timestamp_token() {
            verify_token(&mut content, context)
        } else {
            verify_signatures(&mut content, context)
        }
    });
    Verified {
        report: report.unwrap_or_else(|cause| Report::unreadable(Some(Format::Cms), cause)),
        usage: detached.into_usage(),
    }
}

/// `name` is the file's own.
pub(crate) fn extract(
    file: &Blob<'_>,
    name: &str,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    with_signed_data(file, limits, |encoded, signed_data| {
        let name = content_name(name);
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

/// By custom, `letter.pdf.p7s` signs `letter.pdf`.
fn content_name(file_name: &str) -> &str {
    match file_name.rsplit_once('.') {
        Some((stem, _)) if !stem.is_empty() => stem,
        _ => "content",
    }
}

fn verify_signatures(
    content: &mut FileContent<'_, '_>,
    context: Context<'_>,
) -> Result<Report, Finding> {
    let signed_data = content.signed_data;
    let mut findings = Findings::default();
    let signers = Signers::read(signed_data, &context.settings.limits, &mut findings)?;
    if !signed_data.is_detached() && content.detached.has_given_file(content.name) {
        let message = "the content is attached, so it was not compared with the file given";
        findings.add(Code::PropertyUnchecked, message);
    }
    let signatures = signers.validate(
        content,
        &context.request_validation_data(),
        context.validator(&Profile::GENERAL),
        &mut findings,
    )?;
    let files = vec![content.describe()];
    Ok(Report::new(Format::Cms, findings, files, signatures))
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
        let digest = findings.note(content.detached_digest(algorithm, &token.imprint))?;
        findings.note(check_imprint(&token, &digest, "the file"))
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

/// The content that a file signs, which is attached to it or is another file.
struct FileContent<'c, 'd> {
    encoded: &'c EncodedSignedData<'c>,
    signed_data: &'c SignedData<'c>,
    detached: &'c mut DetachedResolver<'d>,
    name: &'c str,
    /// Known once it has been hashed.
    size: Option<u64>,
    /// Signers that use the same algorithm share one pass over attached content.
    attached_digests: Vec<Digest>,
}

impl FileContent<'_, '_> {
    fn detached_digest(
        &mut self,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Digest, Finding> {
        let file = self
            .detached
            .digest_unnamed(self.name, algorithm, expected)?;
        self.size = Some(file.size);
        Ok(file.digest)
    }

    fn attached_digest(&mut self, algorithm: DigestAlgorithm) -> Result<Digest, Finding> {
        let mut known = self.attached_digests.iter();
        if let Some(digest) = known.find(|digest| digest.algorithm() == algorithm) {
            return Ok(*digest);
        }
        let mut hasher = Hasher::new(algorithm);
        let sink = &mut |bytes: &[u8]| hasher.update(bytes);
        self.encoded.read_content(self.signed_data, sink)?;
        self.size = Some(hasher.length());
        let digest = hasher.finish();
        self.attached_digests.push(digest);
        Ok(digest)
    }

    fn describe(&self) -> DataFile {
        DataFile {
            name: self.name.to_owned(),
            mime_type: None,
            size: self.size,
        }
    }
}

impl SignedContent for FileContent<'_, '_> {
    fn digest(&mut self, algorithm: DigestAlgorithm, expected: &[u8]) -> Result<Digest, Finding> {
        if self.signed_data.is_detached() {
            self.detached_digest(algorithm, expected)
        } else {
            self.attached_digest(algorithm)
        }
    }
}
