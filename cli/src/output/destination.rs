//! Standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anstream::adapter::StripBytes;
use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, ensure};
use atomic_write_file::AtomicWriteFile;

use super::safeguard::{belongs_to_folder, ensure_appendable, ensure_replaceable};
use crate::file_id::{FileId, link_chain};

/// Where a command writes its result. Dropping it without [`Destination::finish`] leaves any
/// earlier file as it was.
pub struct Destination {
    writer: BufWriter<Target>,
    name: String,
    /// Present while colour codes must be taken out.
    stripper: Option<StripBytes>,
}

/// The stream or file behind a [`Destination`].
enum Target {
    Stdout(io::Stdout),
    Stderr(io::Stderr),
    /// A temporary file that takes the place of the named one when it is whole.
    Replacement(AtomicWriteFile),
    /// A pipe, a device, or a file that the shell has opened, none of which is replaced.
    Direct(File),
}

impl Destination {
    /// Opens `path`. No path, or `-`, is standard output. It looks into an existing file, so call
    /// it before a ledger is opened.
    pub fn open(path: Option<&Path>) -> anyhow::Result<Destination> {
        let path = path.filter(|path| *path != "-");
        let name = path.map_or("the output".to_owned(), |path| path.display().to_string());
        let target = path.map_or_else(Target::stdout, Target::open);
        let target = target.with_context(|| format!("cannot write {name}"))?;
        Ok(Destination {
            writer: BufWriter::with_capacity(64 << 10, target),
            name,
            stripper: None,
        })
    }

    /// Refuses to replace a file of the archive that a run has read, as a signature may cover it.
    pub fn ensure_outside(&self, inputs: &[String]) -> anyhow::Result<()> {
        let path = Path::new(&self.name);
        let is_archived = |input: &String| belongs_to_folder(path, Path::new(input));
        let is_replaced = matches!(self.writer.get_ref(), Target::Replacement(_));
        ensure!(
            !(is_replaced && inputs.iter().any(is_archived)),
            "cannot write {}: that would overwrite a file of the archive; name another file",
            self.name
        );
        Ok(())
    }

    /// For text with colour codes, which are kept only on a terminal that wants them.
    pub fn styled(mut self, styled: bool) -> Destination {
        let keeps_colour = match self.writer.get_ref() {
            Target::Stdout(out) => AutoStream::choice(out) != ColorChoice::Never,
            _ => false,
        };
        self.stripper = (styled && !keeps_colour).then(StripBytes::new);
        self
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.writer.get_ref(), Target::Stdout(out) if out.is_terminal())
    }

    /// That of the file which is being written, if it is one.
    pub fn file_id(&self) -> Option<FileId> {
        match self.writer.get_ref() {
            Target::Stdout(_) => FileId::of_stdout(),
            Target::Stderr(_) => FileId::of_stderr(),
            Target::Replacement(file) => FileId::of_file(file.as_file()),
            Target::Direct(file) => FileId::of_file(file),
        }
    }

    /// Writes what is left, and puts a file in its place.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        match self.writer.into_parts().0 {
            Target::Replacement(file) => file
                .commit()
                .map_err(|error| cannot_write(&self.name, &error)),
            Target::Stdout(_) | Target::Stderr(_) | Target::Direct(_) => Ok(()),
        }
    }
}

fn cannot_write(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.stripper {
            Some(stripper) => stripper
                .strip_next(bytes)
                .try_for_each(|plain| self.writer.write_all(plain)),
            None => self.writer.write_all(bytes),
        };
        written
            .map(|()| bytes.len())
            .map_err(|error| cannot_write(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer
            .flush()
            .map_err(|error| cannot_write(&self.name, &error))
    }
}

/// Whether the path leads to a file that the shell has opened, as `/dev/stdout` and `/dev/fd/3` do.
/// Replacing that would wipe a log that it appends to.
pub fn is_descriptor(path: &Path) -> bool {
    let id = FileId::at(path);
    let is_standard_stream =
        id.is_some() && [FileId::of_stdout(), FileId::of_stderr()].contains(&id);
    is_standard_stream || link_chain(path).any(|link| is_in_descriptor_folder(&link))
}

fn is_in_descriptor_folder(path: &Path) -> bool {
    let Some(Ok(folder)) = path.parent().map(Path::canonicalize) else {
        return false;
    };
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

impl Target {
    fn open(path: &Path) -> anyhow::Result<Target> {
        if is_descriptor(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Target::append(path);
        }
        ensure_replaceable(path)?;
        // Replace what a link points to, not the link.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        Ok(Target::Replacement(AtomicWriteFile::open(real)?))
    }

    /// Standard output, unless `>>` has opened it onto a container. After `>` there is nothing left
    /// to save.
    fn stdout() -> anyhow::Result<Target> {
        let path = Path::new("/dev/stdout");
        if path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0)
        {
            ensure_appendable(path)?;
        }
        Ok(Target::Stdout(io::stdout()))
    }

    /// Opens something that is written to rather than replaced.
    fn append(path: &Path) -> anyhow::Result<Target> {
        let id = FileId::at(path);
        if id.is_some() {
            ensure_appendable(path)?;
        }
        Ok(match id {
            // Through the shell's own handle, so that what it writes next comes after this.
            Some(_) if id == FileId::of_stdout() => Target::Stdout(io::stdout()),
            Some(_) if id == FileId::of_stderr() => Target::Stderr(io::stderr()),
            _ => Target::Direct(File::options().append(true).open(path)?),
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Target::Stdout(out) => out,
            Target::Stderr(out) => out,
            Target::Replacement(file) => file,
            Target::Direct(file) => file,
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
