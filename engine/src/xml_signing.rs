//! What a program needs in order to make XML signatures that this engine will verify.
//!
//! An element is given by its number: its place among all the elements of its document, counted
//! from 1 in document order. Every function applies the default [`Limits`].
//!
//! ```
//! use sigsweep_engine::xml_signing::canonical_element;
//!
//! let xml = br#"<order xmlns:unused="urn:x"><item  b="2" a="1"/></order>"#;
//! assert_eq!(canonical_element(xml, 2)?, br#"<item a="1" b="2"></item>"#);
//! # Ok::<(), sigsweep_engine::Finding>(())
//! ```

pub use crate::formats::{canonical_element, reference_digests};
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::Finding;
use crate::xml::{Event, Reader};

/// Checks that a document from outside is safe to build a tree of.
///
/// # Errors
/// If it is not well-formed, has a DOCTYPE, or is past a limit.
pub fn check_well_formed(xml: &[u8]) -> Result<(), Finding> {
    let xml = Blob::borrowed(xml);
    let limits = Limits::default();
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    let mut budget = Budget::new(&limits);
    loop {
        match reader.next()? {
            // A tree lists all the namespaces in force anew for each element that declares one.
            Event::Start(element) => {
                budget.spend(size_of::<usize>() * element.namespaces_if_declaring())?;
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
