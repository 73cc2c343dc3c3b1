//! Turns inputs into jobs, in the order in which their records will come out.
//!
//! This file walks folders and hands jobs over. `examine` decides what a file is where its name does not, and
//! `unpack` walks bundles.

mod examine;
mod unpack;

use std::ffi::OsStr;
use std::fs::{self, FileType};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use self::examine::Origin;
use super::dispatch::{Candidate, CandidateKind, Dispatch};
use super::job::{Label, Source};
use super::pipe::{self, pipe};
use super::selection::{Choice, Place, Selection};
use super::siblings::Siblings;
use super::window::Closed;
use super::{Batch, Input, Totals};
use crate::formats::triage::has_container_ending;
use crate::input::bundle::Unbundler;
use crate::input::{self, Blob, FileUse, ReadAhead, Storage, display_path};
use crate::limits::Limits;
use crate::report::{Code, FileKind, Finding};
use crate::verifier::contain_panic;

type Flow = Result<(), Closed>;

pub(super) struct Walker<'a> {
    selection: &'a Selection,
    limits: &'a Limits,
    storage: &'a Storage,
    announces_passed_over: bool,
    dispatcher: &'a mut dyn Dispatch,
    /// The outermost bundle being read, if it is a file, and when that was last changed.
    bundle_file: Option<(PathBuf, Option<SystemTime>)>,
    /// The length of a stream that was just held. The next job answers for it, so that only a few are held at once.
    held_bytes: usize,
    read_ahead: ReadAhead,
    candidates: u64,
    totals: Totals,
}

/// A file or a member of a bundle.
struct Found<'b> {
    path: String,
    /// Where in `path` its file name starts.
    name_start: usize,
    size: Option<u64>,
    choice: Choice,
    /// How many bundles it is inside, and the innermost of them.
    depth: usize,
    within: Option<&'b Unbundler<'b>>,
}

impl Found<'_> {
    fn on_disk(path: String, choice: Choice) -> Found<'static> {
        let name_start = path
            .rfind(std::path::is_separator)
            .map_or(0, |separator| separator + 1);
        Found {
            path,
            name_start,
            size: None,
            choice,
            depth: 0,
            within: None,
        }
    }

    fn name(&self) -> &str {
        &self.path[self.name_start..]
    }
}

impl<'a> Walker<'a> {
    /// A streamed member up to this size waits in memory, so that the next can be inflated meanwhile.
    const LONGEST_BUFFERED: u64 = 2 << 20;

    pub(super) fn new(batch: &'a Batch<'a>, dispatcher: &'a mut dyn Dispatch) -> Walker<'a> {
        Walker {
            selection: &batch.selection,
            limits: &batch.verifier.policy.limits,
            storage: &batch.verifier.policy.storage,
            announces_passed_over: batch.announces_passed_over,
            dispatcher,
            bundle_file: None,
            held_bytes: 0,
            read_ahead: ReadAhead::default(),
            candidates: 0,
            totals: Totals::default(),
        }
    }

    pub(super) fn run(mut self, mut inputs: impl Iterator<Item = Input>) -> Totals {
        // Whoever closed the window reports why.
        let _ = inputs.try_for_each(|input| match input {
            Input::Path(path) => self.named(path),
            Input::Stream(name, stream) => self.examine_stream(
                Found::on_disk(name, Choice::Named),
                &mut Contained(stream),
                Siblings::None,
            ),
        });
        self.totals
    }

    fn named(&mut self, path: PathBuf) -> Flow {
        let found = Found::on_disk(display_path(&path).into_owned(), Choice::Named);
        if self.selection.excludes(Place {
            path: &found.path,
            relative_start: 0,
        }) {
            return self.pass_over(&found, FileKind::Excluded);
        }
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => {
                self.folder(&path, found.path.len(), &mut Vec::new())
            }
            Ok(_) if self.is_guarded(&path) => Ok(()),
            Ok(metadata) if metadata.is_file() && has_container_ending(found.path.as_bytes()) => {
                self.offer(found, Source::File(path))
            }
            Ok(_) => match input::open_regular_or_pipe(&path) {
                Ok((file, metadata)) if metadata.is_file() => {
                    self.file(found, path, file, &metadata)
                }
                Ok((mut pipe, _)) => self.examine_stream(found, &mut pipe, Siblings::None),
                Err(error) => self.fail(found, error.into()),
            },
            Err(error) => {
                self.totals.absent_inputs += u64::from(error.kind() == io::ErrorKind::NotFound);
                self.fail(found, error.into())
            }
        }
    }

    /// Links are followed. `above` has the real paths of the folders being walked, to tell when one leads back.
    fn folder(&mut self, folder: &Path, root_length: usize, above: &mut Vec<PathBuf>) -> Flow {
        let entries = match enter(folder, above) {
            Ok(entries) => entries,
            Err(error) => {
                let cause = Finding::new(
                    Code::FolderUnreadable,
                    format!("cannot list the folder: {error}"),
                );
                return self.fail(
                    Found::on_disk(display_path(folder).into_owned(), Choice::Any),
                    cause,
                );
            }
        };
        for (name, kind) in entries {
            let path = folder.join(&*name);
            let shown = display_path(&path).into_owned();
            let place = Place {
                path: &shown,
                relative_start: root_length,
            };
            if !(kind.is_dir() || kind.is_symlink() && path.is_dir()) {
                let choice = self.selection.choose(place);
                self.entry(Found::on_disk(shown, choice), path, kind)?;
            } else if self.selection.excludes(place) {
                self.pass_over(&Found::on_disk(shown, Choice::Any), FileKind::Excluded)?;
            } else {
                self.folder(&path, root_length, above)?;
            }
        }
        above.pop();
        Ok(())
    }

