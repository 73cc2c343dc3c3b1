//! archive-time-stamp-v2 (RFC 5126 section 6.4.1): the imprint is over the encapsulated content,
//! any detached content, the certificates and CRLs, and the fields of the SignerInfo.
//!
//! The token does not say which unsigned attributes were there when it was made, and writers differ
//! in how they encode what they hash. So several readings are tried. Whichever gives the imprint
//! shows exactly what the token covers, so none of them can prove too much.

use super::{Archived, Imprints, content_not_at_hand};
use crate::asn1::{Fields, OCTET_STRING, SEQUENCE, SET, context, der_header};
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::formats::cms::content::SignedContent;
use crate::formats::cms::timestamps::Tokens;
use crate::pki::{SignerInfo, TimestampToken, UnsignedAttributes, der};
use crate::report::Finding;

/// The standard asks for the bytes as they are stored. Software that parses a signature and encodes
/// it again hashes DER, for the SignerInfo alone or for everything.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Stored,
    Der,
}

/// The state of a hash after all that comes before the SignerInfo.
pub(super) struct HashedStart {
    algorithm: DigestAlgorithm,
    encoding: Encoding,
    hasher: Hasher,
}

impl<'a> Imprints<'a, '_> {
    /// `position` is that of `token` among the values of the unsigned attributes.
    pub(in crate::formats::cms) fn of_v2(
        &mut self,
        token: &TimestampToken<'a>,
        position: usize,
        tokens: &Tokens<'a>,
        info: &SignerInfo<'a>,
        content: &mut dyn SignedContent,
    ) -> Result<Archived<'a>, Finding> {
        let algorithm = token.imprint_algorithm()?;
        let selections = Selections::new(token, position, tokens, info);
        // The scope of the time-stamp hashes the revocation data.
        self.spend(self.validation_data_bytes())?;

        let stored_start = self.start(algorithm, Encoding::Stored, content)?;
        let standard = ends(info, &selections.usual, Encoding::Stored).swap_remove(0);
        let mut archived = Archived {
            imprint: finish(&stored_start, &standard),
            attribute_values: selections.usual.clone(),
            revocation_data: self.signed_data.validation_data.revocation_data().collect(),
        };
        self.spend(info.encoded_length)?;
        if *archived.imprint == *token.imprint {
            return Ok(archived);
        }

        let starts = [stored_start, self.start(algorithm, Encoding::Der, content)?];
        for selection in selections.all(info) {
            for encoding in [Encoding::Stored, Encoding::Der] {
                for end in ends(info, &selection, encoding) {
                    self.spend(starts.len() * info.encoded_length)?;
                    let mut digests = starts.iter().map(|start| finish(start, &end));
                    if let Some(imprint) = digests.find(|digest| **digest == *token.imprint) {
                        archived.imprint = imprint;
                        archived.attribute_values = selection;
                        return Ok(archived);
                    }
                }
            }
        }
        Ok(archived)
    }

    /// Hashes all that comes before the SignerInfo, unless that has been done.
    fn start(
        &mut self,
        algorithm: DigestAlgorithm,
        encoding: Encoding,
        content: &mut dyn SignedContent,
    ) -> Result<Hasher, Finding> {
        let mut known = self.starts.iter();
        if let Some(start) =
            known.find(|start| start.algorithm == algorithm && start.encoding == encoding)
        {
            return Ok(start.hasher.clone());
        }
        let mut hasher = Hasher::new(algorithm);
        self.hash_content(encoding, content, &mut hasher)
            .map_err(content_not_at_hand)?;
        let fields = [self.signed_data.certificates, self.signed_data.crls];
        for field in fields.into_iter().flatten() {
            match encoding {
                Encoding::Stored => hasher.update(field.raw),
                Encoding::Der => hasher.update(&der::set_to_der(field)),
            }
        }
        self.starts.push(HashedStart {
            algorithm,
            encoding,
            hasher: hasher.clone(),
        });
        Ok(hasher)
    }

    /// The encapContentInfo, and after it any detached content.
    fn hash_content(
        &self,
        encoding: Encoding,
        content: &mut dyn SignedContent,
        hasher: &mut Hasher,
    ) -> Result<(), Finding> {
        let stored = self.signed_data.encapsulated;
        let content_type = self.signed_data.encoded_content_type;
        match (encoding, self.signed_data.is_detached()) {
            (Encoding::Stored, true) => hasher.update(stored.raw),
            (Encoding::Der, true) => hasher.update(&der::to_der(stored)),
            (Encoding::Stored, false) => {
                match content.long_encapsulation() {
                    Some(long) => long.cursor().drain(|bytes| hasher.update(bytes))?,
                    None => hasher.update(stored.raw),
                }
                return Ok(());
            }
            (Encoding::Der, false) => {
                let mut size = 0;
                content.read(&mut |bytes| size += bytes.len())?;
                hasher.update(&headers_before_content(content_type, size));
            }
        }
        content.read(&mut |bytes| hasher.update(bytes))
    }
}

