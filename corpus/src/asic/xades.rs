//! One XAdES signature: over a container's data files, or around its data as plain XML.

use time::{Duration, UtcDateTime};

use super::properties::{self, XADES};
use super::{ASIC, DataFile, Ocsp, TimestampValidationData};
use crate::Edit;
use crate::cms::TimestampToken;
use crate::pki::Signer;
use crate::xmldsig::markup::{self, DECLARATION, DS, element, optional};
use crate::xmldsig::{Canonicalization, KeyInfo, Scope, Signature};
use crate::{Pki, SIGNING_TIME, text};

const SCOPE: Scope = Scope::new(&[
    ASIC,
    DS,
    XADES,
    ("xades141", "http://uri.etsi.org/01903/v1.4.1#"),
]);

/// The description of a XAdES signature. Its level follows from the evidence that it is given.
#[derive(Clone, Debug)]
pub struct Xades {
    /// The XML signature. Its signer's intermediates and CRLs go into the unsigned properties.
    pub signature: Signature,
    /// The claimed time.
    pub time: UtcDateTime,
    /// Whether it names the BDOC policy, and its OCSP nonce is the digest of its value.
    pub time_mark: bool,
    /// A time-stamp over the signature value.
    pub stamp: Option<TimestampToken>,
    /// Further ones, which follow it.
    pub further_stamps: Vec<TimestampToken>,
    /// An OCSP response about the signer.
    pub ocsp: Option<Ocsp>,
    /// One about its first intermediate CA.
    pub ocsp_of_ca: Option<Ocsp>,
    /// Whether it refers to the data files through a `ds:Manifest`.
    pub has_manifest: bool,
    /// Whether its reference to its properties leaves the canonicalisation to the default.
    pub omits_transform: bool,
    /// A signature over its value.
    pub countersignature: Option<Box<Xades>>,
    /// Archive time-stamps, each over all that precedes it.
    pub archive_stamps: Vec<TimestampToken>,
    /// How many of them, from the first, are of XAdES 1.3.2. The others are of 1.4.1.
    pub legacy_archive_stamps: usize,
    /// Evidence that was added later.
    pub validation_data: Vec<TimestampValidationData>,
    /// A change to `SignedProperties` before it is hashed.
    pub edit_properties: Edit,
}

/// What a signature covers besides its own properties, and the XML that says so.
#[derive(Default)]
pub(super) struct SignedDataObjects<'a> {
    /// The files that `SignedInfo` itself refers to.
    pub(super) files: &'a [DataFile],
    /// The element that it refers to instead, if any.
    pub(super) element: String,
    /// The `ds:Reference` elements of `SignedInfo`.
    references: String,
    /// The `DataObjectFormat` elements.
    formats: String,
    /// The `ds:Object` that is or holds the element, if there is one.
    pub(super) object: String,
}

impl Xades {
    /// Level B, with Canonical XML 1.1.
    pub fn basic(signer: Signer) -> Xades {
        let signature = Signature {
            method: Canonicalization::Inclusive11,
            key_info: KeyInfo::Certificate,
            ..Signature::new(signer)
        };
        Xades {
            signature,
            time: SIGNING_TIME,
            time_mark: false,
            stamp: None,
            further_stamps: Vec::new(),
            ocsp: None,
            ocsp_of_ca: None,
            has_manifest: false,
            omits_transform: false,
            countersignature: None,
            archive_stamps: Vec::new(),
            legacy_archive_stamps: 0,
            validation_data: Vec::new(),
            edit_properties: str::to_owned,
        }
    }

    /// Level T, with exclusive canonicalisation. A CRL of the signer's makes it LT.
    pub fn timestamped(pki: &Pki, signer: Signer) -> Xades {
        let mut xades = Xades {
            stamp: Some(TimestampToken::new(pki)),
            ..Xades::basic(signer)
        };
        xades.signature.method = Canonicalization::Exclusive;
        xades
    }

    /// Level LT, with an OCSP response.
    pub fn long_term(pki: &Pki, signer: Signer) -> Xades {
        Xades {
            ocsp: Some(Ocsp::new(pki)),
            ..Xades::timestamped(pki, signer)
        }
    }

    /// Level LTA, archived a year after signing.
    pub fn archival(pki: &Pki, signer: Signer) -> Xades {
        let archive_stamps = vec![TimestampToken::new(pki).at(SIGNING_TIME + Duration::days(365))];
        Xades {
            archive_stamps,
            ..Xades::long_term(pki, signer)
        }
    }

    /// A BDOC time-mark.
    pub fn time_marked(pki: &Pki, signer: Signer) -> Xades {
        Xades {
            time_mark: true,
            ocsp: Some(Ocsp::new(pki)),
            ..Xades::basic(signer)
        }
    }

    /// Moves the signature, with all its evidence, to `time`.
    pub fn at(mut self, time: UtcDateTime) -> Xades {
        let shift = time - self.time;
        let stamps = self.stamp.iter_mut().chain(&mut self.further_stamps);
        for stamp in stamps.chain(&mut self.archive_stamps) {
            stamp.time += shift;
        }
        if let Some(ocsp) = &mut self.ocsp {
            ocsp.time += shift;
        }
        Xades { time, ..self }
    }

