//! The `Signature` element and its signed parts.

use time::UtcDateTime;
use time::macros::utc_datetime;

use super::markup::{self, Reference, leaf, parent};
use super::{Confirmation, DSIG_XMLNS, Edit, Version, XADES_XMLNS};
use crate::pki::{Certificate, Credential, DigestInfo};
use crate::{Digest, Pki, text};

/// One signature of a container, over all its data files.
#[derive(Clone, Debug)]
pub struct Signature {
    signer: Signer,
    name: Option<String>,
    number: Option<usize>,
    time: UtcDateTime,
    roles: Vec<String>,
    place: Option<Place>,
    digest_info: DigestInfo,
    confirmation: Option<Confirmation>,
    edit_properties: Edit,
    edit_signed_info: Edit,
}

#[derive(Clone, Debug)]
enum Signer {
    Numbered(u64),
    Given(Box<Credential>),
}

/// Where a signer claims to be. Empty parts are left out.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// `City`.
    pub city: String,
    /// `StateOrProvince`.
    pub state: String,
    /// `PostalCode`.
    pub postal_code: String,
    /// `CountryName`.
    pub country: String,
}

impl Signature {
    /// When a signature is made and confirmed, unless [`Signature::at`] says otherwise.
    pub const DEFAULT_TIME: UtcDateTime = utc_datetime!(2010-06-15 12:00);

    /// A sound signature by [`Pki::signer`] of this number.
    pub fn by(signer: u64) -> Signature {
        Signature {
            signer: Signer::Numbered(signer),
            name: None,
            number: None,
            time: Signature::DEFAULT_TIME,
            roles: Vec::new(),
            place: None,
            digest_info: DigestInfo::Standard,
            confirmation: Some(Confirmation::default()),
            edit_properties: str::to_owned,
            edit_signed_info: str::to_owned,
        }
    }

    /// A signature with this certificate and key.
    pub fn with(signer: Credential) -> Signature {
        Signature {
            signer: Signer::Given(Box::new(signer)),
            ..Signature::by(0)
        }
    }

    /// Sets the common name in the certificate of a signer chosen with [`Signature::by`].
    pub fn name(self, name: impl Into<String>) -> Signature {
        Signature {
            name: Some(name.into()),
            ..self
        }
    }

    /// Sets the number in the Id, which otherwise is the signature's position.
    pub fn number(self, number: usize) -> Signature {
        Signature {
            number: Some(number),
            ..self
        }
    }

    /// Sets the claimed time and that of the confirmation.
    pub fn at(self, time: UtcDateTime) -> Signature {
        Signature { time, ..self }
    }

    /// Adds a claimed role.
    pub fn role(mut self, role: impl Into<String>) -> Signature {
        self.roles.push(role.into());
        self
    }

    /// Sets the claimed place.
    pub fn place(self, place: Place) -> Signature {
        Signature {
            place: Some(place),
            ..self
        }
    }

    /// Sets how the signature value names its hash function.
    pub fn digest_info(self, digest_info: DigestInfo) -> Signature {
        Signature {
            digest_info,
            ..self
        }
    }

    /// Replaces the validity confirmation.
    pub fn confirmation(self, confirmation: Confirmation) -> Signature {
        Signature {
            confirmation: Some(confirmation),
            ..self
        }
    }

    /// Leaves the validity confirmation out.
    pub fn unconfirmed(self) -> Signature {
        Signature {
            confirmation: None,
            ..self
        }
    }

    /// Changes `SignedProperties` before it is signed.
    pub fn edit_properties(self, edit: Edit) -> Signature {
        Signature {
            edit_properties: edit,
            ..self
        }
    }

    /// Changes `SignedInfo` before it is signed.
    pub fn edit_signed_info(self, edit: Edit) -> Signature {
        Signature {
            edit_signed_info: edit,
            ..self
        }
    }

    pub(super) fn to_xml(
        &self,
        pki: &Pki,
        version: Version,
        position: usize,
        files: &[Reference],
    ) -> String {
        let number = self.number.unwrap_or(position);
        let id = format!("S{number}");
        let signer = match (&self.signer, &self.name) {
            (Signer::Given(credential), _) => &**credential,
            (&Signer::Numbered(signer), None) => &pki.signer(signer),
            (&Signer::Numbered(signer), Some(name)) => {
                &pki.signer_with(signer, |it| it.subject.common_name = name.clone())
            }
        };

        let properties =
            (self.edit_properties)(&self.signed_properties(version, &id, &signer.certificate));
        let signed_info = (self.edit_signed_info)(&signed_info(version, &id, files, &properties));
        let value = signer
            .key
            .rsa()
            .sign(signed_info.as_bytes(), Digest::Sha1, self.digest_info);
        let unsigned_properties =
            self.confirmation
                .as_ref()
                .map_or_else(String::new, |confirmation| {
                    confirmation.to_xml(
                        pki,
                        version,
                        number,
                        &signer.certificate,
                        &value,
                        self.time,
                    )
                });

        let (value, key_info) = (text::base64_lines(&value), key_info(version, &id, signer));
        let qualifiers = if version == Version::V1_3 {
            format!("{XADES_XMLNS} Target=\"#{id}\"")
        } else {
            String::new()
        };
        format!(
            "<Signature{DSIG_XMLNS} Id=\"{id}\">\n{signed_info}\
             <SignatureValue Id=\"{id}-SIG\">\n{value}</SignatureValue>\n{key_info}\
             <Object><QualifyingProperties{qualifiers}>{properties}{unsigned_properties}\
             </QualifyingProperties></Object>\n\
             </Signature>"
        )
    }

