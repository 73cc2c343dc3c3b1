//! Checks a signature's references, those of the manifests that it signs too, and works out what they cover.

use std::ops::Range;

use super::model::{Document, Manifest, Signature};
use super::plan::{Form, Omit, Select, Source};
use super::products::{Products, not_base64};
use crate::crypto::{DigestAlgorithm, Hasher};
use crate::formats::evidence::Reference;
use crate::formats::{Measured, uri};
use crate::input::Content;
use crate::limits::Limits;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Base64Decoder;

/// Where references to other files lead: into a ZIP container, or to the files around the document.
pub(crate) trait Outside {
    /// The digest of a file as it is, which may be remembered.
    fn measure(&mut self, uri: Option<&str>, algorithm: DigestAlgorithm, expected: &[u8]) -> Result<Measured, Finding>;

    fn read(
        &mut self,
        uri: Option<&str>,
        read: &mut dyn FnMut(Content<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding>;
}

/// What a signature's references select, whether or not their digests hold.
#[derive(Default)]
pub(super) struct Coverage {
    /// For the record.
    pub(super) parts: Vec<String>,
    /// Of the document, without the signature's own properties and key.
    spans: Vec<Range<u64>>,
    has_files: bool,
    pub(super) uses_sha1: bool,
    /// Whether some reference could not be followed, so that more may be covered.
    is_incomplete: bool,
    /// How the reference to SignedProperties turned out, if there is one.
    pub(super) properties: Option<Result<(), Finding>>,
}

pub(super) struct Follower<'f> {
    pub(super) document: &'f Document,
    pub(super) products: &'f Products,
    pub(super) outside: &'f mut dyn Outside,
    pub(super) limits: &'f Limits,
}

impl Follower<'_> {
    /// Notes every fault but that of the SignedProperties reference.
    pub(super) fn check(&mut self, signature: &Signature, findings: &mut Findings) -> Coverage {
        let mut coverage = Coverage::default();
        let mut pending: Vec<(&Reference, u64)> =
            signature.references.iter().rev().map(|reference| (reference, signature.span.start)).collect();
        let mut followed = foldhash::HashSet::default();
        while let Some((reference, owner)) = pending.pop() {
            match self.check_one(reference, owner, signature, &mut coverage) {
                Ok(Some(element)) => {
                    for manifest in
                        self.document.manifests_at(element).filter(|manifest| followed.insert(manifest.element))
                    {
                        pending.extend(
                            manifest
                                .references
                                .iter()
                                .rev()
                                .map(|reference| (reference, self.document.owner_of(manifest))),
                        );
                    }
                }
                Ok(None) => {}
                Err(finding) => {
                    coverage.is_incomplete |= finding.code != Code::DataDigestMismatch;
                    findings.push(finding);
                }
            }
        }
        coverage
    }

