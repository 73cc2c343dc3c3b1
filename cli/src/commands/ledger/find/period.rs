//! A span of time as `--date` takes it.

use sigsweep_engine::Timestamp;

use crate::values::iso_date;

/// A span of time. Each end is the start of a time in RFC 3339, such as `2010-06`, and is included.
/// An empty end is open.
#[derive(Clone)]
pub(super) struct Period {
    first: String,
    last: String,
}

impl Period {
    pub(super) fn parse(text: &str) -> Result<Period, &'static str> {
        const EXPECTED: &str = "\
            expected a year, a month such as 2010-06, a day such as 2010-06-15 or 15.06.2010, or \
            FROM..TO";
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        Ok(Period {
            first: parse_end(first.trim()).ok_or(EXPECTED)?,
            last: parse_end(last.trim()).ok_or(EXPECTED)?,
        })
    }

    pub(super) fn contains(&self, time: Timestamp) -> bool {
        let time = time.to_string();
        time >= self.first && time[..self.last.len()] <= *self.last
    }
}

/// Reads a day, a month, a year or nothing.
fn parse_end(text: &str) -> Option<String> {
    if text.is_empty() {
        return Some(String::new());
    }
    if let Some(day) = iso_date(text) {
        return Some(day);
    }
    // A month or a year is read as its first day, and cut back.
    let first_of_month =
        iso_date(&format!("{text}-01")).or_else(|| iso_date(&format!("01.{text}")));
    if let Some(day) = first_of_month {
        return Some(day[.."2010-06".len()].to_owned());
    }
    let first_of_year = iso_date(&format!("{text}-01-01"))?;
    Some(first_of_year[.."2010".len()].to_owned())
}
