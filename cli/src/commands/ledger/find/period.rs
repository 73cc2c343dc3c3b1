//! A span of time as `--date` takes it.

use crate::values::iso_date;

/// Each end is the start of a time in RFC 3339, and is included.
#[derive(Clone)]
pub(super) struct Period {
    first: String,
    last: String,
}

impl Period {
    pub(super) fn parse(text: &str) -> Result<Period, &'static str> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let end = |text: &str| {
            let text = text.trim();
            // A month or a year is read as its first day, and cut back.
            let cut = |day: String, length| iso_date(&day).map(|date| date[..length].to_owned());
            let month = || cut(format!("{text}-01"), 7).or_else(|| cut(format!("01.{text}"), 7));
            let year = || cut(format!("{text}-01-01"), 4);
            text.is_empty()
                .then(String::new)
                .or_else(|| iso_date(text))
                .or_else(month)
                .or_else(year)
        };
        let period = end(first)
            .zip(end(last))
            .map(|(first, last)| Period { first, last });
        period.ok_or("expected a year, a month such as 2010-06, a day such as 2010-06-15 or 15.06.2010, or FROM..TO")
    }

    pub(super) fn contains(&self, time: &str) -> bool {
        *time >= *self.first && time[..self.last.len()] <= *self.last
    }
}
