//! Time-stamp tokens, made with a key at hand or fetched from a time-stamping authority (TSA).

mod client;
mod http;
mod local;
mod response;
mod syntax;

pub use self::client::TsaClient;
pub use self::local::LocalTsa;
