//! CMS SignedData, attached or detached, and RFC 3161 tokens that stand by themselves.

mod long;

use std::sync::Arc;

use self::long::Long;
use super::external::Externals;
use super::standing::{self, Dating, Standing};
use super::{Context, DataSink};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::input::Blob;
use crate::limits::{Limit, Limits};
use crate::pki::validation::{self, Purpose};
use crate::pki::{Evidence, Known, Malformed, Registry, Role, SignedData, SignerInfo, Token, pem};
use crate::report::{
    self, Check, Code, DataFile, Finding, Findings, Format, Judgement, Level, Report,
};

pub(super) fn is_start(head: &[u8]) -> bool {
    SignedData::is_start(head) || pem::CMS.starts(head)
}

pub(super) fn verify(blob: &Blob<'_>, context: Context<'_>) -> Report {
    let judge =
        |encoded: &Encoded<'_>, signed_data: &SignedData<'_>| match signed_data.is_timestamp() {
            true => judge_token(encoded.ber.bytes(), context),
            false => Judge::new(encoded, signed_data, context).all(),
        };
    with_signed_data(blob, &context.policy.limits, judge)
        .unwrap_or_else(|cause| Report::unreadable(Some(Format::Cms), cause))
}

pub(super) fn extract(
    blob: &Blob<'_>,
    name: &str,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    with_signed_data(blob, limits, |encoded, signed_data| {
        let name = content_name(name);
        if signed_data.is_detached() || signed_data.is_timestamp() {
            return Ok(sink.omit(
                name,
                "it is detached: its content is kept outside the signature",
            )?);
        }
        let mut written = sink.begin(name);
        encoded.read_content(signed_data, &mut |bytes| {
            written = std::mem::replace(&mut written, Ok(())).and_then(|()| sink.write(bytes))
        })?;
        Ok(written.and_then(|()| sink.end())?)
    })
}

/// The bytes of a SignedData.
struct Encoded<'b> {
    /// In one piece.
    ber: Blob<'b>,
    /// Long content stays where it is, and `ber` has only its start.
    long_content: Option<Blob<'b>>,
}

impl<'b> Encoded<'b> {
    fn of(blob: &Blob<'b>, limits: &Limits) -> Result<Encoded<'b>, Finding> {
        // A token's content is parsed, so it is needed whole.
        let is_token = |long: &Long<'_>| {
            SignedData::parse(long.envelope.bytes()).is_ok_and(|it| it.is_timestamp())
        };
        Ok(
            match long::split(blob, limits)?.filter(|long| !is_token(long)) {
                Some(long) => Encoded {
                    ber: long.envelope,
                    long_content: Some(long.content),
                },
                None => Encoded {
                    ber: without_pem(blob.in_one_piece(limits)?, limits)?,
                    long_content: None,
                },
            },
        )
    }

    fn read_content(
        &self,
        signed_data: &SignedData<'_>,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        match &self.long_content {
            Some(content) => long::read_pieces(&mut content.cursor(), 0, sink),
            None => signed_data
                .read_content(&mut |piece| sink(piece))
                .map_err(malformed),
        }
    }
}

fn with_signed_data<T>(
    blob: &Blob<'_>,
    limits: &Limits,
    read: impl FnOnce(&Encoded<'_>, &SignedData<'_>) -> Result<T, Finding>,
) -> Result<T, Finding> {
    let encoded = Encoded::of(blob, limits)?;
    let result = SignedData::parse(encoded.ber.bytes())
        .map_err(malformed)
        .and_then(|signed_data| read(&encoded, &signed_data));
    blob.check()?;
    result
}

/// `file` is in one piece, and so is the result.
pub(super) fn without_pem<'b>(file: Blob<'b>, limits: &Limits) -> Result<Blob<'b>, Finding> {
    if !pem::CMS.starts(file.bytes()) {
        return Ok(file);
    }
    limits.check(Limit::BufferedBytes, file.bytes().len())?;
    let blocks = pem::CMS
        .read(file.bytes())
        .map_err(|why| Finding::new(Code::CmsMalformed, why))?;
    let [only] = blocks
        .try_into()
        .map_err(|_| Finding::new(Code::CmsMalformed, "the file has several PEM blocks"))?;
    Ok(Blob::owned(only))
}

fn malformed(Malformed(field): Malformed) -> Finding {
    Finding::new(
        Code::CmsMalformed,
        format!("the CMS structure is malformed at {field}"),
    )
}

/// By custom, `letter.pdf.p7s` signs `letter.pdf`.
fn content_name(container: &str) -> &str {
    container
        .rsplit_once('.')
        .map(|(stem, _)| stem)
        .filter(|stem| !stem.is_empty())
        .unwrap_or("content")
}

