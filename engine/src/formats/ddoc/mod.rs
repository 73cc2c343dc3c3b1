//! DigiDoc: SK-XML 1.0 and DIGIDOC-XML 1.1 to 1.3. [`steps`] has the specification's eight
//! verification steps, in order.

mod confirmation;
mod container;
mod content;
mod data_file;
mod element_digest;
mod extraction;
mod file_rules;
mod grammar;
mod hashcode;
mod layout;
mod references;
mod signature;
mod signer;
mod steps;
mod version;

use self::container::Container;
pub(super) use self::steps::verify;
use self::version::Version;
use super::sink::DataSink;
use crate::limits::Limits;
use crate::report::Finding;
use crate::xml::Reader;

/// Reads the document as [`verify`] does, but its data files go to `sink` instead of being hashed.
pub(super) fn extract(
    reader: &mut Reader<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let version = Version::of(reader.element())?;
    Container::read(reader, version, limits, Some(sink)).map(drop)
}
