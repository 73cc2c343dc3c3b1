//! Exchanges with a Swedish central signing service (the csig extension of DSS 1.0).

mod identity;
mod message;
mod task;

use time::Duration;

pub use self::identity::Identity;
pub use self::message::{Exchange, Outcome, SignMessage};
pub use self::task::{Ades, Task, ToBeSignedKind};
use crate::{SIGNING_TIME, text};

/// The `RequestID` of every exchange.
pub const REQUEST_ID: &str = "5f0c1d7e-test-4a52-9b36-0123456789ab";
/// The entity ID of the identity provider.
pub const IDENTITY_PROVIDER: &str = "https://idp.invalid/metadata";
/// The level of assurance that is requested and met.
pub const ASSURANCE_LEVEL: &str = "http://id.elegnamnden.se/loa/1.0/loa3";
/// The text of the sign message.
pub const SIGN_MESSAGE: &str = "Jag godkänner detta test.\nIt binds nobody.";

const SAML: (&str, &str) = ("saml", "urn:oasis:names:tc:SAML:2.0:assertion");
const SERVICE: &str = "https://service.invalid/metadata";
const ASSERTION_ID: &str = "_assertion";

/// How many seconds after the request, which is made at [`SIGNING_TIME`], each step is taken.
const AUTHENTICATED: i64 = 20;
const RESPONDED: i64 = 21;

/// The `xsd:dateTime` that is `seconds` after the request.
fn at(seconds: i64) -> String {
    text::date_time(SIGNING_TIME + Duration::seconds(seconds))
}
