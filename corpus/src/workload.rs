//! Archives of sound containers, for benchmarks.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use rayon::prelude::*;
use time::Duration;

use crate::asic::{self, Data, Xades};
use crate::ddoc::{Container, Content, Signature, Version};
use crate::pki::{Credential, Signer};
use crate::xmldsig::{self, Body, Document, Form};
use crate::{Pki, SIGNING_TIME, random};

/// Each run of this many containers has signers of its own, as the years of a real archive have. A
/// cache of certificates therefore gains nothing from a longer workload.
const BLOCK: u64 = 10_000;
const USES_PER_SIGNER: u64 = 4;
const CONTAINERS_PER_FOLDER: u64 = 1_000;
const SIGNING_PERIOD: Duration = Duration::days(5 * 365);

/// An archive of containers, each with one data file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Workload {
    /// Their format.
    pub format: Format,
    /// The number of containers.
    pub containers: u64,
    /// The number of signatures in each.
    pub signatures: u64,
    /// The sizes of their data files.
    pub sizes: Sizes,
}

/// The kind of container in a workload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// DigiDoc 1.3 over random bytes. Half the signatures are RSA-1024 and half RSA-2048.
    DigiDoc,
    /// ASiC-E at level LT over data that deflates to about half, with SHA-256 and RSA-2048.
    AsicE,
    /// XML that is mostly markup, signed with exclusive canonicalisation, SHA-256 and RSA-2048. It
    /// proves no time.
    Enveloped,
}

/// A distribution of sizes in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizes {
    /// Always this size.
    Fixed(u64),
    /// Any size between these two, inclusive.
    Uniform(u64, u64),
    /// Log-normal, as the sizes of office documents are.
    LogNormal {
        /// The median size.
        median: u64,
        /// The standard deviation of the size's natural logarithm.
        sigma: f64,
    },
}

impl Workload {
    /// 10,000 containers of 0.5 to 8 KB of data, where RSA dominates.
    pub const SMALL: Workload = Workload {
        format: Format::DigiDoc,
        containers: 10_000,
        signatures: 2,
        sizes: Sizes::Uniform(500, 8_000),
    };
    /// 2,000 containers with a median of 100 KB.
    pub const TYPICAL: Workload = Workload {
        containers: 2_000,
        sizes: Sizes::LogNormal {
            median: 100_000,
            sigma: 1.2,
        },
        ..Workload::SMALL
    };
    /// 4 containers of 150 MB, where hashing dominates.
    pub const LARGE: Workload = Workload {
        containers: 4,
        sizes: Sizes::Fixed(150_000_000),
        ..Workload::SMALL
    };
    /// [`Workload::TYPICAL`] in ASiC-E.
    pub const ASICE: Workload = Workload {
        format: Format::AsicE,
        ..Workload::TYPICAL
    };
    /// One XML document of 100 MB, where parsing and canonicalisation dominate.
    pub const ENVELOPED: Workload = Workload {
        format: Format::Enveloped,
        ..Workload::single(100_000_000, 1)
    };

    /// One DigiDoc container with a data file of `size` bytes.
    pub const fn single(size: u64, signatures: u64) -> Workload {
        Workload {
            format: Format::DigiDoc,
            containers: 1,
            signatures,
            sizes: Sizes::Fixed(size),
        }
    }

    /// The same with `factor` times the containers.
    pub const fn scaled(self, factor: u64) -> Workload {
        Workload {
            containers: self.containers * factor,
            ..self
        }
    }

    /// Writes `containers/` into `folder`, and the certificates as [`Pki::write_to`] does.
    pub fn write_to(&self, pki: &Pki, folder: &Path) -> io::Result<()> {
        pki.write_to(folder)?;
        let mut first_pair = 0;
        for start in (0..self.containers).step_by(BLOCK as usize) {
            let block = start..self.containers.min(start + BLOCK);
            let pairs = self.signer_pairs(&block);
            let signers: Vec<_> = (first_pair..first_pair + pairs)
                .into_par_iter()
                .map(|pair| [2 * pair, 2 * pair + 1].map(|number| self.format.signer(pki, number)))
                .collect();
            first_pair += pairs;
            block.into_par_iter().try_for_each(|number| {
                let subfolder = format!("containers/{:03}", number / CONTAINERS_PER_FOLDER);
                let subfolder = folder.join(subfolder);
                fs::create_dir_all(&subfolder)?;
                let name = format!("{number:06}.{}", self.format.extension());
                let file = File::create(subfolder.join(name))?;
                self.write_container(pki, number, &signers, BufWriter::new(file))
            })?;
        }
        Ok(())
    }

