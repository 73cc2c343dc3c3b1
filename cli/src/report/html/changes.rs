//! What differs from the run before, as much as a page can hold.

use std::collections::BTreeMap;

use super::display::{LONGEST_MESSAGE, LONGEST_PATH, clip};
use super::sample::Sample;
use crate::ledger::{Change, ChangeKind, Ledger, Run};

const MAX_ROWS: usize = 1000;

/// The changes from the run before, counted in full and listed in part.
pub struct Changes<'a> {
    pub previous: &'a Run,
    /// The settings that are not as they were, which can change verdicts by themselves.
    pub other_settings: Vec<&'static str>,
    pub total: u64,
    pub regressions: u64,
    pub kinds: BTreeMap<ChangeKind, u64>,
    /// Regressions first.
    pub rows: Vec<Row>,
    pub left_out: u64,
}

/// One change, in words that are cut to length.
pub struct Row {
    pub path: String,
    /// The first of its kinds besides a move. The description tells the rest.
    pub kind: ChangeKind,
    pub is_regression: bool,
    pub description: String,
}

impl Changes<'_> {
    pub fn between<'a>(
        ledger: &Ledger,
        previous: &'a Run,
        run: &Run,
    ) -> anyhow::Result<Changes<'a>> {
        let mut sample = Sample::new(MAX_ROWS);
        let mut kinds = BTreeMap::new();
        let mut regressions = 0;
        ledger.compare(previous, run)?.for_each_change(|change| {
            for &kind in &change.changes {
                *kinds.entry(kind).or_default() += 1;
            }
            regressions += u64::from(change.regression);
            let verdict = change.after.as_ref().map(|after| after.verdict);
            let group = (change.regression, change.changes.clone(), verdict);
            sample.offer(group, || Row::of(&change));
            Ok(())
        })?;
        let total = sample.offered();
        let mut rows = sample.into_items();
        rows.sort_by_key(|row| !row.is_regression);
        Ok(Changes {
            previous,
            other_settings: other_settings(previous, run),
            total,
            regressions,
            kinds,
            left_out: total - rows.len() as u64,
            rows,
        })
    }
}

impl Row {
    fn of(change: &Change) -> Row {
        let mut kinds = change.changes.iter().copied();
        let besides_a_move = kinds.find(|&kind| kind != ChangeKind::Moved);
        Row {
            path: clip(&change.path, LONGEST_PATH),
            kind: besides_a_move.unwrap_or(ChangeKind::Moved),
            is_regression: change.regression,
            description: clip(&change.describe(), LONGEST_MESSAGE),
        }
    }
}

/// Names the settings that differ between the two runs.
fn other_settings(previous: &Run, run: &Run) -> Vec<&'static str> {
    let old = &previous.settings;
    let new = &run.settings;
    let comparisons = [
        (
            "trust store",
            old.trust_fingerprint != new.trust_fingerprint,
        ),
        ("options", old.options != new.options),
        ("inputs", old.inputs != new.inputs),
        ("shard", old.shard != new.shard),
        ("version of sigsweep", old.version != new.version),
    ];
    comparisons
        .into_iter()
        .filter_map(|(name, differs)| differs.then_some(name))
        .collect()
}
