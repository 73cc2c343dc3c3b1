//! What a request must be, by itself (section 3.1).

use super::clock::is_clearly_before;
use super::data_types::{check_strings, check_uris, check_utc};
use super::protocol_message::ProtocolMessage;
use super::task::ToBeSigned;
use super::{message_rules, sign_message};
use crate::csig::{
    Conditions, NameId, Period, RequestExtension, RequestedAttribute, SignRequest, SignTask,
    Version,
};
use crate::formats::context::Context;
use crate::limits::Limits;
use crate::report::{Code, Finding, Findings, Quoted};

/// Gives the request, if it could be read.
pub(super) fn check<'r>(
    message: &'r ProtocolMessage,
    context: Context<'_>,
    findings: &mut Findings,
) -> Option<&'r SignRequest> {
    findings.note(message.content.as_ref().map_err(Finding::clone))?;
    let request = message.request()?;
    message_rules::check_profile(request.profile.as_deref(), findings);
    message_rules::check_request_id(request.id.as_deref(), findings);
    message_rules::check_extension_place(&message.root, request.extension.is_some(), findings);
    message_rules::check_tasks_place(&message.root, &request.tasks, findings);
    if let Some(extension) = &request.extension {
        message_rules::check_not_in_future(extension.time, context.given_time(), findings);
        check_extension(extension, findings);
    }
    check_tasks(&request.tasks, &context.settings.limits, findings);
    Some(request)
}

/// Sections 4.1 and 4.1.1: there are tasks, and the ToBeSignedBytes of each fit its SigType.
fn check_tasks(tasks: &[SignTask], limits: &Limits, findings: &mut Findings) {
    if tasks.is_empty() {
        let message = "InputDocuments/Other has no SignTasks";
        findings.add(Code::CsigTasksMissing, message);
    }
    message_rules::check_tasks(tasks, findings);
    for (index, task) in tasks.iter().enumerate() {
        // This is only a warning, because the response is judged on whatever was then signed.
        if let Err(fault) = ToBeSigned::read(task, limits) {
            let warning = fault.recoded_within_limits(Code::CsigTaskInputMalformed);
            findings.push(warning.within(format_args!("task {}", index + 1)));
        }
    }
}

/// Section 3.1, with the data types of section 1.5.
fn check_extension(extension: &RequestExtension, findings: &mut Findings) {
    let conditions = &extension.conditions;
    check_validity_period(extension, findings);
    check_audience(conditions, findings);
    check_other_conditions(conditions, findings);
    let times = [
        ("RequestTime", Some(extension.time)),
        ("NotBefore", conditions.not_before),
        ("NotOnOrAfter", conditions.not_on_or_after),
    ];
    check_utc(&times, findings);

    check_entity("IdentityProvider", &extension.identity_provider, findings);
    check_entity("SignRequester", &extension.requester, findings);
    check_entity("SignService", &extension.service, findings);

    let attribute_names = extension.signer.iter().map(|attribute| &attribute.name);
    check_strings("the Name of an attribute", attribute_names, findings);
    check_strings("AuthnProfile", &extension.authentication_profile, findings);
    let algorithm = &extension.algorithm;
    check_uris("RequestedSignatureAlgorithm", algorithm, findings);
    let levels = &extension.certificate.assurance_levels;
    check_uris("AuthnContextClassRef", levels, findings);
    check_version(extension, findings);

    for attribute in &extension.certificate.attributes {
        check_requested_attribute(attribute, findings);
    }
    if let Some(message) = &extension.sign_message {
        sign_message::check_form(message, &extension.identity_provider, findings);
    }
}

/// Section 3.1: the conditions have both times, which version 1.5 makes optional. They must leave a
/// period in which the request can be used.
fn check_validity_period(extension: &RequestExtension, findings: &mut Findings) {
    let Period { start, end } = extension.conditions.period();
    let version = extension.version;
    if let (Some(start), Some(end)) = (start, end) {
        if end <= start {
            let message = format!("it is valid from {start} until {end}");
            findings.add(Code::CsigWindowEmpty, message);
        }
    } else if version < Version::V1_5 {
        let message = format!("version {version} needs both NotBefore and NotOnOrAfter");
        findings.add(Code::CsigWindowMissing, message);
    }

    let requested_at = extension.time.instant;
    if let Some(end) = end
        && is_clearly_before(end, requested_at)
    {
        let message = format!("it was made at {requested_at}, but is valid until {end}");
        findings.add(Code::CsigWindowEmpty, message);
    }
}

/// Section 3.1: there is one Audience, which is the URL that the response goes to.
fn check_audience(conditions: &Conditions, findings: &mut Findings) {
    let audiences = conditions.audience_restrictions.concat();
    let count = audiences.len();
    if count != 1 {
        let message = format!("expected one Audience, found {count}");
        findings.add(Code::CsigAudienceInvalid, message);
    }
    check_uris("Audience", &audiences, findings);
}

/// Section 3.1: every condition must be evaluated, as section 2.5 of SAML 2.0 core describes.
fn check_other_conditions(conditions: &Conditions, findings: &mut Findings) {
    if let Some(unknown) = conditions.first_unknown() {
        let message = format!("the condition {} is not known", Quoted(&unknown.name));
        findings.add(Code::CsigConditionUnknown, message);
    }
}

/// Sections 3.1 and 3.1.1.1: a party is named by its SAML entity ID.
fn check_entity(name: &str, entity: &NameId, findings: &mut Findings) {
    check_strings(name, [&entity.value], findings);
    if entity.format.as_deref() != Some(NameId::ENTITY) {
        let message = format!("{name} does not have the Format {}", NameId::ENTITY);
        findings.add(Code::CsigEntityFormat, message);
    }
}

/// The profile: an AuthnProfile and a choice of assurance levels are allowed from version 1.4.
fn check_version(extension: &RequestExtension, findings: &mut Findings) {
    let has_several_levels = extension.certificate.assurance_levels.len() > 1;
    let needs_1_4 = extension.authentication_profile.is_some() || has_several_levels;
    let version = extension.version;
    if needs_1_4 && version < Version::V1_4 {
        let message = format!(
            "an AuthnProfile and several assurance levels need version 1.4, but this is {version}"
        );
        findings.add(Code::CsigVersionTooLow, message);
    }
}

/// Section 3.1.1.1: the CertAttributeRef is an object identifier, or the tag of a GeneralName.
fn check_requested_attribute(attribute: &RequestedAttribute, findings: &mut Findings) {
    if attribute.well_formed_reference().is_none() {
        let found = Quoted(attribute.reference.as_deref().unwrap_or_default());
        let name_type = attribute.name_type.as_str();
        let message = format!("the CertAttributeRef {found} cannot name an {name_type}");
        findings.add(Code::CsigAttributeRefInvalid, message);
    }
    check_strings("FriendlyName", &attribute.friendly_name, findings);
    check_strings("DefaultValue", &attribute.default_value, findings);
    let source_names = attribute.sources.iter().map(|source| &source.name);
    check_strings("SamlAttributeName", source_names, findings);
    for authority in &attribute.authorities {
        check_entity("AttributeAuthority", authority, findings);
    }
}
