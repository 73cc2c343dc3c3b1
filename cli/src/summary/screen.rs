//! The end of a run on the terminal: what was found, why, what was not looked at, and what to do next.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{DecimalBytes, HumanCount};
use sigsweep_engine::Verdict;

use super::{Summary, commonest_first};
use crate::advice::meaning_of;
use crate::terminal::Safe;
use crate::terminal::style::{self, DOUBTFUL, FAINT, STRONG};
use crate::wording::counted;

const MOST_CAUSES: usize = 10;
const MOST_UNTRUSTED: usize = 10;

impl Summary {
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
        for (cause, count) in causes.iter().take(MOST_CAUSES) {
            row(
                out,
                *count,
                format_args!("{} {FAINT}({cause}){FAINT:#}", meaning_of(cause)),
            )?;
        }
        write_more(out, causes.len().saturating_sub(MOST_CAUSES), "rarer cause")?;
        match self.count(Verdict::Unsigned) {
            0 => Ok(()),
            count => row(out, count, format_args!("{}", Verdict::Unsigned.meaning())),
        }
    }

    fn write_untrusted(&self, out: &mut dyn Write) -> io::Result<()> {
        let parties = self.untrusted_parties();
        if !parties.is_empty() {
            writeln!(
                out,
                "{STRONG}Missing from the trust store{STRONG:#}, as the containers name them:"
            )?;
        }
        for party in parties.iter().take(MOST_UNTRUSTED) {
            row(
                out,
                party.containers,
                format_args!("{} \"{}\"", party.role, Safe(party.name)),
            )?;
        }
        write_more(
            out,
            parties.len().saturating_sub(MOST_UNTRUSTED),
            "rarer name",
        )
    }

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
        self.passed_over_by_kind()
            .iter()
            .try_for_each(|files| match files.advice() {
                Some(advice) => row(
                    out,
                    files.count,
                    format_args!("{}, not checked: {advice}", files.label()),
                ),
                None => row(out, files.count, format_args!("{}", files.label())),
            })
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

fn row(out: &mut dyn Write, count: u64, text: std::fmt::Arguments<'_>) -> io::Result<()> {
    writeln!(out, "{:>9}  {text}", HumanCount(count).to_string())
}

fn write_more(out: &mut dyn Write, more: usize, noun: &str) -> io::Result<()> {
    if more == 0 {
        Ok(())
    } else {
        writeln!(out, "{:>9}  and {}", "", counted(more as u64, noun))
    }
}
