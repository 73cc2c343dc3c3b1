//! The geometry of the charts. Widths are percentages, so that the text keeps its size on any
//! screen or paper.

mod bars;
mod columns;
mod scale;

pub use self::bars::Bars;
pub use self::columns::Columns;
