//! archive-time-stamp-v3 (EN 319 122-1 clause 5.5.3, and TS 101 733 before it). The token lists the
//! digests of the evidence that it covers, so more can be added later.

use std::collections::BTreeSet;

use super::{Archived, Imprints, content_not_at_hand};
use crate::asn1::{Malformed, Value};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::cms::content::SignedContent;
use crate::formats::cms::signers::malformed;
use crate::pki::{HashIndex, SignedData, SignerInfo, TimestampToken, algorithm, der};
use crate::report::{Code, Finding};

impl<'a> Imprints<'a, '_> {
    pub(in crate::formats::cms) fn of_v3(
        &mut self,
        token: &TimestampToken<'a>,
        info: &SignerInfo<'a>,
        content: &mut dyn SignedContent,
    ) -> Result<Archived<'a>, Finding> {
        let time = token.gen_time;
        let index = HashIndex::of(token).map_err(|Malformed(field)| {
            let message = format!("the archive time-stamp of {time} has no readable {field}");
            Finding::new(Code::TimestampMalformed, message)
        })?;
        let algorithm = token.imprint_algorithm()?;
        let index_algorithm = index_algorithm(&index, algorithm)?;
        self.spend(self.validation_data_bytes() + info.encoded_length)?;

        // Clause 5.5.2: all that the index lists must still be there.
        let mut certificates = Listed::new(&index.certificates, index_algorithm);
        for certificate in members(self.signed_data.certificates)? {
            certificates.includes(&[], certificate);
        }
        certificates.excuse_certificates_of(token);
        let mut crls = Listed::new(&index.crls, index_algorithm);
        let mut revocation_data = Vec::new();
        for choice in members(self.signed_data.crls)? {
            if crls.includes(&[], choice) {
                revocation_data.extend(SignedData::revocation_datum(choice));
            }
        }
        let mut attributes = Listed::new(&index.unsigned_attributes, index_algorithm);
        let attribute_values = listed_values(info, index.is_by_value, &mut attributes);
        for (listed, what) in [
            (certificates, "a certificate"),
            (crls, "a CRL or an OCSP response"),
            (attributes, "an unsigned attribute"),
        ] {
            if !listed.not_found.is_empty() {
                let message = format!(
                    "the archive time-stamp of {time} covers {what} that is changed or gone"
                );
                return Err(Finding::new(Code::TimestampImprintMismatch, message));
            }
        }

        let content = content.digest(algorithm, &[]);
        let content = content.map_err(content_not_at_hand)?.digest;
        Ok(Archived {
            imprint: self.imprint(token, info, &content, &index),
            attribute_values,
            revocation_data,
        })
    }

    /// The type and the digest of the content, the signature, and the index.
    fn imprint(
        &self,
        token: &TimestampToken<'_>,
        info: &SignerInfo<'_>,
        content: &Digest,
        index: &HashIndex<'_>,
    ) -> Digest {
        let over = |signature: &[u8], index: &[u8]| {
            let mut hasher = Hasher::new(content.algorithm());
            for part in [
                self.signed_data.encoded_content_type,
                content,
                signature,
                index,
            ] {
                hasher.update(part);
            }
            hasher.finish()
        };
        let as_stored = over(info.signed_fields, index.encoded.raw);
        if *as_stored == *token.imprint {
            return as_stored;
        }
        over(&info.signed_fields_in_der(), &der::to_der(index.encoded))
    }
}

/// The index is all that ties the evidence to the token, and only the token's own algorithm is
/// judged by its date.
fn index_algorithm(
    index: &HashIndex<'_>,
    of_imprint: DigestAlgorithm,
) -> Result<DigestAlgorithm, Finding> {
    let of_index = algorithm::digest(index.algorithm)?;
    if of_index == DigestAlgorithm::Sha1 && of_imprint != of_index {
        let message = "an index by SHA-1 in an archive time-stamp by another algorithm is not \
                       supported";
        return Err(Finding::new(Code::AlgorithmUnsupported, message));
    }
    Ok(of_index)
}

fn members(set: Option<Value<'_>>) -> Result<Vec<Value<'_>>, Finding> {
    set.map_or(Ok(Vec::new()), Value::items).map_err(malformed)
}

/// The positions of the values of unsigned attributes that are `listed`.
fn listed_values(info: &SignerInfo<'_>, is_by_value: bool, listed: &mut Listed<'_>) -> Vec<usize> {
    let mut positions = Vec::new();
    for (first, values) in info.unsigned_attributes.by_attribute() {
        if is_by_value {
            for (position, each) in (first..).zip(values) {
                if listed.includes(each.encoded_name, each.value) {
                    positions.push(position);
                }
            }
        } else if listed.includes(&[], values[0].attribute) {
            positions.extend(first..first + values.len());
        }
    }
    positions
}

/// One list of an index, while its items are looked for.
struct Listed<'i> {
    digests: &'i BTreeSet<&'i [u8]>,
    algorithm: DigestAlgorithm,
    not_found: BTreeSet<&'i [u8]>,
}

impl<'i> Listed<'i> {
    fn new(digests: &'i BTreeSet<&'i [u8]>, algorithm: DigestAlgorithm) -> Self {
        Listed {
            digests,
            algorithm,
            not_found: digests.clone(),
        }
    }

    /// Whether the digest of `prefix` and `item` is listed, with the item as stored or in DER.
    fn includes(&mut self, prefix: &[u8], item: Value<'_>) -> bool {
        self.includes_bytes(prefix, item.raw) || self.includes_bytes(prefix, &der::to_der(item))
    }

    fn includes_bytes(&mut self, prefix: &[u8], item: &[u8]) -> bool {
        let mut hasher = Hasher::new(self.algorithm);
        hasher.update(prefix);
        hasher.update(item);
        let digest = hasher.finish();
        self.not_found.remove(&*digest);
        self.digests.contains(&*digest)
    }

    /// A Portuguese signature of the ETSI plugtest of 2014 lists its authority's certificate, which
    /// only the tokens hold.
    fn excuse_certificates_of(&mut self, token: &TimestampToken<'_>) {
        for certificate in &token.certificates {
            self.includes_bytes(&[], certificate);
        }
    }
}
