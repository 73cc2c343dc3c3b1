//! Gathers the parts of the page and renders it.

use std::io::Write;

use askama::Template;
use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, Engine};
use indicatif::HumanCount;
use sigsweep_engine::{DdocTimestamp, Verdict};

use super::alarms::Alarms;
use super::changes::Changes;
use super::chart::{Bars, Columns};
use super::display::{clip, number, size, time};
use super::problems::{ProblemSample, Problems};
use crate::ledger::{ChangeKind, Ledger, Run};
use crate::summary::{Summary, commonest_first};
use crate::wording::counted;

const STYLE: &str = include_str!("../templates/page.css");
const SCRIPT: &str = include_str!("../templates/page.js");

/// Writes the page for a run of a ledger.
pub fn write(out: &mut impl Write, ledger: &Ledger, run: &Run) -> anyhow::Result<()> {
    let mut history = ledger.runs()?;
    history.retain(|other| other.id <= run.id);
    let previous = history.iter().rfind(|other| other.id < run.id);
    let page = Page {
        is_recorded: true,
        unreachable: ledger.unreachable_places(run.id)?.values().sum(),
        open: Alarms::open(ledger, run)?,
        accepted: Alarms::accepted(ledger, run)?,
        changes: previous
            .map(|previous| Changes::between(ledger, previous, run))
            .transpose()?,
        trend: Columns::of_runs(&history),
        ..Page::of(run, Problems::of(ledger, run)?)
    };
    Ok(writeln!(out, "{}", page.render()?)?)
}

/// Writes the page for a run that is in no ledger, and so has no number and no past.
pub fn write_unrecorded(
    out: &mut impl Write,
    run: &Run,
    problems: ProblemSample,
) -> anyhow::Result<()> {
    let page = Page::of(run, problems.finish());
    Ok(writeln!(out, "{}", page.render()?)?)
}

/// What `page.html` shows. The template also calls the functions of this module.
#[derive(Template)]
#[template(path = "page.html", config = "src/report/askama.toml")]
struct Page<'a> {
    run: &'a Run,
    summary: &'a Summary,
    is_recorded: bool,
    /// Containers that earlier runs saw in folders or bundles which this one could not read.
    unreachable: u64,
    /// `None` for the first run.
    changes: Option<Changes<'a>>,
    open: Alarms,
    accepted: Alarms,
    problems: Problems,
    verdicts: Bars,
    formats: Bars,
    causes: Bars,
    years: Columns,
    trend: Columns,
}

impl Page<'_> {
    /// A list of files can name millions.
    const MAX_INPUTS: usize = 12;
    const MAX_UNTRUSTED: usize = 50;

    fn of(run: &Run, problems: Problems) -> Page<'_> {
        Page {
            run,
            summary: &run.summary,
            is_recorded: false,
            unreachable: 0,
            changes: None,
            open: Alarms::default(),
            accepted: Alarms::default(),
            problems,
            verdicts: Bars::of_verdicts(&run.summary),
            formats: Bars::of_formats(&run.summary),
            causes: Bars::of_causes(&run.summary),
            years: Columns::of_years(&run.summary.years),
            trend: Columns::of_runs(&[]),
        }
    }

    /// It says that all is valid only if nothing speaks against that.
    fn headline(&self) -> String {
        let reservations = self.reservations();
        match (self.summary.containers, self.summary.not_valid()) {
            (0, _) => "This run found no container".to_owned(),
            (all, 0) if !reservations.is_empty() => {
                format!(
                    "{} valid, {}",
                    counted(all, "container"),
                    reservations.join(", ")
                )
            }
            (1, 0) => "The container is valid".to_owned(),
            (all, 0) => format!("All {} containers are valid", HumanCount(all)),
            (all, 1) => format!("1 of {} is not valid", counted(all, "container")),
            (all, some) => format!(
                "{} of {} are not valid",
                HumanCount(some),
                counted(all, "container")
            ),
        }
    }

    /// What speaks against calling the archive sound, besides the verdicts.
    fn reservations(&self) -> Vec<String> {
        let mut reservations = Vec::new();
        if self.unreachable > 0 {
            reservations.push(format!("{} out of reach", HumanCount(self.unreachable)));
        }
        let unchecked = self.summary.unchecked();
        if unchecked > 0 {
            reservations.push(format!("{} not checked", counted(unchecked, "file")));
        }
        if self.open.total > 0 && self.unreachable == 0 {
            reservations.push(counted(self.open.total, "open regression"));
        }
        reservations
    }

    fn options(&self) -> String {
        clip(&self.run.settings.options.to_string(), 2000)
    }

    /// The Content Security Policy. Nothing may load or run but the page's own style and script.
    fn security_policy(&self) -> String {
        let [style, script] = [STYLE, SCRIPT].map(|text| {
            // A browser hashes the text after it has normalised line ends.
            BASE64_STANDARD.encode(digest(&SHA256, text.replace("\r\n", "\n").as_bytes()))
        });
        format!(
            "default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; \
             base-uri 'none'; form-action 'none'"
        )
    }
}

/// A verdict's meaning, short enough to stand under its number.
fn meaning(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Valid => "Every signature passes, and they cover every file",
        Verdict::Invalid => "A signature fails, or a rule is broken",
        Verdict::Indeterminate => "Not shown wrong, but cannot be shown right",
        Verdict::Unsigned => "Readable, but has no signature",
        _ => "Damaged, unknown or out of reach",
    }
}

fn problem_verdicts() -> impl Iterator<Item = Verdict> {
    Verdict::ALL
        .iter()
        .copied()
        .filter(|&verdict| verdict != Verdict::Valid)
}

fn words(kind: ChangeKind) -> String {
    kind.to_string().replace('-', " ")
}
