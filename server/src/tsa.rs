//! The time-stamping authority (TSA) that the server is configured with.

use sigsweep_sign::{LocalTsa, SigningKey, TsaClient};

pub enum Tsa {
    Local(Box<LocalTsa>),
    Remote(Box<TsaClient>),
}

impl Tsa {
    pub fn signs_with(&self, key: &SigningKey) -> bool {
        match self {
            Tsa::Local(tsa) => {
                tsa.key().certificate().public_key() == key.certificate().public_key()
            }
            Tsa::Remote(_) => false,
        }
    }
}
