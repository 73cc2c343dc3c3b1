//! The files beside a ledger, and the lock among them that keeps a second writer out.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::error::IN_USE;
use crate::file_id::resolved;

/// Keeps other runs out until it is dropped, or the process ends in any way.
pub(super) struct Lock {
    _file: File,
}

/// The lock is a file of its own, as one on the database would meet SQLite's on some systems.
pub(super) fn lock(ledger: &Path) -> anyhow::Result<Lock> {
    let path = beside(&ledger.canonicalize()?, "-lock");
    let file = File::options().create(true).append(true).open(&path);
    let file = file.with_context(|| format!("cannot create {}", path.display()))?;
    match file.try_lock() {
        Ok(()) => Ok(Lock { _file: file }),
        Err(TryLockError::WouldBlock) => bail!(IN_USE),
        Err(TryLockError::Error(error)) => {
            Err(error).with_context(|| format!("cannot lock {}", path.display()))
        }
    }
}

/// The ledger, and the files that SQLite and the lock keep beside it.
pub fn with_side_files(ledger: &Path) -> [PathBuf; 5] {
    let ledger = resolved(ledger);
    ["", "-wal", "-shm", "-journal", "-lock"].map(|suffix| beside(&ledger, suffix))
}

/// The path of the side file with this suffix.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
