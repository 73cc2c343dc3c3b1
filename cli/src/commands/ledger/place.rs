//! Finds a path that a person typed among those of the ledger.

use std::path::Path;

use anyhow::Context;

use crate::ledger::Maintenance;

/// The path as the ledger spells it, which may be absolute or relative where the user's is not.
pub(super) fn place_in(maintenance: &Maintenance, typed: &Path) -> anyhow::Result<String> {
    let known = maintenance.known_spelling(spellings(typed))?;
    known.with_context(|| {
        let typed = typed.display();
        format!("the ledger has nothing at {typed}; write it as `sigsweep ledger status` shows it")
    })
}

/// The ways in which a run may have named `typed`, the likeliest first.
fn spellings(typed: &Path) -> Vec<String> {
    let mut paths = vec![typed.to_owned(), typed.components().collect()];
    if let Ok(absolute) = std::path::absolute(typed) {
        if let Ok(here) = std::env::current_dir()
            && let Ok(relative) = absolute.strip_prefix(here)
        {
            paths.push(relative.to_owned());
            paths.push(Path::new(".").join(relative));
        }
        paths.push(absolute);
    }
    paths.extend(typed.canonicalize().ok());
    let mut spellings: Vec<_> = paths
        .iter()
        .map(|path| path.to_string_lossy().trim_end_matches('/').to_owned())
        .collect();
    // An empty one would stand for every absolute path.
    spellings.retain(|spelling| !spelling.is_empty());
    spellings
}
