//! Pairs the containers that are gone with those that have come, in the tables of a comparison.
//!
//! A renamed folder is paired path by path, whatever the bytes, so that a swap inside it shows as a
//! swap. The renaming itself is learnt from the containers that kept both their bytes and their
//! name. All else is paired by SHA-256 alone.

mod by_content;
mod by_folder;
mod unpaired;

use rusqlite::{Connection, Result};

pub(super) use self::by_folder::SHARE_OF_A_RENAMING;
use self::by_folder::{Bytes, pair_by_path, pair_renamed_folders};
use self::unpaired::{Scope, is_any_left};
use super::Renaming;

/// Fills the table `pairs`. The renamings of the run's inputs are known beforehand.
pub(super) fn pair(connection: &Connection, renamed_inputs: &[Renaming]) -> Result<()> {
    for renaming in renamed_inputs {
        pair_by_path(connection, renaming, Bytes::Any)?;
    }
    unpaired::define_sql_functions(connection)?;
    // A sample shows the large renamings, which leave little to sort for the small ones.
    for scope in [Scope::SAMPLE, Scope::ALL] {
        if is_any_left(connection)? {
            pair_renamed_folders(connection, scope)?;
        }
    }
    if is_any_left(connection)? {
        by_content::pair(connection)?;
    }
    Ok(())
}
