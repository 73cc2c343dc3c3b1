//! The groups of options that several commands share.

mod policy;
mod reading;
mod trust;
mod verifier;

pub use self::policy::PolicyOptions;
pub use self::reading::ReadingOptions;
pub use self::trust::TrustOptions;
pub use self::verifier::VerifierOptions;
