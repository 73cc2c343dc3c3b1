//! The floor: the work that no verifier can avoid, done plainly on one thread.
//!
//! Timed: reading each file, one SHA-1 stream over it, the signer's and the responder's RSA verification for each
//! signature, and the CA's once for each distinct certificate. Not timed: listing the files, finding and decoding the
//! signatures, hashing what they sign, and parsing and warming the keys.

pub mod ddoc;
mod plan;

use std::env;
use std::fs::File;
use std::hint::black_box;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use aws_lc_rs::digest::{self, SHA1_FOR_LEGACY_USE_ONLY as SHA1};

use crate::archive::Archive;
use crate::system::{self, Cache, Usage};
use plan::Task;

/// Large enough to make system calls rare, and small enough to be hashed from the second-level cache.
const BUFFER_SIZE: usize = 128 * 1024;

/// Finds the signatures of one container.
pub type SignatureReader = fn(&Path) -> Result<Vec<Signature>>;

/// The parts of a signature that take RSA to check.
pub struct Signature {
    pub signed: Vec<u8>,
    pub value: Vec<u8>,
    pub certificate: Vec<u8>,
    pub ocsp_response: Vec<u8>,
}

/// Times the floor in a child process, which calls [`run_and_print`].
pub fn run_in_child(archive: &Archive, cache: Cache) -> Result<Usage> {
    let mut child = Command::new(env::current_exe()?);
    let output =
        child.args(["floor", &archive.scenario().to_string(), cache.name()]).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the floor ended with {}", output.status);
    let (processor, wall) =
        str::from_utf8(&output.stdout)?.trim().split_once(' ').context("the floor gave no times")?;
    let [processor, wall] = [processor.parse()?, wall.parse()?].map(Duration::from_secs_f64);
    Ok(Usage { processor, wall, peak_bytes: None })
}

/// Times the floor, and prints its processor and wall time in seconds.
pub fn run_and_print(archive: &Archive, cache: Cache) -> Result<()> {
    let tasks = plan::tasks(archive.folder(), archive.paths()?, archive.scenario().signature_reader())?;
    let mut buffer = vec![0; BUFFER_SIZE];
    archive.prepare_containers(cache)?;
    let usage = system::measure_call(|| tasks.iter().try_for_each(|task| perform(task, &mut buffer)))?;
    println!("{} {}", usage.processor.as_secs_f64(), usage.wall.as_secs_f64());
    Ok(())
}

fn perform(task: &Task, buffer: &mut [u8]) -> Result<()> {
    let (mut file, mut stream) = (File::open(&task.path)?, digest::Context::new(&SHA1));
    // Knowing the size saves the last, empty read.
    let mut remaining = task.size;
    while remaining > 0 {
        let length = remaining.min(buffer.len() as u64);
        let piece = &mut buffer[..length as usize];
        file.read_exact(piece)?;
        stream.update(piece);
        remaining -= length;
    }
    black_box(stream.finish());
    task.verifications.iter().try_for_each(plan::Verification::run)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use sigsweep_corpus::Pki;
    use sigsweep_corpus::ddoc::{Container, Content, Version};

    use super::*;

    /// The tasks for two containers that are each signed by the same two signers.
    fn tasks_after(folder: &Path, edit: fn(String) -> String) -> Result<Vec<Task>> {
        let pki = Pki::new(0);
        pki.write_to(folder)?;
        let container = Container::new(Version::V1_3).file("a.bin", Content::Random { size: 200_000, seed: 0 });
        let xml = edit(String::from_utf8(container.signatures(2).build(&pki))?);
        let paths = ["a.ddoc", "b.ddoc"].map(|name| fs::write(folder.join(name), &xml).map(|()| folder.join(name)));
        plan::tasks(folder, paths.into_iter(), ddoc::signatures)
    }

    #[test]
    fn each_signature_costs_two_verifications_and_each_new_certificate_one() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let tasks = tasks_after(folder.path(), |xml| xml)?;
        assert_eq!(tasks.iter().map(|task| task.verifications.len()).collect::<Vec<_>>(), [6, 4]);
        tasks.iter().try_for_each(|task| perform(task, &mut vec![0; BUFFER_SIZE]))
    }

    #[test]
    fn a_wrong_signature_stops_the_floor() {
        let folder = tempfile::tempdir().unwrap();
        let tasks = tasks_after(folder.path(), |xml| xml.replace("</SignedInfo>", " </SignedInfo>"));
        assert_eq!(tasks.err().unwrap().to_string(), "an RSA signature does not verify");
    }
}
