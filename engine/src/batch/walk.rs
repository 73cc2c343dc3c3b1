//! Turns inputs into jobs, in the order in which their records will come out.

use std::ffi::OsStr;
use std::fs::{self, File, FileType, Metadata};
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::dispatch::{Candidate, CandidateKind, Dispatch};
use super::job::{Label, Source};
use super::pipe::{self, pipe};
use super::selection::{Choice, Place, Selection, has_bundle_ending};
use super::siblings::{Bundle, Siblings};
use super::window::Closed;
use super::{Batch, Input, Totals};
use crate::formats::has_container_ending;
use crate::input::bundle::{Body, Kind, Member, Unbundler};
use crate::input::{self, Blob, Content, ReadAhead, display_name, display_path, zip};
use crate::limits::Limit;
use crate::report::{Code, Finding, Quoted};
use crate::verifier::contain_panic;

type Flow = Result<(), Closed>;

pub(super) struct Walker<'a> {
    selection: &'a Selection,
    unbundler: Unbundler<'a>,
    dispatcher: &'a mut dyn Dispatch,
    /// The outermost bundle being read, if it is a file, and when that was last changed.
    bundle_file: Option<(PathBuf, Option<SystemTime>)>,
    read_ahead: ReadAhead,
    candidates: u64,
    totals: Totals,
}

/// A file or member whose first bytes will tell what it is.
struct Found {
    path: String,
    size: Option<u64>,
    choice: Choice,
    /// How many bundles it is inside.
    depth: usize,
}

impl<'a> Walker<'a> {
    /// A streamed member up to this size waits in memory, so that the next can be inflated meanwhile.
    const LONGEST_BUFFERED: u64 = 2 << 20;

    pub(super) fn new(batch: &'a Batch<'a>, dispatcher: &'a mut dyn Dispatch) -> Walker<'a> {
        let unbundler = Unbundler { limits: &batch.verifier.policy.limits, access: batch.verifier.access };
        Walker {
            selection: &batch.selection,
            unbundler,
            dispatcher,
            bundle_file: None,
            read_ahead: ReadAhead::default(),
            candidates: 0,
            totals: Totals::default(),
        }
    }

    pub(super) fn run(mut self, mut inputs: impl Iterator<Item = Input>) -> Totals {
        // Whoever closed the window reports why.
        let _ = inputs.try_for_each(|input| match input {
            Input::Path(path) => self.named(path),
            Input::Stream(name, stream) => self.stream(Found::named(name), &mut Contained(stream), Siblings::None),
        });
        self.totals
    }

    fn named(&mut self, path: PathBuf) -> Flow {
        let shown = display_path(&path).into_owned();
        if self.selection.excludes(Place { path: &shown, relative_start: 0 }) {
            return self.pass_over(&shown);
        }
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => self.folder(&path, shown.len(), &mut Vec::new()),
            Ok(metadata) if metadata.is_file() && has_container_ending(shown.as_bytes()) => {
                self.offer(Found::named(shown), Source::File(path))
            }
            Ok(_) => match input::open_regular_or_pipe(&path) {
                Ok((file, metadata)) if metadata.is_file() => self.file(Found::named(shown), path, file, &metadata),
                Ok((mut pipe, _)) => self.stream(Found::named(shown), &mut pipe, Siblings::None),
                Err(error) => self.fail(shown, error.into()),
            },
            Err(error) => {
                self.totals.absent_inputs += u64::from(error.kind() == io::ErrorKind::NotFound);
                self.fail(shown, error.into())
            }
        }
    }

    /// Links are followed. `above` has the real paths of the folders being walked, to tell when one leads back.
    fn folder(&mut self, folder: &Path, root_length: usize, above: &mut Vec<PathBuf>) -> Flow {
        let entries = match enter(folder, above) {
            Ok(entries) => entries,
            Err(error) => {
                let cause = Finding::new(Code::FolderUnreadable, format!("cannot list the folder: {error}"));
                return self.fail(display_path(folder).into_owned(), cause);
            }
        };
        for (name, kind) in entries {
            let path = folder.join(&*name);
            let shown = display_path(&path).into_owned();
            let place = Place { path: &shown, relative_start: root_length };
            if !(kind.is_dir() || kind.is_symlink() && path.is_dir()) {
                self.entry(Found { choice: self.selection.choose(place), ..Found::named(shown) }, path)?;
            } else if self.selection.excludes(place) {
                self.pass_over(&shown)?;
            } else {
                self.folder(&path, root_length, above)?;
            }
        }
        above.pop();
        Ok(())
    }

