//! One task: the bytes that the requester wants signed, and those that the service makes of them.

use time::{Duration, UtcDateTime};

use super::RESPONDED;
use crate::cms::attributes::{self, attribute};
use crate::ddoc::Edit;
use crate::pki::{Certificate, Signer, der};
use crate::xmldsig::markup::{self, DS, element, encoded, nested, optional, transform};
use crate::xmldsig::{Canonicalization, Scope, Signature};
use crate::{Digest, SIGNING_TIME, text};

const SCOPE: Scope = Scope::new(&[DS, ("xades", "http://uri.etsi.org/01903/v1.3.2#")]);
const METHOD: Canonicalization = Canonicalization::Exclusive;
const SIGNATURE_ID: &str = "signature";
const DOCUMENT: &[u8] = b"The undersigned applies for nothing at all.\n";

/// What a task's bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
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
    pub form: Form,
    /// Its `AdESType`.
    pub ades: Ades,
    /// The document that the requester wants signed.
    pub requested: &'static [u8],
    /// The one that is.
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
struct Bytes {
    signed: Vec<u8>,
    object: Option<String>,
}

impl Task {
    /// A sound one. `kind` is `XML`, `PDF`, `CMS` or `ASiC`.
    pub fn new(kind: &'static str, ades: Ades) -> Task {
        Task {
            kind,
            form: if matches!(kind, "PDF" | "CMS") {
                Form::Attributes
            } else {
                Form::SignedInfo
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
        let Bytes { signed, object } = self.returned(signer);
        let certificate = encoded("ds:X509Certificate", &signer.certificate().der);
        format!(
            "<ds:Signature{} Id=\"{SIGNATURE_ID}\">{}{}{}{}</ds:Signature>",
            Scope::new(&[DS]).declarations(),
            String::from_utf8_lossy(&signed),
            encoded("ds:SignatureValue", &signer.sign_plainly(&signed)),
            nested(&["ds:KeyInfo", "ds:X509Data"], &certificate),
            object.unwrap_or_default(),
        )
    }

    pub(super) fn to_request(&self, id: &str, signer: &Signer) -> String {
        let signed = match self.form {
            Form::SignedInfo => signed_info(signer, self.requested, "").into(),
            Form::Attributes => set(vec![
                attributes::content_type(attributes::DATA),
                attributes::message_digest(signer.digest, self.requested),
                attributes::signing_time(SIGNING_TIME),
            ]),
            Form::Content => self.requested.to_vec(),
        };
        let object =
            (self.form == Form::SignedInfo && self.ades == Ades::Epes).then(|| object(&policy()));
        self.to_xml(id, Bytes { signed, object }, "")
    }

    pub(super) fn to_result(&self, id: &str, signer: &Signer) -> String {
        let bytes = self.returned(signer);
        let sign = if self.form == Form::SignedInfo {
            Signer::sign_plainly
        } else {
            Signer::sign
        };
        let (uri, value) = (signer.uri(), text::base64(&sign(signer, &bytes.signed)));
        self.to_xml(
            id,
            bytes,
            &format!("<csig:Base64Signature Type=\"{uri}\">{value}</csig:Base64Signature>"),
        )
    }

    fn returned(&self, signer: &Signer) -> Bytes {
        let certificate = self.certificate.as_ref().unwrap_or(signer.certificate());
        match self.form {
            Form::SignedInfo => self.returned_xml(signer, certificate),
            Form::Attributes => Bytes {
                signed: self.returned_attributes(signer, certificate),
                object: None,
            },
            Form::Content => Bytes {
                signed: self.signed.to_vec(),
                object: None,
            },
        }
    }

    fn returned_xml(&self, signer: &Signer, certificate: &Certificate) -> Bytes {
        let (mut reference, mut returned_object) = (String::new(), None);
        if self.ades != Ades::None {
            let digest = markup::digest(Digest::Sha256, &Digest::Sha256.of(&certificate.der));
            let properties = (self.edit_object)(
                &(element("xades:SigningTime", &text::date_time(self.time))
                    + &nested(
                        &[
                            "xades:SigningCertificateV2",
                            "xades:Cert",
                            "xades:CertDigest",
                        ],
                        &digest,
                    )
                    + &if self.ades == Ades::Epes {
                        policy()
                    } else {
                        String::new()
                    }),
            );
            let value = signer
                .digest
                .of(SCOPE.canonical(&signed_properties(&properties), METHOD));
            let attributes =
                "Type=\"http://uri.etsi.org/01903#SignedProperties\" URI=\"#properties\"";
            reference =
                markup::reference(attributes, &transform(METHOD.uri()), signer.digest, &value);
            returned_object = Some(object(&properties));
        }
        let signed = (self.edit_signed_info)(&signed_info(signer, self.signed, &reference));
        Bytes {
            signed: signed.into(),
            object: returned_object,
        }
    }

    /// As the Sweden Connect service does it: PAdES has no signing time, and a plain signature gets a new one.
    fn returned_attributes(&self, signer: &Signer, certificate: &Certificate) -> Vec<u8> {
        const ALGORITHM_PROTECTION: &[u32] = &[1, 2, 840, 113549, 1, 9, 52];
        const SIGNATURE_POLICY: &[u32] = &[1, 2, 840, 113549, 1, 9, 16, 2, 15];
        let mut algorithm = signer.algorithm();
        algorithm[0] = der::constructed(1, &[])[0];
        let mut all = vec![
            attributes::content_type(attributes::DATA),
            attributes::message_digest(signer.digest, self.signed),
            attribute(
                ALGORITHM_PROTECTION,
                &der::sequence(&[&der::algorithm(signer.digest.oid()), &algorithm]),
            ),
            match self.ades {
                Ades::None => attributes::signing_time(self.time),
                Ades::Bes | Ades::Epes => attributes::signing_certificate(certificate),
            },
        ];
        all.extend((self.ades == Ades::Epes).then(|| attribute(SIGNATURE_POLICY, der::NULL)));
        (self.edit_attributes)(&mut all);
        set(all)
    }

    fn to_xml(&self, id: &str, Bytes { signed, object }: Bytes, signature: &str) -> String {
        let is_xades = self.form == Form::SignedInfo && self.ades != Ades::None;
        let ades_object = optional("csig:SignatureId", if is_xades { SIGNATURE_ID } else { "" })
            + &object
                .map(|object| encoded("csig:AdESObjectBytes", object.as_bytes()))
                .unwrap_or_default();
        format!(
            "<csig:SignTaskData AdESType=\"{}\" SigType=\"{}\" SignTaskId=\"{id}\">{}{}{signature}</csig:SignTaskData>",
            ["None", "BES", "EPES"][self.ades as usize],
            self.kind,
            encoded("csig:ToBeSignedBytes", &signed),
            optional("csig:AdESObject", &ades_object),
        )
    }
}

fn set(attributes: Vec<Vec<u8>>) -> Vec<u8> {
    der::value(der::SET, &der::sorted(attributes))
}

fn signed_info(signer: &Signer, document: &[u8], further_references: &str) -> String {
    let reference = markup::reference(
        "URI=\"document.txt\"",
        "",
        signer.digest,
        &signer.digest.of(document),
    );
    let signature = Signature {
        method: METHOD,
        ..Signature::new(signer.clone())
    };
    SCOPE.canonical(
        &signature.signed_info(&(reference + further_references)),
        METHOD,
    )
}

fn policy() -> String {
    let identifier = nested(
        &["xades:SigPolicyId", "xades:Identifier"],
        "urn:oid:2.999.1",
    );
    let hash = element(
        "xades:SigPolicyHash",
        &markup::digest(Digest::Sha256, &Digest::Sha256.of("policy")),
    );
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
        "<ds:Object{}><xades:QualifyingProperties Target=\"#{SIGNATURE_ID}\">{}</xades:QualifyingProperties></ds:Object>",
        SCOPE.declarations(),
        signed_properties(properties),
    )
}
