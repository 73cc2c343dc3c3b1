//! One module a format. Each reads its bytes into evidence, then judges the evidence.

pub(crate) mod ddoc;
mod detect;
mod external;
mod sink;
mod uri;

pub(crate) use self::detect::{extract, verify};
pub(crate) use self::external::{Folder, Given, Measured, Neighbours, NoNeighbours};
pub use self::sink::DataSink;
use crate::limits::Limits;
use crate::pki::Registry;

/// What stays the same for every container of a run.
pub(crate) struct Policy {
    pub(crate) registry: Registry,
    pub(crate) limits: Limits,
    pub(crate) allow_hashcode: bool,
    pub(crate) detached: Given,
}

/// All that a format may consult besides the container's own bytes.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) policy: &'a Policy,
    pub(crate) neighbours: &'a dyn Neighbours,
}
