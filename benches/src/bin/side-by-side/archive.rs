//! A workload on disk.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use sigsweep_corpus::{DEFAULT_SEED, Digest, Pki, samples};

use crate::scenario::Scenario;
use crate::system::Cache;

pub struct Archive {
    scenario: Scenario,
    folder: PathBuf,
}

impl Archive {
    pub fn new(parent: &Path, scenario: Scenario) -> Archive {
        Archive {
            scenario,
            folder: parent.join(scenario.to_string()),
        }
    }

    pub fn scenario(&self) -> Scenario {
        self.scenario
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn containers(&self) -> PathBuf {
        self.folder.join("containers")
    }

    pub fn tar(&self) -> PathBuf {
        self.folder.join("containers.tar")
    }

    /// A file with the path of each container on a line.
    pub fn list(&self) -> PathBuf {
        self.folder.join("containers.txt")
    }

    pub fn paths(&self) -> io::Result<impl Iterator<Item = io::Result<PathBuf>> + use<>> {
        let list = BufReader::new(File::open(self.list())?);
        Ok(list.lines().map(|line| line.map(PathBuf::from)))
    }

    /// The size of all the containers.
    pub fn bytes(&self) -> io::Result<u64> {
        self.paths()?.map(|path| Ok(path?.metadata()?.len())).sum()
    }

    pub fn prepare_containers(&self, cache: Cache) -> io::Result<()> {
        self.paths()?.try_for_each(|path| cache.prepare(&path?))
    }

    /// Generates the archive, unless a run that finished has left the same one.
    pub fn generate_if_stale(&self) -> Result<()> {
        let pki = Pki::new(DEFAULT_SEED);
        let workload = self.scenario.workload();
        let marker_path = self.folder.join("stamp");
        let generator = generator_fingerprint(&pki);
        let marker = format!("{workload:?} {generator:02x?} {:?}\n", self.folder);
        if fs::read_to_string(&marker_path).is_ok_and(|found| found == marker) {
            return Ok(());
        }

        eprintln!("generating {}", self.folder.display());
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder)?;
        }
        workload.write_to(&pki, &self.folder)?;
        let mut list = BufWriter::new(File::create(self.list())?);
        list_in_order(&self.containers(), &mut list)?;
        list.flush()?;
        if self.scenario.is_headline() {
            self.write_tar()?;
        }
        // Writing back would otherwise go on during the first rounds, and dirty pages cannot be
        // dropped for a cold one.
        rustix::fs::syncfs(File::open(&self.folder)?)?;
        Ok(fs::write(marker_path, marker)?)
    }

    fn write_tar(&self) -> Result<()> {
        let mut tar = tar::Builder::new(BufWriter::new(File::create(self.tar())?));
        for path in self.paths()? {
            let path = path?;
            tar.append_path_with_name(&path, path.strip_prefix(&self.folder)?)?;
        }
        Ok(tar.into_inner()?.flush()?)
    }
}

/// The samples stand for the generator's version: if it writes anything differently, they change
/// too.
fn generator_fingerprint(pki: &Pki) -> Vec<u8> {
    let bytes = samples(pki).into_iter().flat_map(|(_, bytes)| bytes);
    Digest::Sha1.of(bytes.collect::<Vec<_>>())
}

fn list_in_order(path: &Path, list: &mut impl Write) -> io::Result<()> {
    if !path.is_dir() {
        return writeln!(list, "{}", path.display());
    }
    let mut entries = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable();
    for entry in entries {
        list_in_order(&entry, list)?;
    }
    Ok(())
}