    /// The signature file, as the container's signature of number `position`.
    pub(super) fn to_xml(&self, position: usize, files: &[DataFile]) -> String {
        let id = format!("S{position}");
        let digest = self.signature.signer.digest;
        let mut data = SignedDataObjects {
            files,
            ..SignedDataObjects::default()
        };
        for (number, file) in files.iter().enumerate() {
            let uri = text::percent_encode(&file.name);
            let attributes = format!("Id=\"{id}-R{number}\" URI=\"{uri}\"");
            let value = file.data.digest(digest);
            data.references += &markup::reference(&attributes, "", digest, &value);
            let mime_type = element("xades:MimeType", &text::escape_text(&file.mime_type));
            data.formats += &format!(
                "<xades:DataObjectFormat ObjectReference=\"#{id}-R{number}\">\
                 {mime_type}</xades:DataObjectFormat>"
            );
        }
        if self.has_manifest {
            let references = &data.references;
            data.element = format!("<ds:Manifest Id=\"{id}-files\">{references}</ds:Manifest>");
            data.references = self.reference_to(&format!("{id}-files"), &data.element);
            data.object = element("ds:Object", &data.element);
            data.files = &[];
        }
        let signature = self.signature_element(&id, &data);
        let declarations = SCOPE.declarations();
        format!(
            "{DECLARATION}<asic:XAdESSignatures{declarations}>\n\
             {signature}\n</asic:XAdESSignatures>\n"
        )
    }

    /// A document that stands by itself: this signature, with `content` in an `Object`. Any markup
    /// in that must be canonical.
    pub fn enveloping(&self, content: &str) -> String {
        let object = format!("<ds:Object Id=\"data\">{content}</ds:Object>");
        let data = SignedDataObjects {
            references: self.reference_to("data", &object),
            element: object.clone(),
            object,
            ..SignedDataObjects::default()
        };
        let root = format!("<ds:Signature{}", SCOPE.declarations());
        let signature = self.signature_element("S0", &data);
        let signature = signature.replacen("<ds:Signature", &root, 1);
        format!("{DECLARATION}{signature}\n")
    }

    pub(super) fn canonical(&self, element: &str) -> String {
        SCOPE.canonical(element, self.signature.method)
    }

    fn reference_to(&self, id: &str, element: &str) -> String {
        let transforms = markup::canonicalizing(self.signature.method);
        let canonical = self.canonical(element);
        self.signature
            .reference(&format!("#{id}"), &transforms, canonical)
    }

    /// The `ds:Signature`.
    fn signature_element(&self, id: &str, data: &SignedDataObjects) -> String {
        let properties = self.signed_properties(id, &data.formats);
        let references = data.references.clone() + &self.properties_reference(id, &properties);
        let parts = self.signature.sign(SCOPE, &references);
        let value = self.with_value_id(id, &parts.value_element());

        let mut unsigned = self.long_term_properties(&value, &parts.value);
        if let Some(countersignature) = &self.countersignature {
            unsigned.push(countersignature.countersign(id, &value));
        }
        let signed = [&properties, &parts.signed_info, &value, &parts.key_info];
        self.archive(data, &signed, &mut unsigned);

        let unsigned = optional("xades:UnsignedSignatureProperties", &unsigned.join("\n"));
        let unsigned = optional("xades:UnsignedProperties", &unsigned);
        let objects = properties::object(id, &(properties + &unsigned)) + &data.object;
        self.with_value_id(id, &parts.to_xml(&format!(" Id=\"{id}\""), &objects))
    }

    fn signed_properties(&self, id: &str, formats: &str) -> String {
        let policy = if self.time_mark {
            properties::bdoc_policy()
        } else {
            String::new()
        };
        let certificate = self.signature.signer.certificate();
        let properties = properties::signed(id, certificate, self.time, &policy, formats);
        (self.edit_properties)(&properties)
    }

    fn properties_reference(&self, id: &str, properties: &str) -> String {
        let method = if self.omits_transform {
            Canonicalization::Inclusive10
        } else {
            self.signature.method
        };
        properties::reference(id, properties, SCOPE, method, self.signature.signer.digest)
    }

    /// Gives the first `SignatureValue` in `xml` an Id, if a countersignature must refer to it.
    fn with_value_id(&self, id: &str, xml: &str) -> String {
        if self.countersignature.is_none() {
            return xml.to_owned();
        }
        let start_tag = format!("<ds:SignatureValue Id=\"{id}-value\">");
        xml.replacen("<ds:SignatureValue>", &start_tag, 1)
    }

    /// This signature as a `CounterSignature` over the `value` element of signature `id`.
    fn countersign(&self, id: &str, value: &str) -> String {
        let data = SignedDataObjects {
            references: self.reference_to(&format!("{id}-value"), value),
            element: value.to_owned(),
            ..SignedDataObjects::default()
        };
        let signature = self.signature_element(&format!("{id}-counter"), &data);
        element("xades:CounterSignature", &signature)
    }
}
