//! Reads the shards' ledgers, and checks that they make up one whole run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use crate::ledger::{Ledger, Run};
use crate::shard::Shard;

/// How many of the missing shards an error names.
const MAX_NAMED: usize = 10;

/// The last run of one shard's ledger.
pub(super) struct ShardRun<'a> {
    pub(super) path: &'a Path,
    shard: Shard,
    pub(super) run: Run,
}

impl<'a> ShardRun<'a> {
    fn read(path: &'a Path) -> anyhow::Result<ShardRun<'a>> {
        let ledger = Ledger::open(path)?;
        let name = path.display();
        // Its last finished run would be from an earlier night.
        ensure!(
            ledger.unfinished_run()?.is_none(),
            "the shard {name} has not finished; finish it with --resume"
        );
        let run = ledger
            .run(None)
            .with_context(|| format!("cannot merge {name}"))?;
        let shard = run.settings.shard.with_context(|| {
            format!("{name} is no shard: its last run was made without --shard")
        })?;
        Ok(ShardRun { path, shard, run })
    }

    /// Names what shows that `other` is not a shard of the same run.
    fn difference(&self, other: &ShardRun<'_>) -> Option<&'static str> {
        let settings = &self.run.settings;
        if let Some(what) = settings.judging_difference(&other.run.settings) {
            Some(what)
        } else if settings.inputs != other.run.settings.inputs {
            Some("list of inputs")
        } else if self.shard.count != other.shard.count {
            Some("number of shards")
        } else {
            None
        }
    }
}

/// The runs of these ledgers by index, if they are each shard of one run exactly once.
pub(super) fn read_complete_set(paths: &[PathBuf]) -> anyhow::Result<Vec<ShardRun<'_>>> {
    let parts = paths.iter().map(|path| ShardRun::read(path));
    let mut by_index = BTreeMap::<u32, ShardRun<'_>>::new();
    for part in parts.collect::<anyhow::Result<Vec<_>>>()? {
        let name = part.path.display();
        let shard = part.shard;
        if let Some(first) = by_index.values().next()
            && let Some(what) = first.difference(&part)
        {
            bail!(
                "{name} was made with another {what} than {}",
                first.path.display()
            );
        }
        if let Some(earlier) = by_index.insert(shard.index, part) {
            bail!(
                "{} and {name} are both shard {shard}",
                earlier.path.display()
            );
        }
    }
    let first = by_index.values().next().context("there is no shard")?;
    let count = first.shard.count;
    let missing: Vec<_> = (0..count)
        .filter(|index| !by_index.contains_key(index))
        .take(MAX_NAMED)
        .map(|index| Shard { index, count }.to_string())
        .collect();
    ensure!(
        missing.is_empty(),
        "only {} of {count} shards are here; missing: {}",
        by_index.len(),
        missing.join(", ")
    );
    Ok(by_index.into_values().collect())
}