    /// Gives the number of the element that it signs with its markup, if it does.
    fn check_one(
        &mut self,
        reference: &Reference,
        owner: u64,
        signature: &Signature,
        coverage: &mut Coverage,
    ) -> Result<Option<u64>, Finding> {
        let (source, (algorithm, signed)) = (Source::of(reference, owner)?, reference.digest.get("a Reference")?);
        coverage.uses_sha1 |= algorithm == DigestAlgorithm::Sha1;
        let uri = reference.uri.as_deref();
        let compare = |code, found: &[u8]| match found == signed {
            true => Ok(()),
            false if uri == Some("") => Err(Finding::mismatch(code, "the document", found, signed)),
            false => Err(Finding::mismatch(code, Quoted(&uri::decode(uri.unwrap_or_default())), found, signed)),
        };
        let Source::Within(recipe) = source else {
            coverage.has_files = true;
            coverage.parts.push(format!("file:{}", uri::decode(uri.unwrap_or_default())));
            let digest = match source {
                Source::Outside => self.outside.measure(uri, algorithm, signed)?.digest,
                _ => {
                    let mut hasher = Hasher::new(algorithm);
                    self.stream_outside(uri, &source, &mut |bytes| hasher.update(bytes))?;
                    hasher.finish()
                }
            };
            return compare(Code::DataDigestMismatch, &digest).map(|()| None);
        };

        let (has_markup, omit) = (recipe.form != Form::Decoded, recipe.omit);
        let label = match &recipe.select {
            Select::Id(id) => Some(id.clone()),
            _ => None,
        };
        let (digest, product) = self.products.digest(recipe, algorithm)?;
        let element = Some(product.span.start).filter(|_| !product.span.is_empty());
        if element.is_some()
            && has_markup
            && element == signature.properties.as_ref().and_then(|properties| properties.signed)
        {
            let outcome = compare(Code::PropertiesDigestMismatch, &digest);
            coverage.properties = Some(coverage.properties.take().unwrap_or(Ok(())).and(outcome));
            return Ok(None);
        }
        // An enveloping signature that omits itself has omitted everything.
        let is_void = signature.span.start == 1 && omit != Omit::Nothing;
        if element.is_some() && element != signature.key_info && !is_void {
            let part = label.map_or("/".to_owned(), |id| format!("{}#{id}", product.path));
            coverage.parts.push(if has_markup { part } else { part + "/text()" });
            coverage.spans.push(if has_markup {
                product.span.clone()
            } else {
                product.span.start.max(2)..product.span.end.max(3)
            });
        }
        compare(Code::DataDigestMismatch, &digest).map(|()| element.filter(|_| has_markup))
    }

    /// Streams what the transforms make of a file.
    pub(super) fn stream_outside(
        &mut self,
        uri: Option<&str>,
        source: &Source,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        let limits = self.limits;
        self.outside.read(uri, &mut |mut content| match source {
            Source::OutsideXml(recipe) => Products::stream(recipe, content.cursor(), limits, &mut |bytes| {
                sink(bytes);
                Ok(())
            })
            .map_err(|why| why.within(Quoted(uri.unwrap_or_default()))),
            Source::OutsideDecoded => {
                let mut decoder = Base64Decoder::default();
                content.cursor().drain(|text| sink(decoder.push(text)))?;
                decoder.finish().map(&mut *sink).ok_or_else(not_base64)
            }
            Source::Outside | Source::Within(_) => Ok(content.cursor().drain(&mut *sink)?),
        })
    }
}

impl Coverage {
    /// A signature must cover some data. In a lone document, a reader must also hear if that is not all of it.
    pub(super) fn check(&self, signature: &Signature, findings: &mut Findings) -> Option<()> {
        if self.is_incomplete {
            return None;
        }
        let is_covered =
            |part: &Range<u64>| self.spans.iter().any(|span| span.start <= part.start + 1 && span.end >= part.end);
        let is_whole = match signature.span.start {
            1 => signature.objects.iter().all(|object| object.has_properties || is_covered(&object.span)),
            _ => self.spans.iter().any(|span| span.start <= 1),
        };
        if self.spans.is_empty() && !self.has_files {
            findings.add(Code::DataFileUnsigned, "the signature covers no data");
        } else if !is_whole {
            findings
                .add(Code::PartlySigned, "the signature covers only the parts of the document that the record lists");
        }
        Some(())
    }
}

impl Document {
    /// The manifests that are this element, or stand directly in it.
    fn manifests_at(&self, element: u64) -> impl Iterator<Item = &Manifest> {
        let later = &self.manifests[self.manifests.partition_point(|manifest| manifest.element < element)..];
        later.iter().take_while(move |manifest| manifest.element == element || manifest.object == Some(element))
    }

    /// The number of the innermost Signature around a manifest, which its enveloped transforms would omit.
    pub(super) fn owner_of(&self, manifest: &Manifest) -> u64 {
        let earlier =
            &self.signatures[..self.signatures.partition_point(|signature| signature.span.start < manifest.element)];
        earlier.iter().rfind(|signature| signature.span.contains(&manifest.element)).map_or(0, |owner| owner.span.start)
    }
}
