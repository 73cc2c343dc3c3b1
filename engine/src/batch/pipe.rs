//! Carries a long stream from the thread that inflates it to the one that verifies it.

use std::io::{self, Read};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::report::{Code, Finding};

const CHUNK: usize = 256 << 10;
const CHUNKS: usize = 8;
/// The most memory that a pipe holds.
pub(super) const CAPACITY: usize = CHUNK * CHUNKS;

/// An empty chunk ends the stream, so that a writer that dies is never taken for the end.
type Chunk = Result<Vec<u8>, Finding>;

pub(super) fn pipe() -> (PipeWriter, PipeReader) {
    let (sender, chunks) = bounded(CHUNKS);
    let reader = PipeReader {
        chunks,
        current: io::Cursor::default(),
        end: None,
    };
    (PipeWriter(sender), reader)
}

/// The walker's end of a pipe.
pub(super) struct PipeWriter(Sender<Chunk>);

impl PipeWriter {
    /// Sends all of `stream`, or as much as the reader wants. A failure is the reader's to report.
    pub(super) fn send_all(self, stream: &mut dyn Read) {
        loop {
            let mut chunk = Vec::with_capacity(CHUNK);
            let read = stream
                .take(CHUNK as u64)
                .read_to_end(&mut chunk)
                .map_err(Finding::from);
            let is_last = !matches!(read, Ok(1..));
            if self.0.send(read.map(|_| chunk)).is_err() || is_last {
                return;
            }
        }
    }
}

/// The worker's end of a pipe.
pub(super) struct PipeReader {
    chunks: Receiver<Chunk>,
    current: io::Cursor<Vec<u8>>,
    /// How the stream ended, once it has. Every later read says the same.
    end: Option<Result<(), Finding>>,
}

impl Read for PipeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.current.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            if let Some(end) = self.end.clone() {
                end?;
                return Ok(0);
            }
            match self.chunks.recv() {
                Ok(Ok(chunk)) if chunk.is_empty() => self.end = Some(Ok(())),
                Ok(Ok(chunk)) => self.current = io::Cursor::new(chunk),
                Ok(Err(cause)) => self.end = Some(Err(cause)),
                Err(_) => {
                    let cause = Finding::new(Code::IoError, "the stream was abandoned");
                    self.end = Some(Err(cause));
                }
            }
        }
    }
}
