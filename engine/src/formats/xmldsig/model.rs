//! What the first pass keeps of a document. An element that will be hashed is known by its number
//! in document order, and a field of type `u64` holds such a number.

use std::ops::Range;

use crate::crypto::{InitOnce, PublicKey, SignatureAlgorithm};
use crate::formats::signature_parts::{Algorithm, Base64Value, CertId, Reference, Transform};
use crate::pki::EncodedValidationData;
use crate::report::{Code, Finding, Findings};
use crate::trust::TrustIndex;
use crate::validation::ValidationData;

/// The signatures and manifests of one XML document, each in document order.
#[derive(Default)]
pub(crate) struct Document {
    pub(crate) signatures: Vec<Signature>,
    pub(super) manifests: Vec<Manifest>,
    /// Whether an evidence record stands outside every signature.
    pub(crate) has_evidence_record: bool,
}

/// What is kept of a Signature element. A part that is absent is left for the checks to report.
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
    /// The key in KeyValue, or the reason that it cannot be used.
    pub(super) key_value: Option<Result<PublicKey, Finding>>,
    /// How many of the carried certificates are from KeyInfo. They come first.
    pub(super) key_info_certificates: usize,
    pub(super) carried: CarriedValues,
    pub(super) objects: Vec<Object>,
    /// The XAdES SignedProperties in its QualifyingProperties or, failing those, the ones that it
    /// refers to. Whether they are signed is yet to be checked.
    pub(super) signed_properties: Option<SignedProperties>,
    pub(super) qualifying_properties: Option<u64>,
    pub(super) unsigned: UnsignedProperties,
    /// What a message calls each kind of evidence in it that is not read.
    pub(super) unread_evidence: Vec<String>,
    /// Whether it stands where another signature keeps its countersignatures.
    pub(super) is_placed_as_countersignature: bool,
    /// Only an XML time-stamp has this.
    pub(super) token_time: Option<TokenTime>,
}

/// The time that an XML time-stamp states in its TstInfo.
pub(super) struct TokenTime {
    /// The Object that holds the TstInfo.
    pub(super) object: u64,
    pub(super) creation_time: String,
}

/// The certificates and revocation data in a signature, from KeyInfo and from XAdES.
#[derive(Default)]
pub(super) struct CarriedValues {
    pub(super) certificates: Vec<Base64Value>,
    pub(super) crls: Vec<Base64Value>,
    pub(super) responses: Vec<Base64Value>,
}

impl CarriedValues {
    pub(super) fn count(&self) -> usize {
        self.certificates.len() + self.crls.len() + self.responses.len()
    }

    /// What cannot be decoded is kept as a fault, for the validator to weigh.
    pub(super) fn parse(&self, trust: &TrustIndex) -> ValidationData<'_> {
        let mut faults = Findings::default();
        let mut data = ValidationData::parse(&self.decode(&mut faults), trust);
        data.add_faults(faults);
        data
    }

    /// Gives those that are base64, and reports each of the others.
    fn decode<'s>(&'s self, findings: &mut Findings) -> EncodedValidationData<'s> {
        let mut decode_all = |values: &'s [Base64Value], what, code| {
            let mut decoded = Vec::new();
            for value in values {
                let der = value.get(what).map_err(|cause| cause.recoded(code));
                decoded.extend(findings.note(der));
            }
            decoded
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

/// An Object element of a signature.
pub(super) struct Object {
    pub(super) span: Range<u64>,
    pub(super) ids: Vec<String>,
    /// Whether it holds QualifyingProperties.
    pub(super) has_properties: bool,
    /// The elements that a signature must cover for all its content to count as signed. The Object
    /// itself is among them only if it has text of its own.
    pub(super) content: Range<u64>,
}

/// A Manifest element (XML Signature section 5.1).
pub(super) struct Manifest {
    pub(super) element: u64,
    /// The Object that it stands in, if any.
    pub(super) object: Option<u64>,
    pub(super) references: Vec<Reference>,
}

/// XAdES SignedProperties.
#[derive(Default)]
pub(super) struct SignedProperties {
    pub(super) element: u64,
    pub(super) ids: Vec<String>,
    pub(super) signing_time: Option<String>,
    /// Each Cert of SigningCertificate.
    pub(super) certificates: Vec<CertId>,
    pub(super) policy: Option<Policy>,
    pub(super) has_implied_policy: bool,
    pub(super) place: Vec<String>,
    pub(super) roles: Vec<String>,
    /// The Id of a reference, and the media type of its data.
    pub(super) mime_types: Vec<(String, String)>,
}