/// The token's own integrity is told apart from whether the stamped file is at hand.
fn judge_token(ber: &[u8], context: Context<'_>) -> Result<Report, Finding> {
    let token = Token::parse(ber).map_err(|why| Finding::new(Code::CmsMalformed, why.message))?;
    let mut file = DataFile {
        name: content_name(context.name).to_owned(),
        mime_type: None,
        size: None,
    };
    let check_subject = |findings: &mut Findings| {
        let algorithm = findings.note(token.imprint_algorithm())?;
        let found = findings.note(Externals::new(context).measure_sole(
            &file.name,
            algorithm,
            &token.imprint,
        ))?;
        file.size = Some(found.size);
        findings.note(token.check_imprint(&found.digest, "the file"))
    };
    let mut signature = standing::judge_token(
        "T0".to_owned(),
        &token,
        check_subject,
        Check::Timestamps,
        &context.policy.registry,
    );
    if signature
        .findings
        .iter()
        .any(|finding| finding.code == Code::TimestampImprintMismatch)
    {
        signature.integrity = report::Integrity::Broken;
    }
    Ok(Report::new(
        Format::TimestampToken,
        Findings::default(),
        vec![file],
        vec![signature],
    ))
}

struct Judge<'a> {
    encoded: &'a Encoded<'a>,
    signed_data: &'a SignedData<'a>,
    context: Context<'a>,
    externals: Externals<'a>,
    file: DataFile,
    attached_digests: Vec<Digest>,
    signatures: Vec<report::Signature>,
}

impl<'a> Judge<'a> {
    fn new(
        encoded: &'a Encoded<'a>,
        signed_data: &'a SignedData<'a>,
        context: Context<'a>,
    ) -> Judge<'a> {
        let file = DataFile {
            name: content_name(context.name).to_owned(),
            mime_type: None,
            size: None,
        };
        Judge {
            encoded,
            signed_data,
            context,
            externals: Externals::new(context),
            file,
            attached_digests: Vec::new(),
            signatures: Vec::new(),
        }
    }

    fn all(mut self) -> Result<Report, Finding> {
        let (signed_data, policy) = (self.signed_data, self.context.policy);
        let mut count = 0;
        signed_data.signers().try_for_each(|signer| {
            count_signers(&signer.map_err(malformed)?, 0, &mut count, &policy.limits)
        })?;
        policy
            .limits
            .check(Limit::Carried, signed_data.carried.count())?;
        let mut findings = Findings::default();
        if signed_data.holds_attributes() {
            findings.add(
                Code::SignatureMalformed,
                "the content is the signed attributes of another signature",
            );
        }
        if !signed_data.is_detached() && self.externals.is_offered(&self.file.name) {
            findings.add(
                Code::PropertyUnchecked,
                "the content is attached, so it was not compared with the file given",
            );
        }
        let mut evidence = standing::gather(
            &self.context.add_supplied(signed_data.carried.clone()),
            &policy.registry,
            &mut findings,
        );
        for (index, signer) in signed_data.signers().enumerate() {
            self.signer(
                format!("S{index}"),
                &signer.map_err(malformed)?,
                None,
                &mut evidence,
                &findings,
            )?;
        }
        Ok(Report::new(
            Format::Cms,
            findings,
            vec![self.file],
            self.signatures,
        ))
    }

    /// Judges one signer and then its countersigners. `countersigned` is the value that it signs, if it is one.
    fn signer(
        &mut self,
        id: String,
        info: &SignerInfo<'a>,
        countersigned: Option<&[u8]>,
        shared: &mut Evidence<'a>,
        container: &Findings,
    ) -> Result<(), Finding> {
        let registry = &self.context.policy.registry;
        let mut judgement = Judgement::new();
        let lengths = (
            shared.certificates.len(),
            shared.responses.len(),
            shared.crls.len(),
        );
        judgement.check(Check::Structure, |findings| {
            let own = standing::gather(&info.carried, registry, findings);
            shared.certificates.extend(own.certificates);
            shared.responses.extend(own.responses);
            shared.crls.extend(own.crls);
            warn(info, findings);
            Some(())
        });
        let signature = self.check(
            id.clone(),
            info,
            countersigned,
            shared,
            judgement,
            container,
        );
        self.signatures.push(signature);
        for (index, countersigner) in info.countersigners().enumerate() {
            self.signer(
                format!("{id}.C{index}"),
                &countersigner.map_err(malformed)?,
                Some(info.value),
                shared,
                container,
            )?;
        }
        shared.certificates.truncate(lengths.0);
        shared.responses.truncate(lengths.1);
        shared.crls.truncate(lengths.2);
        Ok(())
    }

    fn check(
        &mut self,
        id: String,
        info: &SignerInfo<'a>,
        countersigned: Option<&[u8]>,
        evidence: &Evidence<'a>,
        mut judgement: Judgement,
        container: &Findings,
    ) -> report::Signature {
        let (context, registry) = (self.context, &self.context.policy.registry);
        let mut content = None;
        judgement.check(Check::DataDigests, |findings| {
            let algorithm = findings.note(info.digest_algorithm())?;
            let digest = countersigned.map_or_else(
                || self.content_digest(algorithm, info),
                |value| Ok(algorithm.digest(value)),
            );
            let content_type = countersigned
                .is_none()
                .then_some(self.signed_data.content_type);
            content = Some(findings.note(digest)?);
            findings.note(info.check_content(content_type, content.as_ref()?))
        });
        let mut signer = None;
        judgement.check(Check::SignatureValue, |findings| {
            find_signer(
                info,
                content.as_ref(),
                evidence,
                registry,
                &mut signer,
                findings,
            )
        });
        judgement.check(Check::SigningCertificate, |findings| {
            let certificate = &signer.as_ref()?.certificate;
            validation::check_usage(certificate, Purpose::AnySignature, findings);
            findings.note(info.check_certificate(certificate))
        });

        let mut times = Vec::new();
        if !info.timestamps.is_empty() {
            judgement.check(Check::Timestamps, |findings| {
                let digest_of = |algorithm: DigestAlgorithm| Ok(algorithm.digest(info.value));
                times.extend(info.timestamps.iter().map(|token| {
                    standing::check_stamp(
                        token,
                        "the signature value",
                        digest_of,
                        evidence,
                        registry,
                        findings,
                    )
                }));
                times.iter().all(Option::is_some).then_some(())
            });
        }
        let mut standing = Standing::find(
            signer.as_ref(),
            times.iter().flatten().min().copied(),
            evidence,
            context,
            &mut judgement,
        );
        standing.check(Dating::of(&times), None, &mut judgement);
        let has_revocation = evidence.has_revocation();
        let level = Level::of(
            !times.is_empty(),
            has_revocation,
            info.has_archive_timestamp,
        );
        let concluded = judgement.conclude(id, &container.container_state());
        let claimed_time = info
            .signed_attributes
            .as_ref()
            .and_then(|attributes| attributes.signing_time);
        standing.describe(report::Signature {
            claimed_time,
            level: Some(level),
            ..concluded
        })
    }

    fn content_digest(
        &mut self,
        algorithm: DigestAlgorithm,
        info: &SignerInfo<'_>,
    ) -> Result<Digest, Finding> {
        if self.signed_data.is_detached() {
            let found = self.externals.measure_sole(
                &self.file.name,
                algorithm,
                info.message_digest().unwrap_or_default(),
            )?;
            self.file.size = Some(found.size);
            return Ok(found.digest);
        }
        if let Some(known) = self
            .attached_digests
            .iter()
            .find(|digest| digest.algorithm() == algorithm)
        {
            return Ok(*known);
        }
        let mut hasher = Hasher::new(algorithm);
        self.encoded
            .read_content(self.signed_data, &mut |bytes| hasher.update(bytes))?;
        self.file.size = Some(hasher.length());
        let digest = hasher.finish();
        self.attached_digests.push(digest);
        Ok(digest)
    }
}

