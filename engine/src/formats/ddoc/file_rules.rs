//! The rules for data files, whoever signed them.

use super::container::Container;
use super::data_file::{ContentType, DataFile};
use super::element_digest::Forms;
use super::version::Signed;
use crate::crypto::DigestAlgorithm;
use crate::formats::context::Context;
use crate::report::{self, Base64, Code, Finding, Findings, Quoted};
use crate::resolve::{DetachedResolver, DocumentUsage};

pub(super) struct CheckedFiles {
    /// In the container's order.
    pub(super) files: Vec<Checked>,
    pub(super) usage: DocumentUsage,
}

/// A data file as its references will meet it.
pub(super) struct Checked {
    pub(super) report: report::DataFile,
    /// Whether its content was at hand, or the user waived that.
    pub(super) is_accounted_for: bool,
}

pub(super) fn check(
    container: &Container,
    context: Context<'_>,
    findings: &mut Findings,
) -> CheckedFiles {
    let is_signed = !container.signatures.is_empty();
    if is_signed && container.version.data_file == Signed::ContentAndType {
        findings.add(
            Code::FilenameUnsigned,
            "this version does not sign the names of its data files",
        );
    }
    let mut rules = Rules {
        detached: context.detached_resolver(),
        context,
        is_signed,
        findings,
    };
    let signed = container.version.data_file;
    let files = container.files.iter().map(|file| rules.check(file, signed));
    CheckedFiles {
        files: files.collect(),
        usage: rules.detached.into_usage(),
    }
}

struct Rules<'a> {
    detached: DetachedResolver<'a>,
    context: Context<'a>,
    is_signed: bool,
    findings: &'a mut Findings,
}

impl Rules<'_> {
    fn check(&mut self, file: &DataFile, signed: Signed) -> Checked {
        let name = file.name.as_deref().unwrap_or_default();
        self.check_attributes(file, name);
        let mut size = file.declared_size;
        let is_accounted_for = match &file.content_type {
            Ok(ContentType::Base64) => {
                size = Some(file.body.decoded_size());
                self.check_base64(file, name, signed)
            }
            Ok(ContentType::Embedded) => true,
            Ok(ContentType::Detached) => self
                .check_detached(file, name)
                .inspect(|&found| size = Some(found))
                .is_some(),
            Ok(ContentType::Hashcode) => self.check_hashcode(file, name).is_some(),
            Err(unknown) => {
                self.malformed(
                    name,
                    &format!("has the unknown ContentType {}", Quoted(unknown)),
                );
                false
            }
        };
        let report = report::DataFile {
            name: name.to_owned(),
            mime_type: file.mime_type.clone(),
            size,
        };
        Checked {
            report,
            is_accounted_for,
        }
    }

    fn check_attributes(&mut self, file: &DataFile, name: &str) {
        let id = file.id.as_deref().unwrap_or_default();
        if !is_data_file_id(id) {
            let message = format!(
                "the data file {} has the Id {}, expected D and a number",
                Quoted(name),
                Quoted(id)
            );
            self.findings.add(Code::DataFileIdInvalid, message);
        }
        for (attribute, value) in [("Filename", &file.name), ("MimeType", &file.mime_type)] {
            if value.is_none() {
                self.malformed(
                    file.name.as_deref().unwrap_or(id),
                    &format!("has no {attribute}"),
                );
            }
        }
        if name.contains(['/', '\\']) {
            self.findings.add(
                Code::FilenameHasPath,
                format!("the data file name {} contains a path", Quoted(name)),
            );
        }
    }

    fn check_base64(&mut self, file: &DataFile, name: &str, signed: Signed) -> bool {
        if signed == Signed::ContentAndType && file.digests.is_none() {
            self.malformed(name, "is not base64");
            return false;
        }
        if file.body.has_other {
            self.findings.add(
                Code::ContentNotBase64,
                format!("the data file {} is not clean base64", Quoted(name)),
            );
        }
        true
    }

    /// Gives the size of the external file, if it was found.
    fn check_detached(&mut self, file: &DataFile, name: &str) -> Option<u64> {
        let stated = self.stated_digest(file, name)?;
        if !self.is_signed || name.contains(['/', '\\']) {
            return None;
        }
        let found =
            self.findings
                .note(self.detached.digest(name, DigestAlgorithm::Sha1, stated))?;
        if *found.digest != *stated {
            let message = format!(
                "the file {} has the digest {}, but {} was signed",
                Quoted(name),
                found.digest,
                Base64(stated)
            );
            self.findings.add(Code::DetachedDigestMismatch, message);
        }
        Some(found.size)
    }

    fn check_hashcode(&mut self, file: &DataFile, name: &str) -> Option<()> {
        self.stated_digest(file, name).filter(|_| self.is_signed)?;
        let message = format!(
            "the container has only the digest of {}, not its content",
            Quoted(name)
        );
        let allowed = self.context.settings.allow_hashcode;
        self.findings.add(
            if allowed {
                Code::HashcodeAccepted
            } else {
                Code::ContentAbsent
            },
            message,
        );
        allowed.then_some(())
    }

    /// The digest that stands in for content kept elsewhere.
    fn stated_digest<'f>(&mut self, file: &'f DataFile, name: &str) -> Option<&'f [u8]> {
        if file.body.has_any {
            let message = format!(
                "the data file {} says that its content is elsewhere, yet has some",
                Quoted(name)
            );
            self.findings.add(Code::UnexpectedBody, message);
        }
        if let Some(other) = file.digest_type.as_deref().filter(|name| !is_sha1(name)) {
            let message = format!(
                "the data file {} has the DigestType {}, expected sha1",
                Quoted(name),
                Quoted(other)
            );
            self.findings
                .push(Finding::new(Code::AlgorithmUnsupported, message));
            return None;
        }
        if file.stated_digest.is_none() {
            self.malformed(name, "has no DigestValue in base64");
        }
        file.stated_digest.as_deref()
    }

    fn malformed(&mut self, name: &str, fault: &str) {
        self.findings.add(
            Code::DataFileMalformed,
            format!("the data file {} {fault}", Quoted(name)),
        );
    }
}

/// What a reference to a data file's content must hold.
pub(super) enum Expected<'a> {
    Computed(&'a Forms),
    /// The DigestValue attribute: that of a HASHCODE, or in 1.0 that of an external file, which is checked apart.
    Stated(&'a [u8]),
}

impl DataFile {
    pub(super) fn expected(&self) -> Option<Expected<'_>> {
        match (&self.digests, &self.content_type) {
            (Some(forms), _) => Some(Expected::Computed(forms)),
            (None, Ok(ContentType::Hashcode | ContentType::Detached)) => {
                self.stated_digest.as_deref().map(Expected::Stated)
            }
            (None, _) => None,
        }
    }
}

/// Some software wrote the letter O for the zero of its first file, and both peers accept that.
fn is_data_file_id(id: &str) -> bool {
    id.strip_prefix('D').is_some_and(|number| {
        number == "O" || !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
    })
}

fn is_sha1(name: &str) -> bool {
    name.eq_ignore_ascii_case("sha1") || name.eq_ignore_ascii_case("sha-1")
}
