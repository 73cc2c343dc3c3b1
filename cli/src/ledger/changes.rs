//! A difference between two runs, and whether it is a regression.

use std::fmt;

use serde::{Serialize, Serializer};
use sigsweep_engine::{Code, Verdict};

use crate::wording::counted;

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

    pub fn meaning(self) -> &'static str {
        match self {
            ChangeKind::Unreachable => {
                "A folder or bundle hides containers that were there. It is a regression."
            }
            ChangeKind::Missing => "The container is gone. It is a regression.",
            ChangeKind::ContentChanged => {
                "Its bytes differ. It is a regression, unless the path has had the same bytes before."
            }
            ChangeKind::VerdictChanged => {
                "Its verdict differs. It is a regression, unless the verdict got better."
            }
            ChangeKind::New => {
                "No container had this path in the run before. It is a regression unless it is valid."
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

/// A container that changed, or a folder or bundle that went out of reach or came back.
#[derive(Debug, Serialize)]
pub struct Change {
    pub path: String,
    /// Where a container that has moved was before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// Never empty. Path, content and verdict can change together, and come in that order.
    pub changes: Vec<ChangeKind>,
    /// Whether a person should look at it.
    pub regression: bool,
    pub before: Option<Side>,
    pub after: Option<Side>,
    /// How many containers a folder or bundle stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub containers: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// Which container of that path it is, now and before a move.
    #[serde(skip)]
    pub(super) occurrence: i64,
    #[serde(skip)]
    pub(super) from_occurrence: i64,
    /// The SHA-256 of another document that had this path some runs ago.
    #[serde(skip)]
    pub(super) displaced: Option<String>,
}

/// A container in one of the two runs.
#[derive(Clone, Debug, Serialize)]
pub struct Side {
    pub verdict: Verdict,
    pub sha256: Option<String>,
    pub errors: Vec<Code>,
}

impl Side {
    /// As the table of alarms has them.
    pub(super) fn error_list(&self) -> String {
        self.errors
            .iter()
            .map(|code| code.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The verdict with its causes.
    fn describe(&self) -> String {
        let errors: Vec<_> = self.errors.iter().map(|code| code.as_str()).collect();
        if errors.is_empty() {
            self.verdict.to_string()
        } else {
            format!("{} ({})", self.verdict, errors.join(", "))
        }
    }
}

impl Change {
    /// One that has nothing to say yet.
    pub(super) fn at(path: String, occurrence: i64) -> Change {
        Change {
            path,
            from: None,
            changes: Vec::new(),
            regression: false,
            before: None,
            after: None,
            containers: None,
            cause: None,
            occurrence,
            from_occurrence: 0,
            displaced: None,
        }
    }

    pub(super) fn of_place(
        path: &str,
        kind: ChangeKind,
        containers: u64,
        cause: Option<String>,
    ) -> Change {
        Change {
            changes: vec![kind],
            regression: kind == ChangeKind::Unreachable,
            containers: Some(containers),
            cause,
            ..Change::at(path.to_owned(), 0)
        }
    }

    pub fn has(&self, kind: ChangeKind) -> bool {
        self.changes.contains(&kind)
    }

    pub fn is_only_moved(&self) -> bool {
        self.changes == [ChangeKind::Moved]
    }

    /// The gravest of its kinds. A swap for a better verdict must not read as good news.
    pub fn kind(&self) -> ChangeKind {
        let sides = self.before.as_ref().zip(self.after.as_ref());
        let is_better =
            sides.is_some_and(|(before, after)| gravity(after.verdict) < gravity(before.verdict));
        match *self.changes.last().expect("a change has a kind") {
            ChangeKind::VerdictChanged if is_better && self.has(ChangeKind::ContentChanged) => {
                ChangeKind::ContentChanged
            }
            last => last,
        }
    }

    /// One phrase for a person. It may quote a file name, so it is not safe for a terminal as it is.
    pub fn describe(&self) -> String {
        let containers = counted(self.containers.unwrap_or(0), "container");
        let content = if self.has(ChangeKind::ContentChanged) {
            "content changed, "
        } else {
            ""
        };
        let what = match (self.kind(), &self.before, &self.after) {
            (ChangeKind::Unreachable, ..) => {
                format!(
                    "{containers} out of reach: {}",
                    self.cause.as_deref().unwrap_or_default()
                )
            }
            (ChangeKind::Reachable, ..) => "can be read again".to_owned(),
            (ChangeKind::Moved, ..) => {
                return format!("was {}", self.from.as_deref().unwrap_or_default());
            }
            (_, _, Some(after)) if self.displaced.is_some() => {
                format!("{}, but another document had this path", after.describe())
            }
            (_, Some(before), Some(after)) if before.verdict == after.verdict => {
                format!("{content}still {}", after.describe())
            }
            (_, Some(before), Some(after)) => {
                format!("{content}was {}, now {}", before.verdict, after.describe())
            }
            (_, Some(before), None) => format!("was {}", before.verdict),
            (_, None, Some(after)) => format!("{content}{}", after.describe()),
            (_, None, None) => "came with a fault, and is gone".to_owned(),
        };
        match &self.from {
            Some(from) => format!("moved from {from}, {what}"),
            None => what,
        }
    }
}

/// From best to worst.
pub(super) fn gravity(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Valid => 0,
        Verdict::Indeterminate | Verdict::Unsigned => 1,
        _ => 2,
    }
}
