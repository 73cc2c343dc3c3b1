//! Writes generated containers to a folder.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::{Parser, Subcommand, ValueEnum};
use sigsweep_corpus::{DEFAULT_SEED, Pki, Workload, cases, fuzz_seeds, samples};

/// Generates signed containers under an invented PKI. The same seed gives the same bytes.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// What the keys and the content follow from
    #[arg(long, global = true, default_value_t = DEFAULT_SEED)]
    seed: u64,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write the few valid containers of corpus/samples
    Samples { folder: PathBuf },
    /// Write sound and faulty containers, and expected.tsv with the verdict and codes of each at
    /// 2025-01-01
    Cases { folder: PathBuf },
    /// Write a folder of starting inputs for each fuzz target
    Seeds { folder: PathBuf },
    /// Write an archive for benchmarks
    Workload {
        shape: Shape,
        folder: PathBuf,
        /// Multiply the number of containers
        #[arg(long, default_value_t = 1)]
        scale: u64,
    },
    /// Write one container of any size
    Single {
        folder: PathBuf,
        /// The size of the data file in bytes
        #[arg(long)]
        size: u64,
        /// The number of signatures
        #[arg(long, default_value_t = 2)]
        signatures: u64,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    /// 10,000 containers of 0.5 to 8 KB of data
    Small,
    /// 2,000 containers with a median of 100 KB
    Typical,
    /// 4 containers of 150 MB
    Large,
    /// 2,000 ASiC-E containers with a median of 100 KB
    Asice,
    /// One XML document of 100 MB with an enveloped signature
    Enveloped,
}

fn main() -> ExitCode {
    let Arguments { seed, command } = Arguments::parse();
    let pki = Pki::new(seed);
    match command.run(&pki) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let folder = command.folder().display();
            eprintln!("error: cannot write to {folder}: {error}");
            ExitCode::FAILURE
        }
    }
}

impl Command {
    fn run(&self, pki: &Pki) -> io::Result<()> {
        let folder = self.folder();
        match *self {
            Command::Samples { .. } => write_samples(pki, folder),
            Command::Cases { .. } => write_cases(pki, folder),
            Command::Seeds { .. } => write_seeds(pki, folder),
            Command::Workload { shape, scale, .. } => {
                shape.workload().scaled(scale).write_to(pki, folder)
            }
            Command::Single {
                size, signatures, ..
            } => Workload::single(size, signatures).write_to(pki, folder),
        }
    }

    fn folder(&self) -> &Path {
        match self {
            Command::Samples { folder }
            | Command::Cases { folder }
            | Command::Seeds { folder }
            | Command::Workload { folder, .. }
            | Command::Single { folder, .. } => folder,
        }
    }
}

impl Shape {
    fn workload(self) -> Workload {
        match self {
            Shape::Small => Workload::SMALL,
            Shape::Typical => Workload::TYPICAL,
            Shape::Large => Workload::LARGE,
            Shape::Asice => Workload::ASICE,
            Shape::Enveloped => Workload::ENVELOPED,
        }
    }
}

fn write_samples(pki: &Pki, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for (name, bytes) in samples(pki) {
        fs::write(folder.join(name), bytes)?;
    }
    Ok(())
}

fn write_seeds(pki: &Pki, folder: &Path) -> io::Result<()> {
    for (number, (target, bytes)) in fuzz_seeds(pki).into_iter().enumerate() {
        let folder = folder.join(target);
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(format!("seed-{number}")), bytes)?;
    }
    Ok(())
}

fn write_cases(pki: &Pki, folder: &Path) -> io::Result<()> {
    let containers = folder.join("containers");
    fs::create_dir_all(&containers)?;
    pki.write_to(folder)?;
    let mut expected = String::from("file\tverdict\tcode\talso\n");
    for case in cases(pki) {
        case.write_to(&containers)?;
        let code = case.code.unwrap_or_default();
        let also = case.other_errors.join(",");
        expected += &format!("{}\t{}\t{code}\t{also}\n", case.file_name(), case.verdict);
    }
    fs::write(folder.join("expected.tsv"), expected)
}