/// An EncapsulatedContentInfo in DER, up to its content of `size` bytes.
fn headers_before_content(content_type: &[u8], size: usize) -> Vec<u8> {
    let string = der_header(OCTET_STRING, size);
    let explicit = der_header(context(0), string.len() + size);
    let fields = [content_type, &explicit, &string].concat();
    [der_header(SEQUENCE, fields.len() + size), fields].concat()
}

fn finish(start: &Hasher, end: &[u8]) -> Digest {
    let mut hasher = start.clone();
    hasher.update(end);
    hasher.finish()
}

/// The fields of the SignerInfo with only the `selected` values of its unsigned attributes, in each
/// way that those are framed. The standard way is the first.
fn ends(info: &SignerInfo<'_>, selected: &[usize], encoding: Encoding) -> Vec<Vec<u8>> {
    let unsigned = &info.unsigned_attributes;
    let mut attributes = selected_attributes(unsigned, selected);
    let mut fields = info.signed_fields.to_vec();
    if encoding == Encoding::Der {
        fields = info.signed_fields_in_der();
        for attribute in &mut attributes {
            if let Ok(value) = Fields(attribute).only("Attribute") {
                *attribute = der::to_der(value);
            }
        }
        attributes.sort_unstable();
    }
    let attributes = attributes.concat();

    let mut framings = vec![der::tagged(context(1), &attributes)];
    if encoding == Encoding::Stored && unsigned.has_indefinite_length {
        framings.push([&[context(1), 0x80], &attributes[..], &[0, 0]].concat());
    }
    // TS 101 733 has been read as leaving out the tag and the length. This is also the form for a
    // signature that had no unsigned attributes yet.
    framings.push(attributes);
    let ends = framings.iter();
    ends.map(|framed| [&fields[..], framed].concat()).collect()
}

/// Each attribute that has a `selected` value, with only those values.
fn selected_attributes(unsigned: &UnsignedAttributes<'_>, selected: &[usize]) -> Vec<Vec<u8>> {
    let mut attributes = Vec::new();
    for (first, values) in unsigned.by_attribute() {
        let kept = (first..).zip(values);
        let kept = kept.filter(|(position, _)| selected.binary_search(position).is_ok());
        let kept: Vec<_> = kept.map(|(_, each)| each.value.raw).collect();
        if kept.len() == values.len() {
            attributes.push(values[0].attribute.raw.to_vec());
        } else if !kept.is_empty() {
            let set = der::tagged(SET, &kept.concat());
            attributes.push(der::tagged(
                SEQUENCE,
                &[values[0].encoded_name, &set].concat(),
            ));
        }
    }
    attributes
}

/// Guesses at which values of the unsigned attributes were there when a token was made. Each guess
/// is a sorted list of positions.
struct Selections {
    /// All but the token itself and the tokens that are younger.
    usual: Vec<usize>,
    /// Those of them that are likeliest to have been added after the token.
    doubtful: Vec<usize>,
    own_position: usize,
}

impl Selections {
    /// A signature with all that CAdES-A has before its archive time-stamps, and with validation
    /// data that was added twice more, has eight values that bear no date.
    const MOST_DOUBTFUL: usize = 8;
    /// How many bytes the guesses about one token may cover. That is all 256 of them for 64 KB of
    /// attributes, and keeps a false token from using up what the others need.
    const MOST_GUESSED_BYTES: usize = 16 << 20;

    fn new(
        token: &TimestampToken<'_>,
        own_position: usize,
        tokens: &Tokens<'_>,
        info: &SignerInfo<'_>,
    ) -> Selections {
        let time_of = |position| tokens.at(position).map(|other| other.gen_time);
        let own_time = token.gen_time;
        let mut usual = Vec::from_iter(0..info.unsigned_attributes.values.len());
        usual.retain(|&position| {
            position != own_position && time_of(position).is_none_or(|time| time <= own_time)
        });
        let mut doubtful = usual.clone();
        doubtful.reverse();
        // Anyone can add a token that claims to be older, but that is the rarer case.
        doubtful.sort_by_key(|&position| time_of(position).is_some_and(|time| time < own_time));
        doubtful.truncate(Self::MOST_DOUBTFUL);
        Selections {
            usual,
            doubtful,
            own_position,
        }
    }

    /// The likeliest first. A writer that appends has the older attributes before the token. One
    /// that sorts them leaves no such trace, so ever more of the doubtful ones are left out.
    fn all(&self, info: &SignerInfo<'_>) -> impl Iterator<Item = Vec<usize>> {
        let mut subsets = Vec::from_iter(1..1_u32 << self.doubtful.len());
        subsets.sort_by_key(|subset| subset.count_ones());
        subsets.truncate(Self::MOST_GUESSED_BYTES / info.encoded_length);
        let without = |subset: u32| {
            let mut selection = self.usual.clone();
            for (bit, left_out) in self.doubtful.iter().enumerate() {
                if subset & (1 << bit) != 0 {
                    selection.retain(|position| position != left_out);
                }
            }
            selection
        };
        let likeliest = [self.usual.clone(), Vec::from_iter(0..self.own_position)];
        likeliest
            .into_iter()
            .chain(subsets.into_iter().map(without))
    }
}
