//! The files that the user has named as signed data, and whether a container signs them.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::detached::{DetachedResolver, Location};
use super::file_digest::FileDigest;
use super::paths::DetachedPaths;
use crate::crypto::DigestAlgorithm;
use crate::input::{Blob, Content, FileUse, Storage, display_path};
use crate::report::{Code, Finding, Format, Quoted, Report, Verdict};

/// What one container made of the named files.
#[derive(Clone, Default)]
pub(crate) struct NamedFileUsage {
    /// Those that are signed data of the container, or a csig request that it answers.
    pub(crate) signed: BTreeSet<PathBuf>,
    /// Those that were taken for its data, and whose wrong digest it has reported itself.
    refused: BTreeSet<PathBuf>,
    /// Whether the only one differs from signed data that was found elsewhere.
    differs_from_content: bool,
    /// The names of the files that no digest could choose: a reference transforms them, or their
    /// signer has no signed attributes.
    taken_by_name: BTreeSet<String>,
    /// One of those names, for which the only named file is to be tried.
    pub(super) stand_in_for: Option<String>,
}

impl NamedFileUsage {
    /// For a trial of the only named file as the one called `name`.
    pub(crate) fn standing_in_for(name: String) -> NamedFileUsage {
        NamedFileUsage {
            stand_in_for: Some(name),
            ..NamedFileUsage::default()
        }
    }

    /// Which of those files the named one at `path` may be: one of its name, or the only one.
    pub(crate) fn name_to_try(&self, path: &Path) -> Option<String> {
        let is_only = self.taken_by_name.len() == 1;
        let mut names = self.taken_by_name.iter();
        let name = names.find(|name| is_only || path.file_name() == Some(name.as_ref()))?;
        (!self.signed.contains(path)).then(|| name.clone())
    }

    /// Notes the named files that are the same as `signed` data, and says whether any is new.
    pub(crate) fn note_copies_of(
        &mut self,
        signed: &FileDigest,
        paths: &DetachedPaths,
        storage: &Storage,
    ) -> bool {
        let mut has_copy = false;
        for path in paths.files() {
            if !self.signed.contains(path) && is_same(path, signed, storage).unwrap_or(false) {
                self.signed.insert(path.to_owned());
                has_copy = true;
            }
        }
        has_copy
    }

    /// As [`Self::note_copies_of`], for data that a named file is meant to take the place of: a
    /// file beside the container, or the content of CMS.
    fn compare_with_content(
        &mut self,
        content: &FileDigest,
        paths: &DetachedPaths,
        storage: &Storage,
    ) -> bool {
        let has_copy = self.note_copies_of(content, paths, storage);
        if let Some(path) = paths.only_file() {
            self.differs_from_content |=
                !has_copy && storage.open(path, FileUse::SignedData).is_ok();
        }
        has_copy
    }

    /// Completes the report on the only container of a run. With one named file, that file is the
    /// container's content, whatever was found inside or beside it.
    pub(crate) fn judge_sole(&self, report: Report, paths: &DetachedPaths) -> Report {
        let files = paths.files();
        let is_unreported = |path: &&Path| {
            let has_failed = self.refused.contains(*path) && report.verdict != Verdict::Valid;
            !self.signed.contains(*path) && !has_failed
        };
        let mut unsigned = files.iter().copied().filter(is_unreported);
        let Some(path) = unsigned.next() else {
            return report;
        };
        let name = display_path(path);
        let name = Quoted(&name);
        let finding = if files.len() > 1 {
            // They may be meant for other containers, of which nothing is known here.
            let count = 1 + unsigned.count();
            let message = format!("it does not sign {count} of the named files, such as {name}");
            Finding::new(Code::PropertyUnchecked, message)
        } else if self.differs_from_content && report.files.len() == 1 {
            // It may be the very sibling that has been found to differ.
            let mut codes = report.findings.iter().map(|finding| finding.code);
            if codes.any(|code| code == Code::DetachedDigestMismatch) {
                return report;
            }
            let message = format!("the named file {name} is not the one that was signed");
            Finding::new(Code::DetachedDigestMismatch, message)
        } else {
            let message = format!("no signature of it was found to cover the named file {name}");
            Finding::new(Code::DetachedFileUnsigned, message)
        };
        report.with_finding(finding)
    }
}

