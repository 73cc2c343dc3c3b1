//! One task: the bytes that the requester wants signed, and those that the service makes of them.

use time::{Duration, UtcDateTime};

use super::RESPONDED;
use crate::Edit;
use crate::asic::properties::{XADES, sha256_of};
use crate::cms::attributes::{self, attribute};
use crate::pki::{Certificate, Signer, der};
use crate::xmldsig::markup::{self, DS, element, encoded, nested, optional, transform};
use crate::xmldsig::{Canonicalization, Scope, Signature};
use crate::{Digest, SIGNING_TIME, oid, text};

const SCOPE: Scope = Scope::new(&[DS, XADES]);
const METHOD: Canonicalization = Canonicalization::Exclusive;
const SIGNATURE_ID: &str = "signature";
const DOCUMENT: &[u8] = b"The undersigned applies for nothing at all.\n";

/// What a task's bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToBeSignedKind {
    /// A `SignedInfo` over a file called `document.txt`.
    SignedInfo,
    /// The signed attributes of CMS.
    Attributes,
    /// The document itself.
    Content,
}

/// An `AdESType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ades {
    /// A plain signature.
    None,
    /// It covers the signer's certificate.
    Bes,
    /// It covers a signature policy too.
    Epes,
}

/// The description of a task and its result.
#[derive(Clone, Debug)]
pub struct Task {
    /// Its `SigType`.
    pub kind: &'static str,
    /// What its bytes are.
    pub to_be_signed: ToBeSignedKind,
    /// Its `AdESType`.
    pub ades: Ades,
    /// The document that the requester wants signed.
    pub requested: &'static [u8],
    /// The document that the service signs.
    pub signed: &'static [u8],
    /// The signing time that the service writes.
    pub time: UtcDateTime,
    /// The certificate whose digest is signed, if not the signer's.
    pub certificate: Option<Certificate>,
    /// A change to the returned `ds:Object` before it is hashed.
    pub edit_object: Edit,
    /// A change to the returned `SignedInfo` before it is signed.
    pub edit_signed_info: Edit,
    /// A change to the returned attributes before they are signed.
    pub edit_attributes: fn(&mut Vec<Vec<u8>>),
}

/// The bytes to sign, and the XAdES object that goes with them.
struct ToBeSigned {
    signed: Vec<u8>,
    object: Option<String>,
}

impl Task {
    /// A sound one. `kind` is `XML`, `PDF`, `CMS` or `ASiC`.
    pub fn new(kind: &'static str, ades: Ades) -> Task {
        Task {
            kind,
            to_be_signed: if matches!(kind, "PDF" | "CMS") {
                ToBeSignedKind::Attributes
            } else {
                ToBeSignedKind::SignedInfo
            },
            ades,
            requested: DOCUMENT,
            signed: DOCUMENT,
            time: SIGNING_TIME + Duration::seconds(RESPONDED),
            certificate: None,
            edit_object: str::to_owned,
            edit_signed_info: str::to_owned,
            edit_attributes: |_| {},
        }
    }

    /// The finished XML signature, as a requester puts it together from the result.
    pub fn assemble(&self, signer: &Signer) -> String {
        let ToBeSigned { signed, object } = self.returned(signer);
        let certificate = encoded("ds:X509Certificate", &signer.certificate().der);
        format!(
            "<ds:Signature{} Id=\"{SIGNATURE_ID}\">{}{}{}{}</ds:Signature>",
            Scope::new(&[DS]).declarations(),
            String::from_utf8_lossy(&signed),
            encoded("ds:SignatureValue", &signer.sign_for_xml(&signed)),
            nested(&["ds:KeyInfo", "ds:X509Data"], &certificate),
            object.unwrap_or_default(),
        )
    }

    pub(super) fn to_request(&self, id: &str, signer: &Signer) -> String {
        let signed = match self.to_be_signed {
            ToBeSignedKind::SignedInfo => signed_info(signer, self.requested, "").into(),
            ToBeSignedKind::Attributes => der::set_of([
                attributes::content_type(oid::DATA),
                attributes::message_digest(signer.digest, self.requested),
                attributes::signing_time(SIGNING_TIME),
            ]),
            ToBeSignedKind::Content => self.requested.to_vec(),
        };
        let object = (self.to_be_signed == ToBeSignedKind::SignedInfo && self.ades == Ades::Epes)
            .then(|| object(&policy()));
        self.to_xml(id, ToBeSigned { signed, object }, "")
    }

    pub(super) fn to_result(&self, id: &str, signer: &Signer) -> String {
        let bytes = self.returned(signer);
        let value = if self.to_be_signed == ToBeSignedKind::SignedInfo {
            signer.sign_for_xml(&bytes.signed)
        } else {
            signer.sign(&bytes.signed)
        };
        let signature = format!(
            "<csig:Base64Signature Type=\"{}\">{}</csig:Base64Signature>",
            signer.method_uri(),
            text::base64(&value)
        );
        self.to_xml(id, bytes, &signature)
    }

