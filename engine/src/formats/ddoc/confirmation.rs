//! Step 8: the validity confirmation. Its nonce makes the OCSP response a time-stamp on the signature too.

use std::sync::Arc;

use super::signature::Signature;
use super::version::Version;
use crate::crypto::DigestAlgorithm::Sha1;
use crate::formats::evidence::{Binary, absent};
use crate::pki::ocsp::Response;
use crate::pki::{Certificate, Known, Registry, validation};
use crate::report::{Base64, CertificateInfo, Code, Finding, Findings, Quoted, Timestamp};

/// A trusted responder saw this very signature.
pub(super) struct Proof {
    pub(super) time: Timestamp,
    pub(super) responder: Arc<CertificateInfo>,
}

pub(super) fn check(
    signature: &Signature,
    signer: Option<&Known>,
    version: &Version,
    registry: &Registry,
    findings: &mut Findings,
) -> Option<Proof> {
    let der = findings.note(match &signature.ocsp {
        Binary::Bytes(der) => Ok(der),
        Binary::Absent => Err(Finding::new(
            Code::OcspMissing,
            "the signature has no OCSP response",
        )),
        Binary::NotBase64 => Err(Finding::new(
            Code::OcspMalformed,
            "EncapsulatedOCSPValue is not base64",
        )),
    })?;
    let response = findings.note(Response::parse(der))?;
    check_listed_digest(
        signature,
        if version.digests_basic_response {
            response.basic
        } else {
            der
        },
        version,
        findings,
    );
    check_listed_time(signature, &response, version, findings);
    let carried = findings.note(load_carried_responder(signature, registry));
    if let Some(carried) = &carried {
        findings.note(check_responder_reference(signature, &carried.certificate));
    }
    let is_bound = signature
        .value
        .get("SignatureValue")
        .ok()
        .and_then(|value| findings.note(check_nonce(&response, value)));

    let signer = signer?;
    let responder = findings.note(validation::find_responder(
        &response,
        signer,
        carried.as_slice(),
        registry,
    ));
    findings.note(validation::check_status(
        &response,
        signer,
        responder.is_some(),
    ));
    let responder = responder?;
    if let Some(carried) = &carried {
        findings.note(check_carried_responder(
            &carried.certificate,
            &responder,
            &response,
            registry,
        ));
    }
    is_bound.map(|()| Proof {
        time: response.produced_at,
        responder: responder.info.clone(),
    })
}

/// The nonce is the SHA-1 of the signature value, bare or inside an OCTET STRING. Only its length tells which.
fn check_nonce(response: &Response<'_>, signature_value: &[u8]) -> Result<(), Finding> {
    let expected = Sha1.digest(signature_value);
    let nonce = response.nonce.map(|nonce| match nonce {
        [0x04, 20, digest @ ..] if digest.len() == 20 => digest,
        bare => bare,
    });
    let message = match nonce {
        Some(nonce) if *nonce == *expected => return Ok(()),
        Some(nonce) => {
            format!(
                "the OCSP nonce is {}, but the signature value has the digest {expected}",
                Base64(nonce)
            )
        }
        None => "the OCSP response has no nonce".to_owned(),
    };
    Err(Finding::new(Code::OcspNonceMismatch, message))
}

fn check_listed_digest(
    signature: &Signature,
    covered: &[u8],
    version: &Version,
    findings: &mut Findings,
) {
    let found = Sha1.digest(covered);
    if let Some((_, listed)) = findings.note(signature.ocsp_digest.get("OCSPRef"))
        && *listed != *found
    {
        let code = if version.exact_ocsp_digest {
            Code::OcspDigestMismatch
        } else {
            Code::OcspReferenceInexact
        };
        findings.add(
            code,
            format!(
                "the OCSP response has the digest {found}, but OCSPRef lists {}",
                Base64(listed)
            ),
        );
    }
}

fn check_listed_time(
    signature: &Signature,
    response: &Response<'_>,
    version: &Version,
    findings: &mut Findings,
) {
    if let Some(listed) = findings.note(
        signature
            .produced_at
            .as_deref()
            .ok_or_else(|| absent("ProducedAt")),
    ) && version.parse_time(listed) != Some(response.produced_at)
    {
        let code = if version.exact_produced_at {
            Code::OcspTimeMismatch
        } else {
            Code::OcspReferenceInexact
        };
        findings.add(
            code,
            format!(
                "the OCSP response is from {}, but ProducedAt says {}",
                response.produced_at,
                Quoted(listed)
            ),
        );
    }
}

fn load_carried_responder(
    signature: &Signature,
    registry: &Registry,
) -> Result<Arc<Known>, Finding> {
    let der = signature
        .responder_certificate
        .get("EncapsulatedX509Certificate")?;
    registry
        .load(der)
        .map_err(|finding| finding.within("the responder's certificate"))
}

fn check_responder_reference(signature: &Signature, carried: &Certificate) -> Result<(), Finding> {
    let reference = &signature.responder_reference;
    let (digest, listed) = (
        carried.digest(Sha1),
        reference.digest.get("CompleteCertificateRefs")?.1,
    );
    let serial = reference
        .serial
        .as_deref()
        .ok_or_else(|| absent("the responder's serial number"))?;
    let difference = if *listed != *digest {
        format!(
            "digest {digest}, but CompleteCertificateRefs lists {}",
            Base64(listed)
        )
    } else if !carried.has_serial(serial) {
        format!(
            "serial number {}, but CompleteCertificateRefs lists {}",
            carried.info.serial,
            Quoted(serial)
        )
    } else {
        return Ok(());
    };
    Err(Finding::new(
        Code::ResponderCertificateMismatch,
        format!("the responder's certificate has the {difference}"),
    ))
}

/// Signing software chose this certificate by name, and some responders have had two under one name.
fn check_carried_responder(
    carried: &Certificate,
    responder: &Certificate,
    response: &Response<'_>,
    registry: &Registry,
) -> Result<(), Finding> {
    let is_listed_namesake = || {
        registry
            .responders(response)
            .iter()
            .any(|listed| listed.der() == carried.der())
    };
    if carried.key_bits() == responder.key_bits() || is_listed_namesake() {
        return Ok(());
    }
    let message = format!(
        "the signature carries a certificate of {}, whose key did not sign the OCSP response",
        carried.label()
    );
    Err(Finding::new(Code::ResponderCertificateMismatch, message))
}
