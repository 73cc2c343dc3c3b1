//! Reads XAdES QualifyingProperties. A property counts as signed only by its place within
//! SignedProperties. An element that is not known here is searched like any other content.

use super::model::{Policy, Properties, Signature, XadesTimestamp};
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
        self.require_first(&signature.properties)?;
        let mut properties = Properties::default();
        let mut unsigned_element = None;
        self.each_child(|parser| match parser.xades_name() {
            "SignedProperties" => parser.signed_properties(&mut properties),
            "UnsignedProperties" => parser.each_named("UnsignedSignatureProperties", |parser| {
                parser.note_once(&mut unsigned_element)?;
                parser.each_child(|parser| parser.unsigned_property(&mut properties, signature))
            }),
            _ => parser.search_element(),
        })?;
        signature.properties = Some(properties);
        Ok(())
    }

    fn signed_properties(&mut self, properties: &mut Properties) -> Result<(), Finding> {
        self.note_once(&mut properties.signed)?;
        self.each_child(|parser| match parser.xades_name() {
            "SignedSignatureProperties" => {
                parser.each_child(|parser| parser.signature_property(properties))
            }
            "SignedDataObjectProperties" => {
                parser.each_child(|parser| parser.data_object_property(properties))
            }
            _ => parser.search_element(),
        })
    }

    /// Reads a child of SignedSignatureProperties.
    fn signature_property(&mut self, properties: &mut Properties) -> Result<(), Finding> {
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

    fn signature_policy_identifier(&mut self, properties: &mut Properties) -> Result<(), Finding> {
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
    fn data_object_property(&mut self, properties: &mut Properties) -> Result<(), Finding> {
        if self.xades_name() != "DataObjectFormat" {
            return self.other_property(properties);
        }
        let reference = self.attribute("ObjectReference")?;
        let mut mime_type = None;
        self.each_named("MimeType", |parser| parser.string_once(&mut mime_type))?;
        if let (Some(reference), Some(mime_type)) = (reference, mime_type) {
            properties.mime_types.push((reference, mime_type));
        }
        Ok(())
    }

    /// Reads a child of UnsignedSignatureProperties.
    fn unsigned_property(
        &mut self,
        properties: &mut Properties,
        signature: &mut Signature,
    ) -> Result<(), Finding> {
        let position = properties.unsigned.len();
        self.limits.check(Limit::Carried, position + 1)?;
        properties.unsigned.push(self.reader.element().number());
        // The archive time-stamp of versions before 1.4.1 covers other bytes.
        let is_version_1_4_1 = self.reader.element().namespace().ends_with("v1.4.1#");
        match self.xades_name() {
            "SignatureTimeStamp" => {
                let timestamp = self.timestamp(position)?;
                properties.signature_timestamps.push(timestamp);
            }
            "ArchiveTimeStamp" if is_version_1_4_1 => {
                let timestamp = self.timestamp(position)?;
                properties.archive_timestamps.push(timestamp);
            }
            "CertificateValues"
            | "RevocationValues"
            | "TimeStampValidationData"
            | "AnyValidationData" => self.carried_values(&mut signature.carried)?,
            _ => self.other_property(properties)?,
        }
        Ok(())
    }

    /// Reads a property that is not checked. The first that is a time-stamp is noted, so that the
    /// report can say so.
    fn other_property(&mut self, properties: &mut Properties) -> Result<(), Finding> {
        let name = self.xades_name();
        if name.contains("TimeStamp") && properties.unchecked_timestamp.is_none() {
            properties.unchecked_timestamp = Some(name.to_owned());
        }
        self.search_element()
    }

    /// `position` is its place among the unsigned properties.
    fn timestamp(&mut self, position: usize) -> Result<XadesTimestamp, Finding> {
        let mut timestamp = XadesTimestamp {
            position,
            ..XadesTimestamp::default()
        };
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "CanonicalizationMethod" => timestamp.canonicalization = Some(self.transform()?),
                "EncapsulatedTimeStamp" => timestamp.tokens.push(self.base64()?),
                "XMLTimeStamp" => timestamp.xml_tokens.extend(self.take_signatures()?),
                _ => self.search_element()?,
            }
            let count = timestamp.tokens.len() + timestamp.xml_tokens.len();
            self.limits.check(Limit::Carried, count)?;
        }
        Ok(timestamp)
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