/// Meets the limits before any signature is checked.
fn count_signers(
    info: &SignerInfo<'_>,
    depth: usize,
    count: &mut usize,
    limits: &Limits,
) -> Result<(), Finding> {
    *count += 1;
    limits.check(Limit::Signatures, *count)?;
    limits.check(Limit::Wrapping, depth)?;
    limits.check(Limit::Carried, info.carried.count() + info.timestamps.len())?;
    info.countersigners()
        .try_for_each(|inner| count_signers(&inner.map_err(malformed)?, depth + 1, count, limits))
}

fn warn(info: &SignerInfo<'_>, findings: &mut Findings) {
    if info.digest_algorithm() == Ok(DigestAlgorithm::Sha1) {
        findings.add(Code::Sha1Used, "the content is signed with SHA-1");
    }
    if info.has_archive_timestamp {
        findings.add(
            Code::PropertyUnchecked,
            "its CAdES archive time-stamps are not checked",
        );
    }
}

/// Sets `signer` to the certificate under which the value verifies, or else to the first that the signature names.
fn find_signer(
    info: &SignerInfo<'_>,
    content: Option<&Digest>,
    evidence: &Evidence<'_>,
    registry: &Registry,
    signer: &mut Option<Arc<Known>>,
    findings: &mut Findings,
) -> Option<()> {
    let listed = [Role::Other, Role::Issuer]
        .into_iter()
        .flat_map(|role| registry.listed(role))
        .filter(|listed| info.names(listed));
    let carried = evidence
        .certificates
        .iter()
        .filter(|known| info.names(&known.certificate))
        .cloned();
    for candidate in carried
        .take(SignerInfo::MOST_CANDIDATES)
        .chain(listed.filter_map(|listed| registry.load(listed.der()).ok()))
    {
        signer.get_or_insert_with(|| candidate.clone());
        if findings.note(info.is_by(&candidate.certificate, content))?? {
            *signer = Some(candidate);
            return Some(());
        }
    }
    match signer {
        Some(signer) => findings.add(
            Code::SignatureValueMismatch,
            format!(
                "the signature was not made over this with the key of {}",
                signer.certificate.label()
            ),
        ),
        None => findings.add(
            Code::SignerKeyMissing,
            "the signer's certificate is neither carried nor in the trust store",
        ),
    }
    None
}
