//! Whether the signer's certificate has the properties that were requested (section 3.1.1).

use super::attributes::SignerAttributes;
use super::certificate::{CertificateAttribute, SignerCertificate};
use crate::csig::{CertificateProperties, RequestedAttribute};
use crate::report::{Code, Finding, Findings, Quoted};

/// Section 3.1.1: the certificate is at least of the requested type, and has the requested names.
pub(super) fn check(
    requested: &CertificateProperties,
    certificate: &SignerCertificate,
    attributes: &SignerAttributes<'_>,
    findings: &mut Findings,
) {
    if certificate.kind < requested.kind {
        let message = format!(
            "the type {} was requested, but the certificate says {}",
            requested.kind.as_str(),
            certificate.kind.as_str()
        );
        findings.add(Code::CsigCertificateTypeMismatch, message);
    }
    for attribute in &requested.attributes {
        findings.note(check_attribute(attribute, certificate, attributes));
    }
}

/// Section 3.1.1.1: a required attribute is present, and any attribute has the right source.
fn check_attribute(
    requested: &RequestedAttribute,
    certificate: &SignerCertificate,
    attributes: &SignerAttributes<'_>,
) -> Result<(), Finding> {
    // The rules for a request have reported a reference that is not well formed.
    let Some(reference) = requested.well_formed_reference() else {
        return Ok(());
    };
    let label = format!("{} {}", requested.name_type.as_str(), Quoted(reference));
    let Some(issued) = certificate.attribute(requested.name_type, reference) else {
        if requested.is_required {
            let message = format!("the certificate lacks the required {label}");
            return Err(Finding::new(Code::CsigNameMissing, message));
        }
        return Ok(());
    };

    let preferred = preferred_sources(requested, attributes);
    if let Some(first) = preferred.first() {
        let source_values: Vec<_> = preferred
            .iter()
            .flat_map(|name| attributes.get(name))
            .collect();
        if !issued.comes_from(|value| source_values.iter().any(|values| values.contains(value))) {
            let source = Quoted(first);
            let message = format!("the certificate's {label} is not the signer's {source}");
            return Err(Finding::new(Code::CsigNameSourceMismatch, message));
        }
    } else if let Some(source) = mapped_source(requested, reference, certificate)
        && !is_allowed_source(source, requested, issued)
    {
        let message = format!(
            "the certificate's {label} comes from {}, which the request does not list",
            Quoted(source)
        );
        return Err(Finding::new(Code::CsigNameSourceMismatch, message));
    }
    Ok(())
}

/// Section 3.1.1.1: of the listed SAML attributes that the signer has, the one with the lowest
/// Order is used. Several with that Order have equal priority.
fn preferred_sources<'r>(
    requested: &'r RequestedAttribute,
    attributes: &SignerAttributes<'_>,
) -> Vec<&'r str> {
    let present = requested
        .sources
        .iter()
        .filter(|source| attributes.get(&source.name).is_some());
    let lowest_order = present.clone().map(|source| source.order).min();
    present
        .filter(|source| Some(source.order) == lowest_order)
        .map(|source| source.name.as_str())
        .collect()
}

/// The SAML attribute that the certificate itself gives as the source of the requested attribute.
fn mapped_source<'c>(
    requested: &RequestedAttribute,
    reference: &str,
    certificate: &'c SignerCertificate,
) -> Option<&'c str> {
    let mapping = certificate.mappings().find(|mapping| {
        mapping.name_type == requested.name_type && mapping.reference == reference
    })?;
    Some(&mapping.attribute.name)
}

/// Section 3.1.1.1: the value comes from a listed SAML attribute, or is the DefaultValue. A request
/// that lists no attribute leaves the choice to the service.
fn is_allowed_source(
    source: &str,
    requested: &RequestedAttribute,
    issued: &CertificateAttribute,
) -> bool {
    let is_listed = requested.sources.iter().any(|listed| listed.name == source);
    let is_default = issued.comes_from(|value| Some(value) == requested.default_value.as_deref());
    requested.sources.is_empty() || is_listed || is_default
}