    fn entry(&mut self, found: Found<'_>, path: PathBuf, kind: FileType) -> Flow {
        match found.choice {
            _ if self.is_guarded(&path) => Ok(()),
            Choice::PassOver(kind) => self.pass_over(&found, kind),
            Choice::Container => self.offer(found, Source::File(path)),
            Choice::IfSigned if !kind.is_file() && !path.is_file() => {
                self.pass_over(&found, FileKind::Link)
            }
            _ => match input::open_regular(&path) {
                Ok((file, metadata)) => self.file(found, path, file, &metadata),
                Err(error) => self.fail(found, error.into()),
            },
        }
    }

    fn file(
        &mut self,
        found: Found<'_>,
        path: PathBuf,
        file: fs::File,
        metadata: &fs::Metadata,
    ) -> Flow {
        self.examine(
            found,
            Blob::of_file(file, metadata.len()).into(),
            Origin::File(path, metadata.modified().ok()),
        )
    }

    fn is_guarded(&self, path: &Path) -> bool {
        let is_guarded = !self.storage.may_open(path, FileUse::Search);
        if is_guarded {
            tracing::info!(?path, "left alone, as the run writes it");
        }
        is_guarded
    }

    fn streamed_container(
        &mut self,
        found: Found<'_>,
        stream: &mut dyn Read,
        siblings: Siblings,
    ) -> Flow {
        if !self.is_wanted(&found, CandidateKind::Container, None)? {
            return Ok(());
        }
        if let Some(size) = found.size.filter(|&size| size <= Self::LONGEST_BUFFERED) {
            let mut bytes = Vec::with_capacity(size as usize);
            return match stream.read_to_end(&mut bytes) {
                Ok(length) => self.send(
                    found,
                    Source::Member(Blob::owned(bytes).into(), siblings),
                    length,
                ),
                Err(error) => self.send(found, Source::Failed(error.into()), 0),
            };
        }
        let (writer, reader) = pipe();
        self.send(found, Source::Piped(reader, siblings), pipe::CAPACITY)?;
        writer.pour(stream);
        Ok(())
    }

    fn pass_over(&mut self, found: &Found<'_>, kind: FileKind) -> Flow {
        tracing::info!(path = ?found.path, %kind, "passed over");
        self.totals.passed_over += 1;
        if self.announces_passed_over {
            self.ask(found, CandidateKind::PassedOver(kind), None)?;
        }
        Ok(())
    }

    fn fail(&mut self, found: Found<'_>, cause: Finding) -> Flow {
        self.offer(found, Source::Failed(cause))
    }

    fn offer(&mut self, found: Found<'_>, source: Source) -> Flow {
        let is_wanted = match &source {
            Source::File(path) => self.is_wanted(&found, CandidateKind::Container, Some(path))?,
            Source::Failed(cause) => {
                self.is_wanted(&found, CandidateKind::Failure(cause.code), None)?
            }
            Source::Member(..) | Source::Piped(..) => {
                self.is_wanted(&found, CandidateKind::Container, None)?
            }
        };
        if let (true, Source::File(path)) = (is_wanted, &source) {
            self.read_ahead.expect(path);
        }
        if is_wanted {
            self.send(found, source, 0)
        } else {
            Ok(())
        }
    }

    fn is_wanted(
        &mut self,
        found: &Found<'_>,
        kind: CandidateKind,
        file: Option<&Path>,
    ) -> Result<bool, Closed> {
        self.candidates += 1;
        self.ask(found, kind, file)
    }

    fn ask(
        &mut self,
        found: &Found<'_>,
        kind: CandidateKind,
        file: Option<&Path>,
    ) -> Result<bool, Closed> {
        let file = file.or(self.bundle_file.as_ref().map(|(path, _)| path.as_path()));
        self.dispatcher.is_wanted(&Candidate {
            path: &found.path,
            kind,
            file,
            size: found.size,
            depth: found.depth,
        })
    }

    fn send(&mut self, found: Found<'_>, source: Source, buffered_bytes: usize) -> Flow {
        let modified = self
            .bundle_file
            .as_ref()
            .and_then(|(_, modified)| *modified);
        let label = Label {
            path: found.path,
            name_start: found.name_start,
            size: found.size,
            modified,
        };
        self.dispatcher.send(
            label,
            source,
            buffered_bytes + std::mem::take(&mut self.held_bytes),
        )
    }
}

/// A caller's reader, whose panic is a failure to read like any other.
struct Contained(Box<dyn Read + Send>);

impl Read for Contained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        contain_panic(|| self.0.read(buffer))?
    }
}

/// Lists a folder by name, and adds it to `above`.
fn enter(folder: &Path, above: &mut Vec<PathBuf>) -> io::Result<Vec<(Box<OsStr>, FileType)>> {
    let real = folder.canonicalize()?;
    if above.contains(&real) {
        return Err(io::Error::other(
            "it is a link that leads back to a folder above it",
        ));
    }
    let describe =
        |entry: fs::DirEntry| Ok((entry.file_name().into_boxed_os_str(), entry.file_type()?));
    let mut entries = fs::read_dir(folder)?
        .map(|entry| entry.and_then(describe))
        .collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    above.push(real);
    Ok(entries)
}
