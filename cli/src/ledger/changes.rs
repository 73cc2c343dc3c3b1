//! A difference between two runs, and whether it is a regression.

use serde::Serialize;
use sigsweep_engine::{Code, Verdict};

use super::ChangeKind;
use crate::wording::counted;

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
    pub before: Option<Observation>,
    pub after: Option<Observation>,
    /// How many containers a folder or bundle stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub containers: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// Which container of that path it is.
    #[serde(skip)]
    pub(super) occurrence: i64,
    /// The same before a move.
    #[serde(skip)]
    pub(super) from_occurrence: i64,
    /// The SHA-256 of another document that had this path some runs ago.
    #[serde(skip)]
    pub(super) displaced: Option<String>,
}

/// What one of the two runs found at a path.
#[derive(Clone, Debug, Serialize)]
pub struct Observation {
    pub verdict: Verdict,
    pub sha256: Option<String>,
    pub errors: Vec<Code>,
}

impl Observation {
    /// The error codes as the table of alarms has them.
    pub(super) fn error_list(&self) -> String {
        self.errors_joined(" ")
    }

    fn errors_joined(&self, separator: &str) -> String {
        let names: Vec<_> = self.errors.iter().map(|code| code.as_str()).collect();
        names.join(separator)
    }

    /// The verdict with its causes.
    fn describe(&self) -> String {
        if self.errors.is_empty() {
            self.verdict.to_string()
        } else {
            format!("{} ({})", self.verdict, self.errors_joined(", "))
        }
    }
}

impl Change {
    /// A change at this path whose details are yet to be filled in.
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

    /// A folder or bundle that went out of reach or came back.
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

    /// The SHA-256 of the container in the earlier run, if it was there and could be read.
    pub(super) fn sha256_before(&self) -> Option<&str> {
        self.before.as_ref()?.sha256.as_deref()
    }

    /// The same for the later run.
    pub(super) fn sha256_after(&self) -> Option<&str> {
        self.after.as_ref()?.sha256.as_deref()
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
        let is_better = sides.is_some_and(|(before, after)| {
            verdict_rank(after.verdict) < verdict_rank(before.verdict)
        });
        match *self.changes.last().expect("a change has a kind") {
            ChangeKind::VerdictChanged if is_better && self.has(ChangeKind::ContentChanged) => {
                ChangeKind::ContentChanged
            }
            last => last,
        }
    }

    /// One phrase for a person. It may quote a file name, so it is not safe for a terminal as it
    /// is.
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

/// Orders verdicts from best to worst.
pub(super) fn verdict_rank(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Valid => 0,
        Verdict::Indeterminate | Verdict::Unsigned => 1,
        _ => 2,
    }
}
