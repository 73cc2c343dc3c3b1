//! Opens the SQLite file, and makes sure that it is a ledger of ours before anything is written to
//! it.

use std::path::Path;
use std::time::Duration;

use anyhow::{bail, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::alarms;
use super::error::{describe, describe_any};
use super::lock::{Lock, beside, lock};

/// "SSWP", in the header of every ledger.
const APPLICATION_ID: i32 = 0x5353_5750;

/// The script at index N takes format version N to N + 1. A released script never changes.
const MIGRATIONS: &[&str] = &[include_str!("schema.sql"), include_str!("schema-2.sql")];

const BUSY_TIMEOUT: Duration = Duration::from_secs(3);

/// A view that later writes do not change, and its format version. Reading never migrates.
pub(super) fn open_to_read(path: &Path) -> anyhow::Result<(Connection, usize)> {
    ensure_no_folder(path)?;
    let connection = snapshot(&path.canonicalize()?).map_err(describe)?;
    let version = format_version(&connection)?;
    ensure!(version > 0, "it has no runs");
    // Empty temporary tables stand in for those that its version lacks.
    for script in &MIGRATIONS[version..] {
        let in_temp = script.replace(" main.", " temp.");
        connection.execute_batch(&in_temp).map_err(describe)?;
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

/// Begins a read transaction, even where the ledger's folder cannot be written.
fn snapshot(path: &Path) -> rusqlite::Result<Connection> {
    // Opening for writing lets SQLite remove its side files on closing.
    let error = match begin_reading(path, OpenFlags::SQLITE_OPEN_READ_WRITE) {
        Ok(connection) => return Ok(connection),
        Err(error) => error,
    };
    // Without a writable folder there can be no shared memory, and then no writer either unless it
    // left a log.
    let is_unwritable = matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)
    );
    if !is_unwritable || beside(path, "-wal").exists() {
        return Err(error);
    }
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    begin_reading(immutable_uri(path).as_ref(), flags)
}

/// The transaction is never committed.
fn begin_reading(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.execute_batch("PRAGMA cache_size = -32768; BEGIN")?;
    // The snapshot is taken at the first read.
    connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
    Ok(connection)
}

/// The URI that tells SQLite that the file cannot change, so that it takes no lock.
fn immutable_uri(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02X}")).collect();
    format!("file:{escaped}?immutable=1")
}

/// Creates the ledger or brings it up to date.
pub(super) fn open_to_write(path: &Path) -> anyhow::Result<(Connection, Lock)> {
    ensure_no_folder(path)?;
    // An absolute path is never taken for `:memory:` or a URI.
    let connection = Connection::open(std::path::absolute(path)?).map_err(describe)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // No lock file is left beside something that is not a ledger.
    format_version(&connection)?;
    let lock = lock(path)?;
    // Another run may have created it before the lock was ours.
    let version = format_version(&connection)?;
    // The log lets people read during a run. A power cut may lose the last commits, but never tears
    // one.
    let settings = "PRAGMA page_size = 16384;
         PRAGMA journal_mode = WAL;
         PRAGMA synchronous = NORMAL;
         PRAGMA cache_size = -32768;
         PRAGMA journal_size_limit = 67108864";
    connection.execute_batch(settings).map_err(describe)?;
    if version < MIGRATIONS.len() {
        migrate(&connection, version)?;
    }
    Ok((connection, lock))
}

/// In one transaction, so that a ledger is never half way between two versions.
fn migrate(connection: &Connection, version: usize) -> anyhow::Result<()> {
    let latest = MIGRATIONS.len();
    let scripts = MIGRATIONS[version..].concat();
    connection
        .execute_batch(&format!("BEGIN IMMEDIATE; {scripts}"))
        .map_err(describe)?;
    if version == 1 {
        tracing::info!("bringing the ledger from format version 1 to {latest}");
        alarms::replay(connection).map_err(describe_any)?;
    }
    let commit =
        format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {latest}; COMMIT");
    connection.execute_batch(&commit).map_err(describe)
}

/// The format version, or 0 for an empty database. Any other database is refused.
fn format_version(connection: &Connection) -> anyhow::Result<usize> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                 FROM pragma_application_id, pragma_user_version";
    let header = connection.query_row(query, [], |row| row.try_into());
    let (application_id, version, objects): (i32, i64, i64) = header.map_err(describe)?;
    if application_id == 0 && version == 0 && objects == 0 {
        return Ok(0);
    }
    ensure!(
        application_id == APPLICATION_ID,
        "it is a SQLite database, but not a sigsweep ledger"
    );
    let latest = MIGRATIONS.len();
    match usize::try_from(version) {
        Ok(known) if known <= latest => Ok(known),
        _ => bail!(
            "it has format version {version}, from a newer sigsweep; this one reads up to version \
             {latest}"
        ),
    }
}
