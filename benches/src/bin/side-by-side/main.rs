//! Times sigsweep beside the floor and its peers, on generated archives.

mod archive;
mod chart;
mod contender;
mod floor;
mod results;
mod scenario;
mod system;
mod table;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser, Subcommand};

use crate::archive::Archive;
use crate::contender::Contender;
use crate::results::Trial;
use crate::scenario::Scenario;
use crate::system::Cache;

/// Times sigsweep beside the floor (inflating, one hash pass and the unavoidable RSA) and its
/// peers, and prints ratios.
///
/// Archives are generated under target/workloads when first needed.
#[derive(Parser)]
#[command(args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    #[command(subcommand)]
    job: Option<ChildJob>,
}

#[derive(Args)]
struct Options {
    /// The workloads to run
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "small,typical,large,asice,enveloped"
    )]
    workloads: Vec<Scenario>,
    /// Add ten times the small workload, and compare the two
    #[arg(long)]
    scaling: bool,
    /// Add a container with 1,000 signatures over 100 MB
    #[arg(long)]
    many_signatures: bool,
    /// Add a container with a 2 GB data file, for its peak memory
    #[arg(long)]
    memory: bool,
    /// Run each workload again, with its files dropped from the page cache before every run
    #[arg(long)]
    cold: bool,
    /// How many interleaved rounds to take the median of; libdigidoc runs in the first only
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Leave out libdigidoc and xmlsec1
    #[arg(long)]
    no_peer: bool,
    /// Time this build of sigsweep, instead of making a release build
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// Draw the warm-cache results as an SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

/// Work that this program gives to a child copy of itself. Linux counts the peak memory of a
/// process into that of each child it starts, so the parent has to stay small.
#[derive(Subcommand)]
enum ChildJob {
    #[command(hide = true)]
    Generate { scenario: Scenario },
    #[command(hide = true)]
    Floor { scenario: Scenario, cache: Cache },
}

fn main() -> Result<()> {
    let Arguments { options, job } = Arguments::parse();
    let program = env::current_exe()?;
    let target = program
        .ancestors()
        .nth(2)
        .context("this program is not in a Cargo target folder")?;
    let archive_of = |scenario| Archive::new(&target.join("workloads"), scenario);
    match job {
        Some(ChildJob::Generate { scenario }) => archive_of(scenario).generate_if_stale(),
        Some(ChildJob::Floor { scenario, cache }) => {
            floor::run_and_print(&archive_of(scenario), cache)
        }
        None => {
            let sigsweep = match &options.binary {
                Some(binary) => binary.clone(),
                None => build_sigsweep(target)?,
            };
            let archives = options.scenarios().into_iter().map(archive_of);
            compare(&options, &sigsweep, archives)
        }
    }
}

impl Options {
    fn scenarios(&self) -> Vec<Scenario> {
        let mut scenarios = self.workloads.clone();
        if self.scaling {
            scenarios.extend([Scenario::Small, Scenario::SmallTenfold]);
        }
        if self.many_signatures {
            scenarios.push(Scenario::ManySignatures);
        }
        if self.memory {
            scenarios.push(Scenario::Huge);
        }
        scenarios.sort_unstable();
        scenarios.dedup();
        scenarios
    }
}

fn build_sigsweep(target: &Path) -> Result<PathBuf> {
    let status = Command::new(env!("CARGO"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["build", "--release", "--package", "sigsweep"])
        .arg("--target-dir")
        .arg(target)
        .status()?;
    ensure!(status.success(), "cannot build sigsweep");
    Ok(target.join("release/sigsweep"))
}

fn compare(
    options: &Options,
    sigsweep: &Path,
    archives: impl Iterator<Item = Archive>,
) -> Result<()> {
    let mut trials = Vec::new();
    for archive in archives {
        let scenario = archive.scenario();
        let generated = Command::new(env::current_exe()?)
            .args(["generate", &scenario.to_string()])
            .status()?;
        ensure!(
            generated.success(),
            "cannot generate the {scenario} workload"
        );

        let run = |cache, contenders: &[Contender]| {
            Trial::run(&archive, cache, contenders, options.rounds, sigsweep)
        };
        let mut contenders = scenario.contenders();
        contenders.retain(|&contender| !(options.no_peer && contender.is_peer()));
        trials.push(run(Cache::Warm, &contenders)?);
        if options.cold {
            // libdigidoc is far slower than any disk, so a second run would only repeat the first.
            contenders.retain(|&contender| contender != Contender::Libdigidoc);
            trials.push(run(Cache::Cold, &contenders)?);
        }
    }
    println!(
        "{}; median of {} rounds.\n\n{}",
        system::hardware()?,
        options.rounds,
        table::markdown(&trials)
    );
    if let Some(path) = &options.chart {
        fs::write(path, chart::svg(&trials))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
