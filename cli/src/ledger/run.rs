//! A run: what it was asked to do, when, and its totals.

use anyhow::Context;
use rusqlite::{Connection, Row, params};
use serde_json::json;
use sigsweep_engine::Timestamp;

use super::Settings;
use crate::summary::Summary;
use crate::wording::counted;

/// One `verify` over an archive, or the shards of one that were merged.
#[derive(Clone, Debug)]
pub struct Run {
    pub id: i64,
    pub settings: Settings,
    pub started_at: Timestamp,
    pub finished_at: Option<Timestamp>,
    /// Empty until it has finished.
    pub summary: Summary,
}

impl Run {
    /// What a reader must know before taking this run as the state of the archive.
    pub fn caveats(&self, unfinished: Option<&Run>) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.summary.unread > 0 {
            let unread = counted(self.summary.unread, "container");
            caveats.push(format!(
                "run {} did not read {unread} (--changed-only)",
                self.id
            ));
        }
        if let Some(Run { id, started_at, .. }) = unfinished {
            caveats.push(format!("run {id}, begun at {started_at}, has not finished"));
        }
        caveats
    }

    /// Every run, oldest first. Only the last can be unfinished.
    pub(super) fn all(connection: &Connection) -> anyhow::Result<Vec<Run>> {
        connection
            .prepare("SELECT * FROM runs ORDER BY id")?
            .query_and_then([], Run::from_row)?
            .collect()
    }

    fn from_row(row: &Row<'_>) -> anyhow::Result<Run> {
        let text = |column| row.get::<_, String>(column);
        let optional = |column| row.get::<_, Option<String>>(column);
        let time = |text: String| Timestamp::parse(&text).context("a run's time is malformed");
        Ok(Run {
            id: row.get("id")?,
            settings: Settings {
                version: text("version")?,
                trust_fingerprint: text("trust_fingerprint")?,
                options: serde_json::from_str(&text("options")?)?,
                inputs: serde_json::from_str(&text("inputs")?)?,
                shard: optional("shard")?.map(|shard| shard.parse()).transpose()?,
                changed_only: row.get("changed_only")?,
            },
            started_at: time(text("started_at")?)?,
            finished_at: optional("finished_at")?.map(time).transpose()?,
            summary: optional("summary")?
                .map(|summary| serde_json::from_str(&summary))
                .transpose()?
                .unwrap_or_default(),
        })
    }

    /// Notes the inputs with which a run was resumed.
    pub(super) fn set_inputs(
        connection: &Connection,
        run: i64,
        inputs: &[String],
    ) -> rusqlite::Result<()> {
        let update = "UPDATE runs SET inputs = ? WHERE id = ?";
        connection.execute(update, params![json!(inputs).to_string(), run])?;
        Ok(())
    }

    /// Adds an unfinished run.
    pub(super) fn insert(
        connection: &Connection,
        settings: Settings,
        started_at: Timestamp,
    ) -> rusqlite::Result<Run> {
        let mut insert = connection.prepare(
            "INSERT INTO runs
                 (version, trust_fingerprint, options, inputs, shard, changed_only, started_at)
             VALUES (?, ?, ?, ?, ?, ?, ?)",
        )?;
        let id = insert.insert(params![
            settings.version,
            settings.trust_fingerprint,
            settings.options.to_string(),
            json!(settings.inputs).to_string(),
            settings.shard.map(|shard| shard.to_string()),
            settings.changed_only,
            started_at.to_string(),
        ])?;
        Ok(Run {
            id,
            settings,
            started_at,
            finished_at: None,
            summary: Summary::default(),
        })
    }
}
