//! What verification says about a container. These types serialise as the documented record,
//! which leaves out a signature's chain, responder and checks.

mod code;
mod container;
mod excerpt;
mod exchange;
mod file_kind;
mod finding;
mod findings;
mod judgement;
mod policy;
mod regrade;
mod remedy;
mod signature;
mod text_form;
mod timestamp;
mod verdict;

pub use self::code::Code;
pub use self::container::{DataFile, Report, Wrapped};
pub(crate) use self::excerpt::{Base64, Quoted};
pub use self::exchange::{Exchange, SignMessage};
pub use self::file_kind::FileKind;
pub use self::finding::{Finding, Severity};
pub(crate) use self::findings::Findings;
pub use self::judgement::{Check, Outcome};
pub(crate) use self::judgement::{ContainerState, Judgement};
pub use self::policy::{Policy, PolicyError};
pub use self::remedy::Remedy;
pub use self::signature::{CertificateInfo, Identity, Signature};
pub use self::timestamp::Timestamp;
pub use self::verdict::{
    DdocTimestamp, Format, Indication, Integrity, Level, SubIndication, Verdict,
};
