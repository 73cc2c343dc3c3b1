//! Finds a path that a person typed among those of the ledger.

use std::path::Path;

use anyhow::Context;

use crate::ledger::Upkeep;

/// The path as the ledger spells it, which may be absolute or relative where the user's is not.
pub(super) fn place_in(upkeep: &Upkeep, typed: &Path) -> anyhow::Result<String> {
    let mut paths = vec![typed.to_owned(), typed.components().collect()];
    let absolute = std::path::absolute(typed).ok();
    let here = std::env::current_dir().ok();
    let relative = absolute
        .as_ref()
        .zip(here)
        .and_then(|(path, here)| Some(path.strip_prefix(here).ok()?.to_owned()));
    paths.extend(
        relative
            .iter()
            .flat_map(|relative| [relative.clone(), Path::new(".").join(relative)]),
    );
    paths.extend(absolute.into_iter().chain(typed.canonicalize().ok()));
    let spellings = paths
        .iter()
        .map(|path| path.to_string_lossy().trim_end_matches('/').to_owned());
    // An empty one would stand for every absolute path.
    let known =
        upkeep.known_spelling(spellings.filter(|spelling| !spelling.is_empty()).collect())?;
    known.with_context(|| {
        format!(
            "the ledger has nothing at {}; write it as `sigsweep ledger status` shows it",
            typed.display()
        )
    })
}
