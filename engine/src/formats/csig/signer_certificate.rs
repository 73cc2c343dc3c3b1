//! What the signer's certificate says of its holder, and where that came from.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{Facts, without_identity_type};
use super::message_rules::compare_accounts;
use crate::asn1::Malformed;
use crate::csig::{
    Attribute, AttributeMapping, AuthContext, CertificateProperties, CertificateType, ContextInfo,
    NameType, RequestedAttribute,
};
use crate::limits::{Limit, Limits};
use crate::pki::{Certificate, Subject};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Node;

const COMMON_NAME: &str = "2.5.4.3";
const SERIAL_NUMBER: &str = "2.5.4.5";

pub(super) struct SignerCertificate {
    names: BTreeMap<(NameType, String), Values>,
    context: Result<AuthContext, Finding>,
    kind: CertificateType,
}

/// The values of one name, each under every spelling that its SAML attribute may have had.
#[derive(Default)]
struct Values {
    spellings: Vec<Vec<String>>,
    /// Whether records show it as who signed.
    identifies: bool,
}

impl Values {
    /// A CA may add a unit or an address of its own, but not a second identity.
    fn are_among(&self, is_source: impl Fn(&str) -> bool) -> bool {
        let is_founded =
            |spellings: &Vec<String>| spellings.iter().any(|spelling| is_source(spelling));
        if self.identifies {
            self.spellings.iter().all(is_founded)
        } else {
            self.spellings.iter().any(is_founded)
        }
    }
}

impl SignerCertificate {
    pub(super) fn of(
        certificate: &Certificate,
        limits: &Limits,
    ) -> Result<SignerCertificate, Finding> {
        let subject = Subject::of(certificate).map_err(|Malformed(field)| {
            Finding::new(
                Code::CsigAuthContextMalformed,
                format!("{field} in the signer's certificate cannot be decoded"),
            )
        })?;
        let mut names = BTreeMap::<_, Values>::new();
        for (name_type, list) in [
            (NameType::Subject, &subject.distinguished),
            (NameType::Alternative, &subject.alternative),
            (NameType::Directory, &subject.directory),
        ] {
            limits.check(Limit::ListItems, list.len())?;
            for (reference, value) in list.iter().filter(|(_, value)| !value.trim().is_empty()) {
                let values = names.entry((name_type, reference.clone())).or_default();
                values.identifies = name_type == NameType::Subject
                    && [COMMON_NAME, SERIAL_NUMBER].contains(&&**reference);
                values.spellings.push(spellings(reference, value));
            }
        }
        let kind = match (subject.is_qualified, subject.is_on_device) {
            (false, _) => CertificateType::Ordinary,
            (true, false) => CertificateType::Qualified,
            (true, true) => CertificateType::QualifiedOnDevice,
        };
        Ok(SignerCertificate {
            names,
            context: read_context(&subject, limits),
            kind,
        })
    }

    fn mappings(&self) -> impl Iterator<Item = &AttributeMapping> {
        self.context.iter().flat_map(|context| &context.mappings)
    }

    /// The SAML attributes that it says its names came from.
    pub(super) fn sources(&self) -> impl Iterator<Item = &Attribute> {
        self.mappings().map(|mapping| &mapping.attribute)
    }

    /// RFC 7773 section 3: it must record the authentication of this very response, and name that very person.
    pub(super) fn check_context(
        &self,
        stated: Option<&ContextInfo>,
        facts: &Facts<'_>,
        findings: &mut Findings,
    ) -> Option<()> {
        let context = findings.note(self.context.as_ref().map_err(Finding::clone))?;
        let mut are_founded = true;
        for mapping in &context.mappings {
            are_founded &= findings.note(self.check_mapping(mapping, facts)).is_some();
        }
        let missing = || {
            Finding::new(
                Code::CsigAuthContextMissing,
                "the certificate's context has no AuthContextInfo",
            )
        };
        let (recorded, stated) = (
            findings.note(context.info.as_ref().ok_or_else(missing))?,
            stated?,
        );
        check_authentication(recorded, stated, findings);
        let number = self
            .names(NameType::Subject, SERIAL_NUMBER)
            .filter(|_| are_founded);
        if number.is_some_and(|number| !number.are_among(|value| facts.has_value(value))) {
            let message = "no attribute in the response has the serialNumber of the certificate";
            findings.add(Code::CsigSignerUnconfirmed, message);
        }
        Some(())
    }

    fn check_mapping(&self, mapping: &AttributeMapping, facts: &Facts<'_>) -> Result<(), Finding> {
        let AttributeMapping {
            name_type,
            reference,
            attribute,
        } = mapping;
        let source = Quoted(&attribute.name);
        if let Some((recorded, stated)) = facts.contradiction(attribute) {
            return Err(mismatch(&format!("attribute {source}"), recorded, stated));
        }
        let mut own = Facts::default();
        own.fill([attribute]);
        match self
            .names(*name_type, reference)
            .zip(own.get(&attribute.name).or(facts.get(&attribute.name)))
        {
            Some((names, values)) if !names.are_among(|name| values.contains(name)) => {
                let message = format!(
                    "the certificate's {} is not the value of {source}",
                    Quoted(reference)
                );
                Err(Finding::new(Code::CsigNameUnfounded, message))
            }
            _ => Ok(()),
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
            let message =
                format!("the type {requested} was requested, but the certificate says {found}");
            findings.add(Code::CsigCertificateTypeMismatch, message);
        }
        for attribute in &wanted.attributes {
            findings.note(self.check_name(attribute, facts));
        }
        Some(())
    }

