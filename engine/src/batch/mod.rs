//! The pipeline: one thread finds containers, a pool verifies them, and the caller's thread takes
//! the records in order.

mod digest_index;
mod dispatch;
mod extract;
mod job;
mod member_index;
mod named_files;
mod pipe;
mod searchable;
mod selection;
mod siblings;
mod walk;
mod window;
mod worker;
mod writer;

use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::time::SystemTime;
use std::{fmt, thread};

use crossbeam_channel::bounded;
use serde::{Deserialize, Serialize};

use self::dispatch::Dispatcher;
pub use self::dispatch::{Candidate, CandidateKind, Plan};
use self::named_files::{Emitter, NamedFiles};
pub use self::selection::GlobError;
use self::selection::Selection;
use self::walk::Walker;
use self::window::Window;
use self::worker::Worker;
use self::writer::{WriterHandle, emit_in_order};
use crate::report::Report;
use crate::resolve::may_sign_named_file;
use crate::verifier::Verifier;

/// A container's report, with where the container was found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// Its path. A member of a bundle is `bundle.tar#inner/name.ddoc`; bytes that are not UTF-8 are
    /// `\xNN`.
    pub path: String,
    /// Its length in bytes, where that is known.
    pub size: Option<u64>,
    /// What verification found.
    #[serde(flatten)]
    pub report: Report,
    /// When the file that holds it was last changed, as seen before reading it. It is not
    /// serialised.
    #[serde(skip)]
    pub modified: Option<SystemTime>,
    /// The SHA-256 of its bytes, if [`Batch::checksums`] asks for it and all could be read. It is
    /// not serialised.
    #[serde(skip)]
    pub sha256: Option<[u8; 32]>,
}

/// Something to search for containers.
#[non_exhaustive]
pub enum Input {
    /// A container, a bundle or a folder.
    Path(PathBuf),
    /// A container or bundle that can be read once, and the name to report it under.
    Stream(String, Box<dyn Read + Send>),
}

impl<P: Into<PathBuf>> From<P> for Input {
    fn from(path: P) -> Input {
        Input::Path(path.into())
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Input::Path(path) => f.debug_tuple("Path").field(path).finish(),
            Input::Stream(name, _) => f.debug_tuple("Stream").field(name).finish_non_exhaustive(),
        }
    }
}

/// What a run met besides the containers that it reported.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Files and bundle members left out by extension, by content or by a pattern.
    pub passed_over: u64,
    /// Inputs that do not exist. Each has a record too.
    pub absent_inputs: u64,
}

/// Verifies every container in files, folders and bundles, in parallel and in bounded memory.
#[derive(Debug)]
#[must_use]
pub struct Batch<'v> {
    verifier: &'v Verifier,
    jobs: NonZeroUsize,
    selection: Selection,
    checksums: bool,
    announces_passed_over: bool,
    reports_unsigned_files: bool,
}

