//! What a run was asked to do.

use crate::shard::Shard;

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
    /// Names what could make the same file get another record under `other`.
    pub fn judging_difference(&self, other: &Settings) -> Option<&'static str> {
        if self.version != other.version {
            Some("version of sigsweep")
        } else if self.trust_fingerprint != other.trust_fingerprint {
            Some("trust store")
        } else if self.options != other.options {
            Some("set of options")
        } else {
            None
        }
    }

    /// Names what keeps a run that began with these settings from going on with `other`. Other
    /// inputs do not.
    pub(super) fn resuming_difference(&self, other: &Settings) -> Option<&'static str> {
        if let Some(what) = self.judging_difference(other) {
            Some(what)
        } else if self.shard != other.shard {
            Some("shard")
        } else if self.changed_only != other.changed_only {
            Some("choice of --changed-only")
        } else {
            None
        }
    }
}
