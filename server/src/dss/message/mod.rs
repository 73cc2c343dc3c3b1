//! DSS messages: one model, read and written as JSON, as XML or in a SOAP envelope.

mod binding;
mod codec;
mod component;
mod documents;
mod json;
mod requests;
mod responses;
mod soap;
mod values;
mod xml;

pub use self::binding::{MediaType, Operation};
pub use self::codec::{read, reads_as_request, write};
pub use self::documents::*;
pub use self::requests::*;
pub use self::responses::*;
