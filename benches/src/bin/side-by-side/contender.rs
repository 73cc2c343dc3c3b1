//! One timed run of one verifier. A run counts only if every container came out valid.

use std::fmt;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sigsweep_benches::Libdigidoc;
use sigsweep_corpus::{DEFAULT_SEED, Pki, VALIDATION_TIME};

use crate::archive::Archive;
use crate::floor;
use crate::scenario::Scenario;
use crate::system::{self, Cache, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Floor,
    Sigsweep { storage: Storage, jobs: u32 },
    Libdigidoc,
    Xmlsec,
}

/// How sigsweep is given the containers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Folder,
    Tar,
}

impl Contender {
    pub fn is_peer(self) -> bool {
        matches!(self, Contender::Libdigidoc | Contender::Xmlsec)
    }

    pub fn reads_tar(self) -> bool {
        matches!(
            self,
            Contender::Sigsweep {
                storage: Storage::Tar,
                ..
            }
        )
    }

    pub fn run(self, archive: &Archive, cache: Cache, sigsweep: &Path) -> Result<Usage> {
        match self {
            Contender::Floor => floor::run_in_child(archive, cache),
            Contender::Sigsweep { storage, jobs } => {
                run_sigsweep(sigsweep, archive, storage, jobs, cache)
            }
            Contender::Libdigidoc => run_libdigidoc(archive, cache),
            Contender::Xmlsec => run_xmlsec(archive, cache),
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Contender::Floor => write!(f, "floor"),
            Contender::Libdigidoc => write!(f, "libdigidoc"),
            Contender::Xmlsec => write!(f, "xmlsec1"),
            Contender::Sigsweep { storage, jobs } => {
                let plural = if *jobs == 1 { "" } else { "s" };
                let tar = if *storage == Storage::Tar {
                    ", tar"
                } else {
                    ""
                };
                write!(f, "sigsweep, {jobs} job{plural}{tar}")
            }
        }
    }
}

fn run_sigsweep(
    binary: &Path,
    archive: &Archive,
    storage: Storage,
    jobs: u32,
    cache: Cache,
) -> Result<Usage> {
    let records = archive.folder().join("records.jsonl");
    let log = archive.folder().join("sigsweep.log");
    // This run must neither be credited with the last one's records nor pay for freeing them.
    File::create(&records)?;
    let path = match storage {
        // A search of a folder passes over .xml files.
        Storage::Folder if archive.scenario() == Scenario::Enveloped => {
            prepare_only_document(archive, cache)?
        }
        Storage::Folder => {
            archive.prepare_containers(cache)?;
            archive.containers()
        }
        Storage::Tar => {
            cache.prepare(&archive.tar())?;
            archive.tar()
        }
    };

    let mut command = Command::new(binary);
    command
        .arg("verify")
        .arg(path)
        .args(["--no-builtin-trust", "--trust"])
        .arg(archive.folder().join("trust.pem"))
        .args(["--format", "jsonl", "--output"])
        .arg(&records)
        .args(["--jobs", &jobs.to_string()])
        .args(["--at", &format!("{}T00:00:00Z", VALIDATION_TIME.date())])
        .stderr(File::create(&log)?);
    let (status, usage) =
        system::measure_process(&mut command).with_context(|| format!("cannot run {binary:?}"))?;
    ensure!(
        status.success(),
        "sigsweep ended with {status}:\n{}",
        fs::read_to_string(&log)?
    );

    let signature_counts = BufReader::new(File::open(&records)?).lines().map(|line| {
        let record: serde_json::Value = serde_json::from_str(&line?)?;
        ensure!(
            record["verdict"] == "valid",
            "sigsweep did not find {} valid",
            record["path"]
        );
        Ok(record["signatures"].as_array().map_or(0, Vec::len) as u64)
    });
    ensure_complete(archive, signature_counts)?;
    Ok(usage)
}

fn run_libdigidoc(archive: &Archive, cache: Cache) -> Result<Usage> {
    let peer = Libdigidoc::install(&Pki::new(DEFAULT_SEED), archive.folder())?;
    archive.prepare_containers(cache)?;
    let (status, usage) = system::measure_process(&mut peer.command(&archive.list())?)?;
    ensure!(
        status.success(),
        "the libdigidoc driver ended with {status}"
    );

    let signature_counts = peer.outcomes()?.map(|outcome| {
        let outcome = outcome?;
        ensure!(
            outcome.is_accepted(),
            "libdigidoc did not accept a container: {outcome:?}"
        );
        Ok(outcome.signatures.into())
    });
    ensure_complete(archive, signature_counts)?;
    Ok(usage)
}

fn run_xmlsec(archive: &Archive, cache: Cache) -> Result<Usage> {
    let document = prepare_only_document(archive, cache)?;
    let log = archive.folder().join("xmlsec1.log");
    let mut command = Command::new("xmlsec1");
    let time = format!("{} 00:00:00", VALIDATION_TIME.date());
    command
        .args(["--verify", "--enabled-key-data", "x509"])
        .arg("--trusted-pem")
        .arg(archive.folder().join("pki/root.pem"))
        // It takes a CRL only from a CA that is itself trusted.
        .arg("--trusted-pem")
        .arg(archive.folder().join("pki/issuer.pem"))
        .args(["--verification-time", &time])
        .arg(document)
        .stderr(File::create(&log)?);
    let (status, usage) = system::measure_process(&mut command).context("cannot run xmlsec1")?;
    ensure!(
        status.success(),
        "xmlsec1 ended with {status}:\n{}",
        fs::read_to_string(&log)?
    );
    Ok(usage)
}

fn prepare_only_document(archive: &Archive, cache: Cache) -> Result<PathBuf> {
    archive.prepare_containers(cache)?;
    Ok(archive.paths()?.next().context("the workload is empty")??)
}

/// Checks that a verifier reported on every container and every signature.
fn ensure_complete(
    archive: &Archive,
    signature_counts: impl Iterator<Item = Result<u64>>,
) -> Result<()> {
    let expected = archive.scenario().workload();
    let mut containers = 0;
    for signatures in signature_counts {
        let signatures = signatures?;
        ensure!(
            signatures == expected.signatures,
            "{signatures} of {} signatures were reported",
            expected.signatures
        );
        containers += 1;
    }
    ensure!(
        containers == expected.containers,
        "{containers} of {} containers were reported",
        expected.containers
    );
    Ok(())
}
