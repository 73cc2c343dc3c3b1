//! The certificate that the service issued to the signer: its chain, its names, and where those came from.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::assertions::Facts;
use super::message_rules::is_about;
use crate::csig::{
    Attribute, AttributeMapping, AuthContext, CertificateProperties, CertificateType, ContextInfo, NameType,
    RequestedAttribute,
};
use crate::formats::Context;
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::pki::{Certificate, Known, Malformed, Subject};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Node;

/// The signer's certificate first. Empty unless all could be decoded.
pub(super) type Chain = Vec<Arc<Known>>;

/// Section 3.2.2. Whether the chain is trusted is for each task's signature to say.
pub(super) fn check_chain(
    encoded: &[Vec<u8>],
    context: Context<'_>,
    chain: &mut Chain,
    findings: &mut Findings,
) -> Option<()> {
    findings.note(context.policy.limits.check(Limit::Carried, encoded.len()))?;
    *chain = findings.note(encoded.iter().map(|der| context.policy.registry.load(der)).collect())?;
    for (subject, issuer) in chain.iter().zip(chain.iter().skip(1)) {
        if !findings.note(subject.is_issued_by(&issuer.certificate))? {
            let (subject, issuer) = (subject.certificate.label(), issuer.certificate.label());
            findings.add(Code::CsigChainOrder, format!("{subject} is followed by {issuer}, which did not issue it"));
            return Some(());
        }
    }
    let last = chain.last()?;
    if !findings.note(last.is_issued_by(&last.certificate))? {
        let message = format!("the chain ends in {}, which is not self-signed", last.certificate.label());
        findings.add(Code::CsigChainRootMissing, message);
    }
    Some(())
}

/// What the signer's certificate says of its holder.
pub(super) struct Holder {
    /// Each name under every spelling that its SAML attribute may have had.
    names: BTreeMap<(NameType, String), BTreeSet<String>>,
    context: Result<AuthContext, Finding>,
    kind: CertificateType,
}

impl Holder {
    pub(super) fn of(certificate: &Certificate, limits: &Limits, budget: &mut Budget<'_>) -> Result<Holder, Finding> {
        let subject = Subject::of(certificate).map_err(|Malformed(field)| {
            Finding::new(
                Code::CsigAuthContextMalformed,
                format!("{field} in the signer's certificate cannot be decoded"),
            )
        })?;
        let mut names = BTreeMap::<_, BTreeSet<_>>::new();
        for (name_type, list) in [
            (NameType::Subject, &subject.distinguished),
            (NameType::Alternative, &subject.alternative),
            (NameType::Directory, &subject.directory),
        ] {
            limits.check(Limit::ListItems, list.len())?;
            for (reference, value) in list {
                names.entry((name_type, reference.clone())).or_default().extend(spellings(reference, value));
            }
        }
        let kind = match (subject.is_qualified, subject.is_on_device) {
            (false, _) => CertificateType::Ordinary,
            (true, false) => CertificateType::Qualified,
            (true, true) => CertificateType::QualifiedOnDevice,
        };
        Ok(Holder { names, context: read_context(&subject, limits, budget), kind })
    }

    /// The SAML attributes that it says its names came from.
    pub(super) fn sources(&self) -> impl Iterator<Item = &Attribute> {
        self.context.iter().flat_map(|context| &context.mappings).map(|mapping| &mapping.attribute)
    }

    /// RFC 7773 section 3: it must record the authentication of this very response.
    pub(super) fn check_context(
        &self,
        stated: Option<&ContextInfo>,
        facts: &Facts<'_>,
        findings: &mut Findings,
    ) -> Option<()> {
        let context = findings.note(self.context.as_ref().map_err(Finding::clone))?;
        context.mappings.iter().for_each(|mapping| self.check_mapping(mapping, facts, findings));
        let missing = || Finding::new(Code::CsigAuthContextMissing, "the certificate's context has no AuthContextInfo");
        let (recorded, stated) = (findings.note(context.info.as_ref().ok_or_else(missing))?, stated?);
        for (what, recorded, stated) in [
            ("identity provider", Some(&recorded.identity_provider.value), Some(&stated.identity_provider.value)),
            ("assurance level", Some(&recorded.assurance_level), Some(&stated.assurance_level)),
            ("AssertionRef", recorded.assertion_reference.as_ref(), stated.assertion_reference.as_ref()),
        ] {
            if let Some((recorded, stated)) = recorded.zip(stated).filter(|(recorded, stated)| recorded != stated) {
                findings.push(mismatch(what, recorded, stated));
            }
        }
        let (recorded, stated) = (recorded.instant.instant, stated.instant.instant);
        if !is_about(recorded, stated) {
            findings.push(mismatch("authentication instant", &recorded.to_string(), &stated.to_string()));
        }
        Some(())
    }

