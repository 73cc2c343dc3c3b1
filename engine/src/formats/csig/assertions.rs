//! The SAML assertions that a response includes (section 3.2.1.2).

use super::facts::Facts;
use super::message_rules::compare_accounts;
use crate::csig::{Assertion, AssertionInfo, ContextInfo};
use crate::formats::context::Context;
use crate::formats::uri::DSIG;
use crate::formats::xmldsig::{self, Document, SignedDocument};
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{Code, ContainerState, Finding, Findings, Indication, Quoted};
use crate::xml::Node;

/// The assertions that could be read.
#[derive(Default)]
pub(super) struct Included {
    /// The one by which the signer was authenticated.
    pub(super) authenticating: Option<Assertion>,
    all: Vec<Assertion>,
}

impl Included {
    pub(super) fn facts(&self) -> Facts<'_> {
        let mut facts = Facts::default();
        facts.fill(
            self.authenticating
                .iter()
                .flat_map(|assertion| &assertion.attributes),
        );
        facts.fill(self.all.iter().flat_map(|assertion| &assertion.attributes));
        facts
    }
}

/// The assertions must be whole, and what the response says of the signer must be what they say.
pub(super) fn check(
    info: &AssertionInfo,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Included {
    // A service that authenticates by other means than SAML puts its evidence here, such as a certificate.
    let means = info
        .context
        .as_ref()
        .and_then(|stated| stated.authentication_type.as_deref());
    let other_means = means.filter(|means| !means.eq_ignore_ascii_case("saml"));
    let read = |(index, bytes): (usize, &Vec<u8>)| {
        findings.within(format_args!("assertion {}", index + 1), |findings| {
            if let Some(means) = other_means.filter(|_| !bytes.trim_ascii_start().starts_with(b"<"))
            {
                findings.add(
                    Code::PropertyUnchecked,
                    format!("it is of the type {}, and is not checked", Quoted(means)),
                );
                return None;
            }
            let malformed = |why: Finding| why.recoded_within_limits(Code::CsigAssertionMalformed);
            let assertion =
                read(&Blob::borrowed(bytes), context, budget, findings).map_err(malformed);
            findings.note(assertion).flatten()
        })
    };
    let all: Vec<_> = info
        .assertions
        .iter()
        .enumerate()
        .filter_map(read)
        .collect();
    let authenticating = info
        .context
        .as_ref()
        .and_then(|stated| check_authentication(&all, stated, findings))
        .cloned();
    let included = Included {
        authenticating,
        all,
    };
    let facts = included.facts();
    for attribute in &info.attributes {
        if let Some((stated, asserted)) = facts.contradiction(attribute) {
            findings.push(mismatch(
                &format!("attribute {}", Quoted(&attribute.name)),
                stated,
                asserted,
            ));
        }
    }
    included
}

/// Whom the identity provider's key belongs to was for the service to judge. Here a signature need only be whole.
fn read(
    xml: &Blob<'_>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Option<Assertion>, Finding> {
    let limits = &context.settings.limits;
    let root = Node::parse(xml.cursor(), limits, budget)?;
    if let Some(number) = root
        .first(DSIG, "Signature")
        .and_then(|own| root.number_of(own))
    {
        let document = Document::read(xml, limits, budget)?;
        let signed = SignedDocument::prepare(&document, xml, limits, budget)?;
        let validated =
            xmldsig::validate_enveloped(&signed, document.signature_numbered(number)?, context);
        let is_partial = validated.coverage.covers_document(false) == Some(false);
        let indication = validated
            .judgement
            .conclude(String::new(), &ContainerState::default())
            .indication;
        if is_partial || indication == Indication::TotalFailed {
            findings.add(
                Code::CsigAssertionAltered,
                "its signature does not verify over all of it",
            );
        }
    }
    Assertion::read(&root, limits)
}

/// Gives the assertion by which the signer was authenticated.
fn check_authentication<'a>(
    assertions: &'a [Assertion],
    context: &ContextInfo,
    findings: &mut Findings,
) -> Option<&'a Assertion> {
    let (reference, provider) = (
        context.assertion_reference.as_ref(),
        &context.identity_provider.value,
    );
    let candidates = assertions
        .iter()
        .filter(|it| it.authentication.is_some() || Some(&it.id) == reference);
    let assertion =
        candidates.max_by_key(|it| (Some(&it.id) == reference, it.issuer == *provider))?;
    if assertions
        .iter()
        .any(|other| other.id == assertion.id && other != assertion)
    {
        findings.add(
            Code::CsigAssertionMismatch,
            format!("two assertions have the ID {}", Quoted(&assertion.id)),
        );
    }
    let level = assertion
        .authentication
        .as_ref()
        .and_then(|it| it.assurance_level.as_ref());
    let fields = [
        ("assertion ID", reference, Some(&assertion.id)),
        ("identity provider", Some(provider), Some(&assertion.issuer)),
        ("assurance level", Some(&context.assurance_level), level),
    ];
    let instants = assertion
        .authentication
        .as_ref()
        .map(|asserted| (context.instant.instant, asserted.instant.instant));
    compare_accounts(fields, instants, mismatch, findings);
    Some(assertion)
}

fn mismatch(what: &str, stated: &str, asserted: &str) -> Finding {
    let (stated, asserted) = (Quoted(stated), Quoted(asserted));
    Finding::new(
        Code::CsigAssertionMismatch,
        format!("the {what} is {stated} in the response, but {asserted} in the assertion"),
    )
}
