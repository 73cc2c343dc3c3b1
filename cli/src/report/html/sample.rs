//! A bounded choice from a stream of any length, in which no group crowds out another.

use std::collections::BTreeMap;

/// Keeps the first items of each group. Once it is full, the largest group gives way to any smaller
/// one.
pub struct Sample<G, T> {
    /// Each item with its place in the stream.
    groups: BTreeMap<G, Vec<(u64, T)>>,
    room: usize,
    offered: u64,
}

impl<G: Ord, T> Sample<G, T> {
    pub fn new(capacity: usize) -> Sample<G, T> {
        Sample {
            groups: BTreeMap::new(),
            room: capacity,
            offered: 0,
        }
    }

    /// The item is made only if it is taken.
    pub fn offer(&mut self, group: G, item: impl FnOnce() -> T) {
        self.offered += 1;
        if self.room > 0 {
            self.room -= 1;
        } else {
            let size = self.groups.get(&group).map_or(0, Vec::len);
            match self.groups.values_mut().max_by_key(|items| items.len()) {
                Some(largest) if largest.len() > size + 1 => largest.pop(),
                _ => return,
            };
        }
        self.groups
            .entry(group)
            .or_default()
            .push((self.offered, item()));
    }

    pub fn offered(&self) -> u64 {
        self.offered
    }

    /// In the order in which they came.
    pub fn into_items(self) -> Vec<T> {
        let mut items: Vec<_> = self.groups.into_values().flatten().collect();
        items.sort_by_key(|&(place, _)| place);
        items.into_iter().map(|(_, item)| item).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Sample;

    fn sample(capacity: usize, stream: &str) -> String {
        let mut sample = Sample::new(capacity);
        stream
            .chars()
            .for_each(|c| sample.offer(c.to_ascii_lowercase(), || c));
        assert_eq!(sample.offered(), stream.len() as u64);
        sample.into_items().into_iter().collect()
    }

    #[test]
    fn what_fits_is_kept_in_order() {
        assert_eq!(sample(5, "babca"), "babca");
    }

    #[test]
    fn a_rare_group_that_comes_last_is_kept_whole() {
        assert_eq!(sample(6, "AAAaaaaaaaaabbc"), "AAAbbc");
    }

    #[test]
    fn common_groups_share_the_room_and_keep_their_first_items() {
        assert_eq!(sample(5, "AAaaaaaBBbbbbbCaab"), "AABBC");
    }
}
