//! The syntax of the configuration file. Its paths are relative to its folder.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::anyhow;
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    pub callers: BTreeMap<String, CallerConfig>,
    pub keys: BTreeMap<String, KeyConfig>,
    pub timestamps: Option<AuthorityConfig>,
    pub tls: Option<TlsConfig>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CallerConfig {
    pub token_sha256: Option<String>,
    pub certificate_sha256: Option<String>,
    pub keys: Vec<String>,
    pub timestamps: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KeyConfig {
    pub certificate: PathBuf,
    pub private_key: Option<PathBuf>,
    pub pkcs11: Option<TokenConfig>,
}

/// A key in a PKCS#11 token.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenConfig {
    pub module: PathBuf,
    pub token: String,
    pub label: String,
    pub pin_file: PathBuf,
}

/// The time-stamping authority: a key and a policy of the server's own, or a service.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AuthorityConfig {
    pub key: Option<KeyConfig>,
    pub policy: Option<String>,
    pub url: Option<String>,
    pub ca: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TlsConfig {
    pub certificate: PathBuf,
    pub private_key: PathBuf,
    pub client_ca: Option<PathBuf>,
}

impl File {
    pub fn parse(text: &str) -> anyhow::Result<File> {
        toml::from_str(text).map_err(|error| without_secrets(&error, text))
    }
}

/// The error's own text quotes the line, and its message the value, which may be a secret.
fn without_secrets(error: &toml::de::Error, text: &str) -> anyhow::Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line = text[..offset].matches('\n').count() + 1;
    match error.message().rsplit_once(", expected ") {
        Some((fault, expected)) if fault.starts_with("invalid ") => {
            anyhow!("line {line}: expected {expected}")
        }
        _ => anyhow!("line {line}: {}", error.message()),
    }
}