    fn entry(&mut self, found: Found, path: PathBuf) -> Flow {
        match found.choice {
            Choice::PassOver => self.pass_over(&found.path),
            Choice::Container => self.offer(found, Source::File(path)),
            Choice::ByContent | Choice::IfBundle => match input::open_regular(&path) {
                Ok((file, metadata)) => self.file(found, path, file, &metadata),
                Err(error) => self.fail(found.path, error.into()),
            },
        }
    }

    fn file(&mut self, found: Found, path: PathBuf, file: File, metadata: &Metadata) -> Flow {
        let blob = Blob::of_file(file, metadata.len());
        match read_head(&mut blob.reader()).map(|head| Kind::of(&head)) {
            Ok(Some(Kind::Zip)) if found.choice != Choice::IfBundle && zip::is_package(&blob) => {
                self.offer(found, Source::File(path))
            }
            Ok(Some(kind)) => {
                let bundle = Bundle::new(kind, blob.clone());
                self.bundle_file = Some((path, metadata.modified().ok()));
                let flow =
                    self.bundle(found, Some(&bundle), |unbundler, visit| unbundler.read_blob(kind, &blob, visit));
                self.bundle_file = None;
                flow
            }
            Ok(None) if found.choice == Choice::IfBundle => self.pass_over(&found.path),
            Ok(None) => self.offer(found, Source::File(path)),
            Err(error) => self.fail(found.path, error.into()),
        }
    }

    fn stream(&mut self, found: Found, stream: &mut dyn Read, siblings: Siblings) -> Flow {
        if found.choice == Choice::Container {
            return self.streamed_container(found, stream, siblings);
        }
        let head = match read_head(stream) {
            Ok(head) => head,
            Err(error) => return self.fail(found.path, error.into()),
        };
        let mut stream = head.as_slice().chain(stream);
        match Kind::of(&head) {
            Some(Kind::Zip) if found.depth == 0 => match Blob::collect(&mut stream, self.unbundler.limits) {
                Ok(blob) if zip::is_package(&blob) => {
                    self.offer(Found { size: Some(blob.len()), ..found }, Source::Member(blob.into(), siblings))
                }
                Ok(blob) => {
                    let bundle = Bundle::new(Kind::Zip, blob.clone());
                    self.bundle(found, Some(&bundle), |unbundler, visit| unbundler.read_blob(Kind::Zip, &blob, visit))
                }
                Err(cause) => self.fail(found.path, cause),
            },
            Some(kind) => self.bundle(found, None, |unbundler, visit| unbundler.read_stream(kind, &mut stream, visit)),
            None if found.choice == Choice::IfBundle => self.pass_over(&found.path),
            None => self.streamed_container(found, &mut stream, siblings),
        }
    }

    fn streamed_container(&mut self, found: Found, stream: &mut dyn Read, siblings: Siblings) -> Flow {
        if !self.is_wanted(&found, CandidateKind::Container, None)? {
            return Ok(());
        }
        if let Some(size) = found.size.filter(|&size| size <= Self::LONGEST_BUFFERED) {
            let mut bytes = Vec::with_capacity(size as usize);
            return match stream.read_to_end(&mut bytes) {
                Ok(length) => self.send(found, Source::Member(Blob::owned(bytes).into(), siblings), length),
                Err(error) => self.send(found, Source::Failed(error.into()), 0),
            };
        }
        let (writer, reader) = pipe();
        self.send(found, Source::Piped(reader, siblings), pipe::CAPACITY)?;
        writer.pour(stream);
        Ok(())
    }

