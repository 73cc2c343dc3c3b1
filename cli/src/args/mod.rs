//! The groups of options that several commands share.

mod reading;
mod trust;
mod verifier;

pub use self::reading::ReadingOptions;
pub use self::trust::TrustOptions;
pub use self::verifier::VerifierOptions;