/// XAdES UnsignedSignatureProperties.
#[derive(Default)]
pub(super) struct UnsignedProperties {
    /// Every property, whether it is known or not.
    pub(super) elements: Vec<u64>,
    pub(super) signature_timestamps: Vec<XadesTimestamp>,
    pub(super) archive_timestamps: Vec<XadesTimestamp>,
}

/// A XAdES SignaturePolicyId.
#[derive(Default)]
pub(super) struct Policy {
    pub(super) identifier: String,
    /// The Qualifier attribute of the Identifier.
    pub(super) qualifier: Option<String>,
    /// The first SPURI.
    pub(super) uri: Option<String>,
}

/// A SignatureTimeStamp or an ArchiveTimeStamp.
pub(super) struct XadesTimestamp {
    pub(super) kind: TimestampKind,
    /// Whether it lists what it covers, as all did before XAdES 1.3.2. The list is not read.
    pub(super) lists_its_input: bool,
    pub(super) canonicalization: Option<Transform>,
    /// The RFC 3161 tokens.
    pub(super) tokens: Vec<Base64Value>,
    /// The signatures within XMLTimeStamp.
    pub(super) xml_tokens: Vec<Signature>,
    /// How many unsigned properties stand before it.
    pub(super) position: usize,
    /// How many of the carried CRLs stand before it.
    pub(super) crls_before: usize,
    /// How many of the carried OCSP responses stand before it.
    pub(super) responses_before: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TimestampKind {
    Signature,
    /// An archive time-stamp in the namespace of XAdES 1.3.2.
    Archive132,
    /// An archive time-stamp in the namespace of XAdES 1.4.1.
    Archive141,
}

impl Signature {
    /// Its signed properties, which are empty if it has none.
    pub(super) fn properties(&self) -> &SignedProperties {
        static NONE: InitOnce<SignedProperties> = InitOnce::new();
        self.signed_properties
            .as_ref()
            .unwrap_or_else(|| NONE.get_or_init(SignedProperties::default))
    }

    /// Whether `element` is its SignedProperties.
    pub(super) fn has_properties_at(&self, element: u64) -> bool {
        let properties = self.signed_properties.as_ref();
        properties.is_some_and(|properties| properties.element == element)
    }
}

impl Document {
    /// Its signatures, and then the XML time-stamps on them.
    pub(super) fn all_signatures(&self) -> impl Iterator<Item = &Signature> {
        let xml_tokens = self
            .signatures
            .iter()
            .flat_map(|signature| &signature.unsigned.signature_timestamps)
            .flat_map(|timestamp| &timestamp.xml_tokens);
        self.signatures.iter().chain(xml_tokens)
    }

    /// The URIs by which its signatures and manifests refer to other files.
    pub(crate) fn file_uris(&self) -> impl Iterator<Item = &str> {
        let of_signatures = self.signatures.iter().flat_map(|one| &one.references);
        let of_manifests = self.manifests.iter().flat_map(|one| &one.references);
        of_signatures
            .chain(of_manifests)
            .filter(|reference| reference.same_document_uri().is_none())
            .filter_map(|reference| reference.uri.as_deref())
    }

    /// The manifests that are this element, or stand directly in it if it is an Object.
    pub(super) fn manifests_at(&self, element: u64) -> impl Iterator<Item = &Manifest> {
        let manifests = &self.manifests;
        let first = manifests.partition_point(|manifest| manifest.element < element);
        manifests[first..].iter().take_while(move |manifest| {
            manifest.element == element || manifest.object == Some(element)
        })
    }

    /// The signature that is this element. The first pass misses one only within a Manifest, which
    /// it does not search.
    pub(crate) fn signature_numbered(&self, element: u64) -> Result<&Signature, Finding> {
        let mut signatures = self.signatures.iter();
        let found = signatures.find(|signature| signature.span.start == element);
        found.ok_or_else(|| {
            let message = "a Signature stands within a Manifest";
            Finding::new(Code::ElementUnexpected, message)
        })
    }

    /// The innermost Signature around an element.
    pub(super) fn signature_around(&self, element: u64) -> Option<&Signature> {
        let signatures = &self.signatures;
        let earlier = signatures.partition_point(|signature| signature.span.start < element);
        signatures[..earlier]
            .iter()
            .rfind(|signature| signature.span.contains(&element))
    }

    /// The number of the Signature that a manifest's enveloped transforms would omit. Outside any
    /// signature it is 0, which no element has.
    pub(super) fn owner_of(&self, manifest: &Manifest) -> u64 {
        let owner = self.signature_around(manifest.element);
        owner.map_or(0, |owner| owner.span.start)
    }
}
