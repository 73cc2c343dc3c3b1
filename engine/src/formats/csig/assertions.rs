//! The SAML assertions that a response includes (section 3.2.1.2), and what is known of the signer.

use std::collections::{BTreeMap, BTreeSet};

use super::message_rules::is_about;
use crate::csig::{Assertion, AssertionInfo, Attribute, ContextInfo};
use crate::formats::Context;
use crate::formats::xmldsig::{Document, Verification};
use crate::input::Blob;
use crate::limits::Budget;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Node;

/// The signer's attributes, each from the best source that has it: the identity provider's assertion, another
/// assertion, the response's own statement, or the certificate.
#[derive(Default)]
pub(super) struct Facts<'a> {
    values: BTreeMap<&'a str, BTreeSet<&'a str>>,
    /// The identity provider's assertion, if it is included.
    assertion: Option<&'a Assertion>,
}

impl<'a> Facts<'a> {
    /// Adds those of a source that is worse than all before it.
    pub(super) fn fill(&mut self, attributes: impl IntoIterator<Item = &'a Attribute>) {
        let mut fresh = BTreeMap::<_, BTreeSet<_>>::new();
        for Attribute { name, values, .. } in attributes {
            if !values.is_empty() && !self.values.contains_key(&**name) {
                fresh.entry(&**name).or_default().extend(values.iter().map(String::as_str));
            }
        }
        self.values.append(&mut fresh);
    }

    /// Never empty.
    pub(super) fn get(&self, name: &str) -> Option<&BTreeSet<&'a str>> {
        self.values.get(name)
    }

    pub(super) fn values(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.get(name).into_iter().flatten().copied()
    }

    /// A value of `attribute` that is known to be otherwise, and a true one.
    pub(super) fn contradiction<'v>(&self, attribute: &'v Attribute) -> Option<(&'v str, &'a str)> {
        let known = self.get(&attribute.name)?;
        Some((attribute.values.iter().find(|value| !known.contains(value.as_str()))?, known.first()?))
    }

    /// Only what the identity provider itself said, if that is included.
    pub(super) fn asserted(&self) -> Option<Facts<'a>> {
        let mut asserted = Facts::default();
        asserted.fill(&self.assertion?.attributes);
        Some(asserted)
    }
}

/// The assertions that could be read.
pub(super) struct Included {
    /// The one by which the signer was authenticated.
    authenticating: Option<Assertion>,
    all: Vec<Assertion>,
}

impl Included {
    pub(super) fn facts(&self) -> Facts<'_> {
        let mut facts = Facts { assertion: self.authenticating.as_ref(), ..Facts::default() };
        facts.fill(self.authenticating.iter().flat_map(|assertion| &assertion.attributes));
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
    let read = |(index, xml): (usize, &Vec<u8>)| {
        findings.within(format_args!("assertion {}", index + 1), |findings| {
            let malformed = |why: Finding| why.recoded_within_limits(Code::CsigAssertionMalformed);
            let assertion = read(&Blob::borrowed(xml), context, budget, findings).map_err(malformed);
            findings.note(assertion).flatten()
        })
    };
    let all: Vec<_> = info.assertions.iter().enumerate().filter_map(read).collect();
    let authenticating = info.context.as_ref().and_then(|stated| check_authentication(&all, stated, findings)).cloned();
    let included = Included { authenticating, all };
    let facts = included.facts();
    for attribute in &info.attributes {
        if let Some((stated, asserted)) = facts.contradiction(attribute) {
            findings.push(mismatch(&Quoted(&attribute.name).to_string(), stated, asserted));
        }
    }
    included
}

/// Whom the identity provider's key belongs to was for the service to judge. Here its signature need only be whole.
fn read(
    xml: &Blob<'_>,
    context: Context<'_>,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Option<Assertion>, Finding> {
    let limits = &context.policy.limits;
    let assertion = Assertion::read(&Node::parse(xml.cursor(), limits, budget)?, limits)?;
    let document = Document::read(xml, limits, budget)?;
    if let Some(signature) = document.signatures.first() {
        let verification = Verification::prepare(&document, xml, context, budget)?;
        if verification.validate_within(signature).judgement.is_broken() {
            findings.add(Code::CsigAssertionAltered, "its signature no longer verifies");
        }
    }
    Ok(assertion)
}

/// Gives the assertion by which the signer was authenticated.
fn check_authentication<'a>(
    assertions: &'a [Assertion],
    context: &ContextInfo,
    findings: &mut Findings,
) -> Option<&'a Assertion> {
    let (reference, provider) = (context.assertion_reference.as_ref(), &context.identity_provider.value);
    let candidates = assertions.iter().filter(|it| it.authentication.is_some() || Some(&it.id) == reference);
    let assertion = candidates.max_by_key(|it| (Some(&it.id) == reference, it.issuer == *provider))?;
    let level = assertion.authentication.as_ref().and_then(|it| it.assurance_level.as_ref());
    for (what, stated, asserted) in [
        ("assertion ID", reference, Some(&assertion.id)),
        ("identity provider", Some(provider), Some(&assertion.issuer)),
        ("assurance level", Some(&context.assurance_level), level),
    ] {
        if let Some((stated, asserted)) = stated.zip(asserted).filter(|(stated, asserted)| stated != asserted) {
            findings.push(mismatch(what, stated, asserted));
        }
    }
    let (stated, asserted) = (context.instant.instant, assertion.authentication.as_ref().map(|it| it.instant.instant));
    if let Some(asserted) = asserted.filter(|&asserted| !is_about(stated, asserted)) {
        findings.push(mismatch("authentication instant", &stated.to_string(), &asserted.to_string()));
    }
    Some(assertion)
}

fn mismatch(what: &str, stated: &str, asserted: &str) -> Finding {
    let (stated, asserted) = (Quoted(stated), Quoted(asserted));
    Finding::new(
        Code::CsigAssertionMismatch,
        format!("the response has the {what} {stated}, but the assertion {asserted}"),
    )
}
