//! Puts a VerifyRequest to the engine. No other module uses the engine beyond its public API.

use sigsweep_engine::service::{self, Data, Input};
pub use sigsweep_engine::service::{Answer as Verification, ManifestResult as ManifestReference};
use sigsweep_engine::{Format, Timestamp, Verifier};

use super::retrieve::RetrievedSignature;
use crate::dss::message::{InputDocuments, VerifyOptions, check_omitted_ref_uris};
use crate::dss::outcome::{Outcome, Result};

/// Each item may have to be parsed, and tried in a path.
const MAX_ADDITIONAL_KEY_INFO: usize = 256;

/// Verifies `signature` with nothing but what the request supplies.
pub fn verify(
    verifier: &Verifier,
    signature: &RetrievedSignature<'_>,
    inputs: &InputDocuments,
    options: &VerifyOptions,
    verification_time: Timestamp,
) -> Result<Verification> {
    if options.additional_key_info.len() > MAX_ADDITIONAL_KEY_INFO {
        return Err(Outcome::not_supported(
            "more than 256 items of AdditionalKeyInfo",
        ));
    }
    let mut request = service::Request {
        inputs: detached_inputs(inputs, signature.document_index)?,
        signature: signature.element_number,
        reports_manifests: options.verify_manifests == Some(true),
        ..service::Request::at(verification_time)
    };
    // Section 4.4.27.
    for info in &options.additional_key_info {
        if let Some(certificate) = &info.certificate {
            request.certificates.push(certificate.bytes()?);
        }
        if let Some(crl) = &info.crl {
            request.crls.push(crl.bytes()?);
        }
        if let Some(response) = &info.ocsp_response {
            request.responses.push(response.bytes()?);
        }
    }
    let verification = service::verify(verifier, signature.bytes, &request);

    // [DSS-6.2.1-1] and [DSS-6.2.1-2]. Only the engine can tell that the signature is CMS.
    let is_cms = matches!(
        verification.report.format,
        Some(Format::Cms | Format::TimestampToken)
    );
    let suits_cms =
        request.inputs.len() <= 1 && inputs.transformed.is_empty() && verification.uses_all_inputs;
    if is_cms && !suits_cms {
        return Err(Outcome::bad_request(
            "a detached CMS signature takes one Document or DocumentHash, and an attached one \
             takes none",
        ));
    }
    Ok(verification)
}

/// Section 6.1.2: every input but the Document that holds the signature.
fn detached_inputs(inputs: &InputDocuments, host_index: Option<usize>) -> Result<Vec<Input<'_>>> {
    let mut detached = Vec::new();
    for (index, document) in inputs.documents.iter().enumerate() {
        if Some(index) != host_index {
            detached.push(Input {
                uri: document.ref_uri.as_deref(),
                kind: document.ref_type.as_deref(),
                position: None,
                data: Data::Document(document.bytes()?),
            });
        }
    }
    for transformed in &inputs.transformed {
        detached.push(Input {
            uri: transformed.ref_uri.as_deref(),
            kind: transformed.ref_type.as_deref(),
            position: transformed.which_reference,
            data: Data::Transformed(transformed.bytes()?),
        });
    }
    for hash in &inputs.hashes {
        detached.push(Input {
            uri: hash.ref_uri.as_deref(),
            kind: hash.ref_type.as_deref(),
            position: hash.which_reference,
            data: Data::Digests(hash.digests_by_uri()?),
        });
    }
    check_omitted_ref_uris(detached.iter().filter(|input| input.uri.is_none()).count())?;
    Ok(detached)
}
