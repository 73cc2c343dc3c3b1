//! A signature file: one XAdES signature over a container's data files.

use time::{Duration, UtcDateTime};

use super::properties::{self, XADES};
use super::{ASIC, DataFile};
use crate::cms::Stamp;
use crate::ddoc::Edit;
use crate::pki::ocsp::Response;
use crate::pki::{Certificate, Credential, Signer, der};
use crate::xmldsig::markup::{self, DECLARATION, DS, element, encoded, optional};
use crate::xmldsig::{Canonicalization, KeyInfo, Scope, Signature};
use crate::{Digest, Pki, SIGNING_TIME, text};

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
    pub stamp: Option<Stamp>,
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
    pub archive_stamps: Vec<Stamp>,
    /// A change to `SignedProperties` before it is hashed.
    pub edit_properties: Edit,
}

/// The description of a signature's OCSP response.
#[derive(Clone, Debug)]
pub struct Ocsp {
    /// Who signs it.
    pub responder: Credential,
    /// When it is produced.
    pub time: UtcDateTime,
    /// When it ceases to hold.
    pub next_update: Option<UtcDateTime>,
    /// A change to the response before it is signed.
    pub edit_response: fn(&mut Response),
    /// A change to the finished response.
    pub edit_der: fn(&mut Vec<u8>),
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
            ocsp: None,
            ocsp_of_ca: None,
            has_manifest: false,
            omits_transform: false,
            countersignature: None,
            archive_stamps: Vec::new(),
            edit_properties: str::to_owned,
        }
    }

    /// Level T, with exclusive canonicalisation. A CRL of the signer's makes it LT.
    pub fn timestamped(pki: &Pki, signer: Signer) -> Xades {
        let mut xades = Xades {
            stamp: Some(Stamp::new(pki)),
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
        let archive_stamps = vec![Stamp::new(pki).at(SIGNING_TIME + Duration::days(365))];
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
        let stamps = self
            .stamp
            .iter_mut()
            .chain(&mut self.archive_stamps)
            .map(|stamp| &mut stamp.time);
        stamps
            .chain(self.ocsp.as_mut().map(|ocsp| &mut ocsp.time))
            .for_each(|time| *time += shift);
        Xades { time, ..self }
    }

    pub(super) fn to_xml(&self, position: usize, files: &[DataFile]) -> String {
        let (id, Signature { signer, .. }) = (format!("S{position}"), &self.signature);
        let (mut references, mut formats) = (String::new(), String::new());
        for (number, file) in files.iter().enumerate() {
            let attributes = format!(
                "Id=\"{id}-R{number}\" URI=\"{}\"",
                text::percent_encode(&file.name)
            );
            references += &markup::reference(
                &attributes,
                "",
                signer.digest,
                &file.data.digest(signer.digest),
            );
            let mime_type = element("xades:MimeType", &text::escape_text(&file.mime_type));
            formats += &format!(
                "<xades:DataObjectFormat ObjectReference=\"#{id}-R{number}\">{mime_type}</xades:DataObjectFormat>"
            );
        }
        let mut manifest = String::new();
        if self.has_manifest {
            manifest = format!("<ds:Manifest Id=\"{id}-files\">{references}</ds:Manifest>");
            references = self.refer_to(&format!("{id}-files"), &manifest);
        }
        let signature = self.element(
            &id,
            references,
            &formats,
            files,
            &optional("ds:Object", &manifest),
        );
        format!(
            "{DECLARATION}<asic:XAdESSignatures{}>\n{signature}\n</asic:XAdESSignatures>\n",
            SCOPE.declarations()
        )
    }

    fn refer_to(&self, id: &str, element: &str) -> String {
        let Signature {
            signer: Signer { digest, .. },
            method,
            ..
        } = self.signature;
        let value = digest.of(SCOPE.canonical(element, method));
        markup::reference(
            &format!("URI=\"#{id}\""),
            &markup::canonicalizing(method),
            digest,
            &value,
        )
    }

    /// The `ds:Signature`, with a further reference to its properties. `files` are what an archive time-stamp covers.
    fn element(
        &self,
        id: &str,
        mut references: String,
        formats: &str,
        files: &[DataFile],
        objects: &str,
    ) -> String {
        let Signature { signer, method, .. } = &self.signature;
        let policy = if self.time_mark {
            properties::bdoc_policy()
        } else {
            String::new()
        };
        let properties = (self.edit_properties)(&properties::signed(
            id,
            signer.certificate(),
            self.time,
            &policy,
            formats,
        ));
        let hashed_with = if self.omits_transform {
            Canonicalization::Inclusive10
        } else {
            *method
        };
        references += &properties::reference(
            id,
            &Signature {
                method: hashed_with,
                ..self.signature.clone()
            },
            SCOPE,
            &properties,
        );
        let signed = self.signature.sign(SCOPE, &references);

        let value_id = format!("{id}-value");
        let named = |xml: &str| match self.countersignature {
            Some(_) => xml.replacen(
                "<ds:SignatureValue>",
                &format!("<ds:SignatureValue Id=\"{value_id}\">"),
                1,
            ),
            None => xml.to_owned(),
        };
        let value = named(&signed.value_element());
        let mut unsigned = Vec::from_iter(self.stamp.as_ref().map(|stamp| {
            self.stamp_element(
                "xades:SignatureTimeStamp",
                &stamp.over(SCOPE.canonical(&value, *method)),
            )
        }));
        unsigned.extend(self.validation_data(&signed.value));
        unsigned.extend(self.countersignature.as_ref().map(|counter| {
            let signature = counter.element(
                &format!("{id}-counter"),
                counter.refer_to(&value_id, &value),
                "",
                &[],
                "",
            );
            element("xades:CounterSignature", &signature)
        }));
        for stamp in &self.archive_stamps {
            // EN 319 132-1, clause 5.5.2.2: what each reference yields, then the signature's own elements.
            let mut imprint = stamp.digest.stream();
            files
                .iter()
                .for_each(|file| file.data.for_each_piece(|piece| imprint.update(piece)));
            for element in [&properties, &signed.signed_info, &value, &signed.key_info]
                .into_iter()
                .chain(&unsigned)
            {
                imprint.update(SCOPE.canonical(element, *method).as_bytes());
            }
            let token = stamp.with_imprint(imprint.finish().as_ref().to_vec());
            unsigned.push(self.stamp_element("xades141:ArchiveTimeStamp", &token));
        }

        let unsigned = optional(
            "xades:UnsignedProperties",
            &optional("xades:UnsignedSignatureProperties", &unsigned.join("\n")),
        );
        named(&signed.to_xml(
            &format!(" Id=\"{id}\""),
            &(properties::object(id, &(properties + &unsigned)) + objects),
        ))
    }

    fn stamp_element(&self, name: &str, token: &[u8]) -> String {
        let method = match self.signature.method {
            Canonicalization::Inclusive10 => String::new(),
            named => markup::algorithm("CanonicalizationMethod", named.uri()),
        };
        element(
            name,
            &(method + &encoded("xades:EncapsulatedTimeStamp", token)),
        )
    }

    /// `CertificateValues` and `RevocationValues`, as far as there is anything to put in them.
    fn validation_data(&self, signature_value: &[u8]) -> impl Iterator<Item = String> + use<> {
        let signer = &self.signature.signer;
        let certificates = signer
            .intermediates
            .iter()
            .chain(self.ocsp.as_ref().map(|ocsp| &ocsp.responder.certificate));
        let certificates: String = certificates
            .map(|it| encoded("xades:EncapsulatedX509Certificate", &it.der))
            .collect();
        let crls: String = signer
            .crls
            .iter()
            .map(|crl| encoded("xades:EncapsulatedCRLValue", crl))
            .collect();
        let marked = self.time_mark.then_some(signature_value);
        let of_signer = self
            .ocsp
            .iter()
            .map(|ocsp| ocsp.to_der(signer.certificate(), marked));
        let of_ca = self
            .ocsp_of_ca
            .iter()
            .map(|ocsp| ocsp.to_der(&signer.intermediates[0], None));
        let responses: String = of_signer
            .chain(of_ca)
            .map(|der| encoded("xades:EncapsulatedOCSPValue", &der))
            .collect();
        let revocation =
            optional("xades:CRLValues", &crls) + &optional("xades:OCSPValues", &responses);
        [
            optional("xades:CertificateValues", &certificates),
            optional("xades:RevocationValues", &revocation),
        ]
        .into_iter()
        .filter(|element| !element.is_empty())
    }
}

impl Ocsp {
    /// A good status from the listed responder, a second after [`SIGNING_TIME`].
    pub fn new(pki: &Pki) -> Ocsp {
        Ocsp {
            responder: pki.responder().clone(),
            time: SIGNING_TIME + Duration::SECOND,
            next_update: None,
            edit_response: |_| {},
            edit_der: |_| {},
        }
    }

    fn to_der(&self, subject: &Certificate, marked_value: Option<&[u8]>) -> Vec<u8> {
        let digest = Digest::Sha256;
        let digest_info = |value| {
            der::sequence(&[
                &der::algorithm(digest.oid()),
                &der::octet_string(&digest.of(value)),
            ])
        };
        let mut response = Response {
            next_update: self.next_update,
            nonce: marked_value.map(digest_info),
            nonce_wrapped: false,
            digest,
            ..Response::good(subject, &self.responder.certificate, self.time, Vec::new())
        };
        (self.edit_response)(&mut response);
        let mut encoded = response.sign(&self.responder.key).whole;
        (self.edit_der)(&mut encoded);
        encoded
    }
}
