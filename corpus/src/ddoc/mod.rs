//! DigiDoc containers: SK-XML 1.0 and DIGIDOC-XML 1.1 to 1.3.

mod confirmation;
mod container;
mod content;
mod data_file;
mod markup;
mod signature;
mod version;

pub use confirmation::Confirmation;
pub use container::Container;
pub use content::Content;
pub use data_file::DataFile;
pub(crate) use markup::{DIGIDOC_XMLNS, DSIG_XMLNS, XADES_XMLNS};
pub use signature::{Place, Signature};
pub use version::Version;
