//! The steps of verification, in the order of section 6.

use sigsweep_engine::Timestamp;

use super::retrieve::retrieve_signature;
use super::timestamped::timestamped_signature;
use super::{engine, outputs, verdict};
use crate::dss::context::RequestContext;
use crate::dss::message::{InputDocuments, Response, VerifyOptions, VerifyRequest};
use crate::dss::outcome::{Outcome, Result};
use crate::dss::timestamp::Timestamper;

pub fn verify(request: &VerifyRequest, context: &RequestContext<'_>) -> Result<Response> {
    let inputs = InputDocuments::checked(&request.inputs)?;
    let defaults = VerifyOptions::default();
    let options = request.options.as_ref().unwrap_or(&defaults);
    // Section 5.3.2: AddTimestamp in a VerifyRequest also asks to stamp a verified signature.
    let token_types = options
        .return_timestamped
        .iter()
        .chain(&options.add_timestamp);
    let timestampers = Timestamper::for_each_type(token_types, options.nonce, context)?;

    // Sections 6.1.1 and 6.2.1.
    let signature = retrieve_signature(&request.signature_objects, inputs)?;

    // Sections 6.1.2, 6.1.3 and 6.2.2.
    let specific_time = specific_time(options)?;
    let time = specific_time.unwrap_or(context.now);
    let verification = engine::verify(context.verifier, &signature, inputs, options, time)?;
    let outcome = verdict::outcome(&verification, specific_time);
    let is_valid = verdict::is_valid(&outcome);

    // Sections 6.3.3 and 6.3.4.
    let mut outputs = outputs::build(&verification, options, time, is_valid)?;
    if is_valid {
        let format = verification.report.format;
        for timestamper in &timestampers {
            outputs
                .timestamped
                .push(timestamped_signature(timestamper, &signature, format)?);
        }
    }
    Ok(Response {
        outputs: (!outputs.is_empty()).then_some(outputs),
        ..outcome.into()
    })
}

/// Section 4.4.24: the time that the requester asks about, if that is not the present.
fn specific_time(options: &VerifyOptions) -> Result<Option<Timestamp>> {
    let Some(requested) = &options.verification_time else {
        return Ok(None);
    };
    if requested.current_time == Some(true) && requested.specific_time.is_some() {
        return Err(Outcome::bad_request(
            "UseVerificationTime has both a current and a specific time",
        ));
    }
    Ok(requested.specific_time)
}
