//! The callers: how each is recognised, and what it may use.

use std::sync::Arc;

use sigsweep_sign::{DigestAlgorithm, SigningKey};

use crate::tsa::Tsa;

/// Someone who makes requests. The default is anonymous, and may only verify.
#[derive(Default)]
pub struct Caller {
    pub name: Option<String>,
    pub credentials: Vec<Credential>,
    /// It signs with the first unless it selects another.
    pub keys: Vec<Arc<SigningKey>>,
    /// `None` if it may not have time-stamps.
    pub tsa: Option<Arc<Tsa>>,
}

/// The SHA-256 of what a caller shows.
///
/// Only digests are compared, so the time that a comparison takes tells nothing of a token.
#[derive(PartialEq, Eq)]
pub enum Credential {
    Token(Vec<u8>),
    Certificate(Vec<u8>),
}

impl Credential {
    pub fn from_token(token: &str) -> Credential {
        Credential::Token(sha256(token.as_bytes()))
    }

    pub fn from_certificate(der: &[u8]) -> Credential {
        Credential::Certificate(sha256(der))
    }
}

fn sha256(bytes: &[u8]) -> Vec<u8> {
    DigestAlgorithm::Sha256.digest(bytes).as_bytes().to_vec()
}

#[derive(Default)]
pub struct Callers(Vec<Arc<Caller>>);

impl Callers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, caller: Caller) {
        self.0.push(Arc::new(caller));
    }

    pub fn find(&self, credential: &Credential) -> Option<&Arc<Caller>> {
        self.0
            .iter()
            .find(|caller| caller.credentials.contains(credential))
    }

    /// While no caller is configured, everyone is the anonymous one.
    pub fn authenticate(&self, credential: Option<Credential>) -> Option<Arc<Caller>> {
        if self.is_empty() {
            return Some(Arc::default());
        }
        self.find(&credential?).cloned()
    }
}