impl DetachedResolver<'_> {
    /// Notes the named files that are the same as `content`, and says whether any is.
    pub(crate) fn note_signed(&self, content: &FileDigest) -> bool {
        self.named_files.is_some_and(|usage| {
            (usage.borrow_mut()).compare_with_content(content, self.paths, self.storage)
        })
    }

    /// Notes that `file`, which is at `location`, has the digest that was signed.
    pub(super) fn note_match(&self, location: &Location<'_>, file: &FileDigest) {
        if let (Some(usage), Location::File(path)) = (self.named_files, location) {
            usage.borrow_mut().signed.insert(path.to_path_buf());
        }
        self.note_signed(file);
    }

    /// Notes as signed each named file that `is_content` accepts, and gives the size of one.
    pub(crate) fn find_named_file(&self, is_content: impl Fn(&Blob<'_>) -> bool) -> Option<u64> {
        let usage = self.named_files?;
        let mut size = None;
        for path in self.paths.files() {
            if let Ok(file) = self.storage.open(path, FileUse::SignedData)
                && is_content(&file)
            {
                usage.borrow_mut().signed.insert(path.to_owned());
                size = Some(file.len());
            }
        }
        size
    }

    /// Notes that the file at `location` was taken for signed data, and has another digest.
    pub(super) fn note_refused(&self, location: &Location<'_>) {
        if let (Some(usage), Location::File(path)) = (self.named_files, location) {
            usage.borrow_mut().refused.insert(path.to_path_buf());
        }
    }

    /// Notes that no digest can choose the file called `name`.
    pub(super) fn note_taken_by_name(&self, name: &str) {
        if let Some(usage) = self.named_files {
            usage.borrow_mut().taken_by_name.insert(name.to_owned());
        }
    }

    /// Notes a file that goes through a transform. If it is the wrong one, its reference fails.
    pub(super) fn note_opened(&self, location: &Location<'_>, file: &Blob<'_>) {
        let Some(usage) = self.named_files else {
            return;
        };
        let mut usage = usage.borrow_mut();
        if let Location::File(path) = location {
            usage.signed.insert(path.to_path_buf());
        } else if !self.paths.files().is_empty()
            && let Ok(file) = FileDigest::of(Content::Blob(file.clone()), DigestAlgorithm::Sha256)
        {
            usage.note_copies_of(&file, self.paths, self.storage);
        }
    }
}

fn is_same(path: &Path, signed: &FileDigest, storage: &Storage) -> io::Result<bool> {
    let file = storage.open(path, FileUse::SignedData)?;
    if file.len() != signed.size {
        return Ok(false);
    }
    let named = FileDigest::of(Content::Blob(file), signed.digest.algorithm())?;
    let is_same = named.digest == signed.digest;
    if is_same {
        named.relied_on();
    }
    Ok(is_same)
}

/// Whether the container that has this report could sign a named file, as far as the names and
/// sizes of its data files show.
pub(crate) fn may_sign_named_file(report: &Report, paths: &DetachedPaths) -> bool {
    const ABOUT_OUTSIDE_FILES: [Code; 6] = [
        Code::ContentAbsent,
        Code::HashcodeAccepted,
        Code::DetachedFileMissing,
        Code::DetachedFileUnsigned,
        Code::DetachedDigestMismatch,
        Code::DataDigestMismatch,
    ];
    let files = paths.files();
    if files.is_empty() {
        return false;
    }
    // A report lists neither the signed parts of XML, nor the size of a csig request.
    let is_opaque = report.format == Some(Format::XmlSignature) || report.exchange.is_some();
    let mut codes = report.all_findings().map(|finding| finding.code);
    if is_opaque || codes.any(|code| ABOUT_OUTSIDE_FILES.contains(&code)) {
        return true;
    }
    let sizes = files.iter().filter_map(|path| path.metadata().ok());
    let sizes: BTreeSet<_> = sizes.map(|metadata| metadata.len()).collect();
    let wrapped = report.wrapped.iter().flat_map(|wrapped| &wrapped.files);
    report.files.iter().chain(wrapped).any(|file| {
        let mut file_names = files.iter().map(|path| path.file_name());
        file.size.is_none_or(|size| sizes.contains(&size))
            || paths.path_for(&file.name).is_some()
            || file_names.any(|name| name == Some(file.name.as_ref()))
    })
}

/// The report on a named file that no container of a run signs.
pub(crate) fn unsigned_file_report() -> Report {
    let message = "it was named as signed data, but no signature in this run was found to cover it";
    Report {
        verdict: Verdict::Indeterminate,
        ..Report::unreadable(None, Finding::new(Code::DetachedFileUnsigned, message))
    }
}
