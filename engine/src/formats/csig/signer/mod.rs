//! Who signed, according to a successful response, and whether that is who was asked to sign.

mod assertions;
mod attributes;
mod auth_context;
mod certificate;
mod chain;
mod conditions;
mod requested_properties;

use self::assertions::Assertions;
pub(super) use self::attributes::SignerAttributes;
use self::certificate::SignerCertificate;
pub(super) use self::chain::CertificateChain;
use self::conditions::Reliance;
use super::response_rules::stated_authentication;
use super::{response_matching, sign_message};
use crate::csig::{RequestExtension, ResponseExtension};
use crate::formats::context::Context;
use crate::limits::Budget;
use crate::report::{Check, Judgement};

/// Gives the signer's certificate chain, which is empty unless all of it could be decoded.
pub(super) fn check(
    request: Option<&RequestExtension>,
    response: &ResponseExtension,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    judgement: &mut Judgement,
) -> CertificateChain {
    let assertion_info = response.assertion_info.as_ref();
    let authentication = stated_authentication(response);
    check_authentication(request, response, judgement);

    let mut assertions = Assertions::default();
    if let Some(info) = assertion_info
        && !info.assertions.is_empty()
    {
        let responded_at = response.time.instant;
        let reliance = Reliance {
            service: request.map(|request| request.service.value.trim_ascii()),
            authenticated_at: authentication.map_or(responded_at, |stated| stated.instant.instant),
            responded_at,
        };
        judgement.check(Check::Assertions, |findings| {
            assertions = assertions::check(info, reliance, context, budget, findings);
            Some(())
        });
    }
    let mut attributes = assertions.signer_attributes();
    if let Some(info) = assertion_info {
        attributes.add_source(&info.attributes);
    }

    let mut chain = CertificateChain::new();
    judgement.check(Check::Chain, |findings| {
        chain = findings.note(chain::decode(&response.chain, &context.settings.trust))?;
        chain::check_order(&chain, findings)
    });

    let mut certificate = None;
    judgement.check(Check::AuthContext, |findings| {
        let first = &chain.first()?.certificate;
        certificate = findings.note(SignerCertificate::read(first, &context.settings.limits));
        auth_context::check(certificate.as_ref()?, authentication, &attributes, findings)
    });
    if let Some(certificate) = &certificate {
        attributes.add_source(certificate.mappings().map(|mapping| &mapping.attribute));
    }

    judgement.check(Check::SignerAttributes, |findings| {
        // Without SignerAssertionInfo, the response does not say who the signer is.
        assertion_info?;
        response_matching::check_signer_attributes(&request?.signer, &attributes, findings);
        Some(())
    });
    judgement.check(Check::CertificateNames, |findings| {
        let requested = &request?.certificate;
        requested_properties::check(requested, certificate.as_ref()?, &attributes, findings);
        Some(())
    });
    // A request that is not available may have had a sign message, so the check is listed then too.
    if request.is_none_or(|request| request.sign_message.is_some()) {
        judgement.check(Check::SignMessage, |findings| {
            let message = request?.sign_message.as_ref()?;
            let assertion = assertions.authenticating.as_ref();
            let level = &authentication?.assurance_level;
            sign_message::check_shown(message, assertion, level, &attributes, findings);
            Some(())
        });
    }
    chain
}

/// Sections 3.1 and 3.1.1: the signer was authenticated when, by whom and how the request asks.
fn check_authentication(
    request: Option<&RequestExtension>,
    response: &ResponseExtension,
    judgement: &mut Judgement,
) {
    let authentication = stated_authentication(response);
    judgement.check(Check::TimeWindow, |findings| {
        response_matching::check_times(request, response.time.instant, authentication, findings)
    });
    judgement.check(Check::IdentityProvider, |findings| {
        response_matching::check_identity_provider(request?, authentication?, findings);
        Some(())
    });
    judgement.check(Check::AssuranceLevel, |findings| {
        response_matching::check_assurance_level(request?, authentication?, findings);
        Some(())
    });
}
