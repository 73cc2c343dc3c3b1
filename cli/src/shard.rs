//! Splits one input among machines, by a hash of each path.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, ensure};
use sigsweep_engine::{Candidate, CandidateKind, Code};

/// One of several parts of a run, written as `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 0.
    pub index: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = anyhow::Error;

    /// Shard N is shard 0, so that schedulers may count from either 0 or 1.
    fn from_str(text: &str) -> anyhow::Result<Shard> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.parse::<u32>().ok()?, count.parse().ok()?)));
        let (index, count) = numbers.context("expected I/N, such as 0/8")?;
        ensure!(
            count > 0 && index <= count,
            "there is no shard {index} of {count}"
        );
        Ok(Shard {
            index: index % count,
            count,
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    /// Whether `path` falls to this shard. Released ledgers depend on this never changing.
    fn owns(self, path: &str) -> bool {
        let checksum = u64::from(crc32fast::hash(path.as_bytes()));
        // CRC-32 alone is linear, and would follow patterns in names.
        let mixed = checksum.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (mixed * u64::from(self.count)) >> 32 == u64::from(self.index)
    }
}

/// Picks one shard's candidates from a walk.
pub struct ShardFilter {
    shard: Shard,
    /// The compressed bundle that this shard took last.
    whole_bundle: Option<String>,
}

impl ShardFilter {
    pub fn new(shard: Shard) -> ShardFilter {
        ShardFilter {
            shard,
            whole_bundle: None,
        }
    }

    /// Whether this shard must look at `candidate`. Candidates must come in the order of the walk.
    pub fn takes(&mut self, candidate: &Candidate<'_>) -> bool {
        let path = candidate.path;
        let is_inside = |bundle: &String| match path.strip_prefix(bundle) {
            // The bundle's own record tells of its damage.
            Some("") => candidate.kind != CandidateKind::Container,
            // A file on disk may have a `#` in its name too.
            Some(rest) => rest.starts_with('#') && candidate.depth > 0,
            None => false,
        };
        if self.whole_bundle.as_ref().is_some_and(is_inside) {
            return true;
        }
        match candidate.kind {
            // It may be readable on the machine that owns its path, yet hide files of this shard.
            CandidateKind::Failure(Code::FolderUnreadable) => true,
            CandidateKind::Bundle if can_be_entered_anywhere(path) => true,
            CandidateKind::Bundle => {
                let is_owned = self.shard.owns(path);
                self.whole_bundle = is_owned.then(|| path.to_owned());
                is_owned
            }
            _ => self.shard.owns(path),
        }
    }
}

/// Whether it is a plain tar or a zip. Each shard would have to inflate all of any other bundle to
/// get at its own members.
fn can_be_entered_anywhere(path: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, ending)| {
        ["tar", "zip"]
            .iter()
            .any(|plain| ending.eq_ignore_ascii_case(plain))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn owner(path: &str, count: u32) -> u32 {
        (0..count)
            .find(|&index| Shard { index, count }.owns(path))
            .unwrap()
    }

    #[test]
    fn numbered_names_spread_evenly() {
        let mut sizes = [0; 8];
        for number in 0..8000 {
            sizes[owner(&format!("2009/{number:06}.ddoc"), 8) as usize] += 1;
        }
        assert!(
            sizes.iter().all(|size| (900..1100).contains(size)),
            "{sizes:?}"
        );
    }

    #[test]
    fn the_split_never_changes() {
        assert_eq!(
            ["a.ddoc", "b.ddoc", "2009/õ.ddoc"].map(|path| owner(path, 1000)),
            [973, 212, 325]
        );
    }
}