    fn signed_properties(&self, version: Version, id: &str, certificate: &Certificate) -> String {
        // The Ids of version 1.0 have a stray `#`.
        let own_id = if version == Version::V1_0 {
            &format!("#{id}")
        } else {
            id
        };
        let attributes = match version {
            Version::V1_0 => format!(r##" Id="{own_id}-SignedProperties" Target="#{id}""##),
            Version::V1_1 | Version::V1_2 => {
                format!(r##"{DSIG_XMLNS} Id="{id}-SignedProperties" Target="#{id}""##)
            }
            Version::V1_3 => format!(r#"{XADES_XMLNS} Id="{id}-SignedProperties""#),
        };
        let mut claims = leaf("SigningTime", &version.write_time(self.time));
        claims += &parent(
            "SigningCertificate",
            &markup::cert(version, &format!("{own_id}-CERTINFO"), certificate),
        );
        claims += &parent(
            "SignaturePolicyIdentifier",
            &parent("SignaturePolicyImplied", ""),
        );
        claims.extend(self.place.as_ref().map(Place::to_xml));
        if !self.roles.is_empty() {
            let roles: String = self
                .roles
                .iter()
                .map(|role| leaf("ClaimedRole", role))
                .collect();
            claims += &parent("SignerRole", &parent("ClaimedRoles", &roles));
        }
        let children = parent("SignedSignatureProperties", &claims)
            + &parent("SignedDataObjectProperties", "");
        format!("<SignedProperties{attributes}>\n{children}</SignedProperties>")
    }
}

impl Place {
    fn to_xml(&self) -> String {
        let Place {
            city,
            state,
            postal_code,
            country,
        } = self;
        let parts = [
            ("City", city),
            ("StateOrProvince", state),
            ("PostalCode", postal_code),
            ("CountryName", country),
        ];
        let given = parts.into_iter().filter(|(_, value)| !value.is_empty());
        parent(
            "SignatureProductionPlace",
            &given
                .map(|(name, value)| leaf(name, value))
                .collect::<String>(),
        )
    }
}

fn signed_info(version: Version, id: &str, files: &[Reference], properties: &str) -> String {
    let properties = Reference {
        kind: (version >= Version::V1_2)
            .then_some("http://uri.etsi.org/01903/v1.1.1#SignedProperties"),
        ..Reference::new(
            format!("{id}-SignedProperties"),
            Digest::Sha1.of(properties),
        )
    };
    let references: String = files
        .iter()
        .chain([&properties])
        .map(|reference| reference.to_xml(version))
        .collect();
    let xmlns = if version == Version::V1_0 {
        ""
    } else {
        DSIG_XMLNS
    };
    format!(
        "<SignedInfo{xmlns}>\n\
         <CanonicalizationMethod Algorithm=\"http://www.w3.org/TR/2001/REC-xml-c14n-20010315\">\n\
         </CanonicalizationMethod>\n\
         <SignatureMethod Algorithm=\"http://www.w3.org/2000/09/xmldsig#rsa-sha1\">\n</SignatureMethod>\n\
         {references}</SignedInfo>"
    )
}

fn key_info(version: Version, id: &str, signer: &Credential) -> String {
    let (key_value, attributes) = if version == Version::V1_0 {
        (String::new(), format!(" Id=\"{id}-CERT\""))
    } else {
        let modulus = leaf(
            "Modulus",
            text::base64_lines(&signer.key.rsa().modulus()).trim_end(),
        );
        let exponent = leaf("Exponent", &text::base64(&signer.key.rsa().exponent()));
        (
            parent("KeyValue", &parent("RSAKeyValue", &(modulus + &exponent))),
            String::new(),
        )
    };
    let certificate = text::base64_lines(&signer.certificate.der);
    let data = format!(
        "<X509Data><X509Certificate{attributes}>\n{certificate}</X509Certificate></X509Data>"
    );
    parent("KeyInfo", &(key_value + &data))
}
