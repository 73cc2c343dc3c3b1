//! Builds, configures and runs the driver in `peer/libdigidoc_batch.c`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::Pki;
use sigsweep_corpus::pki::{ISSUER_NAME, RESPONDER_NAME, ROOT_NAME};

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peer/libdigidoc_batch.c");
const DRIVER: &str = "libdigidoc_batch";
const CONFIGURATION: &str = ".digidoc.conf";
const OUTCOMES: &str = "outcomes.tsv";

/// libdigidoc, set up to trust a generated PKI and nothing else.
#[derive(Debug)]
pub struct Libdigidoc {
    home: PathBuf,
}

/// What libdigidoc made of one container.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The container.
    pub path: PathBuf,
    /// The number of its signatures, or 0 if it was not read.
    pub signatures: u32,
    /// The number of those that were accepted.
    pub accepted: u32,
    /// The first error code from `DigiDocError.h`, or 0.
    pub first_error: u32,
}

impl Libdigidoc {
    /// Puts the driver, its configuration and the certificates of `pki` into `libdigidoc/` under
    /// `folder`.
    pub fn install(pki: &Pki, folder: &Path) -> Result<Libdigidoc> {
        let home = path::absolute(folder)?.join("libdigidoc");
        pki.write_to(&home)?;
        fs::write(home.join(CONFIGURATION), configuration(pki))?;

        let mut compiler = Command::new("cc");
        compiler
            .args(["-O2", "-Wall", "-Wextra", SOURCE, "-ldigidoc", "-o"])
            .arg(home.join(DRIVER));
        let compiled = compiler.output().context("cannot run the C compiler, cc")?;
        ensure!(
            compiled.status.success(),
            "cannot build the libdigidoc driver, \
             which needs libdigidoc-dev, libssl-dev and libxml2-dev:\n{}",
            String::from_utf8_lossy(&compiled.stderr)
        );
        Ok(Libdigidoc { home })
    }

    /// The command that verifies the containers whose absolute paths are the lines of the file
    /// `list`.
    pub fn command(&self, list: &Path) -> Result<Command> {
        let mut command = Command::new(self.home.join(DRIVER));
        // The configuration's paths are relative, because the library cuts long ones short.
        command.env("HOME", &self.home).current_dir(&self.home);
        command
            .args([CONFIGURATION, OUTCOMES])
            .stdin(File::open(list)?)
            .stdout(Stdio::null());
        Ok(command)
    }

    /// The outcomes of the command that ran last, in the order of its list.
    pub fn outcomes(&self) -> Result<impl Iterator<Item = Result<Outcome>> + use<>> {
        let file = BufReader::new(File::open(self.home.join(OUTCOMES))?);
        Ok(file.lines().map(|line| Outcome::parse(&line?)))
    }

    /// Verifies `containers`, and returns an outcome for each.
    pub fn verify(&self, containers: &[PathBuf]) -> Result<Vec<Outcome>> {
        let list = self.home.join("containers.txt");
        let mut lines = String::new();
        for container in containers {
            lines += &format!("{}\n", path::absolute(container)?.display());
        }
        fs::write(&list, lines)?;
        let Output { status, stderr, .. } = self.command(&list)?.output()?;
        ensure!(
            status.success(),
            "the libdigidoc driver ended with {status}:\n{}",
            String::from_utf8_lossy(&stderr)
        );
        self.outcomes()?.collect()
    }
}

impl Outcome {
    /// Whether there are signatures, and all were accepted.
    pub fn is_accepted(&self) -> bool {
        self.signatures > 0 && self.accepted == self.signatures
    }

    fn parse(line: &str) -> Result<Outcome> {
        let fields: Vec<_> = line.splitn(4, '\t').collect();
        let [signatures, accepted, first_error, path] = fields[..] else {
            bail!("the libdigidoc driver wrote {line:?}");
        };
        Ok(Outcome {
            path: path.into(),
            signatures: signatures.parse()?,
            accepted: accepted.parse()?,
            first_error: first_error.parse()?,
        })
    }
}

/// The library's only settings, which name no host. The last admits content types other than
/// `EMBEDDED_BASE64`.
fn configuration(pki: &Pki) -> String {
    let responder_key_hash = BASE64_STANDARD.encode(&pki.responder().certificate.key_hash);
    format!(
        "CA_CERT_PATH=pki\n\
         CA_CERTS=2\n\
         CA_CERT_1=root.pem\n\
         CA_CERT_1_CN={ROOT_NAME}\n\
         CA_CERT_2=issuer.pem\n\
         CA_CERT_2_CN={ISSUER_NAME}\n\
         DIGIDOC_OCSP_RESPONDER_CERTS=1\n\
         DIGIDOC_OCSP_RESPONDER_CERT_1=responder.pem\n\
         DIGIDOC_OCSP_RESPONDER_CERT_1_CN={RESPONDER_NAME}\n\
         DIGIDOC_OCSP_RESPONDER_CERT_1_CA={ROOT_NAME}\n\
         DIGIDOC_OCSP_RESPONDER_CERT_1_HASH={responder_key_hash}\n\
         DEBUG_LEVEL=0\n\
         EMBEDDED_XML_SUPPORT=true\n"
    )
}
