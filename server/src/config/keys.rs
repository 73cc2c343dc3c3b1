//! Loads the signing keys and the time-stamping authority.

use std::path::Path;

use anyhow::{Context, bail};
use sigsweep_sign::{
    LocalTsa, Oid, Pkcs11Location, SignerCertificate, SigningKey, TsaClient, read_private_key,
};

use super::file::{AuthorityConfig, KeyConfig};
use crate::tsa::Tsa;

pub fn load_key(name: &str, config: &KeyConfig, folder: &Path) -> anyhow::Result<SigningKey> {
    let certificate = SignerCertificate::from_pem_file(&folder.join(&config.certificate))?;
    match (&config.private_key, &config.pkcs11) {
        (Some(path), None) => {
            let private_key = read_private_key(&folder.join(path))?;
            Ok(SigningKey::in_memory(name, certificate, &private_key)?)
        }
        (None, Some(pkcs11)) => {
            let location = Pkcs11Location {
                module: folder.join(&pkcs11.module),
                token_label: pkcs11.token.clone(),
                key_label: pkcs11.label.clone(),
                pin_file: folder.join(&pkcs11.pin_file),
            };
            Ok(SigningKey::in_pkcs11_token(name, certificate, &location)?)
        }
        _ => bail!("expected either private_key or pkcs11"),
    }
}

pub fn load_tsa(config: &AuthorityConfig, folder: &Path) -> anyhow::Result<Tsa> {
    match config {
        AuthorityConfig {
            key: Some(key),
            policy: Some(policy),
            url: None,
            ca: None,
        } => {
            let policy =
                Oid::parse(policy).context("expected an object identifier as the policy")?;
            let key = load_key("timestamps", key, folder)?;
            Ok(Tsa::Local(Box::new(LocalTsa::new(key, policy)?)))
        }
        AuthorityConfig {
            key: None,
            policy: None,
            url: Some(url),
            ca,
        } => {
            let ca_file = ca.as_ref().map(|path| folder.join(path));
            Ok(Tsa::Remote(Box::new(TsaClient::new(
                url,
                ca_file.as_deref(),
            )?)))
        }
        _ => bail!("expected either key and policy, or url"),
    }
}
