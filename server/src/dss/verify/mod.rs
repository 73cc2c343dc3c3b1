//! Verification (section 6): finds the signature and its data in a request, and has the engine
//! judge them.

mod engine;
mod outputs;
mod process;
mod retrieve;
mod timestamped;
mod verdict;

pub use self::process::verify;
