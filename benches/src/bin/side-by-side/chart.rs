//! The results as an SVG bar chart of throughput.

use crate::contender::Contender;
use crate::results::Trial;
use crate::system::Cache;

const WIDTH: u32 = 720;
const MARGIN: u32 = 16;
const ROW_HEIGHT: u32 = 24;
const BAR_LEFT: u32 = 150;
const LONGEST_BAR: f64 = 470.0;

/// One group of bars for each headline workload, all to the same linear scale.
pub fn svg(trials: &[Trial]) -> String {
    let shown: Vec<_> = trials
        .iter()
        .filter(|trial| trial.cache == Cache::Warm && trial.scenario.is_headline())
        .collect();
    let fastest = shown
        .iter()
        .flat_map(|trial| speeds(trial))
        .map(|(_, speed)| speed)
        .fold(0.0, f64::max);

    let mut baseline = MARGIN + ROW_HEIGHT / 2;
    let mut body = heading(
        baseline,
        "Throughput by wall time, warm cache (longer is better)",
    );
    for trial in shown {
        baseline += ROW_HEIGHT * 3 / 2;
        let scenario = trial.scenario;
        let containers = scenario.workload().containers;
        let megabytes = trial.bytes / 1_000_000;
        let title = format!("{scenario}: {containers} containers, {megabytes} MB");
        body += &heading(baseline, &title);
        for (contender, speed) in speeds(trial) {
            baseline += ROW_HEIGHT;
            body += &bar(baseline, contender, speed, speed / fastest * LONGEST_BAR);
        }
    }
    let height = baseline + MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#1f2328\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// Megabytes a second for each contender that read the folder.
fn speeds(trial: &Trial) -> impl Iterator<Item = (Contender, f64)> {
    let usages = trial.usages.iter();
    let from_folder = usages.filter(|(contender, _)| !contender.reads_tar());
    from_folder.map(|&(contender, usage)| (contender, trial.megabytes_per_second(usage)))
}

fn heading(baseline: u32, text: &str) -> String {
    format!("<text x=\"{MARGIN}\" y=\"{baseline}\" font-weight=\"bold\">{text}</text>\n")
}

fn bar(baseline: u32, contender: Contender, speed: f64, length: f64) -> String {
    let colour = match contender {
        Contender::Floor => "#8c959f",
        Contender::Sigsweep { .. } => "#0969da",
        Contender::Libdigidoc | Contender::Xmlsec => "#bc4c00",
    };
    let top = baseline - 13;
    let label_left = f64::from(BAR_LEFT) + length + 6.0;
    format!(
        "<text x=\"{MARGIN}\" y=\"{baseline}\">{contender}</text>\n\
         <rect x=\"{BAR_LEFT}\" y=\"{top}\" width=\"{length:.1}\" height=\"17\" \
         fill=\"{colour}\"/>\n\
         <text x=\"{label_left:.1}\" y=\"{baseline}\">{speed:.0} MB/s</text>\n"
    )
}
