//! The floor: the work that no verifier can avoid, done plainly on one thread.
//!
//! Timed: reading each file, inflating its entries if it is a ZIP, one hash stream over the result
//! (SHA-1 for DigiDoc, otherwise SHA-256), for each signature the RSA verifications of its signer,
//! responder and time-stamping authority, and the CA's once for each distinct certificate. Not
//! timed: listing the files, finding the entries, finding and decoding the signatures, hashing what
//! they sign, and parsing and warming the keys.

mod asic;
mod ddoc;
mod der;
mod plan;
mod xml;

use std::env;
use std::fs::File;
use std::hint::black_box;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use aws_lc_rs::digest;
use flate2::Decompress;

use crate::archive::Archive;
use crate::system::{self, Cache, Usage};
use plan::Task;

/// Large enough to make system calls rare, and small enough to be hashed from the second-level
/// cache.
const BUFFER_SIZE: usize = 128 * 1024;

/// What the set-up finds in one container.
struct Contents {
    signatures: Vec<Signature>,
    /// Empty unless it is a ZIP.
    entries: Vec<asic::Entry>,
}

/// What is allocated once, and used for every container.
struct Buffers {
    buffer: Vec<u8>,
    packed: Vec<u8>,
    inflater: Decompress,
}

/// The parts of a signature that take RSA to check.
struct Signature {
    signed: Vec<u8>,
    value: Vec<u8>,
    certificate: Vec<u8>,
    ocsp_response: Option<Vec<u8>>,
    token: Option<Vec<u8>>,
}

/// Times the floor in a child process, which calls [`run_and_print`].
pub fn run_in_child(archive: &Archive, cache: Cache) -> Result<Usage> {
    let mut child = Command::new(env::current_exe()?);
    let output = child
        .args(["floor", &archive.scenario().to_string(), cache.name()])
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(
        output.status.success(),
        "the floor ended with {}",
        output.status
    );
    let times = str::from_utf8(&output.stdout)?.trim();
    let (processor, wall) = times.split_once(' ').context("the floor gave no times")?;
    Ok(Usage {
        processor: Duration::from_secs_f64(processor.parse()?),
        wall: Duration::from_secs_f64(wall.parse()?),
        peak_bytes: None,
    })
}

/// Times the floor, and prints its processor and wall time in seconds.
pub fn run_and_print(archive: &Archive, cache: Cache) -> Result<()> {
    let tasks = plan::tasks(
        archive.folder(),
        archive.paths()?,
        archive.scenario().workload().format,
    )?;
    let mut buffers = Buffers::new(&tasks);
    archive.prepare_containers(cache)?;
    let usage = system::measure_call(|| {
        tasks
            .iter()
            .try_for_each(|task| buffers.perform(task).map(drop))
    })?;
    println!(
        "{} {}",
        usage.processor.as_secs_f64(),
        usage.wall.as_secs_f64()
    );
    Ok(())
}

impl Buffers {
    fn new(tasks: &[Task]) -> Buffers {
        let largest_zip = tasks
            .iter()
            .filter(|task| !task.entries.is_empty())
            .map(|task| task.size)
            .max();
        // Not zeroes, which would leave the page faults for the timed part.
        let packed = vec![1; largest_zip.unwrap_or(0) as usize];
        Buffers {
            buffer: vec![1; BUFFER_SIZE],
            packed,
            inflater: Decompress::new(false),
        }
    }

    /// Returns the number of bytes that were hashed.
    fn perform(&mut self, task: &Task) -> Result<u64> {
        let mut file = File::open(&task.path)?;
        let mut stream = digest::Context::new(task.hash);
        let mut hashed = 0;
        let mut hash = |piece: &[u8]| {
            stream.update(piece);
            hashed += piece.len() as u64;
        };
        if task.entries.is_empty() {
            // Knowing the size saves the last, empty read.
            for offset in (0..task.size).step_by(BUFFER_SIZE) {
                let piece =
                    &mut self.buffer[..(task.size - offset).min(BUFFER_SIZE as u64) as usize];
                file.read_exact(piece)?;
                hash(piece);
            }
        } else {
            let packed = &mut self.packed[..task.size as usize];
            file.read_exact(packed)?;
            for entry in &task.entries {
                entry.unpack(packed, &mut self.inflater, &mut self.buffer, &mut hash)?;
            }
        }
        black_box(stream.finish());
        task.verifications
            .iter()
            .try_for_each(plan::Verification::run)?;
        Ok(hashed)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use sigsweep_corpus::ddoc::{Container, Content, Version};
    use sigsweep_corpus::workload::{Format, Sizes};
    use sigsweep_corpus::{Pki, Workload};

    use super::*;

    /// The tasks for two containers that are each signed by the same two signers.
    fn tasks_after(folder: &Path, edit: fn(String) -> String) -> Result<Vec<Task>> {
        let pki = Pki::new(0);
        pki.write_to(folder)?;
        let content = Content::Random {
            size: 200_000,
            seed: 0,
        };
        let container = Container::new(Version::V1_3).file("a.bin", content);
        let xml = edit(String::from_utf8(container.signatures(2).build(&pki))?);
        let paths = ["a.ddoc", "b.ddoc"]
            .map(|name| fs::write(folder.join(name), &xml).map(|()| folder.join(name)));
        plan::tasks(folder, paths.into_iter(), Format::DigiDoc)
    }

    #[test]
    fn each_signature_costs_two_verifications_and_each_new_certificate_one() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let tasks = tasks_after(folder.path(), |xml| xml)?;
        let counts: Vec<_> = tasks.iter().map(|task| task.verifications.len()).collect();
        assert_eq!(counts, [6, 4]);
        assert_eq!(Buffers::new(&tasks).perform(&tasks[0])?, tasks[0].size);
        Ok(())
    }

    fn only_task(folder: &Path, workload: Workload, name: &str) -> Result<Vec<Task>> {
        let workload = Workload {
            containers: 1,
            sizes: Sizes::Fixed(300_000),
            ..workload
        };
        workload.write_to(&Pki::new(0), folder)?;
        let path = folder.join("containers/000").join(name);
        plan::tasks(folder, [Ok(path)].into_iter(), workload.format)
    }

    #[test]
    fn an_asic_container_is_inflated_whole_and_its_time_stamps_are_verified() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let tasks = only_task(folder.path(), Workload::ASICE, "000000.asice")?;
        assert_eq!(tasks[0].verifications.len(), 8);
        let mut archive = zip::ZipArchive::new(File::open(&tasks[0].path)?)?;
        let inflated = (0..archive.len())
            .map(|index| Ok(archive.by_index(index)?.size()))
            .sum::<Result<u64>>()?;
        assert_eq!(Buffers::new(&tasks).perform(&tasks[0])?, inflated);
        Ok(())
    }

    #[test]
    fn an_enveloped_signature_costs_its_own_verification_and_its_certificate_s() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let tasks = only_task(folder.path(), Workload::ENVELOPED, "000000.xml")?;
        assert_eq!(tasks[0].verifications.len(), 2);
        assert_eq!(Buffers::new(&tasks).perform(&tasks[0])?, tasks[0].size);
        Ok(())
    }

    #[test]
    fn a_wrong_signature_stops_the_floor() {
        let folder = tempfile::tempdir().unwrap();
        let tasks = tasks_after(folder.path(), |xml| {
            xml.replace("</SignedInfo>", " </SignedInfo>")
        });
        assert_eq!(
            tasks.err().unwrap().to_string(),
            "an RSA signature does not verify"
        );
    }
}
