//! XML signatures with the properties of XAdES. Edits to a document keep every other byte of it.

mod builder;
mod insertion;
mod markup;
mod reference;
mod timestamp;
mod tree;
mod uris;
mod xades;

pub use self::builder::{SignedXml, XmlSignatureBuilder};
pub use self::insertion::InsertionPoint;
pub use self::markup::escape_xml;
pub use self::reference::{NamespaceBinding, Reference, ReferencedData, Transform};
pub(crate) use self::timestamp::prepare_xml_timestamp;
pub use self::timestamp::{add_timestamp_to_xml, find_sole_signature};
pub use self::tree::{element_number, element_with_id, parse_xml};
pub use self::uris::XMLDSIG_NAMESPACE;
pub use self::xades::XmlProperty;
