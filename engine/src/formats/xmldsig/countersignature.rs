//! A countersignature signs the SignatureValue of another signature (ETSI EN 319 132-1 clause
//! 5.2.7). Anyone can append one, so it gets a result of its own, and adds nothing to the other's.

use std::ptr;

use super::coverage::Coverage;
use super::model::{Document, Signature};
use crate::formats::signature_parts::Reference;
use crate::report::{Code, Finding};
use crate::xml::Element;

/// What a signature is to the others in its document.
#[derive(Clone, Copy)]
pub(super) enum Relation<'d> {
    /// It is no countersignature.
    Independent,
    /// It covers the value of this signature.
    Countersigns(&'d Signature),
    /// It passes for a countersignature, but is not shown to cover the value that it should.
    Unbound,
}

/// Whether a Signature element stands among the unsigned properties of another, which is `levels`
/// above it. These wrappers are not signed, so any one of them counts, in any namespace.
pub(super) fn is_place(signature: Element<'_>, levels: usize) -> bool {
    const WRAPPERS: [&str; 3] = [
        "CounterSignature",
        "UnsignedSignatureProperties",
        "UnsignedProperties",
    ];
    let mut ancestors = signature.ancestors().take(levels);
    ancestors.any(|name| WRAPPERS.contains(&name))
}

pub(super) fn relation<'d>(
    signature: &Signature,
    coverage: &Coverage<'_>,
    document: &'d Document,
) -> Relation<'d> {
    if let Some(parent) = document.signature_around(signature.span.start) {
        if coverage.countersigns(parent) {
            return Relation::Countersigns(parent);
        }
        if signature.is_placed_as_countersignature {
            return Relation::Unbound;
        }
    }
    if !signature.references.iter().any(declares_countersigning) {
        return Relation::Independent;
    }
    // Clause 5.2.7.1 lets it stand anywhere.
    let mut others = (document.signatures.iter()).filter(|other| !ptr::eq(*other, signature));
    let countersigned = others.find(|other| coverage.countersigns(other));
    countersigned.map_or(Relation::Unbound, Relation::Countersigns)
}

/// Whether it is declared to be to the value of a signature in the same document.
fn declares_countersigning(reference: &Reference) -> bool {
    reference.has_xades_type("CountersignedSignature") && reference.same_document_uri().is_some()
}

pub(super) fn unbound() -> Finding {
    let message = "the countersignature does not cover the SignatureValue that it should";
    Finding::new(Code::CountersignatureUnbound, message)
}
