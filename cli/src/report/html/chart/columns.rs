//! Upright columns, for years and for runs.

use std::collections::BTreeMap;

use askama::Template;
use indicatif::HumanCount;
use sigsweep_engine::Verdict;

use super::scale::{NEUTRAL, abbreviated, scale};
use crate::ledger::Run;
use crate::report::html::display::time;
use crate::wording::counted;

/// As many as can be labelled across a sheet of paper.
const MAX_YEARS: i32 = 26;

const MAX_RUNS: usize = 14;

/// Upright columns, each a stack of parts.
#[derive(Template)]
#[template(path = "columns.html", config = "src/report/askama.toml")]
pub struct Columns(Vec<Column>);

/// One year, span of years or run.
struct Column {
    /// The lines beneath it.
    labels: Vec<String>,
    /// Its exact figures, for a pointer or a screen reader.
    title: String,
    /// From the bottom up, each with its style.
    parts: Vec<(&'static str, u64)>,
    /// A run without problems is news, while an empty year is clutter.
    shows_zero: bool,
}

/// A part of a column, in pixels from the top of the chart.
struct Block {
    class: &'static str,
    top: f64,
    height: f64,
}

impl Column {
    /// Valid containers are left out of the stack, where they would dwarf the rest.
    fn of_run(run: &Run) -> Column {
        let mut counts = Vec::new();
        let mut parts = Vec::new();
        for (&verdict, &count) in &run.summary.verdicts {
            counts.push(format!("{} {verdict}", HumanCount(count)));
            if verdict != Verdict::Valid {
                parts.push((verdict.as_str(), count));
            }
        }
        let name = format!("Run {}", run.id);
        let started = time(run.started_at);
        let total = format!("of {}", abbreviated(run.summary.containers));
        Column {
            title: format!("{name}, {started}: {}", counts.join(", ")),
            labels: vec![name, format!("{started:.10}"), total],
            parts,
            shows_zero: true,
        }
    }

    fn total(&self) -> u64 {
        self.parts.iter().map(|(_, count)| count).sum()
    }
}

impl Columns {
    const TALLEST: f64 = 96.0;
    const BASELINE: f64 = 120.0;

    /// Years without a signature keep their place, and a span that is too long is told in periods
    /// of several.
    pub fn of_years(years: &BTreeMap<i32, u64>) -> Columns {
        let Some(&first) = years.keys().next() else {
            return Columns(Vec::new());
        };
        let last = years.keys().next_back().copied().unwrap_or(first);
        let step = (last - first) / MAX_YEARS + 1;
        let column = |start: i32| {
            let end = start + step - 1;
            let count = years.range(start..=end).map(|(_, count)| count).sum();
            let labels = if step == 1 {
                vec![start.to_string()]
            } else {
                vec![format!("{start}–"), end.to_string()]
            };
            let title = format!("{}: {}", labels.concat(), counted(count, "container"));
            Column {
                labels,
                title,
                parts: vec![(NEUTRAL, count)],
                shows_zero: false,
            }
        };
        Columns((first..=last).step_by(step as usize).map(column).collect())
    }

    /// The latest runs.
    pub fn of_runs(runs: &[Run]) -> Columns {
        let latest = &runs[runs.len().saturating_sub(MAX_RUNS)..];
        Columns(latest.iter().map(Column::of_run).collect())
    }

    fn height(&self) -> usize {
        const MARGIN: usize = 8;
        const LINE_HEIGHT: usize = 15;
        let lines = self.0.iter().map(|column| column.labels.len()).max();
        Self::BASELINE as usize + MARGIN + LINE_HEIGHT * lines.unwrap_or(0)
    }

    /// The share of the width that each column has. A few columns do not spread over the whole
    /// page.
    fn slot(&self) -> f64 {
        100.0 / self.0.len().max(8) as f64
    }

    fn left(&self, index: usize) -> f64 {
        self.slot() * index as f64
    }

    /// The parts of `column`, from the bottom up.
    fn blocks(&self, column: &Column) -> Vec<Block> {
        let most = self.0.iter().map(Column::total).max().unwrap_or(0);
        let mut top = Self::BASELINE;
        let block = |&(class, count): &(&'static str, u64)| {
            let height = scale(count, most, Self::TALLEST, 1.5);
            top -= height;
            Block { class, top, height }
        };
        column.parts.iter().map(block).collect()
    }

    fn top(&self, column: &Column) -> f64 {
        self.blocks(column)
            .last()
            .map_or(Self::BASELINE, |block| block.top)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn years_keep_their_gaps_and_any_span_fits() {
        let totals = |years: [(i32, u64); 2]| -> Vec<u64> {
            Columns::of_years(&years.into())
                .0
                .iter()
                .map(Column::total)
                .collect()
        };
        assert_eq!(totals([(2009, 3), (2011, 4)]), [3, 0, 4]);
        let wide = totals([(1, 3), (9999, 4)]);
        assert!(wide.len() <= MAX_YEARS as usize && wide.iter().sum::<u64>() == 7);
    }
}
