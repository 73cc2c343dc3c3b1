//! The ways in which a container or a place can differ between two runs.

use std::fmt;

use serde::{Serialize, Serializer};

/// A word of `diff`. [`ChangeKind::meaning`] explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Unreachable,
    Missing,
    ContentChanged,
    VerdictChanged,
    New,
    Reachable,
    Moved,
}

impl ChangeKind {
    pub const ALL: [ChangeKind; 7] = {
        use ChangeKind::*;
        [
            Unreachable,
            Missing,
            ContentChanged,
            VerdictChanged,
            New,
            Reachable,
            Moved,
        ]
    };

    /// The spelling in the output.
    pub fn as_str(self) -> &'static str {
        match self {
            ChangeKind::Unreachable => "unreachable",
            ChangeKind::Missing => "missing",
            ChangeKind::ContentChanged => "content-changed",
            ChangeKind::VerdictChanged => "verdict-changed",
            ChangeKind::New => "new",
            ChangeKind::Reachable => "reachable",
            ChangeKind::Moved => "moved",
        }
    }

    /// What it means, for `sigsweep explain`.
    pub fn meaning(self) -> &'static str {
        match self {
            ChangeKind::Unreachable => {
                "A folder or bundle hides containers that were there. It is a regression."
            }
            ChangeKind::Missing => "The container is gone. It is a regression.",
            ChangeKind::ContentChanged => {
                "Its bytes differ. It is a regression, unless the path has had the same bytes \
                 before."
            }
            ChangeKind::VerdictChanged => {
                "Its verdict differs. It is a regression, unless the verdict got better."
            }
            ChangeKind::New => {
                "No container had this path in the run before. It is a regression unless it is \
                 valid."
            }
            ChangeKind::Reachable => "A folder or bundle can be read again. It is no regression.",
            ChangeKind::Moved => "The container has another path. By itself it is no regression.",
        }
    }
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for ChangeKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}
