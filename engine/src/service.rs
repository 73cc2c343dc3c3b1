//! What the DSS server needs beyond the public API. Nothing here is stable.

use crate::formats::{Context, Supply};
pub use crate::formats::{
    Data, Input, ManifestResult, Request, canonical_element, reference_digests,
};
use crate::input::{Blob, Content};
use crate::limits::{Budget, Limits};
use crate::report::{Finding, Report};
use crate::verifier::Verifier;
use crate::xml::{Event, Reader};

/// The messages of the Swedish extension.
pub mod csig {
    pub use crate::csig::*;
}

/// A report, and what became of the inputs.
pub struct Answer {
    /// The report on the signatures.
    pub report: Report,
    /// Whether every input was referred to.
    pub uses_all_inputs: bool,
    /// Whether an input had digests, but none of the kind that a signature needs.
    pub lacks_digest: bool,
    /// The references of signed manifests, if they were asked for.
    pub manifests: Vec<ManifestResult>,
}

/// Verifies `container` with nothing but what `request` supplies.
pub fn verify(verifier: &Verifier, container: &[u8], request: &Request<'_>) -> Answer {
    let supply = Supply::new(request);
    let context = Context::supplied(&verifier.policy, &supply);
    let report = verifier.verify_in(Content::Blob(Blob::borrowed(container)), context);
    let (uses_all_inputs, lacks_digest) = (supply.uses_all_inputs(), supply.lacks_digest.get());
    Answer {
        report,
        uses_all_inputs,
        lacks_digest,
        manifests: supply.manifests.take(),
    }
}

/// Checks that `xml` is well-formed, has no DOCTYPE and is within the default limits, so that a tree can be built of it.
pub fn check_xml(xml: &[u8]) -> Result<(), Finding> {
    let (xml, limits) = (Blob::borrowed(xml), Limits::default());
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    let mut budget = Budget::new(&limits);
    loop {
        match reader.next()? {
            // A tree lists all the namespaces in force anew for each element that declares one.
            Event::Start(element) => {
                budget.spend(size_of::<usize>() * element.namespaces_if_declaring())?
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
