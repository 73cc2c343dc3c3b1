//! What each XAdES time-stamp covers: the signature value (ETSI EN 319 132-1 section 5.3), or the
//! whole signature with its data (section 5.5.2).

use super::model::{Signature, XadesTimestamp};
use super::outputs::TransformOutputs;
use super::references::ReferenceValidator;
use super::transforms::{self, ReferenceTarget, TransformChain};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::signature_parts::{Reference, absent};
use crate::limits::Budget;
use crate::report::{Code, Finding};
use crate::validation::{Scope, TimestampData};

/// A time-stamp property, and the signature that it is in.
#[derive(Clone, Copy)]
struct Stamped<'d> {
    signature: &'d Signature,
    timestamp: &'d XadesTimestamp,
    is_archive: bool,
}

/// The signature time-stamps, and then the archive time-stamps.
fn all_of(signature: &Signature) -> impl Iterator<Item = Stamped<'_>> {
    let properties = signature.properties();
    let of_kind = move |is_archive| {
        move |timestamp| Stamped {
            signature,
            timestamp,
            is_archive,
        }
    };
    let plain = properties.signature_timestamps.iter().map(of_kind(false));
    plain.chain(properties.archive_timestamps.iter().map(of_kind(true)))
}

/// Asks the second pass for all that the time-stamps cover. The bytes are kept rather than hashed,
/// since an archive time-stamp takes them in another order than the document has them.
pub(super) fn request_stamped_bytes(
    signature: &Signature,
    outputs: &mut TransformOutputs,
    budget: &mut Budget<'_>,
) -> Result<(), Finding> {
    for stamped in all_of(signature) {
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

/// Gives each RFC 3161 token of a signature, compared with what it should cover.
pub(super) fn extract<'d>(
    signature: &'d Signature,
    references: &mut ReferenceValidator<'d, '_>,
) -> Vec<TimestampData<'d>> {
    const ELEMENT: &str = "EncapsulatedTimeStamp";
    let mut extracted = Vec::new();
    for stamped in all_of(signature) {
        let timestamp = stamped.timestamp;
        let malformed = |cause: Finding| {
            TimestampData::unusable(cause.recoded(Code::TimestampMalformed), stamped.scope())
        };
        for token in &timestamp.tokens {
            let data = match token.get(ELEMENT) {
                Ok(ber) => {
                    TimestampData::parse(ber, stamped.scope(), stamped.label(), |algorithm| {
                        stamped.digest(algorithm, references)
                    })
                }
                Err(cause) => malformed(cause),
            };
            extracted.push(data.at_position(timestamp.position));
        }
        if timestamp.tokens.is_empty() && timestamp.xml_tokens.is_empty() {
            extracted.push(malformed(absent(ELEMENT)));
        }
        if stamped.is_archive && !timestamp.xml_tokens.is_empty() {
            let message = "its archive time-stamp in XML is not checked";
            let warning = Finding::new(Code::PropertyUnchecked, message);
            extracted.push(TimestampData::unusable(warning, stamped.scope()));
        }
    }
    extracted
}

impl<'d> Stamped<'d> {
    fn scope(self) -> Scope {
        if self.is_archive {
            Scope::archive(0..self.timestamp.position, [])
        } else {
            Scope::SignatureValue
        }
    }

    /// What a message calls the stamped data.
    fn label(self) -> &'static str {
        if self.is_archive {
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
                    let uri = reference.uri.as_deref();
                    references.stream_file(uri, &target, &mut |bytes| hasher.update(bytes))?;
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
        if self.is_archive {
            &self.signature.references
        } else {
            &[]
        }
    }

    /// The numbers of the elements that it covers, in the order in which they are hashed.
    fn elements(self) -> Vec<u64> {
        let signature = self.signature;
        if !self.is_archive {
            return Vec::from_iter(signature.value_element);
        }
        let mut elements = Vec::new();
        elements.extend(signature.signed_info);
        elements.extend(signature.value_element);
        elements.extend(signature.key_info);
        elements.extend(&signature.properties().unsigned[..self.timestamp.position]);
        let objects = signature.objects.iter();
        let other_objects = objects.filter(|object| !object.has_properties);
        elements.extend(other_objects.map(|object| object.span.start));
        elements
    }

    fn chain_for(self, element: u64) -> Result<TransformChain, Finding> {
        TransformChain::of_element(element, self.timestamp.canonicalization.as_ref())
    }

    /// Where a reference's transforms end in elements rather than bytes, the time-stamp's own
    /// canonicalisation makes the bytes.
    fn target_of(self, reference: &Reference) -> Result<ReferenceTarget, Finding> {
        let last = transforms::canonicalization(self.timestamp.canonicalization.as_ref())?;
        ReferenceTarget::ending_in(last, reference, self.signature.span.start)
    }
}
