//! The ledger: every run's results in one SQLite file, stored as changes. `docs/ledger.md`
//! describes the format.
//!
//! A *record* is what verification found in a container. A *state* says that a path had a record
//! from one run until another. An *occurrence* numbers the containers that share a path, as in a
//! tar that repeats a name. A *place* is a folder or bundle, which a run may find out of reach.
//!
//! A [`Recorder`] writes a run. When the run finishes, `reconcile` ends the states that it did not
//! confirm, a [`Comparison`] finds the changes from the run before, and `alarms` keeps each
//! regression until it is mended or accepted. A [`Ledger`] reads all this back.

mod alarms;
mod change_kind;
mod changes;
mod checkpoint;
mod comparison;
mod connection;
mod entry;
mod error;
mod file;
mod history;
mod lock;
mod maintenance;
mod moves;
mod occurrences;
mod paths;
mod reachability;
mod reader;
mod reconcile;
mod recorder;
mod renaming;
mod result_cache;
mod run;
mod settings;
mod sql;
mod store;

pub use self::alarms::Alarm;
pub use self::change_kind::ChangeKind;
pub use self::changes::{Change, Observation};
pub use self::comparison::Comparison;
pub use self::entry::{Entry, NewEntry};
pub use self::lock::with_side_files;
pub use self::maintenance::Maintenance;
pub use self::paths::outermost;
pub use self::reader::{EntryFilter, Ledger};
pub use self::recorder::{FinishedRun, Recorder};
pub use self::renaming::Renaming;
pub use self::result_cache::{CachedResult, ResultCache};
pub use self::run::Run;
pub use self::settings::Settings;
