//! Decides whether a record is one of those searched for.

use sigsweep_engine::{Record, Signature};
use unicode_normalization::UnicodeNormalization;

use super::period::Period;

/// A record matches if it meets all of `required`, and one of `alternatives` if there are any.
pub(super) struct Search {
    required: Terms,
    alternatives: Vec<Terms>,
}

/// Conditions that must all hold. One signature must meet all those about signatures.
#[derive(Default)]
pub(super) struct Terms {
    signer: Option<Words>,
    id_code: Option<IdCode>,
    file: Option<Words>,
    date: Option<Period>,
}

impl Search {
    /// `text` may match as a signer, a personal code, a file name or a date.
    pub(super) fn new(required: Terms, text: Option<&str>) -> Search {
        let mut alternatives = Vec::new();
        if let Some(text) = text {
            alternatives.push(Terms {
                signer: Some(Words::of(text)),
                ..Terms::default()
            });
            alternatives.push(Terms {
                id_code: Some(IdCode::of(text)),
                ..Terms::default()
            });
            alternatives.push(Terms {
                file: Some(Words::of(text)),
                ..Terms::default()
            });
            if let Ok(date) = Period::parse(text) {
                alternatives.push(Terms {
                    date: Some(date),
                    ..Terms::default()
                });
            }
        }
        Search {
            required,
            alternatives,
        }
    }

    pub(super) fn matches(&self, record: &Record) -> bool {
        self.required.are_met(record)
            && (self.alternatives.is_empty()
                || self.alternatives.iter().any(|terms| terms.are_met(record)))
    }
}

impl Terms {
    pub(super) fn new(
        signer: Option<&str>,
        id_code: Option<&str>,
        file: Option<&str>,
        date: Option<Period>,
    ) -> Terms {
        Terms {
            signer: signer.map(Words::of),
            id_code: id_code.map(IdCode::of),
            file: file.map(Words::of),
            date,
        }
    }

    fn are_met(&self, record: &Record) -> bool {
        if let Some(words) = &self.file
            && !words.are_in(&record.path)
            && !file_names(record).any(|name| words.are_in(name))
        {
            return false;
        }
        let is_about_signatures =
            self.signer.is_some() || self.id_code.is_some() || self.date.is_some();
        let mut signatures = record.report.signatures_and_timestamps();
        !is_about_signatures || signatures.any(|signature| self.are_met_by(signature))
    }

    fn are_met_by(&self, signature: &Signature) -> bool {
        let signer = signature.signer.as_deref();
        let id_code = signer.and_then(|signer| signer.id_code.as_deref());
        let time = signature.proven_time.or(signature.claimed_time);
        let has_name = |words: &Words| signer.is_some_and(|signer| words.are_in(&signer.name));
        let has_code = |wanted: &IdCode| id_code.is_some_and(|code| wanted.is(&IdCode::of(code)));
        let is_within = |period: &Period| time.is_some_and(|time| period.contains(time));
        self.signer.as_ref().is_none_or(has_name)
            && self.id_code.as_ref().is_none_or(has_code)
            && self.date.as_ref().is_none_or(is_within)
    }
}

/// The names of the data files, those of wrapped containers included.
pub(super) fn file_names(record: &Record) -> impl Iterator<Item = &str> {
    let report = &record.report;
    let wrapped = report.wrapped.iter().flat_map(|wrapped| &wrapped.files);
    let files = report.files.iter().chain(wrapped);
    files.map(|file| file.name.as_str())
}

/// Words to find in any order and letter case, as an Estonian certificate has `SURNAME,GIVEN
/// NAME,CODE`.
struct Words(Vec<String>);

impl Words {
    fn of(text: &str) -> Words {
        Words(
            folded(text)
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect(),
        )
    }

    fn are_in(&self, text: &str) -> bool {
        let text = folded(text);
        self.0.iter().all(|word| text.contains(word))
    }
}

/// The text in lower case and composed, as macOS stores an accented letter as two characters.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().collect::<String>().to_lowercase()
    }
}

/// A personal or registry code. Certificates since about 2018 put the kind of code and its country
/// first (ETSI EN 319 412-1 section 5.1.3).
struct IdCode {
    prefix: Option<String>,
    code: String,
}

impl IdCode {
    fn of(text: &str) -> IdCode {
        let text = text.trim().to_ascii_uppercase();
        let is_prefix = |prefix: &str| {
            prefix.len() == "PNOEE".len() && prefix.chars().all(|c| c.is_ascii_alphabetic())
        };
        match text.split_once('-').filter(|(prefix, _)| is_prefix(prefix)) {
            Some((prefix, code)) => IdCode {
                prefix: Some(prefix.to_owned()),
                code: code.to_owned(),
            },
            None => IdCode {
                prefix: None,
                code: text,
            },
        }
    }

    fn is(&self, other: &IdCode) -> bool {
        self.code == other.code
            && (self.prefix.is_none() || other.prefix.is_none() || self.prefix == other.prefix)
    }
}
