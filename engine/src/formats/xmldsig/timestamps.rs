//! What each XAdES time-stamp covers: the signature value (ETSI EN 319 132-1 section 5.3), or the
//! whole signature with its data (section 5.5.2, and for XAdES 1.3.2 ETSI TS 101 903 V1.3.2).

use foldhash::HashSet;

use super::model::{Object, Signature, TimestampKind, XadesTimestamp};
use super::outputs::TransformOutputs;
use super::references::ReferenceValidator;
use super::transforms::{self, ReferenceTarget, TransformChain};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::signature_parts::{Base64Value, Reference, absent};
use crate::limits::Budget;
use crate::pki::TimestampToken;
use crate::report::{Code, Finding, Findings};
use crate::validation::{Scope, TimestampData};
use crate::xml::{Canonicalization, Method};

const TOKEN: &str = "EncapsulatedTimeStamp";

/// A time-stamp property, and the signature that it is in.
#[derive(Clone, Copy)]
struct Stamped<'d> {
    signature: &'d Signature,
    timestamp: &'d XadesTimestamp,
    /// Whether exclusive canonicalisation stands in for the default.
    assumes_exclusive: bool,
}

/// The signature time-stamps, and then the archive time-stamps.
fn all_of(signature: &Signature) -> impl Iterator<Item = Stamped<'_>> {
    let unsigned = &signature.unsigned;
    let timestamps = (unsigned.signature_timestamps.iter()).chain(&unsigned.archive_timestamps);
    timestamps.map(move |timestamp| Stamped {
        signature,
        timestamp,
        assumes_exclusive: false,
    })
}

/// Asks the second pass for all that the time-stamps cover. The bytes are kept rather than hashed,
/// since an archive time-stamp takes them in another order than the document has them.
pub(super) fn request_stamped_bytes(
    signature: &Signature,
    outputs: &mut TransformOutputs,
    budget: &mut Budget<'_>,
) -> Result<(), Finding> {
    let other_readings = all_of(signature).filter_map(Stamped::in_exclusive_form);
    for stamped in all_of(signature).chain(other_readings) {
        for element in stamped.elements() {
            budget.spend_item()?;
            if let Ok(chain) = stamped.chain_for(element) {
                outputs.request_bytes(chain);
            }
        }
        for reference in stamped.references() {
            if let Ok(ReferenceTarget::SameDocument(chain)) = stamped.target_of(reference) {
                budget.spend_item()?;
                outputs.request_bytes(chain);
            }
        }
    }
    Ok(())
}

/// Gives each RFC 3161 token of a signature, compared with what it should cover. One that cannot
/// be compared is left out, and named in `warnings`.
pub(super) fn extract<'d>(
    signature: &'d Signature,
    references: &mut ReferenceValidator<'d, '_>,
    warnings: &mut Findings,
) -> Vec<TimestampData<'d>> {
    let mut extracted = Vec::new();
    for stamped in all_of(signature) {
        let timestamp = stamped.timestamp;
        let mut tokens: Vec<_> = timestamp.tokens.iter().map(|one| one.get(TOKEN)).collect();
        if tokens.is_empty() && timestamp.xml_tokens.is_empty() {
            tokens.push(Err(absent(TOKEN)));
        }
        for token in tokens {
            let data = stamped.compare(token, references, warnings);
            extracted.extend(data.map(|data| data.at_position(timestamp.position)));
        }
        if stamped.is_archive() && !timestamp.xml_tokens.is_empty() {
            let message = "its archive time-stamp in XML is not checked";
            warnings.add(Code::PropertyUnchecked, message);
        }
    }
    extracted
}

impl<'d> Stamped<'d> {
    fn is_archive(self) -> bool {
        self.timestamp.kind != TimestampKind::Signature
    }

    /// Until 2024 one Estonian signing service named no canonicalisation in its signature
    /// time-stamps, and stamped the exclusive form. Either form has the whole signature value.
    fn in_exclusive_form(self) -> Option<Self> {
        let is_unnamed = !self.is_archive() && self.timestamp.canonicalization.is_none();
        (is_unnamed && !self.assumes_exclusive).then_some(Stamped {
            assumes_exclusive: true,
            ..self
        })
    }

    /// Compares one of its tokens with what it should cover. `None` if that is too much to hold, or
    /// if it lists an input of its own and is not over the usual one.
    fn compare(
        self,
        ber: Result<&'d [u8], Finding>,
        references: &mut ReferenceValidator<'_, '_>,
        warnings: &mut Findings,
    ) -> Option<TimestampData<'d>> {
        let token = (ber.as_ref().ok()).and_then(|ber| TimestampToken::parse(ber).ok());
        let imprint = match token.map(|token| self.matching_digest(&token, references, warnings)) {
            Some(Ok(imprint)) => imprint,
            Some(Err(cause)) if cause.code == Code::LimitExceeded && self.is_archive() => {
                let cause = cause.within("its archive time-stamp is not checked");
                warnings.push(cause.recoded(Code::PropertyUnchecked));
                return None;
            }
            // Any other fault is the token's, and is reported with it below.
            Some(Err(_)) | None => None,
        };
        if self.timestamp.lists_its_input && imprint.is_none() {
            let message = "its time-stamp with Include or HashDataInfo elements is not checked";
            warnings.add(Code::PropertyUnchecked, message);
            return None;
        }

