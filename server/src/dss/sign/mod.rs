//! Signing (section 5).

mod cms;
mod dispatch;
mod existing;
mod inputs;
mod job;
mod key_selection;
mod properties;
mod references;
mod token;
mod xml;

pub use self::dispatch::sign;
