//! Horizontal bars, for the shares of a whole.

use askama::Template;
use indicatif::HumanCount;
use sigsweep_engine::Verdict;

use super::scale::{NEUTRAL, scale, share};
use crate::summary::{Summary, commonest_first};

/// The rest are in the table beneath.
const MAX_CAUSES: usize = 5;

/// Horizontal bars, each under its label.
#[derive(Template)]
#[template(path = "bars.html", config = "src/report/askama.toml")]
pub struct Bars(Vec<Bar>);

/// One bar. `class` is its style, and `width` a percentage of the chart.
struct Bar {
    label: &'static str,
    class: &'static str,
    count: HumanCount,
    share: String,
    width: f64,
}

impl Bar {
    fn new(label: &'static str, class: &'static str, count: u64, whole: u64) -> Bar {
        Bar {
            label,
            class,
            count: HumanCount(count),
            share: share(count, whole),
            width: scale(count, whole, 100.0, 0.8),
        }
    }
}

impl Bars {
    const ROW_HEIGHT: usize = 38;

    pub fn of_verdicts(summary: &Summary) -> Bars {
        let bar = |&verdict: &Verdict| {
            let name = verdict.as_str();
            Bar::new(name, name, summary.count(verdict), summary.containers)
        };
        Bars(Verdict::ALL.iter().map(bar).collect())
    }

    pub fn of_formats(summary: &Summary) -> Bars {
        let whole = summary.containers;
        let mut bars = Vec::new();
        for (format, &count) in &summary.formats {
            bars.push(Bar::new(format.as_str(), NEUTRAL, count, whole));
        }
        let unknown = whole.saturating_sub(summary.formats.values().sum());
        if unknown > 0 {
            bars.push(Bar::new("not recognised", NEUTRAL, unknown, whole));
        }
        Bars(bars)
    }

    /// The commonest errors, as shares of the containers that are not valid.
    pub fn of_causes(summary: &Summary) -> Bars {
        let whole = summary.not_valid();
        let causes = commonest_first(&summary.causes)
            .into_iter()
            .take(MAX_CAUSES);
        let bars = causes.map(|(code, count)| Bar::new(code.as_str(), NEUTRAL, count, whole));
        Bars(bars.collect())
    }
}
