//! Puts SQLite's errors into words for the user.

use anyhow::anyhow;
use rusqlite::ErrorCode;

pub(super) const IN_USE: &str = "it is in use by another run";

/// SQLite's error, without its repeated code and in our words where those are clearer.
pub(super) fn describe(error: rusqlite::Error) -> anyhow::Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            anyhow!("{IN_USE} or program")
        }
        Some(ErrorCode::NotADatabase) => anyhow!("it is not a sigsweep ledger"),
        Some(ErrorCode::DiskFull) => {
            anyhow!("the disk is full, or that of the temporary folder")
        }
        Some(ErrorCode::SystemIoFailure) => {
            anyhow!("{error}; the disk may be full or failing")
        }
        _ => anyhow!("{error}"),
    }
}

/// As [`describe`], for an error that may be SQLite's.
pub(super) fn describe_any(error: anyhow::Error) -> anyhow::Error {
    error.downcast().map_or_else(|other| other, describe)
}
