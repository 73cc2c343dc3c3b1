//! A set of digest algorithms, such as those that a signature relies on.

use super::DigestAlgorithm;

/// One bit for each algorithm.
#[derive(Clone, Copy, Default)]
pub(crate) struct DigestSet(u16);

impl DigestSet {
    pub(crate) fn insert(&mut self, algorithm: DigestAlgorithm) {
        self.0 |= bit(algorithm);
    }

    pub(crate) fn contains(self, algorithm: DigestAlgorithm) -> bool {
        self.0 & bit(algorithm) != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = DigestAlgorithm> {
        let all = DigestAlgorithm::ALL.into_iter();
        all.filter(move |&algorithm| self.contains(algorithm))
    }

    pub(crate) fn union(self, other: DigestSet) -> DigestSet {
        DigestSet(self.0 | other.0)
    }
}

impl Extend<DigestAlgorithm> for DigestSet {
    fn extend<I: IntoIterator<Item = DigestAlgorithm>>(&mut self, algorithms: I) {
        for algorithm in algorithms {
            self.insert(algorithm);
        }
    }
}

impl FromIterator<DigestAlgorithm> for DigestSet {
    fn from_iter<I: IntoIterator<Item = DigestAlgorithm>>(algorithms: I) -> DigestSet {
        let mut set = DigestSet::default();
        set.extend(algorithms);
        set
    }
}

fn bit(algorithm: DigestAlgorithm) -> u16 {
    1 << algorithm as u16
}
