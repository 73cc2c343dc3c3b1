//! Text for a terminal: colours, and the escaping of what comes from documents.

mod escape;
mod note;
mod shell;
pub mod style;

pub use self::escape::{Escaped, needs_escaping};
pub use self::note::note;
pub use self::shell::shell_word;
