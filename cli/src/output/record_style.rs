//! The options that shape JSON Lines and CSV.

use clap::Args;

/// What `verify`, `report` and `ledger find` let the user choose about a record's line.
#[derive(Args, Clone, Copy)]
pub struct RecordStyle {
    /// In CSV, separate with semicolons, as Excel expects in Estonia and much of Europe
    #[arg(long)]
    pub(super) semicolons: bool,

    /// In JSON Lines and CSV, add each container's SHA-256
    #[arg(long)]
    pub sha256: bool,
}

impl RecordStyle {
    /// The line of JSON Lines for a record whose JSON is at hand. The SHA-256 is not part of that
    /// JSON. If it is asked for it comes last, even as unknown.
    pub fn json_line(self, mut json: Vec<u8>, sha256: Option<[u8; 32]>) -> Vec<u8> {
        json.pop_if(|last| *last == b'\n');
        if self.sha256 {
            // In place of the closing brace.
            json.pop();
            let sha256 = serde_json::Value::from(sha256.map(hex::encode));
            json.extend_from_slice(format!(",\"sha256\":{sha256}}}").as_bytes());
        }
        json.push(b'\n');
        json
    }
}
