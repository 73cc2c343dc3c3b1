//! Finds out whether a container signs the files that the user has named, where its format does not
//! look for them: among the data that it embeds, or behind a transform.

use std::cell::RefCell;
use std::io::{self, Read};

use super::context::Context;
use super::detect;
use super::sink::DataSink;
use crate::crypto::{DigestAlgorithm, Hasher};
use crate::input::{Blob, Content};
use crate::limits::Limit;
use crate::report::{Format, Integrity, Report};
use crate::resolve::{FileDigest, NamedFileUsage, may_sign_named_file};

/// Runs `verify` on `content`, and then compares the data that it embeds with the named files.
/// `report_of` gives the report, if the content was a container.
pub(super) fn comparing_embedded<T>(
    content: Content<'_>,
    context: Context<'_>,
    verify: impl FnOnce(Content<'_>) -> T,
    report_of: impl FnOnce(&T) -> Option<&Report>,
) -> T {
    let settings = context.settings;
    let has_files = |_: &_| !settings.detached.files().is_empty();
    let Some(usage) = context.named_files.filter(has_files) else {
        return verify(content);
    };
    let (outcome, container) = match content {
        Content::Blob(file) => (verify(Content::Blob(file.clone())), Some(file)),
        Content::Stream(stream) => {
            let mut recorded = RecordedStream {
                stream,
                copy: Some(Vec::new()),
                most: settings.limits.get(Limit::BufferedBytes),
            };
            let outcome = verify(Content::Stream(&mut recorded));
            (outcome, recorded.copy.map(Blob::owned))
        }
    };
    let is_worth_a_pass = report_of(&outcome).is_some_and(|report| {
        let signed = &usage.borrow().signed;
        let is_any_left = (settings.detached.files().iter()).any(|path| !signed.contains(*path));
        is_any_left && embeds_signed_data(report) && may_sign_named_file(report, &settings.detached)
    });
    if let (true, Some(container)) = (is_worth_a_pass, container) {
        let mut sink = ComparingSink {
            context,
            usage,
            hasher: None,
        };
        // What cannot be extracted is not found to be signed, and that is reported.
        let _ = detect::extract(Content::Blob(container), context.name, settings, &mut sink);
    }
    outcome
}

/// CMS compares its content as it is verified.
fn embeds_signed_data(report: &Report) -> bool {
    let is_cms = matches!(report.format, Some(Format::Cms | Format::TimestampToken));
    !is_cms && report.signatures_and_timestamps().next().is_some()
}

/// Keeps a copy of a stream for a second pass, unless it is longer than `most`.
struct RecordedStream<'s> {
    stream: &'s mut dyn Read,
    copy: Option<Vec<u8>>,
    most: u64,
}

impl Read for RecordedStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        self.copy
            .take_if(|copy| (copy.len() + read) as u64 > self.most);
        if let Some(copy) = &mut self.copy {
            copy.extend(&buffer[..read]);
        }
        Ok(read)
    }
}

/// Hashes each data file, and compares the named files with it.
struct ComparingSink<'a> {
    context: Context<'a>,
    usage: &'a RefCell<NamedFileUsage>,
    hasher: Option<Hasher>,
}

impl DataSink for ComparingSink<'_> {
    fn begin(&mut self, _: &str) -> io::Result<()> {
        self.hasher = Some(Hasher::new(DigestAlgorithm::Sha256));
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(hasher) = &mut self.hasher {
            hasher.update(bytes);
        }
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        if let Some(hasher) = self.hasher.take() {
            let settings = self.context.settings;
            let embedded = FileDigest::of_hasher(hasher);
            let mut usage = self.usage.borrow_mut();
            usage.note_copies_of(&embedded, &settings.detached, &settings.storage);
        }
        Ok(())
    }

    fn omit(&mut self, _: &str, _: &str) -> io::Result<()> {
        self.hasher = None;
        Ok(())
    }
}

/// Runs `verify`. No digest can choose a file that a reference transforms, or the content of a CMS
/// signer without attributes. So the only named file is then tried in its place, and counts if it
/// is what was signed.
pub(super) fn trying_stand_in<T>(
    context: Context<'_>,
    verify: impl Fn(Context<'_>) -> T,
    report_of: impl FnOnce(&T) -> Option<&Report>,
) -> T {
    let first = verify(context);
    let (Some(usage), Some(path)) = (context.named_files, context.settings.detached.only_file())
    else {
        return first;
    };
    let Some(name) = usage.borrow().name_to_try(path) else {
        return first;
    };
    let trial = RefCell::new(NamedFileUsage::standing_in_for(name));
    let second = verify(Context {
        named_files: Some(&trial),
        ..context
    });
    let is_intact = |report: &Report| {
        let mut signatures = report.signatures.iter();
        signatures.all(|signature| signature.integrity == Integrity::Intact)
    };
    if !report_of(&second).is_some_and(is_intact) {
        return first;
    }
    usage.replace(trial.into_inner());
    second
}
