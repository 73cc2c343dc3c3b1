//! The `Signature` element and its signed parts.

use time::UtcDateTime;
use time::macros::utc_datetime;

use super::markup::{self, Reference, leaf, parent};
use super::{Confirmation, DSIG_XMLNS, Version, XADES_XMLNS};
use crate::pki::{Certificate, Credential, DigestInfo};
use crate::{Digest, Edit, Pki, text};

/// One signature of a container, over all its data files.
#[derive(Clone, Debug)]
pub struct Signature {
    signer: SignerChoice,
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
enum SignerChoice {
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
            signer: SignerChoice::Numbered(signer),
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
            signer: SignerChoice::Given(Box::new(signer)),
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
        let signer = &self.credential(pki);

        let properties = self.signed_properties(version, &id, &signer.certificate);
        let properties = (self.edit_properties)(&properties);
        let signed_info = (self.edit_signed_info)(&signed_info(version, &id, files, &properties));
        let key = signer.key.rsa();
        let value = key.sign(signed_info.as_bytes(), Digest::Sha1, self.digest_info);
        let unsigned_properties = match &self.confirmation {
            Some(confirmation) => {
                confirmation.to_xml(pki, version, number, &signer.certificate, &value, self.time)
            }
            None => String::new(),
        };

        let value = text::base64_lines(&value);
        let key_info = key_info(version, &id, signer);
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

    fn credential(&self, pki: &Pki) -> Credential {
        match &self.signer {
            SignerChoice::Given(credential) => Credential::clone(credential),
            SignerChoice::Numbered(number) => pki.signer_with(*number, |profile| {
                if let Some(name) = &self.name {
                    profile.subject.common_name = name.clone();
                }
            }),
        }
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
        let cert = markup::cert(version, &format!("{own_id}-CERTINFO"), certificate);
        let policy = parent("SignaturePolicyImplied", "");
        let mut claims = leaf("SigningTime", &version.write_time(self.time));
        claims += &parent("SigningCertificate", &cert);
        claims += &parent("SignaturePolicyIdentifier", &policy);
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
        let parts = [
            ("City", &self.city),
            ("StateOrProvince", &self.state),
            ("PostalCode", &self.postal_code),
            ("CountryName", &self.country),
        ];
        let given = parts.into_iter().filter(|(_, value)| !value.is_empty());
        let children: String = given.map(|(name, value)| leaf(name, value)).collect();
        parent("SignatureProductionPlace", &children)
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
         <SignatureMethod Algorithm=\"http://www.w3.org/2000/09/xmldsig#rsa-sha1\">\n\
         </SignatureMethod>\n\
         {references}</SignedInfo>"
    )
}

fn key_info(version: Version, id: &str, signer: &Credential) -> String {
    let certificate = text::base64_lines(&signer.certificate.der);
    let x509_data = |attributes: &str| {
        format!(
            "<X509Data><X509Certificate{attributes}>\n{certificate}</X509Certificate></X509Data>"
        )
    };
    if version == Version::V1_0 {
        return parent("KeyInfo", &x509_data(&format!(" Id=\"{id}-CERT\"")));
    }
    let key = signer.key.rsa();
    let modulus = leaf("Modulus", text::base64_lines(&key.modulus()).trim_end());
    let exponent = leaf("Exponent", &text::base64(&key.exponent()));
    let key_value = parent("KeyValue", &parent("RSAKeyValue", &(modulus + &exponent)));
    parent("KeyInfo", &(key_value + &x509_data("")))
}
