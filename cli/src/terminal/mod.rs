//! Text for a terminal: colours, and the escaping of what comes from documents.

mod escape;
mod shell;
pub mod style;

pub use self::escape::{Safe, is_active};
pub use self::shell::shell_word;
