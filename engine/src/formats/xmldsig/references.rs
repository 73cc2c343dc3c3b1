//! Checks a signature's references, those of the manifests that it signs too.

use super::coverage::Coverage;
use super::model::{Document, Manifest, Signature};
use super::plan::{Form, Omit, Recipe, Select, Source};
use super::products::{Products, not_base64};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::evidence::Reference;
use crate::formats::{Data, ManifestResult, Measured, Supply, uri};
use crate::input::{Blob, Content};
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::Base64Decoder;

/// Where references to other files lead: into a ZIP container, or to the files around the document.
pub(crate) trait Outside {
    /// The digest of a file as it is, which may be remembered.
    fn measure(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<Measured, Finding>;

    fn read(
        &mut self,
        uri: Option<&str>,
        read: &mut dyn FnMut(Content<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding>;
}

/// For a document that signs only itself.
pub(super) struct Nothing;

impl Outside for Nothing {
    fn measure(
        &mut self,
        uri: Option<&str>,
        _: DigestAlgorithm,
        _: &[u8],
    ) -> Result<Measured, Finding> {
        Err(Finding::new(
            Code::ReferenceUnresolved,
            format!("it refers to {}", Quoted(uri.unwrap_or_default())),
        ))
    }

    fn read(
        &mut self,
        uri: Option<&str>,
        _: &mut dyn FnMut(Content<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        self.measure(uri, DigestAlgorithm::Sha256, &[]).map(drop)
    }
}

/// Where a reference stands.
#[derive(Clone, Copy)]
struct Place {
    /// The number of the Signature around it.
    owner: u64,
    /// Its place in SignedInfo, if it is there.
    position: Option<usize>,
}

pub(super) struct Follower<'f> {
    document: &'f Document,
    products: &'f Products,
    outside: &'f mut dyn Outside,
    /// It takes the place of `outside`.
    supply: Option<&'f Supply<'f>>,
    limits: &'f Limits,
    /// Signatures may share a manifest, and each then lists its references anew.
    budget: Budget<'f>,
    /// The bytes that archive time-stamps have hashed, and those that are held for them.
    rehashed: (usize, usize),
}

impl<'f> Follower<'f> {
    pub(super) fn new(
        document: &'f Document,
        products: &'f Products,
        outside: &'f mut dyn Outside,
        supply: Option<&'f Supply<'f>>,
        limits: &'f Limits,
    ) -> Follower<'f> {
        Follower {
            document,
            products,
            outside,
            supply,
            limits,
            budget: Budget::new(limits),
            rehashed: (0, products.held()),
        }
    }

    /// Notes every fault but that of the SignedProperties reference.
    pub(super) fn check(
        &mut self,
        signature: &'f Signature,
        findings: &mut Findings,
    ) -> Coverage<'f> {
        let mut coverage = Coverage::default();
        let place = |position| Place {
            owner: signature.span.start,
            position: Some(position),
        };
        let mut pending: Vec<_> = signature
            .references
            .iter()
            .enumerate()
            .rev()
            .map(|(index, reference)| (reference, place(index)))
            .collect();
        let mut followed = foldhash::HashSet::default();
        while let Some((reference, place)) = pending.pop() {
            let manifests = self
                .check_one(reference, place, signature, &mut coverage)
                .and_then(|manifests| {
                    for manifest in manifests
                        .into_iter()
                        .filter(|manifest| followed.insert(manifest.element))
                    {
                        manifest
                            .references
                            .iter()
                            .try_for_each(|_| self.budget.spend_item())?;
                        let place = Place {
                            owner: self.document.owner_of(manifest),
                            position: None,
                        };
                        match self
                            .supply
                            .filter(|supply| supply.request.reports_manifests)
                        {
                            Some(supply) => self.report_manifest(
                                manifest,
                                place,
                                signature,
                                &mut coverage,
                                supply,
                            ),
                            None => pending.extend(
                                manifest
                                    .references
                                    .iter()
                                    .rev()
                                    .map(|reference| (reference, place)),
                            ),
                        }
                    }
                    Ok(())
                });
            if let Err(finding) = manifests {
                coverage.is_incomplete |= finding.code != Code::DataDigestMismatch;
                findings.push(finding);
            }
        }
        coverage
    }

    /// A DSS requester may ask for a result of each reference, in place of their counting against the signature.
    fn report_manifest(
        &mut self,
        manifest: &'f Manifest,
        place: Place,
        signature: &Signature,
        coverage: &mut Coverage<'f>,
        supply: &Supply<'_>,
    ) {
        for (position, reference) in manifest.references.iter().enumerate() {
            let holds = self
                .check_one(reference, place, signature, coverage)
                .is_ok();
            supply.manifests.borrow_mut().push(ManifestResult {
                manifest: manifest.element,
                position,
                holds,
            });
        }
    }

    /// The kept bytes of a recipe, for a time-stamp to hash.
    pub(super) fn bytes_again(&mut self, recipe: Recipe) -> Result<&'f [u8], Finding> {
        let (bytes, (hashed, held)) = (self.products.bytes(recipe)?, &mut self.rehashed);
        *hashed += bytes.len();
        self.limits
            .check(Limit::Overlap, *hashed / (*held).max(1))
            .map(|()| bytes)
    }

