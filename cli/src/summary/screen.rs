//! The end of a run on the terminal: what was found, why, and what was not looked at.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount};
use sigsweep_engine::Verdict;

use super::{Summary, commonest_first};
use crate::advice::meaning_of;
use crate::output::limits_proof;
use crate::terminal::Escaped;
use crate::terminal::style::{self, DOUBTFUL, FAINT, STRONG};
use crate::wording::counted;

const MAX_CAUSES: usize = 10;
const MAX_UNTRUSTED: usize = 10;

impl Summary {
    /// Writes the verdicts, their causes, and what was not read.
    pub fn write_counts(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(
            out,
            "{STRONG}{}{STRONG:#}",
            counted(self.containers, "container")
        )?;
        for (index, (&verdict, &count)) in self.verdicts.iter().enumerate() {
            let separator = if index == 0 { ':' } else { ',' };
            let colour = style::of_verdict(verdict);
            write!(
                out,
                "{separator} {colour}{} {verdict}{colour:#}",
                HumanCount(count)
            )?;
        }
        writeln!(out)?;
        self.write_causes(out)?;
        self.write_warnings(out)?;
        self.write_untrusted(out)?;
        self.write_passed_over(out)?;
        if self.unread > 0 {
            let unread = counted(self.unread, "container");
            writeln!(
                out,
                "{unread} not read, being unchanged in size and time (--changed-only)"
            )?;
        }
        Ok(())
    }

    fn write_causes(&self, out: &mut dyn Write) -> io::Result<()> {
        let causes = commonest_first(&self.causes);
        for (cause, count) in causes.iter().take(MAX_CAUSES) {
            row(
                out,
                *count,
                format_args!("{} {FAINT}({cause}){FAINT:#}", meaning_of(cause)),
            )?;
        }
        write_more(out, causes.len().saturating_sub(MAX_CAUSES), "rarer cause")?;
        match self.count(Verdict::Unsigned) {
            0 => Ok(()),
            count => row(out, count, Verdict::Unsigned.meaning()),
        }
    }

    fn write_warnings(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut warnings = commonest_first(&self.warnings);
        warnings.retain(|&(warning, _)| limits_proof(warning));
        if !warnings.is_empty() {
            writeln!(
                out,
                "{STRONG}Warnings{STRONG:#} that limit what was proven:"
            )?;
        }
        for (warning, count) in warnings {
            let meaning = meaning_of(&warning);
            row(out, count, format!("{meaning} {FAINT}({warning}){FAINT:#}"))?;
        }
        Ok(())
    }

    fn write_untrusted(&self, out: &mut dyn Write) -> io::Result<()> {
        let parties = self.untrusted_parties();
        if !parties.is_empty() {
            writeln!(
                out,
                "{STRONG}Missing from the trust store{STRONG:#}, as the containers name them:"
            )?;
        }
        for party in parties.iter().take(MAX_UNTRUSTED) {
            row(
                out,
                party.containers,
                format_args!("{} \"{}\"", party.role, Escaped(party.name)),
            )?;
        }
        write_more(
            out,
            parties.len().saturating_sub(MAX_UNTRUSTED),
            "rarer name",
        )
    }

    /// Writes the files that got no record, by type.
    pub fn write_passed_over(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.passed_over == 0 {
            return Ok(());
        }
        write!(
            out,
            "{STRONG}{} passed over{STRONG:#} (-v lists them)",
            counted(self.passed_over, "other file")
        )?;
        match self.unchecked() {
            0 => writeln!(out, ":"),
            count => writeln!(
                out,
                "; {DOUBTFUL}{} could hold signatures{DOUBTFUL:#}:",
                HumanCount(count)
            ),
        }?;
        for files in self.passed_over_by_kind() {
            let label = files.label();
            match files.advice() {
                Some(advice) => row(out, files.count, format!("{label}, not checked: {advice}"))?,
                None => row(out, files.count, label)?,
            }
        }
        Ok(())
    }

    pub fn write_speed(&self, out: &mut dyn Write, elapsed: Duration) -> io::Result<()> {
        let seconds = elapsed.as_secs_f64();
        let rate = |amount: u64| (amount as f64 / seconds) as u64;
        writeln!(
            out,
            "{FAINT}{} in {seconds:.2} s: {} containers/s, {}/s{FAINT:#}",
            DecimalBytes(self.bytes),
            HumanCount(rate(self.containers)),
            DecimalBytes(rate(self.bytes)),
        )
    }
}

fn row(out: &mut dyn Write, count: u64, text: impl Display) -> io::Result<()> {
    writeln!(out, "{:>9}  {text}", HumanCount(count).to_string())
}

/// Says how many rows were left out, if any were.
fn write_more(out: &mut dyn Write, more: usize, noun: &str) -> io::Result<()> {
    if more == 0 {
        Ok(())
    } else {
        writeln!(out, "{:>9}  and {}", "", counted(more as u64, noun))
    }
}
