//! Judges the signature that a response has for each task (section 4.1.1).

use std::sync::Arc;

use super::ades_object::AdesObject;
use super::chain::Chain;
use super::message_rules::is_clearly_before;
use super::received::Received;
use super::task_bytes::TaskBytes;
use crate::crypto::{DigestAlgorithm, EcdsaEncoding, PublicKey, SignatureAlgorithm};
use crate::csig::{AdesType, DateTime, RequestExtension, SignTask, TaskSignature};
use crate::formats::context::Context;
use crate::formats::signature_parts::{CertId, unsupported};
use crate::formats::uri;
use crate::limits::Limits;
use crate::report::{
    Check, Code, ContainerState, Finding, Findings, Judgement, Quoted, Signature, Timestamp,
};
use crate::trust::CachedCertificate;
use crate::validation::{
    BasicSignature, CertificateReferences, Profile, SignatureEvidence, SignatureValue, Signer,
    SignerIdentifier, Syntax, ValidationData, Validator, check_signing_certificate,
};

/// What the tasks of a successful response share.
pub(super) struct Signing<'s> {
    pub(super) results: &'s [SignTask],
    /// The task that each result answers, if the request is at hand.
    pub(super) tasks: Option<Vec<Option<&'s SignTask>>>,
    pub(super) wanted: Option<&'s RequestExtension>,
    /// That of the response.
    pub(super) time: Timestamp,
    pub(super) chain: Chain,
    /// The response and its request.
    pub(super) messages: &'s [&'s Received],
}

pub(super) fn judge_all(
    signing: &Signing<'_>,
    grounds: &ContainerState,
    context: Context<'_>,
) -> Vec<Signature> {
    // Every task has the same signer, whose certificate is validated once for them all.
    let validator = context.validator(&Profile::CSIG_TASK);
    let signer = signing.chain.first();
    let data = ValidationData::of_certificates(signing.chain.clone());
    let messages = signing.messages.iter();
    let senders: Vec<_> = messages
        .filter_map(|message| message.sender.as_deref())
        .collect();
    let evidence = SignatureEvidence {
        claimed_time: Some(signing.time),
        senders: &senders,
        ..SignatureEvidence::new(&data)
    };
    let mut shared = Judgement::new();
    let claimed_signer = signer.cloned().map_or(Signer::Unknown, Signer::Unverified);
    let validation = validator.validate_certificate(&claimed_signer, evidence, &mut shared);

    let mut signatures = Vec::new();
    for (index, result) in signing.results.iter().enumerate() {
        let task = Task {
            signing,
            result,
            task: signing.tasks.as_ref().and_then(|tasks| tasks[index]),
            signer,
            validator,
            limits: &context.settings.limits,
        };
        let mut judgement = Judgement::new();
        let signed = task.check(&mut judgement);
        judgement.include(shared.clone());

        let id = match &result.id {
            Some(id) => format!("task:{id}"),
            None => format!("task:#{}", index + 1),
        };
        let signing_time = signed.as_ref().and_then(signing_time).and_then(Result::ok);
        signatures.push(validation.clone().describe(Signature {
            claimed_time: signing_time.or(Some(signing.time)),
            covers: signed.as_ref().map(TaskBytes::covers).unwrap_or_default(),
            ..judgement.conclude(id, grounds)
        }));
    }
    signatures
}

struct Task<'t> {
    signing: &'t Signing<'t>,
    result: &'t SignTask,
    /// What was requested.
    task: Option<&'t SignTask>,
    signer: Option<&'t Arc<CachedCertificate>>,
    validator: Validator<'t>,
    limits: &'t Limits,
}

