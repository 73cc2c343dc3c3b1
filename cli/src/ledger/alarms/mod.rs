//! Alarms: each regression is kept until it is mended or somebody accepts it.

mod alarm;
mod query;
mod replay;
mod update;

pub use self::alarm::Alarm;
pub(super) use self::query::{for_each_accepted, for_each_open};
pub(super) use self::replay::{replay, replay_in_temporary_tables};
pub(super) use self::update::update;
