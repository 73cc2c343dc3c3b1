//! DigiDoc: SK-XML 1.0 and DIGIDOC-XML 1.1 to 1.3.

mod confirmation;
mod container;
mod content;
mod data_file;
mod element_digest;
mod extraction;
mod file_rules;
mod grammar;
mod references;
mod rules;
mod signature;
mod version;

use self::container::Container;
use self::version::Version;
use super::{Context, DataSink};
use crate::limits::Limits;
use crate::report::{Finding, Report};
use crate::xml::Reader;

/// Verifies the document whose root element `reader` has just opened, by the specification's eight steps.
pub(super) fn verify(reader: &mut Reader<'_>, context: Context<'_>) -> Report {
    // Steps 1 and 2: the root is SignedDoc, of a known format and version.
    let version = match Version::of(reader.element()) {
        Ok(version) => version,
        Err(cause) => return Report::unreadable(None, cause),
    };
    // Step 3: the data files are hashed as they stream past.
    match Container::read(reader, version, &context.policy.limits, None) {
        // Steps 4 to 8.
        Ok(container) => rules::judge(container, context),
        Err(cause) => Report::unreadable(Some(version.format), cause),
    }
}

/// Reads the document as [`verify`] does, but its data files go to `sink` instead of being hashed.
pub(super) fn extract(
    reader: &mut Reader<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let version = Version::of(reader.element())?;
    Container::read(reader, version, limits, Some(sink)).map(drop)
}
