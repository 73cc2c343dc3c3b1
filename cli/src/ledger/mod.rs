//! The ledger: every run's results in one SQLite file, stored as changes. `docs/ledger.md` describes the format.

mod alarms;
mod changes;
mod comparison;
mod connection;
mod entry;
mod error;
mod file;
mod history;
mod lock;
mod moves;
mod occurrences;
mod reader;
mod recall;
mod reconcile;
mod recorder;
mod renaming;
mod run;
mod sql;
mod upkeep;

pub use self::alarms::Alarm;
pub use self::changes::{Change, ChangeKind, Side};
pub use self::comparison::Comparison;
pub use self::entry::{Entry, NewEntry};
pub use self::lock::with_side_files;
pub use self::reader::{Ledger, Only};
pub use self::recall::{Recall, Recalled};
pub use self::recorder::{Finished, Recorder};
pub use self::renaming::{Renaming, outermost};
pub use self::run::{Run, Settings};
pub use self::upkeep::Upkeep;
