//! Follows, over a whole run, whether each file that the user has named was signed by something.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use super::{Batch, Record};
use crate::crypto::Lock;
use crate::input::display_path;
use crate::resolve::{DetachedPaths, NamedFileUsage, unsigned_file_report};

/// What a job leaves for the writer.
pub(super) enum JobOutput<T> {
    Prepared(T),
    /// The first record of a run with one named file, which its container does not sign. It is not
    /// final until it is known whether another container follows.
    Provisional(Box<(Record, NamedFileUsage)>),
    /// The container was read only for the named files.
    Nothing,
}

/// The named files that no container has signed so far.
pub(super) struct NamedFiles<'b> {
    paths: &'b DetachedPaths,
    /// In the order in which they were given. Empty if they are not to be reported.
    all: Vec<&'b Path>,
    unsigned: Lock<BTreeSet<&'b Path>>,
}

impl<'b> NamedFiles<'b> {
    pub(super) fn of(batch: &'b Batch<'b>) -> NamedFiles<'b> {
        let paths = &batch.verifier.settings.detached;
        let mut all = paths.files();
        if !batch.reports_unsigned_files {
            all.clear();
        }
        let unsigned: Lock<BTreeSet<_>> = Lock::default();
        unsigned.with(|unsigned| unsigned.extend(&all));
        NamedFiles {
            paths,
            all,
            unsigned,
        }
    }

    pub(super) fn is_any_unsigned(&self) -> bool {
        self.unsigned.with(|unsigned| !unsigned.is_empty())
    }

    pub(super) fn note(&self, usage: &NamedFileUsage) {
        for path in &usage.signed {
            self.unsigned.with(|unsigned| unsigned.remove(&**path));
        }
    }

    /// Whether the record of job `number` would change if its container were the only one.
    pub(super) fn is_provisional(&self, number: u64, usage: &NamedFileUsage) -> bool {
        number == 0 && self.all.len() == 1 && usage.signed.is_empty()
    }

    /// One for each file that nothing has signed.
    fn records(&self) -> Vec<Record> {
        let mut unsigned = self.all.clone();
        self.unsigned
            .with(|left| unsigned.retain(|path| left.contains(path)));
        let record_of = |path| Record {
            path: display_path(path).into_owned(),
            size: None,
            report: unsigned_file_report(),
            modified: None,
            sha256: None,
        };
        unsigned.into_iter().map(record_of).collect()
    }
}

/// Gives the caller the records in order, and at the end those of the unsigned files.
pub(super) struct Emitter<'e, T, E> {
    named_files: &'e NamedFiles<'e>,
    prepare: &'e dyn Fn(Record) -> T,
    emit: E,
    provisional: Option<Box<(Record, NamedFileUsage)>>,
}

impl<'e, T, E: FnMut(T) -> io::Result<()>> Emitter<'e, T, E> {
    pub(super) fn new(
        named_files: &'e NamedFiles<'e>,
        prepare: &'e dyn Fn(Record) -> T,
        emit: E,
    ) -> Self {
        Emitter {
            named_files,
            prepare,
            emit,
            provisional: None,
        }
    }

    pub(super) fn take(&mut self, output: JobOutput<T>) -> io::Result<()> {
        self.release()?;
        match output {
            JobOutput::Prepared(prepared) => return (self.emit)(prepared),
            JobOutput::Provisional(first) => self.provisional = Some(first),
            JobOutput::Nothing => {}
        }
        Ok(())
    }

    /// Emits a provisional record as it is.
    pub(super) fn release(&mut self) -> io::Result<()> {
        match self.provisional.take() {
            Some(first) => (self.emit)((self.prepare)(first.0)),
            None => Ok(()),
        }
    }

    /// Ends a run that has looked at all its inputs.
    pub(super) fn finish(mut self) -> io::Result<()> {
        let records = match self.provisional.take().map(|only| *only) {
            Some((mut record, usage)) => {
                record.report = usage.judge_sole(record.report, self.named_files.paths);
                vec![record]
            }
            None => self.named_files.records(),
        };
        (records.into_iter().map(self.prepare)).try_for_each(&mut self.emit)
    }
}
