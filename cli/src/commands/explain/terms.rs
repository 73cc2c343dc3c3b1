//! The words of the output that are not finding codes.

use sigsweep_engine::{FileKind, Indication, Integrity, Level, Limit, SubIndication, Verdict};

use crate::ledger::ChangeKind;

/// A word of the output that is not a finding code.
pub(super) struct Term {
    pub(super) name: &'static str,
    /// What kind of word it is, such as "a verdict".
    pub(super) class: &'static str,
    pub(super) meaning: &'static str,
    pub(super) advice: Option<&'static str>,
}

impl Term {
    const fn new(name: &'static str, class: &'static str, meaning: &'static str) -> Term {
        Term {
            name,
            class,
            meaning,
            advice: None,
        }
    }
}

/// The terms that belong to no vocabulary of the records.
const GENERAL: [Term; 3] = [
    Term::new(
        "regression",
        "a change for the worse",
        "A container has gone missing, has other bytes or a worse verdict, or is new and not \
         valid.",
    ),
    Term::new(
        "alarm",
        "a regression that a ledger remembers",
        "`sigsweep ledger status` lists it until a run finds it mended, or `sigsweep ledger \
         accept` accepts it.",
    ),
    Term::new(
        "passed-over",
        "a file with no record",
        "It was not verified. The summary counts such files by type, and -v names them.",
    ),
];

/// Every term. Of two with one name, `explain` shows the first.
pub(super) fn all() -> Vec<Term> {
    let mut terms = Vec::from(GENERAL);
    for &verdict in Verdict::ALL {
        terms.push(Term {
            advice: advice(verdict),
            ..Term::new(verdict.as_str(), "a verdict", verdict.meaning())
        });
    }
    let mut add = |name, class, meaning| terms.push(Term::new(name, class, meaning));
    for indication in Indication::ALL {
        let class = "a signature's indication";
        add(indication.as_str(), class, indication.meaning());
    }
    for reason in SubIndication::ALL {
        let class = "a signature's sub-indication";
        add(reason.as_str(), class, reason.meaning());
    }
    for integrity in Integrity::ALL {
        let class = "a signature's integrity";
        add(integrity.as_str(), class, integrity.meaning());
    }
    for level in Level::ALL {
        let class = "the long-term evidence in a signature";
        add(level.as_str(), class, level.meaning());
    }
    for change in ChangeKind::ALL {
        let class = "a change between runs";
        add(change.as_str(), class, change.meaning());
    }
    for limit in Limit::ALL {
        let class = "a limit, which --limit changes";
        add(limit.name(), class, limit.meaning());
    }
    for kind in FileKind::ALL {
        let class = "a type of file that is passed over";
        add(kind.as_str(), class, kind.meaning());
    }
    terms
}

fn advice(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Invalid => Some(
            "Look for a backup or the sender's copy. `sigsweep inspect FILE` shows which check \
             failed.",
        ),
        Verdict::Indeterminate => Some(
            "Usually something is missing here, such as a CA to add with --trust or a file to name \
             with --detached. The finding's code says which, and `sigsweep explain CODE` what to \
             do.",
        ),
        Verdict::Unsigned => Some("If it should be signed, ask its sender for the signed version."),
        Verdict::Unreadable => {
            Some("The finding's code says why, and `sigsweep explain CODE` what to do.")
        }
        _ => None,
    }
}
