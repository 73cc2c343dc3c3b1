//! What a request must be, by itself (section 3.1).

use super::message_rules::{
    check_past, check_places, check_root, check_strings, check_tasks, check_uris, check_zones,
    is_clearly_before,
};
use super::received::Received;
use super::sign_message;
use super::task_bytes::TaskBytes;
use crate::csig::{
    Conditions, DateTime, NameId, RequestExtension, RequestedAttribute, SAML, SignRequest, Version,
};
use crate::formats::context::Context;
use crate::report::{Code, Findings, Quoted};

/// Gives the request, if it could be read.
pub(super) fn check<'r>(
    received: &'r Received,
    context: Context<'_>,
    findings: &mut Findings,
) -> Option<&'r SignRequest> {
    findings.note(received.message.as_ref().map_err(Clone::clone))?;
    let request = received.request()?;
    check_root(request.profile.as_deref(), request.id.as_deref(), findings);
    check_places(
        &received.root,
        request.extension.is_some(),
        !request.tasks.is_empty(),
        findings,
    );
    if let Some(extension) = &request.extension {
        check_past(extension.time, context.given_time(), findings);
        check_extension(extension, findings);
    }
    if request.tasks.is_empty() {
        findings.add(
            Code::CsigTasksMissing,
            "InputDocuments/Other has no SignTasks",
        );
    }
    check_tasks(&request.tasks, findings);
    for (index, task) in request.tasks.iter().enumerate() {
        // A response shows whether anything came of it, and is judged for that.
        if let Err(why) = TaskBytes::read(task, &context.settings.limits) {
            let why = why.recoded_within_limits(Code::CsigTaskInputMalformed);
            findings.push(why.within(format_args!("task {}", index + 1)));
        }
    }
    Some(request)
}

fn check_extension(extension: &RequestExtension, findings: &mut Findings) {
    let RequestExtension {
        version,
        conditions,
        certificate,
        ..
    } = extension;
    check_conditions(conditions, *version, extension.time, findings);
    check_zones(
        &[
            ("RequestTime", Some(extension.time)),
            ("NotBefore", conditions.not_before),
            ("NotOnOrAfter", conditions.not_on_or_after),
        ],
        findings,
    );
    check_entity("IdentityProvider", &extension.identity_provider, findings);
    check_entity("SignRequester", &extension.requester, findings);
    check_entity("SignService", &extension.service, findings);
    check_strings(
        "the Name of an attribute",
        extension.signer.iter().map(|attribute| &attribute.name),
        findings,
    );
    check_strings("AuthnProfile", &extension.authentication_profile, findings);
    check_uris(
        "RequestedSignatureAlgorithm",
        &extension.algorithm,
        findings,
    );
    check_uris(
        "AuthnContextClassRef",
        &certificate.assurance_levels,
        findings,
    );
    if *version < Version::V1_4
        && (extension.authentication_profile.is_some() || certificate.assurance_levels.len() > 1)
    {
        let message = format!(
            "an AuthnProfile and several assurance levels need version 1.4, but this is {version}"
        );
        findings.add(Code::CsigVersionTooLow, message);
    }
    certificate
        .attributes
        .iter()
        .for_each(|attribute| check_requested_attribute(attribute, findings));
    if let Some(message) = &extension.sign_message {
        sign_message::check_form(message, &extension.identity_provider, findings);
    }
}

/// With SAML 2.0 core, section 2.5.
fn check_conditions(
    conditions: &Conditions,
    version: Version,
    made: DateTime,
    findings: &mut Findings,
) {
    match conditions.not_before.zip(conditions.not_on_or_after) {
        None if version < Version::V1_5 => {
            findings.add(
                Code::CsigWindowMissing,
                format!("version {version} needs both NotBefore and NotOnOrAfter"),
            );
        }
        Some((start, end)) if end.instant <= start.instant => {
            findings.add(
                Code::CsigWindowEmpty,
                format!("it is valid from {} until {}", start.instant, end.instant),
            );
        }
        _ => {}
    }
    if let Some(end) = conditions
        .not_on_or_after
        .filter(|end| is_clearly_before(end.instant, made.instant))
    {
        findings.add(
            Code::CsigWindowEmpty,
            format!(
                "it was made at {}, but is valid until {}",
                made.instant, end.instant
            ),
        );
    }
    if conditions.audiences.len() != 1 {
        findings.add(
            Code::CsigAudienceInvalid,
            format!(
                "expected one Audience, found {}",
                conditions.audiences.len()
            ),
        );
    }
    check_uris("Audience", &conditions.audiences, findings);
    // These two restrict how a request is used, and always count as met.
    let mut others = conditions.others.iter();
    if let Some(unknown) =
        others.find(|other| !other.is(SAML, "OneTimeUse") && !other.is(SAML, "ProxyRestriction"))
    {
        findings.add(
            Code::CsigConditionUnknown,
            format!("the condition {} is not known", Quoted(&unknown.name)),
        );
    }
}

fn check_entity(name: &str, entity: &NameId, findings: &mut Findings) {
    check_strings(name, [&entity.value], findings);
    if entity.format.as_deref() != Some(NameId::ENTITY) {
        findings.add(
            Code::CsigEntityFormat,
            format!("{name} does not have the Format {}", NameId::ENTITY),
        );
    }
}

/// Section 3.1.1.1.
fn check_requested_attribute(attribute: &RequestedAttribute, findings: &mut Findings) {
    if attribute.well_formed_reference().is_none() {
        let (found, name_type) = (
            Quoted(attribute.reference.as_deref().unwrap_or_default()),
            attribute.name_type.as_str(),
        );
        findings.add(
            Code::CsigAttributeRefInvalid,
            format!("the CertAttributeRef {found} cannot name an {name_type}"),
        );
    }
    check_strings("FriendlyName", &attribute.friendly_name, findings);
    check_strings("DefaultValue", &attribute.default_value, findings);
    check_strings(
        "SamlAttributeName",
        attribute.sources.iter().map(|source| &source.name),
        findings,
    );
    attribute
        .authorities
        .iter()
        .for_each(|authority| check_entity("AttributeAuthority", authority, findings));
}