        let scope = self.scope(imprint.is_some());
        Some(match ber {
            Ok(ber) => TimestampData::parse(ber, scope, self.label(), |algorithm| {
                imprint.map_or_else(|| self.digest(algorithm, references), Ok)
            }),
            Err(cause) => TimestampData::unusable(cause.recoded(Code::TimestampMalformed), scope),
        })
    }

    /// The digest of what it covers, if that is the token's imprint.
    fn matching_digest(
        self,
        token: &TimestampToken<'_>,
        references: &mut ReferenceValidator<'_, '_>,
        warnings: &mut Findings,
    ) -> Result<Option<Digest>, Finding> {
        let digest = self.digest(token.imprint_algorithm()?, references)?;
        if *digest != *token.imprint {
            return match self.in_exclusive_form() {
                Some(reading) => reading.matching_digest(token, references, warnings),
                None => Ok(None),
            };
        }
        if self.assumes_exclusive && !self.timestamp.lists_its_input {
            let message = "its time-stamp covers the exclusive canonical form without saying so";
            warnings.add(Code::EncodingNonstandard, message);
        }
        Ok(Some(digest))
    }

    /// An archive time-stamp covers the evidence that stands before it, if its imprint `fits`.
    fn scope(self, fits: bool) -> Scope {
        if !self.is_archive() {
            return Scope::SignatureValue;
        }
        if !fits {
            return Scope::archive([], []);
        }
        let carried = &self.signature.carried;
        let crls = &carried.crls[..self.timestamp.crls_before];
        let responses = &carried.responses[..self.timestamp.responses_before];
        let values = crls.iter().chain(responses).filter_map(Base64Value::bytes);
        Scope::archive(0..self.timestamp.position, values)
    }

    /// What a message calls the stamped data.
    fn label(self) -> &'static str {
        if self.is_archive() {
            "the signature with its data"
        } else {
            "the signature value"
        }
    }

    /// The output of the references comes first, and then the signature's own elements.
    fn digest(
        self,
        algorithm: DigestAlgorithm,
        references: &mut ReferenceValidator<'_, '_>,
    ) -> Result<Digest, Finding> {
        let mut hasher = Hasher::new(algorithm);
        for reference in self.references() {
            match self.target_of(reference)? {
                ReferenceTarget::SameDocument(chain) => {
                    hasher.update(references.kept_bytes(chain)?)
                }
                target => {
                    let sink = &mut |bytes: &[u8]| hasher.update(bytes);
                    references.stream_stamped_file(reference, &target, sink)?;
                }
            }
        }
        for element in self.elements() {
            hasher.update(references.kept_bytes(self.chain_for(element)?)?);
        }
        Ok(hasher.finish())
    }

    /// The references whose output it covers.
    fn references(self) -> &'d [Reference] {
        if self.is_archive() {
            &self.signature.references
        } else {
            &[]
        }
    }

    /// The numbers of the elements that it covers, in the order in which they are hashed.
    fn elements(self) -> Vec<u64> {
        let signature = self.signature;
        if !self.is_archive() {
            return Vec::from_iter(signature.value_element);
        }
        let mut elements = Vec::new();
        elements.extend(signature.signed_info);
        elements.extend(signature.value_element);
        elements.extend(signature.key_info);
        elements.extend(&signature.unsigned.elements[..self.timestamp.position]);
        elements.extend(self.objects().map(|object| object.span.start));
        elements
    }

    /// The Objects that an archive time-stamp covers: all but the one with the properties. Version
    /// 1.3.2 also leaves out those that SignedInfo refers to, and differs in nothing else.
    fn objects(self) -> impl Iterator<Item = &'d Object> {
        let mut left_out = HashSet::default();
        if self.timestamp.kind == TimestampKind::Archive132 {
            left_out.extend(self.references().iter().filter_map(transforms::selected_id));
        }
        self.signature.objects.iter().filter(move |object| {
            !object.has_properties && !object.ids.iter().any(|id| left_out.contains(id))
        })
    }

    fn canonicalization(self) -> Result<Canonicalization, Finding> {
        if self.assumes_exclusive {
            return Ok(Canonicalization {
                method: Method::Exclusive([].into()),
                with_comments: false,
            });
        }
        transforms::canonicalization(self.timestamp.canonicalization.as_ref())
    }

    fn chain_for(self, element: u64) -> Result<TransformChain, Finding> {
        Ok(TransformChain::canonical(element, self.canonicalization()?))
    }

    /// Where a reference's transforms end in elements rather than bytes, the time-stamp's own
    /// canonicalisation makes the bytes.
    fn target_of(self, reference: &Reference) -> Result<ReferenceTarget, Finding> {
        let last = self.canonicalization()?;
        ReferenceTarget::ending_in(last, reference, self.signature.span.start)
    }
}

#[cfg(test)]
mod tests;
