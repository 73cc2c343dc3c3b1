//! What step 8 needs from a signature: its validity confirmation, which is an OCSP response with
//! its responder's certificate. The signature also lists their digests, and those are checked here.

use std::sync::Arc;

use super::signature::Signature;
use super::version::Version;
use crate::crypto::DigestAlgorithm::Sha1;
use crate::formats::signature_parts::{Base64Value, absent};
use crate::pki::{Certificate, OcspResponse};
use crate::report::{Base64, Code, Finding, Findings, Quoted};
use crate::trust::{CachedCertificate, TrustIndex};
use crate::validation::ValidityConfirmation;

pub(super) fn extract<'s>(
    signature: &'s Signature,
    version: &Version,
    trust: &TrustIndex,
) -> ValidityConfirmation<'s> {
    let mut findings = Findings::default();
    let response = read_response(signature, version, &mut findings);
    let responder = match response {
        Some(_) => read_responder(signature, trust, &mut findings),
        None => None,
    };
    ValidityConfirmation {
        response,
        responder,
        findings,
    }
}

fn read_response<'s>(
    signature: &'s Signature,
    version: &Version,
    findings: &mut Findings,
) -> Option<OcspResponse<'s>> {
    let der = match &signature.ocsp {
        Base64Value::Bytes(der) => der,
        Base64Value::Absent => {
            findings.add(Code::OcspMissing, "the signature has no OCSP response");
            return None;
        }
        Base64Value::NotBase64 => {
            findings.add(Code::OcspMalformed, "EncapsulatedOCSPValue is not base64");
            return None;
        }
    };
    let response = findings.note_outcome(OcspResponse::parse(der))?;
    let listed_part = if version.digests_basic_response {
        response.basic
    } else {
        der
    };
    findings.note(check_listed_digest(signature, listed_part, version));
    findings.note(check_listed_time(signature, &response, version));
    Some(response)
}

fn check_listed_digest(
    signature: &Signature,
    der: &[u8],
    version: &Version,
) -> Result<(), Finding> {
    let (_, listed) = signature.ocsp_digest.get("OCSPRef")?;
    let found = Sha1.digest(der);
    if *listed == *found {
        return Ok(());
    }
    let code = if version.exact_ocsp_digest {
        Code::OcspDigestMismatch
    } else {
        Code::OcspReferenceInexact
    };
    let listed = Base64(listed);
    let message = format!("the OCSP response has the digest {found}, but OCSPRef lists {listed}");
    Err(Finding::new(code, message))
}

fn check_listed_time(
    signature: &Signature,
    response: &OcspResponse<'_>,
    version: &Version,
) -> Result<(), Finding> {
    let listed = signature.produced_at.as_deref();
    let listed = listed.ok_or_else(|| absent("ProducedAt"))?;
    if version.parse_time(listed) == Some(response.produced_at) {
        return Ok(());
    }
    let code = if version.exact_produced_at {
        Code::OcspTimeMismatch
    } else {
        Code::OcspReferenceInexact
    };
    let message = format!(
        "the OCSP response is from {}, but ProducedAt says {}",
        response.produced_at,
        Quoted(listed)
    );
    Err(Finding::new(code, message))
}

fn read_responder(
    signature: &Signature,
    trust: &TrustIndex,
    findings: &mut Findings,
) -> Option<Arc<CachedCertificate>> {
    let encoded = &signature.responder_certificate;
    let der = findings.note(encoded.get("EncapsulatedX509Certificate"))?;
    let loaded = trust.load(der);
    let responder =
        findings.note(loaded.map_err(|cause| cause.within("the responder's certificate")))?;
    findings.note(check_listed_responder(signature, &responder.certificate));
    Some(responder)
}

fn check_listed_responder(signature: &Signature, carried: &Certificate) -> Result<(), Finding> {
    let reference = &signature.responder_reference;
    let (_, listed_digest) = reference.digest.get("CompleteCertificateRefs")?;
    let listed_serial = reference.serial.as_deref();
    let listed_serial = listed_serial.ok_or_else(|| absent("the responder's serial number"))?;

    let digest = carried.digest(Sha1);
    let difference = if *listed_digest != *digest {
        let listed = Base64(listed_digest);
        format!("digest {digest}, but CompleteCertificateRefs lists {listed}")
    } else if !carried.has_serial(listed_serial) {
        let serial = &carried.info.serial;
        let listed = Quoted(listed_serial);
        format!("serial number {serial}, but CompleteCertificateRefs lists {listed}")
    } else {
        return Ok(());
    };
    let message = format!("the responder's certificate has the {difference}");
    Err(Finding::new(Code::ResponderCertificateMismatch, message))
}
