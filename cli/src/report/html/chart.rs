//! The geometry of the charts. Widths are percentages, so that the text keeps its size on any screen or paper.

use std::collections::BTreeMap;

use askama::Template;
use indicatif::HumanCount;
use sigsweep_engine::Verdict;

use super::display::time;
use crate::ledger::Run;
use crate::summary::{Summary, commonest_first};
use crate::wording::counted;

/// As many as can be labelled across a sheet of paper.
const MOST_YEARS: i32 = 26;
const MOST_RUNS: usize = 14;
/// The rest are in the table beneath.
const MOST_CAUSES: usize = 5;
/// The style of a bar that stands for no verdict.
const NEUTRAL: &str = "neutral";

/// Horizontal bars, each under its label.
#[derive(Template)]
#[template(path = "bars.html", config = "src/report/askama.toml")]
pub struct Bars(Vec<Bar>);

struct Bar {
    label: &'static str,
    class: &'static str,
    count: HumanCount,
    share: String,
    width: f64,
}

impl Bars {
    const ROW_HEIGHT: usize = 38;

    pub fn of_verdicts(summary: &Summary) -> Bars {
        let counts = Verdict::ALL
            .iter()
            .map(|&verdict| (verdict.as_str(), verdict.as_str(), summary.count(verdict)));
        Bars::new(counts, summary.containers)
    }

    pub fn of_formats(summary: &Summary) -> Bars {
        let known = summary
            .formats
            .iter()
            .map(|(format, &count)| (format.as_str(), NEUTRAL, count));
        let unknown = summary
            .containers
            .saturating_sub(summary.formats.values().sum());
        Bars::new(
            known.chain((unknown > 0).then_some(("not recognised", NEUTRAL, unknown))),
            summary.containers,
        )
    }

    pub fn of_causes(summary: &Summary) -> Bars {
        let causes = commonest_first(&summary.causes)
            .into_iter()
            .take(MOST_CAUSES);
        Bars::new(
            causes.map(|(code, count)| (code.as_str(), NEUTRAL, count)),
            summary.not_valid(),
        )
    }

    fn new(counts: impl Iterator<Item = (&'static str, &'static str, u64)>, whole: u64) -> Bars {
        let bar = |(label, class, count)| Bar {
            label,
            class,
            count: HumanCount(count),
            share: share(count, whole),
            width: scale(count, whole, 100.0, 0.8),
        };
        Bars(counts.map(bar).collect())
    }
}

/// Upright columns, each a stack of parts.
#[derive(Template)]
#[template(path = "columns.html", config = "src/report/askama.toml")]
pub struct Columns(Vec<Column>);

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

impl Column {
    fn total(&self) -> u64 {
        self.parts.iter().map(|(_, count)| count).sum()
    }
}

/// A part of a column, in pixels from the top of the chart.
struct Block {
    class: &'static str,
    top: f64,
    height: f64,
}

impl Columns {
    const TALLEST: f64 = 96.0;
    const BASELINE: f64 = 120.0;

    /// Years without a signature keep their place, and a span that is too long is told in periods of several.
    pub fn of_years(years: &BTreeMap<i32, u64>) -> Columns {
        let (Some(&first), Some(&last)) = (years.keys().next(), years.keys().next_back()) else {
            return Columns(Vec::new());
        };
        let step = (last - first) / MOST_YEARS + 1;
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

    /// Valid containers are left out of the stacks, where they would dwarf the rest.
    pub fn of_runs(runs: &[Run]) -> Columns {
        let column = |run: &Run| {
            let problems = run
                .summary
                .verdicts
                .iter()
                .filter(|&(&verdict, _)| verdict != Verdict::Valid);
            let counts = run
                .summary
                .verdicts
                .iter()
                .map(|(verdict, &count)| format!("{} {verdict}", HumanCount(count)));
            let (name, started) = (format!("Run {}", run.id), time(run.started_at));
            Column {
                title: format!(
                    "{name}, {started}: {}",
                    counts.collect::<Vec<_>>().join(", ")
                ),
                labels: vec![
                    name,
                    format!("{started:.10}"),
                    format!("of {}", brief(run.summary.containers)),
                ],
                parts: problems
                    .map(|(verdict, &count)| (verdict.as_str(), count))
                    .collect(),
                shows_zero: true,
            }
        };
        Columns(
            runs[runs.len().saturating_sub(MOST_RUNS)..]
                .iter()
                .map(column)
                .collect(),
        )
    }

    fn height(&self) -> usize {
        Self::BASELINE as usize
            + 8
            + 15 * self
                .0
                .iter()
                .map(|column| column.labels.len())
                .max()
                .unwrap_or(0)
    }

    /// The share of the width that each column has. A few columns do not spread over the whole page.
    fn slot(&self) -> f64 {
        100.0 / self.0.len().max(8) as f64
    }

    fn left(&self, index: usize) -> f64 {
        self.slot() * index as f64
    }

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

/// One bad container in a million must still be seen.
fn scale(count: u64, whole: u64, longest: f64, shortest: f64) -> f64 {
    if count == 0 {
        0.0
    } else {
        (count as f64 / whole as f64 * longest).clamp(shortest, longest)
    }
}

/// A percentage that is never rounded to none or to all.
fn share(count: u64, whole: u64) -> String {
    match count as f64 / whole.max(1) as f64 * 100.0 {
        _ if count == 0 => "0%".to_owned(),
        _ if count == whole => "100%".to_owned(),
        ..0.1 => "<0.1%".to_owned(),
        99.9.. => ">99.9%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}

/// A count that fits over a column.
fn brief(count: u64) -> String {
    match count {
        ..10_000 => HumanCount(count).to_string(),
        10_000..999_500 => format!("{:.0}k", count as f64 / 1e3),
        999_500..999_950_000 => format!("{:.1}M", count as f64 / 1e6),
        _ => format!("{:.1}bn", count as f64 / 1e9),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_in_a_million_is_neither_none_nor_all() {
        let shares = [0, 1, 125_000, 999_999, 1_000_000].map(|count| share(count, 1_000_000));
        assert_eq!(shares, ["0%", "<0.1%", "12.5%", ">99.9%", "100%"]);
        assert_eq!(scale(1, 1_000_000, 100.0, 0.8), 0.8);
    }

    #[test]
    fn counts_are_brief() {
        assert_eq!(
            [9_999, 12_345, 999_999, 2_500_000_000].map(brief),
            ["9,999", "12k", "1.0M", "2.5bn"]
        );
    }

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
        assert!(wide.len() <= MOST_YEARS as usize && wide.iter().sum::<u64>() == 7);
    }
}
