//! XML Signature with XAdES, in two passes and without a tree. The first reads the signatures, which may come after
//! what they sign; the second computes every digest that they need.

mod coverage;
mod drafting;
mod extraction;
mod key_info;
mod model;
mod parts;
mod plan;
mod products;
mod read;
mod references;
mod rules;
mod signer;
mod stamps;
mod time_mark;
mod validation;
mod xades;
mod xml_token;

pub(super) use self::coverage::SignedFile;
pub use self::drafting::{canonical_element, reference_digests};
pub(super) use self::extraction::extract;
pub(super) use self::model::Document;
pub(super) use self::parts::Parts;
pub(super) use self::read::read_digest;
pub(super) use self::references::Outside;
pub(super) use self::rules::Verification;
use super::external::Externals;
use super::{Context, Measured, uri};
use crate::crypto::DigestAlgorithm;
use crate::input::{Blob, Content};
use crate::limits::Budget;
use crate::report::{DataFile, Finding, Findings, Format, Report};

/// Verifies a document that stands by itself. `None` if it has no signature.
pub(super) fn verify(xml: &Blob<'_>, context: Context<'_>) -> Result<Option<Report>, Finding> {
    let limits = &context.policy.limits;
    let mut budget = Budget::new(limits);
    let document = Document::read(xml, limits, &mut budget)?;
    if document.signatures.is_empty() {
        return Ok(None);
    }
    let mut outside = Surroundings {
        externals: Externals::new(context),
        files: Vec::new(),
    };
    let verification = Verification::prepare(&document, xml, context, &mut budget)?;
    let findings = Findings::default();
    let signatures = verification.judge(&mut outside, None, &findings.container_state());
    Ok(Some(Report::new(
        Format::XmlSignature,
        findings,
        outside.files,
        signatures,
    )))
}

/// The files around a lone document. Nothing is ever fetched: a URL is only the name of a detached file.
struct Surroundings<'a> {
    externals: Externals<'a>,
    files: Vec<DataFile>,
}

impl Surroundings<'_> {
    fn name<'u>(&self, uri: &'u str) -> std::borrow::Cow<'u, str> {
        if self.externals.is_named(uri) {
            uri.into()
        } else {
            uri::decode(uri)
        }
    }

    fn note(&mut self, name: &str, size: Option<u64>) {
        const MOST_COMPARED: usize = 1000;
        if !self
            .files
            .iter()
            .take(MOST_COMPARED)
            .any(|file| file.name == name)
        {
            self.files.push(DataFile {
                name: name.to_owned(),
                mime_type: None,
                size,
            });
        }
    }
}

impl Outside for Surroundings<'_> {
    fn measure(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding> {
        let name = self.name(uri.unwrap_or_default());
        let measured = match uri {
            Some(_) => self.externals.measure(&name, algorithm, expected),
            None => self.externals.measure_sole(&name, algorithm, expected),
        };
        self.note(&name, measured.as_ref().ok().map(|measured| measured.size));
        measured
    }

    fn read(
        &mut self,
        uri: Option<&str>,
        read: &mut dyn FnMut(Content<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        let name = self.name(uri.unwrap_or_default());
        let opened = self.externals.open(&name);
        self.note(&name, opened.as_ref().ok().map(Blob::len));
        read(Content::Blob(opened?))
    }
}
