//! Standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;

use anstream::adapter::StripBytes;
use anstream::{AutoStream, ColorChoice};
use anyhow::Context;
use atomic_write_file::AtomicWriteFile;

/// Dropping it without [`Destination::finish`] leaves any earlier file as it was.
pub struct Destination {
    writer: BufWriter<Target>,
    name: String,
    /// Present while colour codes must be taken out.
    stripper: Option<StripBytes>,
}

enum Target {
    Stdout(io::Stdout),
    Replacement(AtomicWriteFile),
    /// A pipe or a device, which cannot be replaced.
    Direct(File),
}

impl Destination {
    /// No path, or `-`, is standard output.
    pub fn open(path: Option<&Path>) -> anyhow::Result<Destination> {
        let (target, name) = match path.filter(|path| *path != "-") {
            None => (Ok(Target::Stdout(io::stdout())), "the output".to_owned()),
            Some(path) => (Target::open(path), path.display().to_string()),
        };
        let target = target.with_context(|| format!("cannot write {name}"))?;
        Ok(Destination { writer: BufWriter::with_capacity(64 << 10, target), name, stripper: None })
    }

    /// For text with colour codes, which are kept only on a terminal that wants them.
    pub fn styled(mut self, styled: bool) -> Destination {
        let keeps_colour =
            matches!(self.writer.get_ref(), Target::Stdout(out) if AutoStream::choice(out) != ColorChoice::Never);
        self.stripper = (styled && !keeps_colour).then(StripBytes::new);
        self
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.writer.get_ref(), Target::Stdout(out) if out.is_terminal())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        match self.writer.into_parts().0 {
            Target::Replacement(file) => file.commit().map_err(|error| named(&self.name, &error)),
            Target::Stdout(_) | Target::Direct(_) => Ok(()),
        }
    }
}

fn named(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.stripper {
            Some(stripper) => stripper.strip_next(bytes).try_for_each(|plain| self.writer.write_all(plain)),
            None => self.writer.write_all(bytes),
        };
        written.map(|()| bytes.len()).map_err(|error| named(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| named(&self.name, &error))
    }
}

impl Target {
    fn open(path: &Path) -> io::Result<Target> {
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => File::options().write(true).open(path).map(Target::Direct),
            Ok(_) if is_database(path) => Err(io::Error::other("that would overwrite a ledger or another database")),
            // Replace what a link points to, not the link.
            Ok(_) => AtomicWriteFile::open(path.canonicalize()?).map(Target::Replacement),
            Err(_) => AtomicWriteFile::open(path).map(Target::Replacement),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Target::Stdout(out) => out,
            Target::Replacement(file) => file,
            Target::Direct(file) => file,
        }
    }
}

/// One slip among the arguments must not cost years of history.
fn is_database(path: &Path) -> bool {
    let mut header = [0; 16];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok() && header == *b"SQLite format 3\0"
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