impl<'t> Task<'t> {
    /// Gives what was signed.
    fn check(&self, judgement: &mut Judgement) -> Option<TaskBytes<'t>> {
        let (mut signed, mut algorithm) = (None, None);
        judgement.check(Check::Structure, |findings| {
            signed = findings.note(TaskBytes::read(self.result, self.limits));
            algorithm = self.check_structure(signed.as_ref(), findings);
            algorithm.map(drop)
        });
        let mut object = None;
        if let Some(TaskBytes::Xml(parts, _)) = signed
            .as_mut()
            .filter(|_| self.result.ades != AdesType::None)
        {
            // A service that changed nothing in it need not return it.
            let bytes = [self.result]
                .into_iter()
                .chain(self.task)
                .find_map(|task| task.ades_object.bytes.as_deref());
            object = judgement.check(Check::SignedProperties, |findings| {
                let bytes = bytes
                    .filter(|_| parts.refers_to_properties())
                    .ok_or_else(certificate_unsigned);
                let bytes = findings.note(bytes)?;
                findings
                    .note(parts.add_object(bytes, self.limits).map_err(object_fault))
                    .map(|()| bytes)
            });
        }
        self.check_value(algorithm, judgement);
        judgement.check(Check::SigningCertificate, |findings| {
            self.check_certificate(signed.as_ref()?, object.is_some(), findings)
        });
        judgement.check(Check::AsRequested, |findings| {
            self.check_requested(signed.as_ref()?, object, algorithm, findings)
        });
        signed
    }

    fn check_requested(
        &self,
        signed: &TaskBytes<'_>,
        object: Option<&[u8]>,
        algorithm: Option<SignatureAlgorithm>,
        findings: &mut Findings,
    ) -> Option<()> {
        let Some(task) = self.task else {
            self.check_time(signed, None, findings);
            return None;
        };
        self.check_terms(task, algorithm, signed, findings)?;
        let unlike = |why: Finding| {
            why.recoded_within_limits(Code::CsigTaskBytesChanged)
                .within("the request")
        };
        let requested = findings.note(TaskBytes::read(task, self.limits).map_err(unlike))?;
        findings.note(signed.check_changes(&requested, task.ades));
        let Some(object) = object else {
            self.check_time(
                signed,
                signing_time(&requested).and_then(Result::ok),
                findings,
            );
            return Some(());
        };
        let base = task
            .ades_object
            .bytes
            .as_deref()
            .map(|xml| AdesObject::parse(xml, self.limits).map_err(unlike));
        let base = findings.note(base.transpose())?.unwrap_or_default();
        self.check_time(
            signed,
            base.signing_time().and_then(|text| parse_time(text).ok()),
            findings,
        );
        findings.note(
            AdesObject::parse(object, self.limits)
                .and_then(|object| object.check_changes(&base, task)),
        )
    }

    /// Gives the algorithm of the signature value.
    fn check_structure(
        &self,
        signed: Option<&TaskBytes<'_>>,
        findings: &mut Findings,
    ) -> Option<SignatureAlgorithm> {
        let missing = || {
            Finding::new(
                Code::CsigTaskSignatureMissing,
                "the task has no Base64Signature",
            )
        };
        let signature = self
            .result
            .signature
            .as_ref()
            .filter(|signature| !signature.value.is_empty());
        let (signature, signed) = (findings.note(signature.ok_or_else(missing))?, signed?);
        if !signed.is_canonical(&self.result.bytes) {
            findings.add(
                Code::CsigTaskBytesNotCanonical,
                "ToBeSignedBytes is not as a verifier would write it",
            );
        }
        let digests: Vec<_> = signed
            .digests()
            .into_iter()
            .filter_map(|digest| findings.note(digest))
            .collect();
        let named = self.algorithm_of(signature, signed);
        let algorithm = findings.note(named)?;
        if digests
            .iter()
            .map(|digest| digest.algorithm())
            .chain([algorithm.digest_algorithm()])
            .any(is_sha1)
        {
            findings.add(
                Code::Sha1Used,
                "the signature or a document's digest uses SHA-1",
            );
        }
        if findings.note(signed.algorithm().unwrap_or(Ok(algorithm)))? != algorithm {
            let stated = Quoted(signature.algorithm.as_deref().unwrap_or_default());
            findings.add(
                Code::CsigTaskAlgorithmMismatch,
                format!("the value has the Type {stated}, unlike what it signs"),
            );
        }
        Some(algorithm)
    }

    /// The value's Type is optional. The bytes or the request may say as much, and the default is SHA-256.
    fn algorithm_of(
        &self,
        signature: &TaskSignature,
        signed: &TaskBytes<'_>,
    ) -> Result<SignatureAlgorithm, Finding> {
        let by_uri = |uri: &String| {
            let algorithm = uri::signature_algorithm(uri)
                .ok_or_else(|| unsupported("signature algorithm", uri));
            algorithm.map(|algorithm| signed.in_its_format(algorithm))
        };
        let by_key = || match self.signer.map(|signer| signer.certificate.key()) {
            Some(Ok(PublicKey::Ec(_))) => {
                SignatureAlgorithm::Ecdsa(DigestAlgorithm::Sha256, EcdsaEncoding::Joined)
            }
            _ => SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha256),
        };
        (signature.algorithm.as_ref().map(by_uri))
            .or_else(|| signed.algorithm())
            .or_else(|| self.signing.wanted?.algorithm.as_ref().map(by_uri))
            .unwrap_or_else(|| Ok(signed.in_its_format(by_key())))
    }

    /// The profile, section 2.2.4.5: over the returned bytes, under the first certificate.
    fn check_value(&self, algorithm: Option<SignatureAlgorithm>, judgement: &mut Judgement) {
        let value = algorithm.zip(self.result.signature.as_ref());
        let value = value.map(|(algorithm, signature)| {
            let digest = algorithm.digest_algorithm().digest(&self.result.bytes);
            SignatureValue::new(algorithm, digest, &signature.value)
        });
        let signature = BasicSignature {
            syntax: Syntax::SignTask,
            signer: SignerIdentifier::Sole(self.signer),
            references: CertificateReferences::NONE,
            // The check of its structure has said why there is none.
            value: value.ok_or_else(Vec::new),
        };
        let no_data = ValidationData::default();
        self.validator
            .identify_signer(&signature, &no_data, judgement);
    }

    /// BES covers the certificate's digest, and EPES a policy too.
    fn check_certificate(
        &self,
        signed: &TaskBytes<'_>,
        has_object: bool,
        findings: &mut Findings,
    ) -> Option<()> {
        let signer = &self.signer?.certificate;
        let ades = self.result.ades;
        let (references, has_policy) = match signed {
            TaskBytes::Xml(parts, _) => {
                (CertId::references(parts.certificates()), parts.has_policy())
            }
            TaskBytes::Attributes(attributes) => (
                CertificateReferences::of_cms(attributes),
                attributes.has_policy(),
            ),
            TaskBytes::Content(_) => (CertificateReferences::NONE, false),
        };
        check_signing_certificate(self.validator.profile, signer, &references, findings);
        if ades == AdesType::None {
            return Some(());
        }
        if matches!(signed, TaskBytes::Xml(..)) && !has_object {
            return None;
        }
        if references.is_empty() {
            findings.push(certificate_unsigned());
        }
        if ades == AdesType::WithPolicy && !has_policy {
            findings.add(
                Code::CsigPolicyUnsigned,
                "the task is EPES, but what was signed names no signature policy",
            );
        }
        Some(())
    }

    /// A time that the requester wrote, when it prepared the document, may be older than the request.
    fn check_time(
        &self,
        signed: &TaskBytes<'_>,
        requested: Option<Timestamp>,
        findings: &mut Findings,
    ) {
        let Some(time) = signing_time(signed).and_then(|time| findings.note(time)) else {
            return;
        };
        let start = self
            .signing
            .wanted
            .map(|wanted| wanted.time.instant)
            .filter(|_| requested != Some(time));
        if let Some(start) = start.filter(|&start| is_clearly_before(time, start)) {
            findings.add(
                Code::CsigSigningTime,
                format!("the signing time {time} is before the request of {start}"),
            );
        } else if is_clearly_before(self.signing.time, time) {
            let end = self.signing.time;
            findings.add(
                Code::CsigSigningTime,
                format!("the signing time {time} is after the response of {end}"),
            );
        }
    }

    /// The kind of signature, its algorithm and its rules. `None` if the bytes cannot be compared.
    fn check_terms(
        &self,
        task: &SignTask,
        algorithm: Option<SignatureAlgorithm>,
        signed: &TaskBytes<'_>,
        findings: &mut Findings,
    ) -> Option<()> {
        if let Some((uri, algorithm)) = self
            .signing
            .wanted
            .and_then(|wanted| wanted.algorithm.as_ref())
            .zip(algorithm)
            && uri::signature_algorithm(uri).map(|wanted| signed.in_its_format(wanted))
                != Some(algorithm)
        {
            findings.add(
                Code::CsigAlgorithmNotRequested,
                format!("it is not signed with the requested {}", Quoted(uri)),
            );
        }
        if task.processing_rules != self.result.processing_rules {
            let [requested, stated] = [task, self.result]
                .map(|it| Quoted(it.processing_rules.as_deref().unwrap_or("none")));
            findings.add(
                Code::CsigRulesUnconfirmed,
                format!("the task has the rules {requested}, but the result {stated}"),
            );
        }
        let [requested, found] =
            [task, self.result].map(|it| format!("{}/{}", it.kind.as_str(), it.ades.as_str()));
        if requested != found {
            findings.add(
                Code::CsigTaskTypeMismatch,
                format!("the task is {requested}, but the result {found}"),
            );
        }
        (task.kind == self.result.kind).then_some(())
    }
}

fn signing_time(bytes: &TaskBytes<'_>) -> Option<Result<Timestamp, Finding>> {
    match bytes {
        TaskBytes::Xml(parts, _) => parts.signing_time().map(parse_time),
        TaskBytes::Attributes(attributes) => attributes.signing_time.map(Ok),
        TaskBytes::Content(_) => None,
    }
}

fn parse_time(text: &str) -> Result<Timestamp, Finding> {
    DateTime::parse(text, "SigningTime").map(|time| time.instant)
}

fn is_sha1(algorithm: DigestAlgorithm) -> bool {
    algorithm == DigestAlgorithm::Sha1
}

fn certificate_unsigned() -> Finding {
    Finding::new(
        Code::CsigCertificateUnsigned,
        "the task is AdES, but what was signed has no digest of the certificate",
    )
}

/// An Object that cannot be read spoils its task, and not the reading of the response.
fn object_fault(why: Finding) -> Finding {
    let why = if why.code.is_unreadable() {
        why.recoded_within_limits(Code::CsigTaskBytesMalformed)
    } else {
        why
    };
    why.within("AdESObjectBytes")
}
