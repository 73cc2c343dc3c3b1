//! The workloads, and who runs each. A workload of another format needs a variant here and a reader
//! in `floor`.

use std::fmt;

use clap::ValueEnum;
use sigsweep_corpus::Workload;

use crate::contender::{Contender, Storage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Scenario {
    /// 10,000 containers of 0.5 to 8 KB of data
    Small,
    /// 2,000 containers with a median of 100 KB
    Typical,
    /// 4 containers of 150 MB
    Large,
    /// 2,000 ASiC-E containers with a median of 100 KB of data
    Asice,
    /// One XML document of 100 MB with an enveloped signature
    Enveloped,
    /// 100,000 small containers
    SmallTenfold,
    /// One container with 1,000 signatures over 100 MB
    ManySignatures,
    /// One container of 2 GB
    Huge,
}

impl Scenario {
    pub fn workload(self) -> Workload {
        match self {
            Scenario::Small => Workload::SMALL,
            Scenario::Typical => Workload::TYPICAL,
            Scenario::Large => Workload::LARGE,
            Scenario::Asice => Workload::ASICE,
            Scenario::Enveloped => Workload::ENVELOPED,
            Scenario::SmallTenfold => Workload::SMALL.scaled(10),
            Scenario::ManySignatures => Workload::single(100_000_000, 1_000),
            Scenario::Huge => Workload::single(2_000_000_000, 2),
        }
    }

    /// The headline workloads get every comparison. The others answer one question each.
    pub fn contenders(self) -> Vec<Contender> {
        let sigsweep = |storage| [1, 2].map(|jobs| Contender::Sigsweep { storage, jobs });
        let mut contenders = vec![Contender::Floor];
        contenders.extend(sigsweep(Storage::Folder));
        if self.is_headline() {
            contenders.extend(sigsweep(Storage::Tar));
            contenders.push(Contender::Libdigidoc);
        }
        if self == Scenario::Enveloped {
            contenders.push(Contender::Xmlsec);
        }
        contenders
    }

    pub fn is_headline(self) -> bool {
        matches!(self, Scenario::Small | Scenario::Typical | Scenario::Large)
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("no variant is skipped");
        f.pad(value.get_name())
    }
}
