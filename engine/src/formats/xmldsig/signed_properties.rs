//! Which SignedProperties are a signature's own, and whether it signs them (ETSI EN 319 132-1
//! clause 4.4.2).
//!
//! The Object and the QualifyingProperties around them are not signed, so anyone can rename those
//! or take them away. Only the signature's references can say that it has no signed properties.

use foldhash::HashMap;

use super::coverage::Coverage;
use super::model::{Document, Signature, SignedProperties};
use super::transforms::selected_id;
use crate::formats::signature_parts::Reference;
use crate::formats::uri::XADES_FAMILY;
use crate::report::{Check, Code, Finding, Judgement, Quoted};
use crate::xml::Element;

/// Its namespace is part of every canonical form, and so is signed.
pub(super) fn is_element(element: Element<'_>) -> bool {
    element.local_name() == "SignedProperties" && element.namespace().starts_with(XADES_FAMILY)
}

/// Whether the signer has declared this reference to be the one to its properties.
pub(super) fn is_declared_by(reference: &Reference) -> bool {
    reference.has_xades_type("SignedProperties")
}

/// If none of its references is declared so, any of them may be the one.
pub(super) fn declared_reference(signature: &Signature) -> Option<&Reference> {
    signature.references.iter().find(|one| is_declared_by(one))
}

/// Gives each signature that has no SignedProperties in place the stray ones that it refers to.
pub(super) fn adopt(document: &mut Document, strays: Vec<SignedProperties>) {
    if strays.is_empty() {
        return;
    }
    let mut strays = Strays::new(strays);
    for signature in &mut document.signatures {
        strays.offer_to(signature);
        for timestamp in &mut signature.unsigned.signature_timestamps {
            for token in &mut timestamp.xml_tokens {
                strays.offer_to(token);
            }
        }
    }
}

/// SignedProperties that are out of place. Each goes to one signature at most.
struct Strays {
    unclaimed: Vec<Option<SignedProperties>>,
    /// Indices into `unclaimed`. The second pass refuses an Id that is repeated.
    by_id: HashMap<String, usize>,
}

impl Strays {
    fn new(strays: Vec<SignedProperties>) -> Strays {
        let mut by_id = HashMap::default();
        for (index, properties) in strays.iter().enumerate() {
            by_id.extend(properties.ids.iter().map(|id| (id.clone(), index)));
        }
        Strays {
            unclaimed: strays.into_iter().map(Some).collect(),
            by_id,
        }
    }

    fn offer_to(&mut self, signature: &mut Signature) {
        if signature.signed_properties.is_some() {
            return;
        }
        signature.signed_properties = match declared_reference(signature) {
            Some(reference) => self.take(reference),
            None => signature.references.iter().find_map(|one| self.take(one)),
        };
    }

    fn take(&mut self, reference: &Reference) -> Option<SignedProperties> {
        let index = self.by_id.get(&selected_id(reference)?)?;
        self.unclaimed[*index].take()
    }
}

/// Makes the check of the signed properties, if anything shows that the signature has some.
pub(super) fn check(signature: &Signature, coverage: &mut Coverage<'_>, judgement: &mut Judgement) {
    let is_at_hand = signature.signed_properties.is_some() || coverage.encloses_properties;
    let outcome = match (coverage.properties.take(), declared_reference(signature)) {
        (Some(outcome), _) => Some(outcome),
        (None, None) if !is_at_hand => return,
        // The reference that could not be followed may have been the one.
        (None, _) if coverage.is_incomplete => None,
        (None, Some(reference)) if !is_at_hand => Some(Err(not_read(reference))),
        (None, _) => Some(Err(unsigned())),
    };
    judgement.check(Check::SignedProperties, |findings| findings.note(outcome?));
}

pub(super) fn unsigned() -> Finding {
    let message = "no Reference points to the signature's SignedProperties";
    Finding::new(Code::PropertiesUnsigned, message)
}

/// A decoy has taken their place, or they are hidden where the first pass does not look.
pub(super) fn displaced() -> Finding {
    let message = "the SignedProperties that it signs are not in its QualifyingProperties";
    Finding::new(Code::PropertiesUnsigned, message)
}

fn not_read(reference: &Reference) -> Finding {
    let uri = Quoted(reference.uri.as_deref().unwrap_or_default());
    let message = format!(
        "its signed properties {uri} are in another file or of an unknown XAdES version, which is \
         not supported"
    );
    Finding::new(Code::FeatureUnsupported, message)
}
