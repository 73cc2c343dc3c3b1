//! Opens the SQLite file, and makes sure that it is a ledger of ours before anything is written to it.

use std::path::Path;
use std::time::Duration;

use anyhow::{bail, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::alarms;
use super::error::{explain, explain_any};
use super::lock::{Lock, beside, lock};

/// "SSWP", in the header of every ledger.
const APPLICATION_ID: i32 = 0x5353_5750;

/// The script at index N takes format version N to N + 1. A released script never changes.
const MIGRATIONS: &[&str] = &[include_str!("schema.sql"), include_str!("schema-2.sql")];

const BUSY_TIMEOUT: Duration = Duration::from_secs(3);

/// A view that later writes do not change, and its format version. Reading never migrates.
pub(super) fn open_to_read(path: &Path) -> anyhow::Result<(Connection, usize)> {
    ensure_no_folder(path)?;
    let path = path.canonicalize()?;
    let connection = match snapshot(&path, OpenFlags::SQLITE_OPEN_READ_WRITE) {
        // Without a writable folder there can be no shared memory, and then no writer either unless it left a log.
        Err(error)
            if matches!(
                error.sqlite_error_code(),
                Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)
            ) && !beside(&path, "-wal").exists() =>
        {
            snapshot(
                immutable_uri(&path).as_ref(),
                OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
            )
        }
        other => other,
    };
    let connection = connection.map_err(explain)?;
    let version = format_version(&connection)?;
    ensure!(version > 0, "it has no runs");
    // The tables that it lacks stand in empty.
    for script in &MIGRATIONS[version..] {
        connection
            .execute_batch(&script.replace(" main.", " temp."))
            .map_err(explain)?;
    }
    Ok((connection, version))
}

fn ensure_no_folder(path: &Path) -> anyhow::Result<()> {
    ensure!(
        !path.is_dir(),
        "it is a folder, and a ledger is the file that `sigsweep verify FOLDER --ledger FILE` keeps"
    );
    Ok(())
}

/// Opening for writing lets SQLite remove its side files on closing. The transaction is never committed.
fn snapshot(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.execute_batch("PRAGMA cache_size = -32768; BEGIN")?;
    connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
    Ok(connection)
}

fn immutable_uri(path: &Path) -> String {
    let escaped: String = path
        .as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|byte| format!("%{byte:02X}"))
        .collect();
    format!("file:{escaped}?immutable=1")
}

/// Creates the ledger or brings it up to date.
pub(super) fn open_to_write(path: &Path) -> anyhow::Result<(Connection, Lock)> {
    ensure_no_folder(path)?;
    // An absolute path is never taken for `:memory:` or a URI.
    let connection = Connection::open(std::path::absolute(path)?).map_err(explain)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    format_version(&connection)?;
    let lock = lock(path)?;
    // Another run may have created it before the lock was ours.
    let version = format_version(&connection)?;
    // The log lets people read during a run. A power cut may lose the last commits, but never tears one.
    let settings =
        "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
                    PRAGMA cache_size = -32768; PRAGMA journal_size_limit = 67108864";
    connection.execute_batch(settings).map_err(explain)?;
    if version < MIGRATIONS.len() {
        migrate(&connection, version)?;
    }
    Ok((connection, lock))
}

/// In one transaction, so that a ledger is never half way between two versions.
fn migrate(connection: &Connection, version: usize) -> anyhow::Result<()> {
    connection
        .execute_batch(&format!(
            "BEGIN IMMEDIATE; {}",
            MIGRATIONS[version..].concat()
        ))
        .map_err(explain)?;
    if version == 1 {
        tracing::info!(
            "bringing the ledger from format version 1 to {}",
            MIGRATIONS.len()
        );
        alarms::replay(connection).map_err(explain_any)?;
    }
    let header = format!(
        "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {};",
        MIGRATIONS.len()
    );
    connection
        .execute_batch(&format!("{header} COMMIT"))
        .map_err(explain)
}

/// 0 for an empty database.
fn format_version(connection: &Connection) -> anyhow::Result<usize> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                 FROM pragma_application_id, pragma_user_version";
    let header = connection
        .query_row(query, [], |row| <(i32, i64, i64)>::try_from(row))
        .map_err(explain)?;
    match header {
        (0, 0, 0) => Ok(0),
        (APPLICATION_ID, version, _) => match usize::try_from(version) {
            Ok(known) if known <= MIGRATIONS.len() => Ok(known),
            _ => bail!(
                "it has format version {version}, from a newer sigsweep; this one reads up to version {}",
                MIGRATIONS.len()
            ),
        },
        _ => bail!("it is a SQLite database, but not a sigsweep ledger"),
    }
}