impl<'v> Batch<'v> {
    /// A batch with one job for each processor, which goes by file name extensions.
    pub fn new(verifier: &'v Verifier) -> Batch<'v> {
        let jobs = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Batch {
            verifier,
            jobs,
            selection: Selection::default(),
            checksums: false,
            announces_passed_over: false,
            reports_unsigned_files: true,
        }
    }

    /// Sets how many threads verify. The records do not depend on it.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// Computes [`Record::sha256`], which reads even an unreadable container to its end.
    pub fn checksums(self, checksums: bool) -> Self {
        Self { checksums, ..self }
    }

    /// Takes every file in folders and bundles by its content, whatever its extension.
    pub fn all_files(mut self, all_files: bool) -> Self {
        self.selection.all_files = all_files;
        self
    }

    /// Besides the usual extensions, takes every file in folders and bundles that looks signed, and
    /// passes the rest over. It reads all of an XML file, the directory of a zip, and the first 4
    /// KiB of most other files.
    pub fn by_content(mut self, by_content: bool) -> Self {
        self.selection.by_content = by_content;
        self
    }

    /// Tells the plan of [`Self::run_with`] about each file that is passed over, as
    /// [`CandidateKind::PassedOver`].
    pub fn announce_passed_over(self, announces_passed_over: bool) -> Self {
        Self {
            announces_passed_over,
            ..self
        }
    }

    /// Whether a [named file](crate::VerifierBuilder::detached) that no container signs is
    /// reported, which is the default. It then has a record of its own after the others or, if it
    /// is the only one and there is one container, a finding in that container's record.
    ///
    /// Of several batches that share the inputs, one should report and [`Plan::Consult`] what the
    /// others verify.
    pub fn report_unsigned_files(self, reports_unsigned_files: bool) -> Self {
        Self {
            reports_unsigned_files,
            ..self
        }
    }

    /// Whether an earlier record of an unchanged container may be given as [`Plan::Reuse`]. It may
    /// not if the container could sign a [named file](crate::VerifierBuilder::detached), since that
    /// file may have changed and would count as unsigned.
    pub fn may_reuse(&self, record: &Record) -> bool {
        !may_sign_named_file(&record.report, &self.verifier.settings.detached)
    }

    /// Takes only files that match this glob or another included one.
    /// A glob that does not end in `*` also brings in files with other extensions.
    ///
    /// # Errors
    /// If the glob is malformed.
    pub fn include(mut self, glob: &str) -> Result<Self, GlobError> {
        self.selection.include(glob)?;
        Ok(self)
    }

    /// Leaves out the files, folders and bundles that match this glob.
    ///
    /// # Errors
    /// If the glob is malformed.
    pub fn exclude(mut self, glob: &str) -> Result<Self, GlobError> {
        self.selection.exclude(glob)?;
        Ok(self)
    }

    /// Calls `emit` on this thread with each record, in input order and with folders sorted by
    /// name.
    ///
    /// # Errors
    /// If `emit` fails, which ends the run, or no thread can be started. A bad input is a record,
    /// not an error.
    pub fn run(
        &self,
        inputs: impl IntoIterator<Item: Into<Input>, IntoIter: Send>,
        emit: impl FnMut(Record) -> io::Result<()>,
    ) -> io::Result<Totals> {
        self.run_with(inputs, |_| Plan::Verify, |record| record, emit)
    }

    /// As [`Self::run`], with two more steps. `plan` is asked about everything found, in order and
    /// before it is read. `prepare` takes each record on the thread that made it: serialising there
    /// keeps a single writer from holding up many jobs.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn run_with<T: Send>(
        &self,
        inputs: impl IntoIterator<Item: Into<Input>, IntoIter: Send>,
        plan: impl FnMut(&Candidate<'_>) -> Plan<T> + Send,
        prepare: impl Fn(Record) -> T + Sync,
        emit: impl FnMut(T) -> io::Result<()>,
    ) -> io::Result<Totals> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.get())
            .thread_name(|index| format!("verify-{index}"))
            .build()
            .map_err(io::Error::other)?;
        let window = Window::new(self.jobs);
        let named_files = NamedFiles::of(self);
        let mut emitter = Emitter::new(&named_files, &prepare, emit);
        let idle = AtomicUsize::new(self.jobs.get());
        // The window lets no more through than these hold, so neither ever blocks a sender.
        let (job_sender, jobs) = bounded(window.capacity());
        let (done_sender, done) = bounded(window.capacity());
        let mut dispatcher = Dispatcher::new(
            plan,
            &window,
            &named_files,
            job_sender,
            done_sender.clone(),
            WriterHandle::current(),
        );
        let inputs = inputs.into_iter();
        let walk = move || {
            let totals = Walker::new(self, &mut dispatcher).run(inputs.map(Into::into));
            (totals, dispatcher.is_stopped)
        };
        let (totals, is_stopped) = thread::scope(|threads| {
            let _closing = window.close_on_drop();
            let walk = thread::Builder::new()
                .name("walk".into())
                .spawn_scoped(threads, walk)?;
            let emitted = pool.in_place_scope(|pool| {
                let _closing = window.close_on_drop();
                for _ in 0..self.jobs.get() {
                    let worker = Worker {
                        batch: self,
                        window: &window,
                        named_files: &named_files,
                        prepare: &prepare,
                        idle: &idle,
                        jobs: jobs.clone(),
                        done: done_sender.clone(),
                        writer: WriterHandle::current(),
                    };
                    pool.spawn(move |_| worker.run());
                }
                // The channels must close when the walker and the workers have finished.
                drop(jobs);
                drop(done_sender);
                emit_in_order(&done, &window, |output| emitter.take(output))
            });
            let walked = walk
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            emitted.map(|()| walked)
        })?;
        // A container that was not reached may sign a named file.
        if is_stopped {
            emitter.release()?;
        } else {
            emitter.finish()?;
        }
        Ok(totals)
    }
}