    /// Gives the manifests that it signs.
    fn check_one(
        &mut self,
        reference: &'f Reference,
        place: Place,
        signature: &Signature,
        coverage: &mut Coverage<'f>,
    ) -> Result<Vec<&'f Manifest>, Finding> {
        let uri = reference.uri.as_deref();
        let is_outside = reference.within().is_none();
        coverage.files.extend(is_outside.then_some(reference));
        let (algorithm, signed) = reference.digest.get("a Reference")?;
        coverage.uses_sha1 |= algorithm == DigestAlgorithm::Sha1;
        let compare = |code, found: &[u8]| match found == signed {
            true => Ok(()),
            false if uri == Some("") => Err(Finding::mismatch(code, "the document", found, signed)),
            false => Err(Finding::mismatch(
                code,
                Quoted(&uri::decode(uri.unwrap_or_default())),
                found,
                signed,
            )),
        };
        let within = (!is_outside)
            .then(|| Source::of(reference, place.owner))
            .transpose()?;
        let Some(Source::Within(recipe)) = within else {
            coverage
                .parts
                .push(format!("file:{}", uri::decode(uri.unwrap_or_default())));
            let digest = self.digest_outside(reference, place, (algorithm, signed))?;
            return compare(Code::DataDigestMismatch, &digest).map(|()| Vec::new());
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
            && element
                == signature
                    .properties
                    .as_ref()
                    .and_then(|properties| properties.signed)
        {
            let outcome = compare(Code::PropertiesDigestMismatch, &digest);
            coverage.properties = Some(coverage.properties.take().unwrap_or(Ok(())).and(outcome));
            return Ok(Vec::new());
        }
        // An enveloping signature that omits itself has omitted everything.
        let is_void = signature.span.start == 1 && omit != Omit::Nothing;
        if element.is_some() && element != signature.key_info && !is_void {
            let part = label.map_or("/".to_owned(), |id| format!("{}#{id}", product.path));
            coverage
                .parts
                .push(if has_markup { part } else { part + "/text()" });
            coverage.marked_up.extend(
                element
                    .filter(|_| has_markup)
                    .map(|element| (element, reference)),
            );
            if has_markup && product.span.start <= 1 {
                coverage.whole = Some(coverage.whole.map_or(omit, |earlier| earlier.min(omit)));
            }
            coverage.spans.push(if has_markup {
                product.span.clone()
            } else {
                product.span.start.max(2)..product.span.end.max(3)
            });
        }
        compare(Code::DataDigestMismatch, &digest)?;
        let Some(element) = element.filter(|_| has_markup) else {
            return Ok(Vec::new());
        };
        let manifests: Vec<_> = self.document.manifests_at(element).collect();
        // Otherwise moving a signed manifest out of the first pass's sight would switch off its references.
        if manifests.len() < product.manifests {
            let message = "a signed Manifest stands neither by itself nor in an Object of a signature, and is not followed";
            return Err(Finding::new(Code::AlgorithmUnsupported, message));
        }
        Ok(manifests)
    }

    /// The digest of what a reference makes of data outside the document.
    fn digest_outside(
        &mut self,
        reference: &Reference,
        place: Place,
        signed: (DigestAlgorithm, &[u8]),
    ) -> Result<Digest, Finding> {
        let (uri, (algorithm, expected)) = (reference.uri.as_deref(), signed);
        let mut hasher = Hasher::new(algorithm);
        let sink = &mut |bytes: &[u8]| hasher.update(bytes);
        match self.supply {
            Some(supply) => match supply.find(reference, place.position, self.limits)? {
                Data::Document(bytes) => {
                    let source = Source::of(reference, place.owner)?;
                    transform(
                        Content::Blob(Blob::borrowed(bytes)),
                        &source,
                        self.limits,
                        sink,
                    )?;
                }
                processed => return supply.digest_of(processed, algorithm),
            },
            None => match Source::of(reference, place.owner)? {
                Source::Outside => {
                    return Ok(self.outside.measure(uri, algorithm, expected)?.digest);
                }
                source => self.stream_outside(uri, &source, sink)?,
            },
        }
        Ok(hasher.finish())
    }

    pub(super) fn stream_outside(
        &mut self,
        uri: Option<&str>,
        source: &Source,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        let limits = self.limits;
        self.outside
            .read(uri, &mut |content| transform(content, source, limits, sink))
    }
}

/// Streams what the transforms make of a file.
pub(super) fn transform(
    mut content: Content<'_>,
    source: &Source,
    limits: &Limits,
    sink: &mut dyn FnMut(&[u8]),
) -> Result<(), Finding> {
    match source {
        Source::OutsideXml(recipe) => {
            Products::stream(recipe, content.cursor(), limits, &mut |bytes| {
                sink(bytes);
                Ok(())
            })
            .map_err(|why| why.within("a signed file"))
        }
        Source::OutsideDecoded => {
            let mut decoder = Base64Decoder::default();
            content.cursor().drain(|text| sink(decoder.push(text)))?;
            decoder.finish().map(&mut *sink).ok_or_else(not_base64)
        }
        Source::Outside | Source::Within(_) => Ok(content.cursor().drain(&mut *sink)?),
    }
}
