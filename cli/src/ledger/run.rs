//! A run: what it was asked to do, when, and its totals.

use anyhow::Context;
use rusqlite::{Connection, Row, params};
use sigsweep_engine::Timestamp;

use crate::shard::Shard;
use crate::summary::Summary;
use crate::wording::counted;

/// Everything besides the files themselves that decides a run's records.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub version: String,
    pub trust_fingerprint: String,
    pub options: serde_json::Value,
    pub inputs: Vec<String>,
    pub shard: Option<Shard>,
    pub changed_only: bool,
}

impl Settings {
    /// What could make the same file get another record under `other`.
    pub fn judging_difference(&self, other: &Settings) -> Option<&'static str> {
        first_difference([
            (self.version != other.version, "version of sigsweep"),
            (
                self.trust_fingerprint != other.trust_fingerprint,
                "trust store",
            ),
            (self.options != other.options, "set of options"),
        ])
    }

    /// What keeps a run that began with these settings from going on with `other`. Other inputs do not.
    pub(super) fn difference(&self, other: &Settings) -> Option<&'static str> {
        self.judging_difference(other).or(first_difference([
            (self.shard != other.shard, "shard"),
            (
                self.changed_only != other.changed_only,
                "choice of --changed-only",
            ),
        ]))
    }
}

fn first_difference<const N: usize>(
    comparisons: [(bool, &'static str); N],
) -> Option<&'static str> {
    comparisons
        .into_iter()
        .find_map(|(differs, what)| differs.then_some(what))
}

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
        let unread = (self.summary.unread > 0).then(|| {
            format!(
                "run {} did not read {} (--changed-only)",
                self.id,
                counted(self.summary.unread, "container")
            )
        });
        let later = unfinished.map(|run| {
            format!(
                "run {}, begun at {}, has not finished",
                run.id, run.started_at
            )
        });
        unread.into_iter().chain(later).collect()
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

    pub(super) fn set_inputs(
        connection: &Connection,
        run: i64,
        inputs: &[String],
    ) -> rusqlite::Result<()> {
        let inputs = serde_json::Value::from(inputs).to_string();
        connection
            .execute(
                "UPDATE runs SET inputs = ? WHERE id = ?",
                params![inputs, run],
            )
            .map(drop)
    }

    pub(super) fn insert(
        connection: &Connection,
        settings: &Settings,
        started_at: Timestamp,
    ) -> rusqlite::Result<i64> {
        let Settings {
            version,
            trust_fingerprint,
            options,
            inputs,
            shard,
            changed_only,
        } = settings;
        let (options, inputs) = (
            options.to_string(),
            serde_json::Value::from(inputs.clone()).to_string(),
        );
        let (shard, started_at) = (shard.map(|shard| shard.to_string()), started_at.to_string());
        let insert = "INSERT INTO runs (version, trust_fingerprint, options, inputs, shard, changed_only, started_at)
                      VALUES (?, ?, ?, ?, ?, ?, ?)";
        connection.prepare(insert)?.insert(params![
            version,
            trust_fingerprint,
            options,
            inputs,
            shard,
            changed_only,
            started_at
        ])
    }
}
