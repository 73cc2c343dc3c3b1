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
    Sigsweep { input: Input, jobs: u32 },
    Libdigidoc,
    Xmlsec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Folder,
    Tar,
}

impl Contender {
    pub fn is_peer(self) -> bool {
        matches!(self, Contender::Libdigidoc | Contender::Xmlsec)
    }

    pub fn run(self, archive: &Archive, cache: Cache, sigsweep: &Path) -> Result<Usage> {
        match self {
            Contender::Floor => floor::run_in_child(archive, cache),
            Contender::Sigsweep { input, jobs } => {
                run_sigsweep(sigsweep, archive, input, jobs, cache)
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
            Contender::Sigsweep { input, jobs } => {
                let (plural, tar) = (
                    if *jobs == 1 { "" } else { "s" },
                    if *input == Input::Tar { ", tar" } else { "" },
                );
                write!(f, "sigsweep, {jobs} job{plural}{tar}")
            }
        }
    }
}

fn run_sigsweep(
    binary: &Path,
    archive: &Archive,
    input: Input,
    jobs: u32,
    cache: Cache,
) -> Result<Usage> {
    let (records, log) = (
        archive.folder().join("records.jsonl"),
        archive.folder().join("sigsweep.log"),
    );
    // This run must neither be credited with the last one's records nor pay for freeing them.
    File::create(&records)?;
    let source = match input {
        // A search of a folder passes over .xml files.
        Input::Folder if archive.scenario() == Scenario::Enveloped => {
            prepare_only_document(archive, cache)?
        }
        Input::Folder => archive
            .prepare_containers(cache)
            .map(|()| archive.containers())?,
        Input::Tar => cache.prepare(&archive.tar()).map(|()| archive.tar())?,
    };

    let mut command = Command::new(binary);
    command
        .arg("verify")
        .arg(source)
        .args(["--no-builtin-trust", "--trust"])
        .arg(archive.folder().join("trust.pem"));
    command
        .args(["--format", "jsonl", "--output"])
        .arg(&records)
        .args(["--jobs", &jobs.to_string()]);
    command.args(["--at", &format!("{}T00:00:00Z", VALIDATION_TIME.date())]);
    command.stderr(File::create(&log)?);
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
    let (document, log) = (
        prepare_only_document(archive, cache)?,
        archive.folder().join("xmlsec1.log"),
    );
    let mut command = Command::new("xmlsec1");
    command
        .args(["--verify", "--enabled-key-data", "x509", "--trusted-pem"])
        .arg(archive.folder().join("pki/root.pem"));
    // It takes a CRL only from a CA that is itself trusted.
    command
        .arg("--trusted-pem")
        .arg(archive.folder().join("pki/issuer.pem"));
    command.args([
        "--verification-time",
        &format!("{} 00:00:00", VALIDATION_TIME.date()),
    ]);
    command.arg(document).stderr(File::create(&log)?);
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
