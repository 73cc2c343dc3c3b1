//! The SAML assertions that a response includes (section 3.2.1.2).

use super::attributes::SignerAttributes;
use super::conditions::Reliance;
use crate::csig::{Assertion, AssertionInfo, ContextInfo};
use crate::formats::context::Context;
use crate::formats::csig::comparison::Comparison;
use crate::formats::uri::DSIG;
use crate::formats::xmldsig::{self, Document, SignedDocument};
use crate::input::Blob;
use crate::limits::Budget;
use crate::pki::pem::decode_text;
use crate::report::{Code, ContainerState, Finding, Findings, Indication, Quoted, Severity};
use crate::xml::Node;

const RESPONSE_AGAINST_ASSERTION: Comparison = Comparison {
    code: Code::CsigAssertionMismatch,
    first_place: "response",
    second_place: "assertion",
};

/// The assertions that could be read.
#[derive(Default)]
pub(super) struct Assertions {
    all: Vec<Assertion>,
    /// The one by which the signer was authenticated.
    pub(super) authenticating: Option<Assertion>,
}

impl Assertions {
    pub(super) fn signer_attributes(&self) -> SignerAttributes<'_> {
        let mut attributes = SignerAttributes::default();
        if let Some(assertion) = &self.authenticating {
            attributes.add_source(&assertion.attributes);
        }
        attributes.add_source(self.all.iter().flat_map(|assertion| &assertion.attributes));
        attributes
    }
}

/// Section 3.2.1: the assertions are intact and were in force, and agree with what the response
/// says of the signer.
pub(super) fn check(
    info: &AssertionInfo,
    reliance: Reliance<'_>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Assertions {
    let mut assertions = Assertions {
        all: read_all(info, reliance, context, budget, findings),
        authenticating: None,
    };
    if let Some(stated) = &info.context
        && let Some(assertion) = find_authenticating(&assertions.all, stated)
    {
        check_id_is_unique(assertion, &assertions.all, findings);
        check_authentication(stated, assertion, findings);
        assertions.authenticating = Some(assertion.clone());
    }
    check_attributes(info, &assertions.signer_attributes(), findings);
    assertions
}

fn read_all(
    info: &AssertionInfo,
    reliance: Reliance<'_>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Vec<Assertion> {
    let mut assertions = Vec::new();
    for (index, bytes) in info.assertions.iter().enumerate() {
        findings.within(format_args!("assertion {}", index + 1), |findings| {
            if let Some(auth_type) = other_evidence_type(info, bytes) {
                let auth_type = Quoted(auth_type);
                let message = format!("it is of the type {auth_type}, and is not checked");
                findings.add(Code::PropertyUnchecked, message);
                return;
            }
            match read(&Blob::borrowed(bytes), context, budget, findings) {
                Ok(Some(assertion)) => {
                    reliance.check(&assertion, findings);
                    assertions.push(assertion);
                }
                Ok(None) => {
                    let message = "it is encrypted, and is not checked";
                    findings.add(Code::PropertyUnchecked, message);
                }
                Err(fault) if fault.code == Code::XmlDoctype => {
                    let message = "it has a DOCTYPE, which is not supported";
                    findings.add(Code::CsigAssertionUnchecked, message);
                }
                Err(fault) => {
                    findings.push(fault.recoded_within_limits(Code::CsigAssertionMalformed));
                }
            }
        });
    }
    assertions
}

/// A service that authenticates by other means than SAML puts its evidence, such as a certificate,
/// in the place of an assertion. Gives the AuthType if `bytes` are such evidence.
fn other_evidence_type<'i>(info: &'i AssertionInfo, bytes: &[u8]) -> Option<&'i str> {
    let auth_type = info.context.as_ref()?.authentication_type.as_deref()?;
    let is_saml = auth_type.eq_ignore_ascii_case("saml");
    let is_xml = decode_text(bytes).trim_start().starts_with('<');
    (!is_saml && !is_xml).then_some(auth_type)
}

