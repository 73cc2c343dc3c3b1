//! Rounds of runs, reduced to one figure for each contender.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::archive::Archive;
use crate::contender::Contender;
use crate::scenario::Scenario;
use crate::system::{Cache, Usage};

/// One workload in one state of the cache, as each contender ran it.
pub struct Trial {
    pub scenario: Scenario,
    pub cache: Cache,
    pub bytes: u64,
    pub usages: Vec<(Contender, Usage)>,
}

impl Trial {
    /// Runs the contenders in turn, round after round, so that a drift in the machine's speed
    /// touches all alike.
    pub fn run(
        archive: &Archive,
        cache: Cache,
        contenders: &[Contender],
        rounds: u32,
        sigsweep: &Path,
    ) -> Result<Trial> {
        let scenario = archive.scenario();
        let mut runs = vec![Vec::new(); contenders.len()];
        for round in 1..=rounds {
            eprintln!(
                "{scenario}, {} cache: round {round} of {rounds}",
                cache.name()
            );
            for (&contender, runs) in contenders.iter().zip(&mut runs) {
                // libdigidoc takes longer than all the other rounds together, which also averages
                // its noise.
                if round == 1 || contender != Contender::Libdigidoc {
                    let usage = contender.run(archive, cache, sigsweep);
                    runs.push(usage.with_context(|| format!("{contender} failed on {scenario}"))?);
                }
            }
        }
        let summaries = runs.iter().map(|runs| summarise(runs));
        let usages = contenders.iter().copied().zip(summaries).collect();
        Ok(Trial {
            scenario,
            cache,
            bytes: archive.bytes()?,
            usages,
        })
    }

    pub fn usage(&self, contender: Contender) -> Option<Usage> {
        self.usages
            .iter()
            .find_map(|&(candidate, usage)| (candidate == contender).then_some(usage))
    }

    /// The run of libdigidoc or xmlsec1, of which a trial has at most one.
    pub fn peer_usage(&self) -> Option<Usage> {
        self.usages
            .iter()
            .find_map(|&(contender, usage)| contender.is_peer().then_some(usage))
    }

    pub fn containers_per_second(&self, usage: Usage) -> f64 {
        self.scenario.workload().containers as f64 / usage.wall.as_secs_f64()
    }

    pub fn megabytes_per_second(&self, usage: Usage) -> f64 {
        self.bytes as f64 / 1e6 / usage.wall.as_secs_f64()
    }
}

/// The median times, and the highest peak of memory.
fn summarise(runs: &[Usage]) -> Usage {
    let median = |time: fn(&Usage) -> Duration| {
        let mut times: Vec<_> = runs.iter().map(time).collect();
        times.sort_unstable();
        (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2
    };
    Usage {
        processor: median(|run| run.processor),
        wall: median(|run| run.wall),
        peak_bytes: runs.iter().filter_map(|run| run.peak_bytes).max(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_medians_and_memory_is_the_maximum() {
        let run = |processor, wall, peak| Usage {
            processor: Duration::from_secs(processor),
            wall: Duration::from_secs(wall),
            peak_bytes: Some(peak),
        };
        assert_eq!(
            summarise(&[run(90, 1, 5), run(1, 3, 7), run(2, 80, 6)]),
            run(2, 3, 7)
        );
        assert_eq!(summarise(&[run(1, 2, 5), run(3, 6, 4)]), run(2, 4, 5));
    }
}
