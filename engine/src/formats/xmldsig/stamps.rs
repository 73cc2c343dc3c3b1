//! XAdES time-stamps: over the signature value, and over everything (ETSI EN 319 132-1 sections 5.3 and 5.5.2).

use super::model::{Properties, Signature, Stamp};
use super::plan::{self, Recipe, Source};
use super::products::Products;
use super::references::Follower;
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::evidence::{Reference, absent};
use crate::formats::standing;
use crate::pki::{Evidence, Registry};
use crate::report::{Code, Finding, Findings, Timestamp};

/// The elements that a stamp covers, in order. An archive stamp covers the references' output before them.
fn elements(signature: &Signature, stamp: &Stamp, is_archival: bool) -> Vec<u64> {
    if !is_archival {
        return signature.value_element.into_iter().collect();
    }
    let parts = [
        signature.signed_info,
        signature.value_element,
        signature.key_info,
    ]
    .into_iter()
    .flatten();
    let objects = signature
        .objects
        .iter()
        .filter(|object| !object.has_properties)
        .map(|object| object.span.start);
    parts
        .chain(
            signature.properties().unsigned[..stamp.position]
                .iter()
                .copied(),
        )
        .chain(objects)
        .collect()
}

fn all(properties: &Properties) -> impl Iterator<Item = (&Stamp, bool)> {
    let plain = properties
        .signature_stamps
        .iter()
        .map(|stamp| (stamp, false));
    plain.chain(properties.archive_stamps.iter().map(|stamp| (stamp, true)))
}

/// The bytes are kept rather than hashed, as an archive stamp takes them in another order than the document has.
pub(super) fn order(
    signature: &Signature,
    products: &mut Products,
    mut count: impl FnMut() -> Result<(), Finding>,
) -> Result<(), Finding> {
    for (stamp, is_archival) in all(signature.properties()) {
        for number in elements(signature, stamp, is_archival) {
            count()?;
            Recipe::of_element(number, stamp.canonicalization.as_ref())
                .into_iter()
                .for_each(|recipe| products.order((recipe, None)));
        }
        for reference in signature.references.iter().filter(|_| is_archival) {
            if let Ok(Source::Within(recipe)) = archived(reference, signature, stamp) {
                count()?;
                products.order((recipe, None));
            }
        }
    }
    Ok(())
}

/// Where a reference's transforms end in elements rather than bytes, the stamp's own method makes the bytes.
fn archived(
    reference: &Reference,
    signature: &Signature,
    stamp: &Stamp,
) -> Result<Source, Finding> {
    Source::ending_in(
        plan::canonicalization(stamp.canonicalization.as_ref())?,
        reference,
        signature.span.start,
    )
}

impl Follower<'_> {
    /// Checks every RFC 3161 token, and gives the time of each signature time-stamp where it holds.
    pub(super) fn check_stamps(
        &mut self,
        signature: &Signature,
        evidence: &Evidence<'_>,
        registry: &Registry,
        findings: &mut Findings,
    ) -> Vec<Option<Timestamp>> {
        let mut times = Vec::new();
        for (stamp, is_archival) in all(signature.properties()) {
            let what = if is_archival {
                "the signature with its data"
            } else {
                "the signature value"
            };
            let mut check = |token: Result<&[u8], Finding>| {
                let token = findings.note(
                    token.map_err(|why| Finding::new(Code::TimestampMalformed, why.message)),
                )?;
                let digest_of =
                    |algorithm| self.stamped_digest(signature, stamp, is_archival, algorithm);
                standing::check_stamp(token, what, digest_of, evidence, registry, findings)
            };
            let mut own: Vec<_> = stamp
                .tokens
                .iter()
                .map(|token| check(token.get("EncapsulatedTimeStamp")))
                .collect();
            if own.is_empty() && stamp.xml_tokens.is_empty() {
                own.push(check(Err(absent("EncapsulatedTimeStamp"))));
            }
            if is_archival && !stamp.xml_tokens.is_empty() {
                findings.add(
                    Code::PropertyUnchecked,
                    "its archive time-stamp in XML is not checked",
                );
            }
            times.extend(own.into_iter().filter(|_| !is_archival));
        }
        times
    }

    fn stamped_digest(
        &mut self,
        signature: &Signature,
        stamp: &Stamp,
        is_archival: bool,
        algorithm: DigestAlgorithm,
    ) -> Result<Digest, Finding> {
        let mut hasher = Hasher::new(algorithm);
        for reference in signature.references.iter().filter(|_| is_archival) {
            match archived(reference, signature, stamp)? {
                Source::Within(recipe) => hasher.update(self.bytes_again(recipe)?),
                source => self.stream_outside(reference.uri.as_deref(), &source, &mut |bytes| {
                    hasher.update(bytes)
                })?,
            }
        }
        for number in elements(signature, stamp, is_archival) {
            hasher.update(
                self.bytes_again(Recipe::of_element(number, stamp.canonicalization.as_ref())?)?,
            );
        }
        Ok(hasher.finish())
    }
}
