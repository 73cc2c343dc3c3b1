//! What the first pass keeps of a document. An element that will be hashed is known by its number in document order.

use std::ops::Range;

use crate::crypto::{InitOnce, PublicKey, SignatureAlgorithm};
use crate::formats::signature_parts::{Algorithm, Base64Value, CertId, Reference, Transform};
use crate::pki::EncodedValidationData;
use crate::report::{Code, Finding, Findings};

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
    pub(super) value: Base64Value,
    pub(super) value_element: Option<u64>,
    pub(super) key_info: Option<u64>,
    pub(super) key_value: Option<Result<PublicKey, Finding>>,
    /// How many of the carried certificates are from KeyInfo. They come first.
    pub(super) key_info_certificates: usize,
    pub(super) carried: CarriedValues,
    pub(super) objects: Vec<Object>,
    pub(super) properties: Option<Properties>,
    /// In an XML time-stamp: the Object that holds its TstInfo, and the CreationTime there.
    pub(super) token_time: Option<(u64, String)>,
}

#[derive(Default)]
pub(super) struct CarriedValues {
    pub(super) certificates: Vec<Base64Value>,
    pub(super) crls: Vec<Base64Value>,
    pub(super) responses: Vec<Base64Value>,
}

impl CarriedValues {
    /// Those that are base64. Each of the others is a finding.
    pub(super) fn decode<'s>(&'s self, findings: &mut Findings) -> EncodedValidationData<'s> {
        let mut decode_all = |values: &'s [Base64Value], what, code| {
            let decoded = values.iter().map(|value| value.get(what));
            decoded
                .filter_map(|der| findings.note(der.map_err(|cause| cause.recoded(code))))
                .collect()
        };
        EncodedValidationData {
            certificates: decode_all(
                &self.certificates,
                "a certificate",
                Code::CertificateMalformed,
            ),
            crls: decode_all(&self.crls, "a CRL", Code::SignatureMalformed),
            ocsp_responses: decode_all(&self.responses, "an OCSP response", Code::OcspMalformed),
        }
    }
}

pub(super) struct Object {
    pub(super) span: Range<u64>,
    pub(super) has_properties: bool,
    /// The elements that must be signed for all that it says to be. Itself is one only if it has text of its own.
    pub(super) content: Range<u64>,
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
    pub(super) certificates: Vec<CertId>,
    pub(super) policy: Option<Policy>,
    pub(super) has_implied_policy: bool,
    pub(super) place: Vec<String>,
    pub(super) roles: Vec<String>,
    /// The Id of a reference, and the media type of its data.
    pub(super) mime_types: Vec<(String, String)>,

    /// The children of UnsignedSignatureProperties.
    pub(super) unsigned: Vec<u64>,
    pub(super) signature_timestamps: Vec<XadesTimestamp>,
    pub(super) archive_timestamps: Vec<XadesTimestamp>,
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
pub(super) struct XadesTimestamp {
    pub(super) canonicalization: Option<Transform>,
    pub(super) tokens: Vec<Base64Value>,
    pub(super) xml_tokens: Vec<Signature>,
    /// How many unsigned properties stand before it.
    pub(super) position: usize,
}

impl Signature {
    /// Empty if it is not XAdES.
    pub(super) fn properties(&self) -> &Properties {
        static NONE: InitOnce<Properties> = InitOnce::new();
        self.properties
            .as_ref()
            .unwrap_or_else(|| NONE.get_or_init(Properties::default))
    }
}

impl Document {
    /// With the XML time-stamps on its signatures.
    pub(super) fn all_signatures(&self) -> impl Iterator<Item = &Signature> {
        let properties = self
            .signatures
            .iter()
            .filter_map(|signature| signature.properties.as_ref());
        let stamps = properties.flat_map(|properties| &properties.signature_timestamps);
        self.signatures
            .iter()
            .chain(stamps.flat_map(|stamp| &stamp.xml_tokens))
    }

    /// The manifests that are this element, or stand directly in it if it is an Object.
    pub(super) fn manifests_at(&self, element: u64) -> impl Iterator<Item = &Manifest> {
        let later = &self.manifests[self
            .manifests
            .partition_point(|manifest| manifest.element < element)..];
        later.iter().take_while(move |manifest| {
            manifest.element == element || manifest.object == Some(element)
        })
    }

    /// The one that is this element. There is none only within a Manifest, which is not searched.
    pub(crate) fn signature_numbered(&self, element: u64) -> Result<&Signature, Finding> {
        let found = self
            .signatures
            .iter()
            .find(|signature| signature.span.start == element);
        found.ok_or_else(|| {
            Finding::new(
                Code::ElementUnexpected,
                "a Signature stands within a Manifest",
            )
        })
    }

    /// The innermost Signature around an element.
    pub(super) fn signature_around(&self, element: u64) -> Option<&Signature> {
        let earlier = &self.signatures[..self
            .signatures
            .partition_point(|signature| signature.span.start < element)];
        earlier
            .iter()
            .rfind(|signature| signature.span.contains(&element))
    }

    /// The number of the Signature that a manifest's enveloped transforms would omit.
    pub(super) fn owner_of(&self, manifest: &Manifest) -> u64 {
        self.signature_around(manifest.element)
            .map_or(0, |owner| owner.span.start)
    }
}
