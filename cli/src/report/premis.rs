//! A run as PREMIS 3: an object and a validation event for each container, and sigsweep as the
//! agent.

use std::io::Write;

use anyhow::ensure;
use askama::Template;
use sigsweep_engine::{Code, Format, Level, Record, Verdict};

use crate::ledger::{EntryFilter, Ledger, Run};

/// Writes the whole document.
pub fn write(out: &mut impl Write, ledger: &Ledger, run: &Run) -> anyhow::Result<()> {
    ensure!(
        run.summary.containers > 0,
        "run {} has no container, and PREMIS needs at least one object",
        run.id
    );
    writeln!(
        out,
        "{}",
        include_str!("templates/premis-start.xml").trim_end()
    )?;
    // The schema puts every object before the first event, so the run is read twice rather than
    // held.
    ledger.for_each_entry(run.id, EntryFilter::All, |entry| {
        let object = Object {
            record: &entry.record()?,
            sha256: entry.sha256,
        };
        Ok(writeln!(out, "{}", object.render()?)?)
    })?;
    let mut number = 0;
    ledger.for_each_entry(run.id, EntryFilter::All, |entry| {
        number += 1;
        let event = Event {
            run,
            number,
            record: &entry.record()?,
        };
        Ok(writeln!(out, "{}", event.render()?)?)
    })?;
    let agent = Agent {
        version: &run.settings.version,
    };
    Ok(writeln!(out, "{}\n</premis>", agent.render()?)?)
}

/// A container, as a PREMIS object.
#[derive(Template)]
#[template(path = "premis-object.xml", config = "src/report/askama.toml")]
struct Object<'a> {
    record: &'a Record,
    sha256: Option<[u8; 32]>,
}

impl Object<'_> {
    fn is_folder(&self) -> bool {
        let mut findings = self.record.report.findings.iter();
        findings.any(|finding| finding.code == Code::FolderUnreadable)
    }

    /// The format's identifier in the PRONOM registry.
    fn pronom_id(&self) -> Option<&'static str> {
        match self.record.report.format? {
            Format::SkXml10 => Some("fmt/1230"),
            Format::DigiDoc11 => Some("fmt/1231"),
            Format::DigiDoc12 => Some("fmt/1232"),
            Format::DigiDoc13 => Some("fmt/1233"),
            Format::AsicS => Some("fmt/1341"),
            Format::AsicE if self.is_bdoc() => Some("fmt/1342"),
            Format::AsicE => Some("fmt/1564"),
            _ => None,
        }
    }

    /// BDOC 2 has the media type of any ASiC-E. Its extension tells it apart, and so does a
    /// time-mark.
    fn is_bdoc(&self) -> bool {
        let mut signatures = self.record.report.signatures.iter();
        let has_time_mark = signatures.any(|signature| signature.level == Some(Level::TimeMark));
        has_time_mark || self.record.path.to_ascii_lowercase().ends_with(".bdoc")
    }
}

/// The verification of a container, as a PREMIS event.
#[derive(Template)]
#[template(path = "premis-event.xml", config = "src/report/askama.toml")]
struct Event<'a> {
    run: &'a Run,
    /// Its place in the run, from 1.
    number: u64,
    record: &'a Record,
}

impl Event<'_> {
    /// In the Library of Congress's vocabulary of event outcomes.
    fn outcome(&self) -> &'static str {
        match self.record.report.verdict {
            Verdict::Valid => "success",
            Verdict::Indeterminate | Verdict::Unsigned => "warning",
            _ => "fail",
        }
    }
}

/// The program that verified, as a PREMIS agent.
#[derive(Template)]
#[template(path = "premis-agent.xml", config = "src/report/askama.toml")]
struct Agent<'a> {
    version: &'a str,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unreadable_folder_is_not_described_as_a_file() {
        let json = r#"{"path": "a", "size": null, "format": null, "verdict": "unreadable",
            "files": [], "signatures": [],
            "findings": [{"code": "folder-unreadable", "severity": "error",
                          "message": "denied"}]}"#;
        let xml = Object {
            record: &serde_json::from_str(json).unwrap(),
            sha256: None,
        }
        .render()
        .unwrap();
        assert!(
            xml.contains("representation") && !xml.contains("objectCharacteristics"),
            "{xml}"
        );
    }
}
