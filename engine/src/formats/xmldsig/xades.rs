//! Reads XAdES QualifyingProperties, and the signed ones among them. A property counts as signed
//! only by its place within SignedProperties. An element that is not known here is searched like
//! any other content.

use super::model::{Policy, Signature, SignedProperties};
use super::parser::DocumentParser;
use super::signed_info::read_digest;
use crate::formats::signature_parts::CertId;
use crate::formats::uri::XADES_FAMILY;
use crate::limits::Limit;
use crate::report::Finding;

impl DocumentParser<'_, '_> {
    /// The local name of the element just opened if it is one of XAdES, and otherwise empty.
    pub(super) fn xades_name(&self) -> &str {
        let element = self.reader.element();
        if element.namespace().starts_with(XADES_FAMILY) {
            element.local_name()
        } else {
            ""
        }
    }

    pub(super) fn qualifying_properties(
        &mut self,
        signature: &mut Signature,
    ) -> Result<(), Finding> {
        self.note_once(&mut signature.qualifying_properties)?;
        let mut unsigned_element = None;
        self.each_child(|parser| match parser.xades_name() {
            "SignedProperties" => {
                parser.require_first(&signature.signed_properties)?;
                signature.signed_properties = Some(parser.signed_properties()?);
                Ok(())
            }
            "UnsignedProperties" => parser.each_named("UnsignedSignatureProperties", |parser| {
                parser.note_once(&mut unsigned_element)?;
                parser.each_child(|parser| parser.unsigned_property(signature))
            }),
            _ => parser.search_element(),
        })
    }

    pub(super) fn signed_properties(&mut self) -> Result<SignedProperties, Finding> {
        self.budget.spend(size_of::<SignedProperties>())?;
        let mut properties = SignedProperties {
            element: self.reader.element().number(),
            ids: self.ids()?,
            ..SignedProperties::default()
        };
        self.innermost.is_in_signed_properties = true;
        self.each_child(|parser| match parser.xades_name() {
            "SignedSignatureProperties" => {
                parser.each_child(|parser| parser.signature_property(&mut properties))
            }
            "SignedDataObjectProperties" => {
                parser.each_child(|parser| parser.data_object_property(&mut properties))
            }
            _ => parser.search_element(),
        })?;
        self.innermost.is_in_signed_properties = false;
        Ok(properties)
    }

    /// Reads a child of SignedSignatureProperties.
    fn signature_property(&mut self, properties: &mut SignedProperties) -> Result<(), Finding> {
        match self.xades_name() {
            "SigningTime" => self.string_once(&mut properties.signing_time),
            "SigningCertificate" | "SigningCertificateV2" => {
                self.signing_certificate(&mut properties.certificates)
            }
            "SignaturePolicyIdentifier" => self.signature_policy_identifier(properties),
            "SignatureProductionPlace" | "SignatureProductionPlaceV2" => {
                self.child_strings(&mut properties.place)
            }
            "SignerRole" | "SignerRoleV2" => self.each_named("ClaimedRoles", |parser| {
                parser.child_strings(&mut properties.roles)
            }),
            _ => self.search_element(),
        }
    }

    fn signing_certificate(&mut self, certificates: &mut Vec<CertId>) -> Result<(), Finding> {
        while self.reader.next_child()? {
            certificates.push(self.cert()?);
            self.limits.check(Limit::Carried, certificates.len())?;
        }
        Ok(())
    }

    fn cert(&mut self) -> Result<CertId, Finding> {
        let mut cert = CertId::default();
        while self.reader.next_child()? {
            match self.xades_name() {
                "CertDigest" => cert.digest = read_digest(&mut self.reader, self.budget)?,
                "IssuerSerial" => self.issuer_serial(&mut cert.serial)?,
                _ => self.search_element()?,
            }
        }
        Ok(cert)
    }

    fn issuer_serial(&mut self, serial: &mut Option<String>) -> Result<(), Finding> {
        self.each_child(|parser| match parser.reader.element().local_name() {
            "X509SerialNumber" => parser.string_once(serial),
            _ => parser.search_element(),
        })
    }

    fn signature_policy_identifier(
        &mut self,
        properties: &mut SignedProperties,
    ) -> Result<(), Finding> {
        while self.reader.next_child()? {
            match self.xades_name() {
                "SignaturePolicyId" => properties.policy = Some(self.signature_policy_id()?),
                "SignaturePolicyImplied" => {
                    properties.has_implied_policy = true;
                    self.search_content()?;
                }
                _ => self.search_element()?,
            }
        }
        Ok(())
    }

    fn signature_policy_id(&mut self) -> Result<Policy, Finding> {
        let mut policy = Policy::default();
        self.each_child(|parser| match parser.xades_name() {
            "SigPolicyId" => parser.each_named("Identifier", |parser| {
                policy.qualifier = parser.attribute("Qualifier")?;
                policy.identifier = parser.string()?;
                Ok(())
            }),
            "SigPolicyQualifiers" => {
                parser.each_child(|parser| parser.sig_policy_qualifier(&mut policy))
            }
            _ => parser.search_element(),
        })?;
        Ok(policy)
    }

    /// Only the first SPURI of a policy is kept.
    fn sig_policy_qualifier(&mut self, policy: &mut Policy) -> Result<(), Finding> {
        while self.reader.next_child()? {
            match self.xades_name() {
                "SPURI" if policy.uri.is_none() => policy.uri = Some(self.string()?),
                _ => self.search_element()?,
            }
        }
        Ok(())
    }

    /// Reads a child of SignedDataObjectProperties.
    fn data_object_property(&mut self, properties: &mut SignedProperties) -> Result<(), Finding> {
        if self.xades_name() != "DataObjectFormat" {
            return self.search_element();
        }
        let reference = self.attribute("ObjectReference")?;
        let mut mime_type = None;
        self.each_named("MimeType", |parser| parser.string_once(&mut mime_type))?;
        if let (Some(reference), Some(mime_type)) = (reference, mime_type) {
            properties.mime_types.push((reference, mime_type));
        }
        Ok(())
    }

    /// Calls `read` with each child just opened. It must read that child to its end.
    fn each_child(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        while self.reader.next_child()? {
            read(self)?;
        }
        Ok(())
    }

    /// As [`Self::each_child`], for the XAdES children called `name`. The others are searched.
    fn each_named(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Self) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        self.each_child(|parser| {
            if parser.xades_name() == name {
                read(parser)
            } else {
                parser.search_element()
            }
        })
    }

    /// Keeps the text of an element that may stand only once.
    fn string_once(&mut self, text: &mut Option<String>) -> Result<(), Finding> {
        self.require_first(text)?;
        *text = Some(self.string()?);
        Ok(())
    }

    /// Keeps the text of each child, whatever its name.
    fn child_strings(&mut self, texts: &mut Vec<String>) -> Result<(), Finding> {
        while self.reader.next_child()? {
            texts.push(self.string()?);
        }
        Ok(())
    }
}