    /// Section 3.1.1.1: a required name is there, and any name is from the present source of the lowest order.
    fn check_name(&self, wanted: &RequestedAttribute, facts: &Facts<'_>) -> Result<(), Finding> {
        let Some(reference) = wanted.well_formed_reference() else {
            return Ok(());
        };
        let what = format!("{} {}", wanted.name_type.as_str(), Quoted(reference));
        let Some(names) = self.names(wanted.name_type, reference) else {
            let missing = || {
                Finding::new(
                    Code::CsigNameMissing,
                    format!("the certificate lacks the required {what}"),
                )
            };
            return if wanted.is_required {
                Err(missing())
            } else {
                Ok(())
            };
        };
        let wrong = |fault| {
            Err(Finding::new(
                Code::CsigNameSourceMismatch,
                format!("the certificate's {what} {fault}"),
            ))
        };
        let present = wanted
            .sources
            .iter()
            .filter_map(|source| Some((source, facts.get(&source.name)?)));
        if let Some((best, _)) = present.clone().min_by_key(|(source, _)| source.order) {
            let preferred: Vec<_> = present
                .filter(|(source, _)| source.order == best.order)
                .collect();
            let is_preferred =
                names.are_among(|name| preferred.iter().any(|(_, values)| values.contains(name)));
            return if is_preferred {
                Ok(())
            } else {
                wrong(format!("is not the signer's {}", Quoted(&best.name)))
            };
        }
        let allowed: BTreeSet<_> = wanted.sources.iter().map(|source| &source.name).collect();
        let is_default = names.are_among(|name| Some(name) == wanted.default_value.as_deref());
        let mapping = self
            .mappings()
            .find(|it| (it.name_type, &*it.reference) == (wanted.name_type, reference));
        match mapping.map(|mapping| &mapping.attribute.name) {
            Some(source) if !(allowed.is_empty() || allowed.contains(source) || is_default) => {
                wrong(format!(
                    "comes from {}, which the request does not list",
                    Quoted(source)
                ))
            }
            _ => Ok(()),
        }
    }

    fn names(&self, name_type: NameType, reference: &str) -> Option<&Values> {
        self.names.get(&(name_type, reference.to_owned()))
    }
}

fn check_authentication(recorded: &ContextInfo, stated: &ContextInfo, findings: &mut Findings) {
    let fields = [
        (
            "identity provider",
            Some(&recorded.identity_provider.value),
            Some(&stated.identity_provider.value),
        ),
        (
            "assurance level",
            Some(&recorded.assurance_level),
            Some(&stated.assurance_level),
        ),
        (
            "AssertionRef",
            recorded.assertion_reference.as_ref(),
            stated.assertion_reference.as_ref(),
        ),
    ];
    compare_accounts(
        fields,
        Some((recorded.instant.instant, stated.instant.instant)),
        mismatch,
        findings,
    );
}

fn read_context(subject: &Subject<'_>, limits: &Limits) -> Result<AuthContext, Finding> {
    let of_saml: Vec<_> = subject
        .contexts
        .iter()
        .filter(|(kind, _)| *kind == AuthContext::TYPE.as_bytes())
        .collect();
    match (&of_saml[..], subject.contexts.first()) {
        (_, None) => Err(Finding::new(
            Code::CsigAuthContextMissing,
            "the certificate lacks the extension 1.2.752.201.5.1",
        )),
        ([], Some((kind, _))) => {
            let message = format!(
                "the certificate's context has the type {}",
                Quoted(&String::from_utf8_lossy(kind))
            );
            Err(Finding::new(Code::CsigAuthContextUnsupported, message))
        }
        ([(_, xml)], _) => Node::from_bytes(xml, limits)
            .and_then(|root| AuthContext::read(&root, limits))
            .map_err(|why| {
                why.recoded_within_limits(Code::CsigAuthContextMalformed)
                    .within("the certificate's context")
            }),
        _ => Err(Finding::new(
            Code::CsigAuthContextMalformed,
            "the certificate has more than one SAML context",
        )),
    }
}

/// The values of a SAML attribute that a CA may have made `value` of.
fn spellings(reference: &str, value: &str) -> Vec<String> {
    let other = match reference {
        SERIAL_NUMBER => without_identity_type(value).map(str::to_owned),
        // dateOfBirth.
        "1.3.6.1.5.5.7.9.1" => Some(value.replace('-', "")),
        // countryName and gender.
        "2.5.4.6" | "1.3.6.1.5.5.7.9.3" => Some(value.to_ascii_lowercase()),
        _ => None,
    };
    [value.to_owned()].into_iter().chain(other).collect()
}

fn mismatch(what: &str, recorded: &str, stated: &str) -> Finding {
    let (recorded, stated) = (Quoted(recorded), Quoted(stated));
    let message =
        format!("the {what} is {recorded} in the certificate, but {stated} in the response");
    Finding::new(Code::CsigAuthContextMismatch, message)
}
