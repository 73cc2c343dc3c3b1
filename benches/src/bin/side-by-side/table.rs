//! The results as Markdown.

use crate::contender::{Contender, Storage};
use crate::results::Trial;
use crate::scenario::Scenario;
use crate::system::{Cache, Usage};

const HEADER: &str = "\
| workload | verifier | processor s | wall s | processor ÷ floor | peer ÷ processor \
| speed-up on 1 job | containers/s | MB/s | peak MiB |
| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |
";

pub fn markdown(trials: &[Trial]) -> String {
    let mut table = HEADER.to_owned();
    for trial in trials {
        for &(contender, usage) in &trial.usages {
            table += &row(trial, contender, usage);
        }
    }
    table.extend(scaling(trials));
    table
}

fn row(trial: &Trial, contender: Contender, usage: Usage) -> String {
    let floor = trial.usage(Contender::Floor);
    let peer = trial.peer_usage();
    let one_job = match contender {
        Contender::Sigsweep { storage, jobs: 2.. } => {
            trial.usage(Contender::Sigsweep { storage, jobs: 1 })
        }
        _ => None,
    };
    let floor_ratio = floor.map(|floor| usage.processor.div_duration_f64(floor.processor));
    let peer_ratio = peer.map(|peer| peer.processor.div_duration_f64(usage.processor));
    let speed_up = one_job.map(|one_job| one_job.wall.div_duration_f64(usage.wall));
    let cells = [
        cell(Some(usage.processor.as_secs_f64()), 3),
        cell(Some(usage.wall.as_secs_f64()), 3),
        cell(floor_ratio, 2),
        cell(peer_ratio, 1),
        cell(speed_up, 2),
        cell(Some(trial.containers_per_second(usage)), 1),
        cell(Some(trial.megabytes_per_second(usage)), 0),
        cell(mebibytes(usage), 1),
    ];
    let workload = match trial.cache {
        Cache::Warm => trial.scenario.to_string(),
        Cache::Cold => format!("{}, cold", trial.scenario),
    };
    format!("| {workload} | {contender} | {} |\n", cells.join(" | "))
}

fn cell(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or_else(String::new, |figure| format!("{figure:.decimals$}"))
}

/// What ten times the containers cost, if both sizes were run.
fn scaling(trials: &[Trial]) -> Option<String> {
    let one_job = |scenario| {
        let trial = trials
            .iter()
            .find(|trial| trial.scenario == scenario && trial.cache == Cache::Warm)?;
        trial.usage(Contender::Sigsweep {
            storage: Storage::Folder,
            jobs: 1,
        })
    };
    let once = one_job(Scenario::Small)?;
    let tenfold = one_job(Scenario::SmallTenfold)?;
    Some(format!(
        "\nWith one job, ten times the containers take {:.2} times the processor time \
         and {:.2} times the wall time, and peak memory goes from {:.1} to {:.1} MiB.\n",
        tenfold.processor.div_duration_f64(once.processor),
        tenfold.wall.div_duration_f64(once.wall),
        mebibytes(once)?,
        mebibytes(tenfold)?,
    ))
}

fn mebibytes(usage: Usage) -> Option<f64> {
    usage
        .peak_bytes
        .map(|bytes| bytes as f64 / f64::from(1 << 20))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_row_relates_its_run_to_the_others() {
        let usage = |processor, wall| Usage {
            processor: Duration::from_secs(processor),
            wall: Duration::from_secs(wall),
            peak_bytes: Some(8 << 20),
        };
        let sigsweep = |jobs| Contender::Sigsweep {
            storage: Storage::Folder,
            jobs,
        };
        let usages = vec![
            (Contender::Floor, usage(2, 2)),
            (sigsweep(1), usage(3, 3)),
            (sigsweep(2), usage(4, 2)),
            (Contender::Libdigidoc, usage(60, 61)),
        ];
        let table = markdown(&[Trial {
            scenario: Scenario::Small,
            cache: Cache::Warm,
            bytes: 100_000_000,
            usages,
        }]);
        let expected =
            "| small | sigsweep, 2 jobs | 4.000 | 2.000 | 2.00 | 15.0 | 1.50 | 5000.0 | 50 | 8.0 |";
        assert_eq!(table.lines().nth(4), Some(expected));
    }
}
