//! Reads `--files-from` lists as editors, shells and `find -print0` write them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1257};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// No path is this long, so the file is no list.
const LONGEST_LINE: u64 = 64 << 10;

/// The paths of a list, read as they are needed.
pub struct FileList {
    lines: BufReader<Box<dyn Read + Send>>,
    separator: u8,
}

impl FileList {
    /// Opens a list and finds out its encoding and separator. `-` is standard input.
    pub fn open(path: &Path) -> io::Result<FileList> {
        let file: Box<dyn Read + Send> = if path == "-" {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let mut text = BufReader::new(without_utf_16(file)?);
        let head = read_past_a_separator(&mut text)?;
        let separator = [0, b'\n', b'\r']
            .into_iter()
            .find(|separator| head.contains(separator))
            .unwrap_or(b'\n');
        Ok(FileList {
            lines: BufReader::new(Box::new(io::Cursor::new(head).chain(text))),
            separator,
        })
    }

    fn next_path(&mut self) -> io::Result<Option<PathBuf>> {
        loop {
            let mut line = Vec::new();
            let mut bounded = (&mut self.lines).take(LONGEST_LINE);
            let length = bounded.read_until(self.separator, &mut line)? as u64;
            if length == 0 {
                return Ok(None);
            }
            if length == LONGEST_LINE {
                return Err(io::Error::other("a line is too long to be a path"));
            }
            line.pop_if(|last| *last == self.separator);
            if self.separator == 0 && !line.is_empty() {
                return Ok(Some(to_path(&line)));
            }
            if !line.trim_ascii().is_empty() {
                return Ok(Some(interpret(line.strip_suffix(b"\r").unwrap_or(&line))));
            }
        }
    }
}

impl Iterator for FileList {
    type Item = io::Result<PathBuf>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_path().transpose()
    }
}

/// A line means exactly its bytes if such a file exists. Otherwise it may have stray spaces, the
/// quotes of "Copy as path", or the Baltic code page of Windows.
fn interpret(line: &[u8]) -> PathBuf {
    let exact = to_path(line);
    let bare = without_quotes(line.trim_ascii());
    let is_utf8 = str::from_utf8(line).is_ok();
    if (bare == line && is_utf8) || exact.exists() {
        return exact;
    }
    let (baltic, _) = WINDOWS_1257.decode_without_bom_handling(bare);
    let guesses = [to_path(bare), PathBuf::from(baltic.into_owned())];
    if let Some(existing) = guesses.into_iter().find(|path| path.exists()) {
        return existing;
    }
    if !is_utf8 {
        tracing::warn!(path = ?exact, "this line of the list is not UTF-8; save the list as UTF-8");
    }
    exact
}

fn without_quotes(text: &[u8]) -> &[u8] {
    match text {
        [b'"', inner @ .., b'"'] => inner,
        _ => text,
    }
}

/// Turns UTF-16 into UTF-8, and drops a byte order mark. Anything else passes through as bytes.
fn without_utf_16(file: impl Read + Send) -> io::Result<impl Read + Send> {
    let mut file = BufReader::new(file);
    // A byte order mark overrides this guess.
    let guess = match file.fill_buf()? {
        [1..=255, 0, 1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(guess)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file))
}

/// One read is not enough, as the decoder hands over the first three bytes by themselves.
fn read_past_a_separator(text: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while !head.contains(&0) && !head.contains(&b'\n') && head.len() < LONGEST_LINE as usize {
        let available = text.fill_buf()?;
        let length = available.len();
        if length == 0 {
            break;
        }
        head.extend_from_slice(available);
        text.consume(length);
    }
    Ok(head)
}

fn to_path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
