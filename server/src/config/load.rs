//! Turns the configuration file into ready objects, and refuses one that is unsafe.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use rustls::ServerConfig;
use sigsweep_sign::SigningKey;

use super::file::{CallerConfig, File};
use super::keys::{load_key, load_tsa};
use super::tls::load_tls;
use crate::auth::{Caller, Callers, Credential};
use crate::tsa::Tsa;

type KeysByName<'a> = BTreeMap<&'a str, Arc<SigningKey>>;

#[derive(Default)]
pub struct Config {
    pub callers: Callers,
    pub tls: Option<Arc<ServerConfig>>,
}

impl Config {
    pub fn load(path: &Path) -> anyhow::Result<Config> {
        let file = File::parse(&fs::read_to_string(path)?)?;
        let folder = path.parent().unwrap_or(Path::new(""));

        let tsa = match &file.timestamps {
            Some(config) => Some(Arc::new(load_tsa(config, folder).context("[timestamps]")?)),
            None => None,
        };
        let keys = load_signing_keys(&file, folder, tsa.as_deref())?;
        let callers = load_callers(&file, &keys, tsa.as_ref())?;
        let tls = match &file.tls {
            Some(config) => Some(load_tls(config, folder).context("[tls]")?),
            None => None,
        };
        Ok(Config { callers, tls })
    }
}

fn load_signing_keys<'a>(
    file: &'a File,
    folder: &Path,
    tsa: Option<&Tsa>,
) -> anyhow::Result<KeysByName<'a>> {
    let mut keys = KeysByName::new();
    for (name, config) in &file.keys {
        let key = load_key(name, config, folder).with_context(|| format!("the key {name}"))?;
        // A caller chooses what a signing key signs, and so could make a token with any date.
        let makes_tokens =
            key.certificate().is_for_timestamping() || tsa.is_some_and(|tsa| tsa.signs_with(&key));
        ensure!(
            !makes_tokens,
            "the key {name} is for time-stamps: put it in [timestamps]"
        );
        keys.insert(name, Arc::new(key));
    }
    Ok(keys)
}

fn load_callers(
    file: &File,
    keys: &KeysByName<'_>,
    tsa: Option<&Arc<Tsa>>,
) -> anyhow::Result<Callers> {
    let has_client_ca = file.tls.as_ref().is_some_and(|tls| tls.client_ca.is_some());
    let mut callers = Callers::default();
    for (name, config) in &file.callers {
        let caller =
            load_caller(name, config, keys, tsa).with_context(|| format!("the caller {name}"))?;
        ensure!(
            has_client_ca || config.certificate_sha256.is_none(),
            "the caller {name} needs client_ca in [tls]"
        );
        let is_taken = |credential| callers.find(credential).is_some();
        ensure!(
            !caller.credentials.iter().any(is_taken),
            "the caller {name} has the credential of another"
        );
        callers.add(caller);
    }
    Ok(callers)
}

fn load_caller(
    name: &str,
    config: &CallerConfig,
    keys: &KeysByName<'_>,
    tsa: Option<&Arc<Tsa>>,
) -> anyhow::Result<Caller> {
    ensure!(
        config.token_sha256.is_some() || config.certificate_sha256.is_some(),
        "expected token_sha256 or certificate_sha256"
    );
    let mut caller = Caller {
        name: Some(name.to_owned()),
        ..Caller::default()
    };
    if config.timestamps {
        caller.tsa = Some(tsa.context("there is no [timestamps] section")?.clone());
    }
    for key_name in &config.keys {
        let key = keys.get(key_name.as_str());
        caller.keys.push(
            key.with_context(|| format!("no key is called {key_name}"))?
                .clone(),
        );
    }
    if let Some(digest) = &config.token_sha256 {
        caller
            .credentials
            .push(Credential::Token(parse_sha256(digest)?));
    }
    if let Some(digest) = &config.certificate_sha256 {
        caller
            .credentials
            .push(Credential::Certificate(parse_sha256(digest)?));
    }
    Ok(caller)
}

/// Colons are allowed, as OpenSSL prints a fingerprint with them.
fn parse_sha256(text: &str) -> anyhow::Result<Vec<u8>> {
    let digest = hex::decode(text.replace(':', "")).ok();
    digest
        .filter(|digest| digest.len() == 32)
        .context("expected a SHA-256 in hexadecimal")
}
