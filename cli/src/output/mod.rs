//! How records are written, and where to.

mod csv;
mod destination;
mod format;
mod renderer;
mod safeguard;
mod text;

pub use self::csv::Dialect;
pub use self::destination::{Destination, is_descriptor};
pub use self::format::{Format, ListFormat, choose_format};
pub use self::renderer::{RecordFormat, Renderer};
pub use self::safeguard::{belongs_to_folder, ensure_fit_for_a_ledger, is_earlier_output};
