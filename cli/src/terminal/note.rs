//! Remarks beside a command's result.

use std::io::{self, Write};

use super::Escaped;

/// Writes a line to standard error. A failure is ignored, as it takes nothing from the result.
pub fn note(line: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "{}", Escaped(line.as_ref()));
}