    fn returned(&self, signer: &Signer) -> ToBeSigned {
        let certificate = self.certificate.as_ref().unwrap_or(signer.certificate());
        match self.to_be_signed {
            ToBeSignedKind::SignedInfo => self.returned_xml(signer, certificate),
            ToBeSignedKind::Attributes => ToBeSigned {
                signed: self.returned_attributes(signer, certificate),
                object: None,
            },
            ToBeSignedKind::Content => ToBeSigned {
                signed: self.signed.to_vec(),
                object: None,
            },
        }
    }

    fn returned_xml(&self, signer: &Signer, certificate: &Certificate) -> ToBeSigned {
        let properties = (self.ades != Ades::None).then(|| self.returned_properties(certificate));
        let reference = match &properties {
            Some(properties) => properties_reference(properties, signer.digest),
            None => String::new(),
        };
        let signed_info = signed_info(signer, self.signed, &reference);
        ToBeSigned {
            signed: (self.edit_signed_info)(&signed_info).into(),
            object: properties.as_deref().map(object),
        }
    }

    /// The content of `SignedSignatureProperties`.
    fn returned_properties(&self, certificate: &Certificate) -> String {
        let digest = element("xades:CertDigest", &sha256_of(&certificate.der));
        let mut properties = element("xades:SigningTime", &text::date_time(self.time));
        properties += &nested(&["xades:SigningCertificateV2", "xades:Cert"], &digest);
        if self.ades == Ades::Epes {
            properties += &policy();
        }
        (self.edit_object)(&properties)
    }

    /// As the Sweden Connect service does it: PAdES has no signing time, and a plain signature gets
    /// a new one.
    fn returned_attributes(&self, signer: &Signer, certificate: &Certificate) -> Vec<u8> {
        // RFC 6211, section 2: the signature algorithm is tagged implicitly.
        let mut algorithm = signer.algorithm();
        algorithm[0] = der::context_tag(1);
        let mut signed = vec![
            attributes::content_type(oid::DATA),
            attributes::message_digest(signer.digest, self.signed),
            attribute(
                oid::ALGORITHM_PROTECTION,
                &der::sequence(&[&der::algorithm(signer.digest.oid()), &algorithm]),
            ),
            match self.ades {
                Ades::None => attributes::signing_time(self.time),
                Ades::Bes | Ades::Epes => attributes::signing_certificate(certificate),
            },
        ];
        signed
            .extend((self.ades == Ades::Epes).then(|| attribute(oid::SIGNATURE_POLICY, der::NULL)));
        (self.edit_attributes)(&mut signed);
        der::set_of(signed)
    }

    fn to_xml(&self, id: &str, bytes: ToBeSigned, signature: &str) -> String {
        let mut ades_object = String::new();
        if self.to_be_signed == ToBeSignedKind::SignedInfo && self.ades != Ades::None {
            ades_object += &element("csig:SignatureId", SIGNATURE_ID);
        }
        if let Some(object) = bytes.object {
            ades_object += &encoded("csig:AdESObjectBytes", object.as_bytes());
        }
        let ades_type = match self.ades {
            Ades::None => "None",
            Ades::Bes => "BES",
            Ades::Epes => "EPES",
        };
        format!(
            "<csig:SignTaskData AdESType=\"{ades_type}\" SigType=\"{}\" SignTaskId=\"{id}\">\
             {}{}{signature}</csig:SignTaskData>",
            self.kind,
            encoded("csig:ToBeSignedBytes", &bytes.signed),
            optional("csig:AdESObject", &ades_object),
        )
    }
}

fn signed_info(signer: &Signer, document: &[u8], further_references: &str) -> String {
    let signature = Signature {
        method: METHOD,
        ..Signature::new(signer.clone())
    };
    let references = signature.reference("document.txt", "", document) + further_references;
    SCOPE.canonical(&signature.signed_info(&references), METHOD)
}

fn properties_reference(properties: &str, digest: Digest) -> String {
    let attributes = "Type=\"http://uri.etsi.org/01903#SignedProperties\" URI=\"#properties\"";
    let value = digest.of(SCOPE.canonical(&signed_properties(properties), METHOD));
    markup::reference(attributes, &transform(METHOD.uri()), digest, &value)
}

fn policy() -> String {
    let identifier = nested(
        &["xades:SigPolicyId", "xades:Identifier"],
        "urn:oid:2.999.1",
    );
    let hash = element("xades:SigPolicyHash", &sha256_of(b"policy"));
    nested(
        &["xades:SignaturePolicyIdentifier", "xades:SignaturePolicyId"],
        &(identifier + &hash),
    )
}

fn signed_properties(properties: &str) -> String {
    let properties = element("xades:SignedSignatureProperties", properties);
    format!("<xades:SignedProperties Id=\"properties\">{properties}</xades:SignedProperties>")
}

fn object(properties: &str) -> String {
    format!(
        "<ds:Object{}><xades:QualifyingProperties Target=\"#{SIGNATURE_ID}\">{}\
         </xades:QualifyingProperties></ds:Object>",
        SCOPE.declarations(),
        signed_properties(properties),
    )
}
