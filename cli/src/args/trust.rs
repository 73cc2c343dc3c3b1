//! The options that fill the trust store.

use std::path::{Path, PathBuf};

use clap::Args;
use sigsweep_engine::{TrustError, TrustStore};

use crate::advice::error_with_advice;

/// The options that say whom to trust.
#[derive(Args)]
#[command(next_help_heading = "Trust")]
pub struct TrustOptions {
    /// Also trust the certificates in this PEM or DER file, folder or ETSI trusted list
    /// (repeatable)
    #[arg(long, value_name = "PATH")]
    pub trust: Vec<PathBuf>,

    /// Accept trusted lists given with --trust if they are signed with this certificate's key
    /// (repeatable)
    #[arg(long, value_name = "PATH")]
    pub trust_list_signer: Vec<PathBuf>,

    /// Use the revocation lists in this PEM or DER file, or folder (repeatable)
    #[arg(long, value_name = "PATH")]
    pub crl: Vec<PathBuf>,

    /// Leave out the built-in Estonian CAs and responders
    #[arg(long)]
    pub no_builtin_trust: bool,
}

impl TrustOptions {
    /// Reads the files into a trust store.
    pub fn load(&self) -> anyhow::Result<TrustStore> {
        let mut store = if self.no_builtin_trust {
            TrustStore::default()
        } else {
            TrustStore::builtin()
        };
        self.add_to(&mut store)
            .map_err(|error| error_with_advice(&error, error.remedy()))?;
        tracing::info!(
            certificates = store.entries().len(),
            "loaded the trust store"
        );
        Ok(store)
    }

    fn add_to(&self, store: &mut TrustStore) -> Result<(), TrustError> {
        // A list is checked as it is added, so its signers come first.
        for path in &self.trust_list_signer {
            store.add_list_signer(path)?;
        }
        for path in &self.trust {
            store.add_path(path)?;
        }
        for path in &self.crl {
            store.add_crls(path)?;
        }
        Ok(())
    }

    /// Every file and folder that the options name.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.trust
            .iter()
            .chain(&self.trust_list_signer)
            .chain(&self.crl)
            .map(PathBuf::as_path)
    }

    /// The same options for another command.
    pub fn arguments(&self) -> Vec<String> {
        let lists = [
            ("--trust", &self.trust),
            ("--trust-list-signer", &self.trust_list_signer),
            ("--crl", &self.crl),
        ];
        let mut words = Vec::new();
        for (flag, paths) in lists {
            for path in paths {
                words.extend([flag.to_owned(), path.display().to_string()]);
            }
        }
        if self.no_builtin_trust {
            words.push("--no-builtin-trust".to_owned());
        }
        words
    }
}
