//! Tells apart containers that one run meets under the same path, as a tar or a list may repeat
//! one.

use std::collections::HashMap;

use roaring::RoaringTreemap;

/// Numbers the occurrences of each path from 0. It remembers only the paths that do repeat.
#[derive(Default)]
pub(super) struct Occurrences {
    /// The states of the occurrences met so far.
    met: RoaringTreemap,
    next_of_repeated: HashMap<String, i64>,
}

impl Occurrences {
    /// The number of this occurrence of `path`, and its states. `load` gives those of any
    /// occurrence, by id.
    pub(super) fn meet<S>(
        &mut self,
        path: &str,
        mut load: impl FnMut(i64) -> rusqlite::Result<Vec<(i64, S)>>,
    ) -> rusqlite::Result<(i64, Vec<(i64, S)>)> {
        let mut occurrence = self.next_of_repeated.get(path).copied().unwrap_or(0);
        let mut states = load(occurrence)?;
        while states.iter().any(|(id, _)| self.has_met(*id)) {
            occurrence += 1;
            states = load(occurrence)?;
        }
        if occurrence > 0 {
            self.next_of_repeated
                .insert(path.to_owned(), occurrence + 1);
        }
        self.met
            .extend(states.iter().map(|(id, _)| id.cast_unsigned()));
        Ok((occurrence, states))
    }

    /// Adds a state that was made for the latest occurrence.
    pub(super) fn add(&mut self, state: i64) {
        self.met.insert(state.cast_unsigned());
    }

    /// Whether this run has found a container at the path and occurrence of that state.
    pub(super) fn has_met(&self, state: i64) -> bool {
        self.met.contains(state.cast_unsigned())
    }
}
