//! Time-stamp tokens, made with a configured key or fetched from a configured RFC 3161 service.

mod embed;
mod remote;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use serde::Deserialize;

use self::remote::Remote;
use crate::der::{self, OCTET_STRING};
use crate::keys::{Hash, Key, KeyConfig};
use crate::outcome::{Outcome, Result};
use crate::service::{Call, random_bytes, random_id};
use crate::sign::{Content, Draft, Reference, signed_data};
use crate::tree::Gap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AuthorityConfig {
    key: Option<KeyConfig>,
    policy: Option<String>,
    url: Option<String>,
    ca: Option<PathBuf>,
}

pub enum Authority {
    Own { key: Box<Key>, policy: String },
    Remote(Remote),
}

impl Authority {
    pub fn load(config: &AuthorityConfig, folder: &Path) -> anyhow::Result<Authority> {
        match config {
            AuthorityConfig {
                key: Some(key),
                policy: Some(policy),
                url: None,
                ca: None,
            } => {
                der::parse_oid(policy).context("expected an object identifier as the policy")?;
                let key = Box::new(Key::load("timestamps", key, folder)?);
                ensure!(
                    key.is_for_timestamps,
                    "the certificate lacks the timeStamping purpose"
                );
                Ok(Authority::Own {
                    key,
                    policy: policy.clone(),
                })
            }
            AuthorityConfig {
                key: None,
                policy: None,
                url: Some(url),
                ca,
            } => Remote::new(url, ca.as_ref().map(|ca| folder.join(ca))).map(Authority::Remote),
            _ => bail!("expected either key and policy, or url"),
        }
    }

    pub fn has_key(&self, other: &Key) -> bool {
        matches!(self, Authority::Own { key, .. } if key.public_key == other.public_key)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Rfc3161,
    Xml,
}

impl TokenKind {
    pub fn uri(self) -> &'static str {
        [
            "urn:ietf:rfc:3161",
            "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken",
        ][self as usize]
    }

    /// The specification spells the second with both version numbers.
    pub fn parse(uri: &str) -> Option<TokenKind> {
        [TokenKind::Rfc3161, TokenKind::Xml]
            .into_iter()
            .find(|kind| kind.uri() == uri.replace(":2.0:", ":1.0:"))
    }
}

/// The making of one kind of token, which the caller is allowed.
pub struct Stamping<'a> {
    pub kind: TokenKind,
    nonce: Option<u128>,
    authority: &'a Authority,
    call: &'a Call<'a>,
}

impl<'a> Stamping<'a> {
    pub fn new(kind: TokenKind, nonce: Option<u128>, call: &'a Call<'a>) -> Result<Stamping<'a>> {
        match (call.caller.authority.as_deref(), kind) {
            (None, _) => Err(Outcome::not_supported(
                "time-stamping without its being configured for the caller",
            )),
            (Some(Authority::Remote(_)), TokenKind::Xml) => Err(Outcome::not_supported(
                "an XML token from an RFC 3161 service",
            )),
            (_, TokenKind::Xml) if nonce.is_some() => {
                Err(Outcome::not_supported("a Nonce in an XML token"))
            }
            (Some(authority), _) => Ok(Stamping {
                kind,
                nonce,
                authority,
                call,
            }),
        }
    }

    /// One for each type that is asked for. An empty URI means RFC 3161.
    pub fn each<'u>(
        uris: impl IntoIterator<Item = &'u String>,
        nonce: Option<u128>,
        call: &'a Call<'a>,
    ) -> Result<Vec<Stamping<'a>>> {
        let mut each: Vec<Stamping<'a>> = Vec::new();
        for uri in uris {
            let kind = TokenKind::parse(uri).or(uri.is_empty().then_some(TokenKind::Rfc3161));
            let kind = kind.ok_or_else(|| {
                Outcome::not_supported(format_args!("the time-stamp type {uri:.200}"))
            })?;
            if each.iter().any(|earlier| earlier.kind == kind) {
                return Err(Outcome::bad_request("a time-stamp type is asked for twice"));
            }
            each.push(Stamping::new(kind, nonce, call)?);
        }
        match each.is_empty() && nonce.is_some() {
            true => Err(Outcome::not_supported("a Nonce without a time-stamp")),
            false => Ok(each),
        }
    }

    pub fn rfc3161(&self, hash: Hash, digest: &[u8]) -> Result<Vec<u8>> {
        let imprint = der::sequence(&[&hash.identifier(), &der::value(OCTET_STRING, &[digest])]);
        let (key, policy) = match self.authority {
            Authority::Own { key, policy } => (key, policy),
            Authority::Remote(remote) => {
                let token = remote.fetch(&imprint, (hash, digest), self.nonce, self.call);
                let token = token.map_err(|cause| {
                    Outcome::failure("the time-stamping service gave no good token", cause)
                })?;
                self.call.log_signature("rfc3161", "remote", &token);
                return Ok(token);
            }
        };
        let info = der::sequence(&[
            &der::unsigned(&[1]),
            &der::parse_oid(policy).unwrap_or_default(),
            &imprint,
            &der::unsigned(&random_bytes()),
            &der::generalized_time(self.call.now),
            &self
                .nonce
                .map(|nonce| der::unsigned(&nonce.to_be_bytes()))
                .unwrap_or_default(),
        ]);
        let (kind, hash) = ("1.2.840.113549.1.9.16.1.4", key.hashes()[0]);
        let content = Content {
            kind,
            hash,
            digest: &hash.of(&info),
            bytes: Some(&info),
            attributes: Default::default(),
        };
        let (token, value) = signed_data(key, content, self.call.now)?;
        self.call.log_signature("rfc3161", &key.name, &value);
        Ok(token)
    }

    /// Puts a token over `references` into `gap`, in the syntax of DSS 1.0 section 5.1.
    pub fn xml(&self, mut references: Vec<Reference<'a>>, gap: Gap) -> Result<String> {
        let Authority::Own { key, policy } = self.authority else {
            return Err(Outcome::not_supported("an XML token"));
        };
        let (id, serial, time) = (
            random_id(),
            u128::from_be_bytes(random_bytes()),
            self.call.now,
        );
        let objects = format!(
            "<ds:Object Id=\"{id}-info\" MimeType=\"application/xml\"><dss:TstInfo>\
             <dss:SerialNumber>{serial}</dss:SerialNumber><dss:CreationTime>{time}</dss:CreationTime>\
             <dss:Policy>urn:oid:{policy}</dss:Policy></dss:TstInfo></ds:Object>"
        );
        references.push(Reference::to_element(
            &format!("{id}-info"),
            Some(TokenKind::Xml.uri()),
        ));
        let gap = gap.enclosed(
            "dss:Timestamp",
            " xmlns:dss=\"urn:oasis:names:tc:dss:1.0:core:schema\"",
        );
        let signed = Draft {
            id,
            key,
            hash: key.hashes()[0],
            references,
            objects,
        }
        .sign(&gap, time)?;
        self.call
            .log_signature("xml-token", &key.name, &signed.value);
        Ok(signed.xml)
    }
}
