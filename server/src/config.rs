//! The configuration file: who may call, and with which keys.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use serde::Deserialize;
use tokio_rustls::rustls::crypto::{CryptoProvider, aws_lc_rs};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

use crate::keys::{Hash, Key, KeyConfig, read_certificates, read_private_key};
use crate::stamp::{Authority, AuthorityConfig};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    callers: BTreeMap<String, CallerConfig>,
    keys: BTreeMap<String, KeyConfig>,
    timestamps: Option<AuthorityConfig>,
    tls: Option<TlsConfig>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CallerConfig {
    token_sha256: Option<String>,
    certificate_sha256: Option<String>,
    keys: Vec<String>,
    timestamps: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TlsConfig {
    certificate: PathBuf,
    private_key: PathBuf,
    client_ca: Option<PathBuf>,
}

/// Someone who makes requests. The default is anonymous, and may only verify.
#[derive(Default)]
pub struct Caller {
    pub name: Option<String>,
    /// The first is the one that it signs with unless it selects another.
    pub keys: Vec<Arc<Key>>,
    pub authority: Option<Arc<Authority>>,
    token_sha256: Option<Vec<u8>>,
    certificate_sha256: Option<Vec<u8>>,
}

#[derive(Default)]
pub struct Config {
    pub callers: Vec<Arc<Caller>>,
    pub tls: Option<Arc<ServerConfig>>,
}

impl Config {
    pub fn load(path: &Path) -> anyhow::Result<Config> {
        let text = std::fs::read_to_string(path)?;
        let file: File = toml::from_str(&text).map_err(|error| {
            // The error's own text quotes the line, and its message the value, which may be a secret.
            let line = text[..error.span().map_or(0, |span| span.start)]
                .matches('\n')
                .count()
                + 1;
            match error
                .message()
                .rsplit_once(", expected ")
                .filter(|(fault, _)| fault.starts_with("invalid "))
            {
                Some((_, expected)) => anyhow::anyhow!("line {line}: expected {expected}"),
                None => anyhow::anyhow!("line {line}: {}", error.message()),
            }
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let authority = file
            .timestamps
            .map(|config| Authority::load(&config, folder).map(Arc::new))
            .transpose();
        let authority = authority.context("[timestamps]")?;
        let mut keys = BTreeMap::new();
        for (name, config) in &file.keys {
            let key = Key::load(name, config, folder).with_context(|| format!("the key {name}"))?;
            // A caller chooses what such a key signs, and so could make a token with any date.
            let is_authority = authority.iter().any(|authority| authority.has_key(&key));
            ensure!(
                !is_authority && !key.is_for_timestamps,
                "the key {name} is for time-stamps: put it in [timestamps]"
            );
            keys.insert(name, Arc::new(key));
        }
        let has_client_ca = file.tls.iter().any(|tls| tls.client_ca.is_some());
        let mut callers: Vec<Arc<Caller>> = Vec::new();
        for (name, config) in &file.callers {
            let caller = Caller::new(name, config, &keys, &authority)
                .with_context(|| format!("the caller {name}"))?;
            ensure!(
                has_client_ca || caller.certificate_sha256.is_none(),
                "the caller {name} needs client_ca in [tls]"
            );
            let is_shared = callers
                .iter()
                .any(|other| other.has(&caller.token_sha256, &caller.certificate_sha256));
            ensure!(
                !is_shared,
                "the caller {name} has the credential of another"
            );
            callers.push(Arc::new(caller));
        }
        Ok(Config {
            callers,
            tls: file
                .tls
                .map(|tls| tls.load(folder))
                .transpose()
                .context("[tls]")?,
        })
    }

    /// A token decides if there is one. Without any callers, everyone is the anonymous one.
    pub fn authenticate(
        &self,
        token: Option<&str>,
        certificate: Option<&[u8]>,
    ) -> Option<Arc<Caller>> {
        if self.callers.is_empty() {
            return Some(Arc::default());
        }
        // Digests are compared, so the time that it takes tells nothing of a token.
        let certificate = certificate
            .filter(|_| token.is_none())
            .map(|der| Hash::Sha256.of(der));
        let token = token
            .filter(|token| !token.is_empty())
            .map(|token| Hash::Sha256.of(token.as_bytes()));
        self.callers
            .iter()
            .find(|caller| caller.has(&token, &certificate))
            .cloned()
    }
}

impl Caller {
    fn new(
        name: &str,
        config: &CallerConfig,
        keys: &BTreeMap<&String, Arc<Key>>,
        authority: &Option<Arc<Authority>>,
    ) -> anyhow::Result<Caller> {
        let digest = |text: &String| {
            let bytes = hex::decode(text.replace(':', ""))
                .ok()
                .filter(|bytes| bytes.len() == 32);
            bytes.context("expected a SHA-256 in hexadecimal")
        };
        let key = |name| {
            keys.get(name)
                .cloned()
                .with_context(|| format!("no key is called {name}"))
        };
        let has_credential = config.token_sha256.is_some() || config.certificate_sha256.is_some();
        ensure!(
            has_credential,
            "expected token_sha256 or certificate_sha256"
        );
        ensure!(
            authority.is_some() || !config.timestamps,
            "there is no [timestamps] section"
        );
        Ok(Caller {
            name: Some(name.to_owned()),
            keys: config.keys.iter().map(key).collect::<anyhow::Result<_>>()?,
            authority: authority.clone().filter(|_| config.timestamps),
            token_sha256: config.token_sha256.as_ref().map(digest).transpose()?,
            certificate_sha256: config.certificate_sha256.as_ref().map(digest).transpose()?,
        })
    }

    fn has(&self, token_sha256: &Option<Vec<u8>>, certificate_sha256: &Option<Vec<u8>>) -> bool {
        token_sha256.is_some() && self.token_sha256 == *token_sha256
            || certificate_sha256.is_some() && self.certificate_sha256 == *certificate_sha256
    }
}

impl TlsConfig {
    fn load(&self, folder: &Path) -> anyhow::Result<Arc<ServerConfig>> {
        let clients = match &self.client_ca {
            // A caller with a token, and a health check, have no certificate.
            Some(path) => WebPkiClientVerifier::builder_with_provider(
                read_roots(&folder.join(path))?,
                provider(),
            )
            .allow_unauthenticated()
            .build()?,
            None => WebPkiClientVerifier::no_client_auth(),
        };
        let chain = read_certificates(&folder.join(&self.certificate))?;
        let key = read_private_key(&folder.join(&self.private_key))?;
        let builder = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?;
        Ok(Arc::new(
            builder
                .with_client_cert_verifier(clients)
                .with_single_cert(chain, key)?,
        ))
    }
}

pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(aws_lc_rs::default_provider())
}

pub fn read_roots(path: &Path) -> anyhow::Result<Arc<RootCertStore>> {
    let mut roots = RootCertStore::empty();
    read_certificates(path)?
        .into_iter()
        .try_for_each(|certificate| roots.add(certificate))?;
    Ok(Arc::new(roots))
}
