//! What the first pass keeps of a document. An element that will be hashed is known by its number in document order.

use std::ops::Range;

use crate::crypto::{PublicKey, SignatureAlgorithm};
use crate::formats::evidence::{Algorithm, Binary, CertificateReference, Reference, Transform};
use crate::report::Finding;

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) signatures: Vec<Signature>,
    pub(super) manifests: Vec<Manifest>,
}

#[derive(Default)]
pub(crate) struct Signature {
    pub(super) id: Option<String>,
    /// Its own number, and those of all that it holds.
    pub(super) span: Range<u64>,
    pub(super) signed_info: Option<u64>,
    pub(super) canonicalization: Option<Transform>,
    pub(super) method: Algorithm<SignatureAlgorithm>,
    pub(super) references: Vec<Reference>,
    pub(super) value: Binary,
    pub(super) value_element: Option<u64>,
    pub(super) key_info: Option<u64>,
    pub(super) key_value: Option<Result<PublicKey, Finding>>,
    /// How many of the carried certificates are from KeyInfo. They come first.
    pub(super) key_info_certificates: usize,
    pub(super) carried: CarriedValues,
    pub(super) objects: Vec<Object>,
    pub(super) properties: Option<Properties>,
}

#[derive(Default)]
pub(super) struct CarriedValues {
    pub(super) certificates: Vec<Binary>,
    pub(super) crls: Vec<Binary>,
    pub(super) responses: Vec<Binary>,
}

pub(super) struct Object {
    pub(super) span: Range<u64>,
    pub(super) has_properties: bool,
}

pub(super) struct Manifest {
    pub(super) element: u64,
    /// The Object that it stands in, if any.
    pub(super) object: Option<u64>,
    pub(super) references: Vec<Reference>,
}

/// XAdES QualifyingProperties.
#[derive(Default)]
pub(super) struct Properties {
    pub(super) signed: Option<u64>,
    pub(super) signing_time: Option<String>,
    pub(super) certificates: Vec<CertificateReference>,
    pub(super) policy: Option<Policy>,
    pub(super) has_implied_policy: bool,
    pub(super) place: Vec<String>,
    pub(super) roles: Vec<String>,
    /// The Id of a reference, and the media type of its data.
    pub(super) mime_types: Vec<(String, String)>,

    /// The children of UnsignedSignatureProperties.
    pub(super) unsigned: Vec<u64>,
    pub(super) signature_stamps: Vec<Stamp>,
    pub(super) archive_stamps: Vec<Stamp>,
    /// The name of some time-stamp of another kind.
    pub(super) unchecked: Option<String>,
}

#[derive(Default)]
pub(super) struct Policy {
    pub(super) identifier: String,
    pub(super) qualifier: Option<String>,
    pub(super) uri: Option<String>,
}

#[derive(Default)]
pub(super) struct Stamp {
    pub(super) canonicalization: Option<Transform>,
    pub(super) tokens: Vec<Binary>,
    /// How many unsigned properties stand before it.
    pub(super) position: usize,
}

impl Signature {
    /// The URI of each reference to something outside the document, and the media type signed for it.
    pub(crate) fn external_references(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let formats = self.properties.iter().flat_map(|properties| &properties.mime_types);
        let mime_types: foldhash::HashMap<_, _> =
            formats.filter_map(|(to, mime_type)| Some((to.strip_prefix('#')?, &**mime_type))).collect();
        self.references.iter().filter_map(move |reference| {
            let uri = reference.uri.as_deref().filter(|uri| !uri.is_empty() && !uri.starts_with('#'))?;
            Some((uri, reference.id.as_deref().and_then(|id| mime_types.get(id).copied())))
        })
    }
}
