//! Where any format puts its data files when they are extracted.

use std::io;

/// Takes the data files of a container from [`Batch::extract`](crate::Batch::extract), one after
/// another.
///
/// A file is whole only when [`end`](Self::end) is called. An error from any method ends the
/// extraction.
pub trait DataSink {
    /// A data file starts. Its name is untrusted text, not a safe path, and need not be unique.
    fn begin(&mut self, name: &str) -> io::Result<()>;

    /// The next bytes of the file that has begun.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The file that has begun is whole.
    fn end(&mut self) -> io::Result<()>;

    /// A data file has no content to give, for a reason meant for a person. If it had begun, the
    /// bytes that were written must be discarded.
    fn omit(&mut self, name: &str, reason: &str) -> io::Result<()>;
}
