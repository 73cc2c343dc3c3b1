//! Private keys that stay in a PKCS#11 token.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, bail};
use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::object::{Attribute, ObjectClass, ObjectHandle};
use cryptoki::session::{Session, UserType};
use cryptoki::types::AuthPin;
use serde::Deserialize;

use super::{Hash, Kind};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenConfig {
    module: PathBuf,
    token: String,
    label: String,
    pin_file: PathBuf,
}

pub struct TokenKey {
    /// A session does one operation at a time.
    session: Mutex<Session>,
    handle: ObjectHandle,
}

impl TokenKey {
    pub fn open(config: &TokenConfig, folder: &std::path::Path) -> anyhow::Result<TokenKey> {
        let module =
            Pkcs11::new(folder.join(&config.module)).context("cannot load the PKCS#11 module")?;
        allowing(
            RvError::CryptokiAlreadyInitialized,
            module.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)),
        )?;
        let is_named = |slot: &_| {
            module
                .get_token_info(*slot)
                .is_ok_and(|token| token.label() == config.token)
        };
        let slot = module.get_slots_with_token()?.into_iter().find(is_named);
        let session = module.open_ro_session(
            slot.with_context(|| format!("no token is called {}", config.token))?,
        )?;
        let pin = std::fs::read_to_string(folder.join(&config.pin_file))
            .context("cannot read the PIN file")?;
        let pin = AuthPin::from(pin.trim_end_matches(['\r', '\n']));
        allowing(
            RvError::UserAlreadyLoggedIn,
            session.login(UserType::User, Some(&pin)),
        )
        .context("cannot log in")?;
        let wanted = [
            Attribute::Class(ObjectClass::PRIVATE_KEY),
            Attribute::Label(config.label.clone().into()),
        ];
        let [handle] = session.find_objects(&wanted)?[..] else {
            bail!(
                "the token must have exactly one private key with the label {}",
                config.label
            );
        };
        Ok(TokenKey {
            session: Mutex::new(session),
            handle,
        })
    }

    pub fn sign(&self, kind: Kind, hash: Hash, message: &[u8]) -> anyhow::Result<Vec<u8>> {
        let session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match (kind, hash) {
            (Kind::Rsa, Hash::Sha256) => {
                session.sign(&Mechanism::Sha256RsaPkcs, self.handle, message)
            }
            (Kind::Rsa, Hash::Sha384) => {
                session.sign(&Mechanism::Sha384RsaPkcs, self.handle, message)
            }
            (Kind::Rsa, Hash::Sha512) => {
                session.sign(&Mechanism::Sha512RsaPkcs, self.handle, message)
            }
            (Kind::Ecdsa(_), _) => session.sign(&Mechanism::Ecdsa, self.handle, &hash.of(message)),
        }?)
    }
}

/// Several keys may share a module and a token.
fn allowing(harmless: RvError, result: Result<(), Error>) -> Result<(), Error> {
    result.or_else(|error| {
        if matches!(&error, Error::Pkcs11(code, _) if *code == harmless) {
            Ok(())
        } else {
            Err(error)
        }
    })
}
