//! Measures a run of base64 text. Such text is its own canonical form, so it can be hashed where it lies.

/// A prefix made of the base64 alphabet, `=` and line feeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) length: usize,
    /// How many of its bytes are `=` or line feeds, and so carry no data.
    pub(super) fillers: usize,
}

#[inline]
pub(super) fn measure(bytes: &[u8]) -> Run {
    continue_plainly(bytes, Run::default())
}

fn continue_plainly(bytes: &[u8], mut run: Run) -> Run {
    for byte in &bytes[run.length..] {
        match byte {
            b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'+' | b'/' => {}
            b'=' | b'\n' => run.fillers += 1,
            _ => break,
        }
        run.length += 1;
    }
    run
}