    /// Damage gets a record under the bundle's own path, after those of the members that could be reached.
    fn bundle(
        &mut self,
        found: Found,
        bundle: Option<&Arc<Bundle>>,
        read: impl FnOnce(Unbundler<'_>, input::bundle::Visit<'_, 'static>) -> Result<(), Finding>,
    ) -> Flow {
        if let Err(cause) = self.unbundler.limits.check(Limit::BundleDepth, found.depth + 1) {
            return self.offer(found, Source::Failed(cause));
        }
        if !self.is_wanted(&found, CandidateKind::Bundle, None)? {
            return Ok(());
        }
        tracing::info!(path = ?found.path, "reading a bundle");
        let (mut flow, candidates_before) = (Ok(()), self.candidates);
        let outcome = contain_panic(|| {
            read(self.unbundler, &mut |member| {
                flow = self.member(&found, member, bundle);
                if flow.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        flow?;
        // An office document is a zip too. Whoever names one must hear that nothing was verified.
        let is_no_bundle = self.candidates == candidates_before
            && found.choice == Choice::ByContent
            && !has_bundle_ending(found.path.as_bytes());
        match outcome.flatten() {
            Ok(()) if is_no_bundle => self.fail(
                found.path,
                Finding::new(Code::UnknownFormat, "expected a signed container, found an archive with none in it"),
            ),
            Ok(()) => Ok(()),
            Err(cause) => self.fail(found.path, cause),
        }
    }

    fn member(&mut self, parent: &Found, member: Member<'_, 'static>, bundle: Option<&Arc<Bundle>>) -> Flow {
        let (path, choice) = self.choose_member(parent, &display_name(member.name));
        if choice == Choice::PassOver {
            return self.pass_over(&path);
        }
        let found = Found { path, size: Some(member.size), choice, depth: parent.depth + 1 };
        let siblings = Siblings::of(member.name, bundle);
        match member.body {
            Body::InPlace(packed) if choice == Choice::Container => self.offer(found, Source::Member(packed, siblings)),
            Body::InPlace(packed) => {
                let limits = self.unbundler.limits;
                let head = packed.with_content(limits, |mut content: Content<'_>| read_head(&mut content.cursor()));
                match head.ok().and_then(Result::ok).and_then(|head| Kind::of(&head)) {
                    Some(kind) => {
                        self.bundle(found, None, |unbundler, visit| unbundler.read_packed(kind, &packed, visit))
                    }
                    None if choice == Choice::IfBundle => self.pass_over(&found.path),
                    None => self.offer(found, Source::Member(packed, siblings)),
                }
            }
            Body::Passing(stream) => self.stream(found, stream, siblings),
            Body::SameAs(target) => self.hard_link(parent, found, &display_name(&target)),
            Body::Unreadable(cause) => self.offer(found, Source::Failed(cause)),
        }
    }

    fn choose_member(&self, parent: &Found, name: &str) -> (String, Choice) {
        let path = [&parent.path, "#", name].concat();
        let choice = self.selection.choose_member(Place { path: &path, relative_start: parent.path.len() + 1 });
        (path, choice)
    }

    /// The bytes have gone by already. That is only good enough if they were verified then.
    fn hard_link(&mut self, parent: &Found, link: Found, target: &str) -> Flow {
        if link.choice == Choice::IfBundle
            || matches!(self.choose_member(parent, target).1, Choice::Container | Choice::ByContent)
        {
            tracing::warn!(path = ?link.path, ?target, "passing over a hard link; its target has the record");
            return self.pass_over(&link.path);
        }
        let message =
            format!("it is a hard link to {}, which was passed over; add that with --include", Quoted(target));
        self.fail(link.path, Finding::new(Code::IoError, message))
    }

    fn pass_over(&mut self, path: &str) -> Flow {
        tracing::info!(?path, "passed over");
        self.totals.passed_over += 1;
        Ok(())
    }

    fn fail(&mut self, path: String, cause: Finding) -> Flow {
        self.offer(Found::named(path), Source::Failed(cause))
    }

    fn offer(&mut self, found: Found, source: Source) -> Flow {
        let is_wanted = match &source {
            Source::File(path) => self.is_wanted(&found, CandidateKind::Container, Some(path))?,
            Source::Failed(cause) => self.is_wanted(&found, CandidateKind::Failure(cause.code), None)?,
            Source::Member(..) | Source::Piped(..) => self.is_wanted(&found, CandidateKind::Container, None)?,
        };
        if let (true, Source::File(path)) = (is_wanted, &source) {
            self.read_ahead.expect(path);
        }
        if is_wanted { self.send(found, source, 0) } else { Ok(()) }
    }

    fn is_wanted(&mut self, found: &Found, kind: CandidateKind, file: Option<&Path>) -> Result<bool, Closed> {
        self.candidates += 1;
        let file = file.or(self.bundle_file.as_ref().map(|(path, _)| path.as_path()));
        self.dispatcher.is_wanted(&Candidate { path: &found.path, kind, file, size: found.size })
    }

    fn send(&mut self, found: Found, source: Source, buffered_bytes: usize) -> Flow {
        let modified = self.bundle_file.as_ref().and_then(|(_, modified)| *modified);
        self.dispatcher.send(Label { path: found.path, size: found.size, modified }, source, buffered_bytes)
    }
}

impl Found {
    fn named(path: String) -> Found {
        Found { path, size: None, choice: Choice::ByContent, depth: 0 }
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
        return Err(io::Error::other("it is a link that leads back to a folder above it"));
    }
    let describe = |entry: fs::DirEntry| Ok((entry.file_name().into_boxed_os_str(), entry.file_type()?));
    let mut entries = fs::read_dir(folder)?.map(|entry| entry.and_then(describe)).collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    above.push(real);
    Ok(entries)
}

fn read_head(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(Kind::HEAD);
    stream.take(Kind::HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}
