//! The hash functions that signatures are made with.

use aws_lc_rs::digest;

use crate::der;
use crate::message::DocumentHash;
use crate::outcome::{Minor, Outcome, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hash {
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    pub const ALL: [Hash; 3] = [Hash::Sha256, Hash::Sha384, Hash::Sha512];

    pub fn name(self) -> &'static str {
        ["sha256", "sha384", "sha512"][self as usize]
    }

    pub fn uri(self) -> &'static str {
        match self {
            Hash::Sha256 => "http://www.w3.org/2001/04/xmlenc#sha256",
            Hash::Sha384 => "http://www.w3.org/2001/04/xmldsig-more#sha384",
            Hash::Sha512 => "http://www.w3.org/2001/04/xmlenc#sha512",
        }
    }

    /// Its AlgorithmIdentifier.
    pub fn identifier(self) -> Vec<u8> {
        let oids = [
            "2.16.840.1.101.3.4.2.1",
            "2.16.840.1.101.3.4.2.2",
            "2.16.840.1.101.3.4.2.3",
        ];
        der::sequence(&[&der::oid(oids[self as usize])])
    }

    fn algorithm(self) -> &'static digest::Algorithm {
        [&digest::SHA256, &digest::SHA384, &digest::SHA512][self as usize]
    }

    pub fn of(self, bytes: &[u8]) -> Vec<u8> {
        digest::digest(self.algorithm(), bytes).as_ref().to_vec()
    }

    /// The first of `wanted` for which the requester has given a digest, and that digest.
    pub fn choose(wanted: &[Hash], given: &DocumentHash) -> Result<(Hash, Vec<u8>)> {
        let listed = given.listed()?;
        let find = |&hash: &Hash| {
            let fits = |(uri, value): &&(&str, &[u8])| {
                *uri == hash.uri() && value.len() == hash.algorithm().output_len()
            };
            listed
                .iter()
                .find(fits)
                .map(|(_, value)| (hash, value.to_vec()))
        };
        wanted.iter().find_map(find).ok_or_else(|| {
            let uris: Vec<_> = wanted.iter().map(|hash| hash.uri()).collect();
            Outcome::refusal(
                Minor::InappropriateHashAlgorithm,
                format!("expected a digest by {}", uris.join(" or ")),
            )
        })
    }
}
