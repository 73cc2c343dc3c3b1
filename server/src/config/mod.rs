//! The configuration file: who may call, and with which keys.

mod file;
mod keys;
mod load;
mod tls;

pub use self::load::Config;