    fn check_mapping(&self, mapping: &AttributeMapping, facts: &Facts<'_>, findings: &mut Findings) {
        let AttributeMapping { name_type, reference, attribute } = mapping;
        let source = Quoted(&attribute.name);
        if let Some((recorded, stated)) = facts.contradiction(attribute) {
            findings.push(mismatch(&source.to_string(), recorded, stated));
            return;
        }
        let own: BTreeSet<_> = attribute.values.iter().map(String::as_str).collect();
        let values = Some(&own).filter(|own| !own.is_empty()).or(facts.get(&attribute.name));
        if let Some((names, values)) = self.names(*name_type, reference).zip(values)
            && !overlap(names, values)
        {
            let (reference, value) = (Quoted(reference), Quoted(values.first().unwrap_or(&"")));
            findings
                .add(Code::CsigNameUnfounded, format!("the certificate's {reference} is not {value}, as {source} is"));
        }
    }

    /// Section 3.1.1.
    pub(super) fn check_requested(
        &self,
        wanted: &CertificateProperties,
        facts: &Facts<'_>,
        findings: &mut Findings,
    ) -> Option<()> {
        if self.kind < wanted.kind {
            let (requested, found) = (wanted.kind.as_str(), self.kind.as_str());
            let message = format!("the type {requested} was requested, but the certificate says {found}");
            findings.add(Code::CsigCertificateTypeMismatch, message);
        }
        wanted.attributes.iter().for_each(|attribute| self.check_name(attribute, facts, findings));
        Some(())
    }

    /// Section 3.1.1.1: a required name is there, and any name is from the present source of the lowest order.
    fn check_name(&self, wanted: &RequestedAttribute, facts: &Facts<'_>, findings: &mut Findings) {
        let Some(reference) = &wanted.reference else { return };
        let what = format_args!("{} {}", wanted.name_type.as_str(), Quoted(reference));
        let Some(names) = self.names(wanted.name_type, reference) else {
            if wanted.is_required {
                findings.add(Code::CsigNameMissing, format!("the certificate lacks the required {what}"));
            }
            return;
        };
        let present = wanted.sources.iter().filter_map(|source| Some((source, facts.get(&source.name)?)));
        if let Some((best, _)) = present.clone().min_by_key(|(source, _)| source.order)
            && !present.filter(|(source, _)| source.order == best.order).any(|(_, values)| overlap(names, values))
        {
            let message = format!("the certificate's {what} is not the signer's {}", Quoted(&best.name));
            findings.add(Code::CsigNameSourceMismatch, message);
        }
    }

    fn names(&self, name_type: NameType, reference: &str) -> Option<&BTreeSet<String>> {
        self.names.get(&(name_type, reference.to_owned()))
    }
}

fn read_context(subject: &Subject<'_>, limits: &Limits, budget: &mut Budget<'_>) -> Result<AuthContext, Finding> {
    let of_saml: Vec<_> = subject.contexts.iter().filter(|(kind, _)| *kind == AuthContext::TYPE.as_bytes()).collect();
    match (&of_saml[..], subject.contexts.first()) {
        (_, None) => {
            Err(Finding::new(Code::CsigAuthContextMissing, "the certificate lacks the extension 1.2.752.201.5.1"))
        }
        ([], Some((kind, _))) => {
            let message = format!("the certificate's context has the type {}", Quoted(&String::from_utf8_lossy(kind)));
            Err(Finding::new(Code::CsigAuthContextUnsupported, message))
        }
        ([(_, xml)], _) => Node::parse(Blob::borrowed(xml).cursor(), limits, budget)
            .and_then(|root| AuthContext::read(&root, limits))
            .map_err(|why| {
                why.recoded_within_limits(Code::CsigAuthContextMalformed).within("the certificate's context")
            }),
        _ => Err(Finding::new(Code::CsigAuthContextMalformed, "the certificate has more than one SAML context")),
    }
}

/// The values of a SAML attribute that a CA may have made `value` of.
fn spellings(reference: &str, value: &str) -> Vec<String> {
    let other = match reference {
        // serialNumber may start with a type and a country, as in PNOSE- (ETSI EN 319 412-1 section 5.1.3).
        "2.5.4.5" => value.split_once('-').filter(|(prefix, _)| is_identity_type(prefix)).map(|(_, rest)| rest.into()),
        // dateOfBirth.
        "1.3.6.1.5.5.7.9.1" => Some(value.replace('-', "")),
        // countryName and gender.
        "2.5.4.6" | "1.3.6.1.5.5.7.9.3" => Some(value.to_ascii_lowercase()),
        _ => None,
    };
    [value.to_owned()].into_iter().chain(other).collect()
}

fn is_identity_type(prefix: &str) -> bool {
    prefix.len() == 5 && prefix.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b':')
}

fn overlap(names: &BTreeSet<String>, values: &BTreeSet<&str>) -> bool {
    names.iter().any(|name| values.contains(name.as_str()))
}

fn mismatch(what: &str, recorded: &str, stated: &str) -> Finding {
    let (recorded, stated) = (Quoted(recorded), Quoted(stated));
    let message = format!("the certificate records the {what} {recorded}, but the response has {stated}");
    Finding::new(Code::CsigAuthContextMismatch, message)
}
