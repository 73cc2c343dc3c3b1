//! Whether what was signed for a task is what was requested (section 4.1.1).

use super::TaskValidator;
use super::to_be_signed::ToBeSigned;
use super::xades_object::XadesObject;
use crate::crypto::SignatureAlgorithm;
use crate::csig::SignTask;
use crate::formats::csig::clock::is_clearly_before;
use crate::formats::uri;
use crate::report::{Code, Finding, Findings, Quoted, Timestamp};

impl TaskValidator<'_> {
    /// `xades_object` is the Object that `signed` covers, if it covers one.
    pub(super) fn check_as_requested(
        &self,
        signed: &ToBeSigned<'_>,
        xades_object: Option<&[u8]>,
        algorithm: Option<SignatureAlgorithm>,
        findings: &mut Findings,
    ) -> Option<()> {
        let Some(task) = self.requested else {
            self.check_signing_time(signed, None, findings);
            return None;
        };
        if let Some(algorithm) = algorithm {
            self.check_algorithm(algorithm, signed, findings);
        }
        check_processing_rules(task, self.result, findings);
        check_types(task, self.result, findings);
        // The bytes of two different formats cannot be compared.
        if task.kind != self.result.kind {
            return None;
        }

        let requested =
            findings.note(ToBeSigned::read(task, self.limits).map_err(request_fault))?;
        findings.note(signed.check_changes(&requested, task.ades));
        let Some(xades_object) = xades_object else {
            self.check_signing_time(signed, requested.readable_signing_time(), findings);
            return Some(());
        };

        let requested_object = findings.note(self.read_requested_object(task))?;
        self.check_signing_time(signed, requested_object.signing_time(), findings);
        let signed_object = findings.note(XadesObject::parse(xades_object, self.limits))?;
        findings.note(signed_object.check_changes(&requested_object, task))
    }

    /// The URI in the request's RequestedSignatureAlgorithm.
    pub(super) fn requested_algorithm(&self) -> Option<&str> {
        self.request_extension?.algorithm.as_deref()
    }

    /// The profile: the signature is made with the requested algorithm.
    fn check_algorithm(
        &self,
        algorithm: SignatureAlgorithm,
        signed: &ToBeSigned<'_>,
        findings: &mut Findings,
    ) {
        let Some(name) = self.requested_algorithm() else {
            return;
        };
        let is_requested = uri::signature_algorithm(name)
            .is_some_and(|requested| signed.with_value_encoding(requested) == algorithm);
        if !is_requested {
            let message = format!("it is not signed with the requested {}", Quoted(name));
            findings.add(Code::CsigAlgorithmNotRequested, message);
        }
    }

    /// Section 4.1.1.1: an Object in the request is the base of the one that is signed. Without
    /// one, the service starts from an empty Object.
    fn read_requested_object(&self, task: &SignTask) -> Result<XadesObject, Finding> {
        match &task.ades_object.bytes {
            Some(xml) => XadesObject::parse(xml, self.limits).map_err(request_fault),
            None => Ok(XadesObject::default()),
        }
    }

    /// The profile: a signing time lies between the request and the response. The `prepared_time`,
    /// which the requester wrote when it prepared the document, may be older than the request.
    fn check_signing_time(
        &self,
        signed: &ToBeSigned<'_>,
        prepared_time: Option<Timestamp>,
        findings: &mut Findings,
    ) {
        let Some(time) = signed.signing_time().and_then(|time| findings.note(time)) else {
            return;
        };
        let request_time = self.request_extension.map(|request| request.time.instant);
        let end = self.response_time;
        if let Some(start) = request_time
            && prepared_time != Some(time)
            && is_clearly_before(time, start)
        {
            let message = format!("the signing time {time} is before the request of {start}");
            findings.add(Code::CsigSigningTime, message);
        } else if is_clearly_before(end, time) {
            let message = format!("the signing time {time} is after the response of {end}");
            findings.add(Code::CsigSigningTime, message);
        }
    }
}

/// Section 4.1.1: by repeating the ProcessingRules, the service states that it has followed them.
fn check_processing_rules(task: &SignTask, result: &SignTask, findings: &mut Findings) {
    if task.processing_rules != result.processing_rules {
        let requested = Quoted(task.processing_rules.as_deref().unwrap_or("none"));
        let stated = Quoted(result.processing_rules.as_deref().unwrap_or("none"));
        let message = format!("the task has the rules {requested}, but the result {stated}");
        findings.add(Code::CsigRulesUnconfirmed, message);
    }
}

/// The profile: a result has the SigType and the AdESType of its task.
fn check_types(task: &SignTask, result: &SignTask, findings: &mut Findings) {
    if task.kind != result.kind || task.ades != result.ades {
        let types = |task: &SignTask| format!("{}/{}", task.kind.as_str(), task.ades.as_str());
        let message = format!(
            "the task is {}, but the result {}",
            types(task),
            types(result)
        );
        findings.add(Code::CsigTaskTypeMismatch, message);
    }
}

/// What was signed could be read, so it must differ from requested bytes that cannot be.
fn request_fault(fault: Finding) -> Finding {
    fault
        .recoded_within_limits(Code::CsigTaskBytesChanged)
        .within("the request")
}
