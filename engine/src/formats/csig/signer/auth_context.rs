//! The authentication context in the signer's certificate (RFC 7773), which records how the subject
//! was authenticated and where each name came from.

use super::attributes::SignerAttributes;
use super::certificate::SignerCertificate;
use crate::asn1::oid;
use crate::csig::{AttributeMapping, AuthContext, ContextInfo, NameType};
use crate::formats::csig::comparison::Comparison;
use crate::limits::Limits;
use crate::pki::Subject;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Node;

const CERTIFICATE_AGAINST_RESPONSE: Comparison = Comparison {
    code: Code::CsigAuthContextMismatch,
    first_place: "certificate",
    second_place: "response",
};

/// The profile: a signer's certificate has the extension, with a context of the SAML type.
pub(super) fn read(subject: &Subject<'_>, limits: &Limits) -> Result<AuthContext, Finding> {
    let Some((first_type, _)) = subject.contexts.first() else {
        let message = format!("the certificate lacks the extension {}", oid::AUTH_CONTEXT);
        return Err(Finding::new(Code::CsigAuthContextMissing, message));
    };
    let mut saml_contexts = subject
        .contexts
        .iter()
        .filter(|(context_type, _)| *context_type == AuthContext::TYPE.as_bytes());
    let Some((_, xml)) = saml_contexts.next() else {
        let found = String::from_utf8_lossy(first_type);
        let message = format!("the certificate's context has the type {}", Quoted(&found));
        return Err(Finding::new(Code::CsigAuthContextUnsupported, message));
    };
    if saml_contexts.next().is_some() {
        let message = "the certificate has more than one SAML context";
        return Err(Finding::new(Code::CsigAuthContextMalformed, message));
    }
    let malformed = |fault: Finding| {
        fault
            .recoded_within_limits(Code::CsigAuthContextMalformed)
            .within("the certificate's context")
    };
    let root = Node::from_bytes(xml, limits).map_err(malformed)?;
    AuthContext::read(&root, limits).map_err(malformed)
}

/// The certificate must record the authentication that the response states, and must name the
/// person who has these `attributes`.
pub(super) fn check(
    certificate: &SignerCertificate,
    stated: Option<&ContextInfo>,
    attributes: &SignerAttributes<'_>,
    findings: &mut Findings,
) -> Option<()> {
    let context = findings.note(certificate.auth_context.as_ref().map_err(Finding::clone))?;
    let mut mappings_hold = true;
    for mapping in &context.mappings {
        if let Err(fault) = check_mapping(mapping, certificate, attributes) {
            findings.push(fault);
            mappings_hold = false;
        }
    }
    let Some(recorded) = &context.info else {
        let message = "the certificate's context has no AuthContextInfo";
        findings.add(Code::CsigAuthContextMissing, message);
        return None;
    };
    check_authentication(recorded, stated?, findings);
    // A wrong mapping has already been reported, and may be the same fault.
    if mappings_hold {
        check_serial_number(certificate, attributes, findings);
    }
    Some(())
}

/// RFC 7773: a mapping gives the SAML attribute behind a name. The signer must have that value, and
/// so must the name.
fn check_mapping(
    mapping: &AttributeMapping,
    certificate: &SignerCertificate,
    attributes: &SignerAttributes<'_>,
) -> Result<(), Finding> {
    let source = &mapping.attribute;
    if let Some(conflict) = attributes.find_conflict(source) {
        let field = format!("attribute {}", Quoted(&source.name));
        let comparison = CERTIFICATE_AGAINST_RESPONSE;
        return Err(comparison.mismatch(&field, conflict.claimed, conflict.known));
    }

    // A mapping may leave out the values, and then those of the response count.
    let recorded = SignerAttributes::of([source]);
    let source_values = recorded.get(&source.name).or(attributes.get(&source.name));
    if let Some(source_values) = source_values
        && let Some(name) = certificate.attribute(mapping.name_type, &mapping.reference)
        && !name.comes_from(|value| source_values.contains(value))
    {
        let message = format!(
            "the certificate's {} is not the value of {}",
            Quoted(&mapping.reference),
            Quoted(&source.name)
        );
        return Err(Finding::new(Code::CsigNameUnfounded, message));
    }
    Ok(())
}

/// RFC 7773: AuthContextInfo has the same fields as the ContextInfo of the response.
fn check_authentication(recorded: &ContextInfo, stated: &ContextInfo, findings: &mut Findings) {
    let comparison = CERTIFICATE_AGAINST_RESPONSE;
    comparison.check(
        "identity provider",
        &recorded.identity_provider.value,
        &stated.identity_provider.value,
        findings,
    );
    comparison.check(
        "assurance level",
        &recorded.assurance_level,
        &stated.assurance_level,
        findings,
    );
    if let Some(recorded) = &recorded.assertion_reference
        && let Some(stated) = &stated.assertion_reference
    {
        comparison.check("AssertionRef", recorded, stated, findings);
    }
    comparison.check_instants(recorded.instant, stated.instant, findings);
}

/// The profile: the subject's serialNumber is one of the signer's identifiers.
fn check_serial_number(
    certificate: &SignerCertificate,
    attributes: &SignerAttributes<'_>,
    findings: &mut Findings,
) {
    if let Some(number) = certificate.attribute(NameType::Subject, oid::dotted::SERIAL_NUMBER)
        && !number.comes_from(|value| attributes.has_value(value))
    {
        let message = "no attribute in the response has the serialNumber of the certificate";
        findings.add(Code::CsigSignerUnconfirmed, message);
    }
}
