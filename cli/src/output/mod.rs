//! How records are written, and where to.

mod csv;
mod destination;
mod earlier_output;
mod format;
mod record_style;
mod renderer;
mod safeguard;
mod text;
mod warnings;

pub use self::destination::{Destination, is_descriptor};
pub use self::earlier_output::is_earlier_output;
pub use self::format::{Format, ListFormat, choose_format};
pub use self::record_style::RecordStyle;
pub use self::renderer::{OutputOptions, Renderer};
pub use self::safeguard::{belongs_to_folder, ensure_fit_for_a_ledger};
pub use self::text::Heading;
pub use self::warnings::{WarningQuota, limits_proof};