    /// How many pairs of signers the block needs.
    fn signer_pairs(&self, block: &Range<u64>) -> u64 {
        ((block.end - block.start) * self.signatures).div_ceil(2 * USES_PER_SIGNER)
    }

    /// Signatures take turns between the two sides of the pairs in `signers`.
    fn write_container(
        &self,
        pki: &Pki,
        number: u64,
        signers: &[[Credential; 2]],
        out: impl Write,
    ) -> io::Result<()> {
        let mut rng = random::stream(pki.seed(), &format!("container {number}"));
        let mut plan = ContainerPlan {
            file_name: format!("document-{number}.bin"),
            size: self.sizes.draw(&mut rng),
            seed: rng.u64(..),
            signatures: Vec::new(),
        };
        for position in 0..self.signatures {
            let pair = &signers[rng.u64(..signers.len() as u64) as usize];
            let signer = pair[(position % 2) as usize].clone();
            let delay = Duration::seconds(rng.i64(0..SIGNING_PERIOD.whole_seconds()));
            plan.signatures.push((signer, delay));
        }
        match self.format {
            Format::DigiDoc => plan.write_digidoc(pki, out),
            Format::AsicE => plan.write_asic_e(pki, out),
            Format::Enveloped => plan.write_enveloped(pki, out),
        }
    }
}

/// What is drawn at random for one container.
struct ContainerPlan {
    file_name: String,
    size: u64,
    /// What the data file's content follows from.
    seed: u64,
    /// Each signer, and how long after the format's default time it signs.
    signatures: Vec<(Credential, Duration)>,
}

impl ContainerPlan {
    fn write_digidoc(self, pki: &Pki, out: impl Write) -> io::Result<()> {
        let content = Content::Random {
            size: self.size,
            seed: self.seed,
        };
        let mut container = Container::new(Version::V1_3).file(self.file_name, content);
        for (signer, delay) in self.signatures {
            let signature = Signature::with(signer).at(Signature::DEFAULT_TIME + delay);
            container = container.signature(signature);
        }
        container.write_to(pki, out)
    }

    fn write_asic_e(self, pki: &Pki, out: impl Write) -> io::Result<()> {
        let data = Data::Generated {
            size: self.size,
            seed: self.seed,
        };
        let file = asic::DataFile::new(self.file_name, "application/octet-stream", data);
        let mut container = asic::Extended::new(file);
        for (signer, delay) in self.signatures {
            let signature = Xades::long_term(pki, Signer::new(signer)).at(SIGNING_TIME + delay);
            container = container.signature(signature);
        }
        container.zip().deflated().write_to(out)
    }

    fn write_enveloped(self, pki: &Pki, mut out: impl Write) -> io::Result<()> {
        let form = if self.signatures.len() == 1 {
            Form::Enveloped
        } else {
            Form::Filtered
        };
        let signature = |(signer, _)| xmldsig::Signature::exclusive(Signer::with_crl(pki, signer));
        let document = Document {
            form,
            body: Body::generated(self.size, self.seed),
            signatures: self.signatures.into_iter().map(signature).collect(),
        };
        out.write_all(document.build().as_bytes())?;
        out.flush()
    }
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Format::DigiDoc => "ddoc",
            Format::AsicE => "asice",
            Format::Enveloped => "xml",
        }
    }

    fn signer(self, pki: &Pki, number: u64) -> Credential {
        if self == Format::DigiDoc {
            pki.signer(number)
        } else {
            pki.modern_signer(number)
        }
    }
}

impl Sizes {
    fn draw(self, rng: &mut Rng) -> u64 {
        match self {
            Sizes::Fixed(size) => size,
            Sizes::Uniform(least, most) => rng.u64(least..=most),
            Sizes::LogNormal { median, sigma } => {
                // The Box-Muller transform.
                let normal = (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
                (median as f64 * (sigma * normal).exp()) as u64
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typical_sizes_have_the_stated_median_and_spread() {
        let mut rng = random::stream(0, "sizes");
        let mut sizes: Vec<_> = (0..100_000)
            .map(|_| Workload::TYPICAL.sizes.draw(&mut rng))
            .collect();
        sizes.sort_unstable();
        let median = sizes[50_000] as f64;
        let one_sigma_above = sizes[84_134] as f64;
        assert!((median / 100_000.0 - 1.0).abs() < 0.03, "median {median}");
        assert!(
            ((one_sigma_above / median).ln() - 1.2).abs() < 0.03,
            "84th percentile {one_sigma_above}"
        );
    }
}
