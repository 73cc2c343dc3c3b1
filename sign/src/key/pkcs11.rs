//! Private keys that stay in a PKCS#11 token.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, bail};
use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::object::{Attribute, ObjectClass, ObjectHandle};
use cryptoki::session::{Session, UserType};
use cryptoki::types::AuthPin;

use super::algorithm::KeyAlgorithm;
use crate::digest::DigestAlgorithm;

/// Where a private key is found through PKCS#11.
pub struct Pkcs11Location {
    /// The shared library that drives the token.
    pub module: PathBuf,
    /// The label of the token.
    pub token_label: String,
    /// The label of the private key, which must be the only one with it.
    pub key_label: String,
    /// A file that holds the user's PIN.
    pub pin_file: PathBuf,
}

pub struct Pkcs11Key {
    /// A session does one operation at a time.
    session: Mutex<Session>,
    handle: ObjectHandle,
}

impl Pkcs11Key {
    pub fn open(location: &Pkcs11Location) -> anyhow::Result<Pkcs11Key> {
        let session = open_session(location)?;
        log_in(&session, location)?;
        let template = [
            Attribute::Class(ObjectClass::PRIVATE_KEY),
            Attribute::Label(location.key_label.clone().into()),
        ];
        let [handle] = session.find_objects(&template)?[..] else {
            let label = &location.key_label;
            bail!("the token must have exactly one private key with the label {label}");
        };
        Ok(Pkcs11Key {
            session: Mutex::new(session),
            handle,
        })
    }

    pub fn sign(
        &self,
        key_algorithm: KeyAlgorithm,
        digest_algorithm: DigestAlgorithm,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        let session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        match key_algorithm {
            KeyAlgorithm::Rsa => {
                let mechanism = match digest_algorithm {
                    DigestAlgorithm::Sha256 => Mechanism::Sha256RsaPkcs,
                    DigestAlgorithm::Sha384 => Mechanism::Sha384RsaPkcs,
                    DigestAlgorithm::Sha512 => Mechanism::Sha512RsaPkcs,
                };
                session.sign(&mechanism, self.handle, message)
            }
            KeyAlgorithm::Ecdsa(_) => {
                // This mechanism does no hashing of its own.
                let digest = digest_algorithm.digest(message);
                session.sign(&Mechanism::Ecdsa, self.handle, digest.as_bytes())
            }
        }
    }
}

fn open_session(location: &Pkcs11Location) -> anyhow::Result<Session> {
    let module = Pkcs11::new(&location.module).context("cannot load the PKCS#11 module")?;
    let initialized = module.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK));
    // Several keys may share a module.
    ignore(RvError::CryptokiAlreadyInitialized, initialized)?;

    let label = &location.token_label;
    let slot = module
        .get_slots_with_token()?
        .into_iter()
        .find(|&slot| {
            module
                .get_token_info(slot)
                .is_ok_and(|token| token.label() == label)
        })
        .with_context(|| format!("no token is called {label}"))?;
    Ok(module.open_ro_session(slot)?)
}

fn log_in(session: &Session, location: &Pkcs11Location) -> anyhow::Result<()> {
    let pin = fs::read_to_string(&location.pin_file).context("cannot read the PIN file")?;
    let pin = AuthPin::from(pin.trim_end_matches(['\r', '\n']));
    let logged_in = session.login(UserType::User, Some(&pin));
    // Several keys may share a token.
    ignore(RvError::UserAlreadyLoggedIn, logged_in).context("cannot log in")
}

fn ignore(harmless: RvError, result: Result<(), Error>) -> Result<(), Error> {
    match result {
        Err(Error::Pkcs11(code, _)) if code == harmless => Ok(()),
        other => other,
    }
}
