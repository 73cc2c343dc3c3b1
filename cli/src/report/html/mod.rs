//! The page that an archivist shows an auditor. Its size is bounded, whatever the size of the run.

mod alarms;
mod changes;
mod chart;
mod display;
mod page;
mod problems;
mod sample;

pub use self::page::{write, write_unrecorded};
pub use self::problems::{Problem, ProblemSample};
