//! Validates the signature that a response has for each task (section 4.1.1).

mod as_requested;
mod signature;
mod to_be_signed;
mod xades_object;

use std::sync::Arc;

pub(super) use self::to_be_signed::ToBeSigned;
use super::protocol_message::ProtocolMessage;
use super::signer::CertificateChain;
use crate::crypto::DigestSet;
use crate::csig::{AdesType, RequestExtension, SignTask};
use crate::formats::context::Context;
use crate::limits::Limits;
use crate::report::{Check, ContainerState, Judgement, Signature, Timestamp};
use crate::trust::CachedCertificate;
use crate::validation::{Profile, SignatureEvidence, Signer, ValidationData, Validator};

/// The tasks of a successful response, and what they share.
pub(super) struct TaskResults<'e> {
    /// The SignTaskData elements of the response.
    pub(super) results: &'e [SignTask],
    /// The task that each result answers, if the request is available.
    pub(super) requested_tasks: Option<Vec<Option<&'e SignTask>>>,
    pub(super) request_extension: Option<&'e RequestExtension>,
    pub(super) response_time: Timestamp,
    pub(super) chain: CertificateChain,
    /// The response, and its request if that is available.
    pub(super) messages: &'e [&'e ProtocolMessage],
}

/// Gives a signature for each result. None of them can pass unless `exchange_state` allows it.
pub(super) fn validate_all(
    tasks: &TaskResults<'_>,
    exchange_state: &ContainerState,
    context: Context<'_>,
) -> Vec<Signature> {
    // Section 4.1: every task has the same signer, so the certificate is validated only once.
    let validator = context.validator(&Profile::CSIG_TASK);
    let signer = tasks.chain.first();
    let data = ValidationData::of_certificates(tasks.chain.clone());
    let senders: Vec<_> = tasks
        .messages
        .iter()
        .filter_map(|message| message.sender.as_deref())
        .collect();
    let evidence = SignatureEvidence {
        claimed_time: Some(tasks.response_time),
        senders: &senders,
        ..SignatureEvidence::new(&data)
    };
    let claimed_signer = signer.cloned().map_or(Signer::Unknown, Signer::Unverified);
    let mut shared_checks = Judgement::new();
    let validation = validator.validate_certificate(&claimed_signer, evidence, &mut shared_checks);

    let requested_tasks = tasks.requested_tasks.as_ref();
    let mut signatures = Vec::new();
    for (index, result) in tasks.results.iter().enumerate() {
        let task = TaskValidator {
            result,
            requested: requested_tasks.and_then(|requested| requested[index]),
            request_extension: tasks.request_extension,
            response_time: tasks.response_time,
            signer,
            validator,
            limits: &context.settings.limits,
        };
        let mut judgement = Judgement::new();
        let mut digests = DigestSet::default();
        let signed = task.validate(&mut digests, &mut judgement);
        judgement.include(shared_checks.clone());
        validator.check_algorithms(digests, &validation, &mut judgement);

        let id = match &result.id {
            Some(id) => format!("task:{id}"),
            None => format!("task:#{}", index + 1),
        };
        let signing_time = signed.as_ref().and_then(ToBeSigned::readable_signing_time);
        signatures.push(validation.describe(Signature {
            claimed_time: Some(signing_time.unwrap_or(tasks.response_time)),
            covers: signed.as_ref().map(ToBeSigned::covers).unwrap_or_default(),
            ..judgement.conclude(id, exchange_state)
        }));
    }
    signatures
}

/// Checks the result of one task. Its rules are in [`signature`] and [`as_requested`].
struct TaskValidator<'t> {
    /// The task as the response returns it.
    result: &'t SignTask,
    /// The task as the request has it.
    requested: Option<&'t SignTask>,
    request_extension: Option<&'t RequestExtension>,
    response_time: Timestamp,
    signer: Option<&'t Arc<CachedCertificate>>,
    validator: Validator<'t>,
    limits: &'t Limits,
}

impl<'t> TaskValidator<'t> {
    /// Gives what was signed, if that could be read, and adds to `digests` all that it relies on.
    fn validate(
        &self,
        digests: &mut DigestSet,
        judgement: &mut Judgement,
    ) -> Option<ToBeSigned<'t>> {
        let mut signed = None;
        let algorithm = judgement.check(Check::Structure, |findings| {
            signed = findings.note(ToBeSigned::read(self.result, self.limits));
            self.check_structure(signed.as_ref(), digests, findings)
        });

        // Properties that are signed and at hand are checked, whatever the AdESType says.
        let has_object = self.result.ades_object.bytes.is_some();
        let mut xades_object = None;
        if let Some(ToBeSigned::Xml { signed_info, .. }) = &mut signed
            && (self.result.ades != AdesType::None
                || has_object && signed_info.refers_to_properties())
        {
            xades_object = judgement.check(Check::SignedProperties, |findings| {
                findings.note(self.attach_xades_object(signed_info))
            });
        }

        self.check_signature_value(algorithm, judgement);
        judgement.check(Check::SigningCertificate, |findings| {
            self.check_ades_type(signed.as_ref()?, xades_object.is_some(), findings)
        });
        judgement.check(Check::AsRequested, |findings| {
            self.check_as_requested(signed.as_ref()?, xades_object, algorithm, findings)
        });
        signed
    }
}
