//! Saves how far a run has got, and resumes or discards a run that was interrupted.

use std::path::Path;

use roaring::RoaringTreemap;
use rusqlite::Connection;

use super::error::describe;
use super::{Renaming, Run, Settings};

/// What earlier attempts at this run have done.
#[derive(Clone, Default)]
pub(super) struct Checkpoint {
    /// The ids of the states that they found to hold.
    pub(super) confirmed: RoaringTreemap,
    /// From their inputs to the same inputs as they are named now.
    pub(super) renamings: Vec<Renaming>,
}

/// Notes that these states hold in the unfinished run.
pub(super) fn save(connection: &Connection, mut confirmed: RoaringTreemap) -> rusqlite::Result<()> {
    confirmed.optimize();
    let mut bytes = Vec::new();
    confirmed
        .serialize_into(&mut bytes)
        .expect("memory takes any write");
    let mut insert = connection.prepare_cached("INSERT INTO progress VALUES (?)")?;
    insert.execute([bytes])?;
    Ok(())
}

/// The unfinished run with what it has done, or `None` once it is discarded. One that was begun
/// under other trust or options cannot be finished, and refusing to go on would stop a nightly job
/// for good.
pub(super) fn resume_or_discard(
    connection: &Connection,
    mut run: Run,
    settings: &Settings,
    resume: bool,
) -> anyhow::Result<Option<(Run, Checkpoint)>> {
    let reason = match run.settings.resuming_difference(settings) {
        None if resume => {
            Run::set_inputs(connection, run.id, &settings.inputs).map_err(describe)?;
            let checkpoint = load(connection, &run.settings.inputs, &settings.inputs)?;
            run.settings = settings.clone();
            return Ok(Some((run, checkpoint)));
        }
        None => "--resume would have finished it".to_owned(),
        Some(what) => format!("it was begun with another {what}, so this run starts anew"),
    };
    tracing::warn!(
        "discarding the unfinished run from {}; {reason}",
        run.started_at
    );
    discard(connection, run.id).map_err(describe)?;
    Ok(None)
}

fn load(
    connection: &Connection,
    old_inputs: &[String],
    new_inputs: &[String],
) -> anyhow::Result<Checkpoint> {
    let mut confirmed = RoaringTreemap::new();
    let mut query = connection.prepare("SELECT states FROM progress")?;
    for bytes in query.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
        confirmed |= RoaringTreemap::deserialize_from(bytes?.as_slice())?;
    }
    let mut renamings = Renaming::of_inputs(old_inputs, new_inputs);
    renamings.retain(is_same_input);
    Ok(Checkpoint {
        confirmed,
        renamings,
    })
}

/// A copy of the archive may have the same sizes and times and yet be damaged, so it is read. An
/// input counts as the same if both names lead to it, or if nothing is left under the old one.
fn is_same_input(renaming: &Renaming) -> bool {
    let old = Path::new(&renaming.from);
    let new = Path::new(&renaming.to);
    let is_left = old.is_file() || old.read_dir().is_ok_and(|mut files| files.next().is_some());
    !is_left || old.canonicalize().ok() == new.canonicalize().ok()
}

/// Removes an unfinished run and all that it added.
fn discard(connection: &Connection, run: i64) -> rusqlite::Result<()> {
    connection.execute(
        "DELETE FROM records
         WHERE run = ?1 AND id IN (SELECT record FROM states WHERE first_run = ?1)",
        [run],
    )?;
    connection.execute("DELETE FROM states WHERE first_run = ?", [run])?;
    connection.execute("DELETE FROM runs WHERE id = ?", [run])?;
    connection.execute_batch("DELETE FROM progress")
}