/// Section 3.2.1.2: an assertion is kept as it was, so that any signature on it still verifies.
/// Gives `None` for an encrypted assertion.
fn read(
    xml: &Blob<'_>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Option<Assertion>, Finding> {
    let limits = &context.settings.limits;
    let root = Node::parse(xml.cursor(), limits, budget)?;
    if let Some(signature) = root.first(DSIG, "Signature")
        && let Some(number) = root.number_of(signature)
    {
        findings.extend(signature_fault(xml, number, context, budget)?);
    }
    Assertion::read(&root, limits)
}

/// Why the signature with this element number does not show all of the assertion to be intact. It
/// was for the service to judge whose key made it.
fn signature_fault(
    xml: &Blob<'_>,
    signature_number: u64,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Option<Finding>, Finding> {
    let limits = &context.settings.limits;
    let document = Document::read(xml, limits, budget)?;
    let signed = SignedDocument::prepare(&document, xml, limits, budget)?;
    let signature = document.signature_numbered(signature_number)?;
    let enveloped = xmldsig::validate_enveloped(&signed, signature, context);
    let is_partial = enveloped.coverage.covers_document(false) == Some(false);
    let conclusion = enveloped
        .judgement
        .conclude(String::new(), &ContainerState::default());
    if is_partial || conclusion.indication == Indication::TotalFailed {
        let message = "its signature does not verify over all of it";
        return Ok(Some(Finding::new(Code::CsigAssertionAltered, message)));
    }
    // A signature that has neither failed nor passed has an error that says why.
    let mut findings = conclusion.findings.into_iter();
    let obstacle = findings.find(|finding| finding.severity == Severity::Error);
    Ok(obstacle.map(|obstacle| {
        obstacle
            .within("its signature cannot be checked")
            .recoded_within_limits(Code::CsigAssertionUnchecked)
    }))
}

/// Section 3.2.1.1: the AssertionRef may be the assertion's ID, but need not be. Failing that, an
/// authentication by the stated identity provider is preferred to any other.
fn find_authenticating<'a>(
    assertions: &'a [Assertion],
    stated: &ContextInfo,
) -> Option<&'a Assertion> {
    let reference = stated.assertion_reference.as_ref();
    let is_referenced = |assertion: &Assertion| Some(&assertion.id) == reference;
    let is_by_provider = |assertion: &Assertion| assertion.issuer == stated.identity_provider.value;
    assertions
        .iter()
        .filter(|assertion| assertion.authentication.is_some() || is_referenced(assertion))
        .max_by_key(|assertion| (is_referenced(assertion), is_by_provider(assertion)))
}

/// Another reader could take a different assertion that has the same ID.
fn check_id_is_unique(assertion: &Assertion, all: &[Assertion], findings: &mut Findings) {
    let shares_id = |other: &Assertion| other.id == assertion.id && other != assertion;
    if all.iter().any(shares_id) {
        let message = format!("two assertions have the ID {}", Quoted(&assertion.id));
        findings.add(Code::CsigAssertionMismatch, message);
    }
}

/// Section 3.2.1.1: ContextInfo describes this assertion, as far as both have a value.
fn check_authentication(stated: &ContextInfo, assertion: &Assertion, findings: &mut Findings) {
    let comparison = RESPONSE_AGAINST_ASSERTION;
    if let Some(reference) = &stated.assertion_reference {
        comparison.check("assertion ID", reference, &assertion.id, findings);
    }
    let provider = &stated.identity_provider.value;
    comparison.check("identity provider", provider, &assertion.issuer, findings);
    if let Some(asserted) = &assertion.authentication {
        if let Some(level) = &asserted.assurance_level {
            comparison.check("assurance level", &stated.assurance_level, level, findings);
        }
        comparison.check_instants(stated.instant, asserted.instant, findings);
    }
}

/// Section 3.2.1: the attributes in the response were obtained from the assertions.
fn check_attributes(
    info: &AssertionInfo,
    asserted: &SignerAttributes<'_>,
    findings: &mut Findings,
) {
    let comparison = RESPONSE_AGAINST_ASSERTION;
    for attribute in &info.attributes {
        if let Some(conflict) = asserted.find_conflict(attribute) {
            let field = format!("attribute {}", Quoted(&attribute.name));
            findings.push(comparison.mismatch(&field, conflict.claimed, conflict.known));
        }
    }
}
