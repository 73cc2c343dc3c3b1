//! Reads XAdES QualifyingProperties. A property counts as signed only by its place within SignedProperties.

use super::model::{Policy, Properties, Signature, XadesTimestamp};
use super::read::{Scan, read_digest};
use crate::formats::signature_parts::CertId;
use crate::formats::uri::XADES_FAMILY;
use crate::limits::Limit;
use crate::report::Finding;

impl Scan<'_, '_> {
    /// The local name of the element just opened, if it is one of XAdES.
    pub(super) fn xades_name(&self) -> &str {
        let element = self.reader.element();
        if element.namespace().starts_with(XADES_FAMILY) {
            element.local_name()
        } else {
            ""
        }
    }

    /// Calls `read` for each child. One that it declines is searched like any other content.
    fn children(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<bool, Finding>,
    ) -> Result<bool, Finding> {
        while self.reader.next_child()? {
            if !read(self)? && !self.take_if_known(None)? {
                self.search()?;
            }
        }
        Ok(true)
    }

    fn set(&mut self, text: &mut Option<String>) -> Result<bool, Finding> {
        self.once(&mut text.is_some().then_some(0))?;
        *text = Some(self.string()?);
        Ok(true)
    }

    fn append(&mut self, texts: &mut Vec<String>) -> Result<bool, Finding> {
        texts.push(self.string()?);
        Ok(true)
    }

    pub(super) fn qualifying_properties(
        &mut self,
        signature: &mut Signature,
    ) -> Result<(), Finding> {
        let (mut properties, mut unsigned) = (Properties::default(), None);
        self.children(|scan| match scan.xades_name() {
            "SignedProperties" => {
                scan.once(&mut properties.signed)?;
                scan.children(|scan| match scan.xades_name() {
                    "SignedSignatureProperties" => {
                        scan.children(|scan| scan.signed_property(&mut properties))
                    }
                    "SignedDataObjectProperties" => {
                        scan.children(|scan| scan.data_property(&mut properties))
                    }
                    _ => Ok(false),
                })
            }
            "UnsignedProperties" => scan.children(|scan| match scan.xades_name() {
                "UnsignedSignatureProperties" => {
                    scan.once(&mut unsigned)?;
                    scan.children(|scan| scan.unsigned_property(&mut properties, signature))
                }
                _ => Ok(false),
            }),
            _ => Ok(false),
        })?;
        signature.properties = Some(properties);
        Ok(())
    }

    fn signed_property(&mut self, properties: &mut Properties) -> Result<bool, Finding> {
        match self.xades_name() {
            "SigningTime" => self.set(&mut properties.signing_time),
            "SigningCertificate" | "SigningCertificateV2" => self.children(|scan| {
                properties.certificates.push(scan.certificate_reference()?);
                scan.limits
                    .check(Limit::Carried, properties.certificates.len())
                    .map(|()| true)
            }),
            "SignaturePolicyIdentifier" => self.children(|scan| {
                if scan.xades_name() == "SignaturePolicyId" {
                    return scan.policy(properties.policy.insert(Policy::default()));
                }
                properties.has_implied_policy |= scan.xades_name() == "SignaturePolicyImplied";
                Ok(false)
            }),
            "SignatureProductionPlace" | "SignatureProductionPlaceV2" => {
                self.children(|scan| scan.append(&mut properties.place))
            }
            "SignerRole" | "SignerRoleV2" => self.children(|scan| match scan.xades_name() {
                "ClaimedRoles" => scan.children(|scan| scan.append(&mut properties.roles)),
                _ => Ok(false),
            }),
            _ => Ok(false),
        }
    }

    fn certificate_reference(&mut self) -> Result<CertId, Finding> {
        let mut reference = CertId::default();
        self.children(|scan| match scan.xades_name() {
            "CertDigest" => read_digest(&mut scan.reader, scan.budget)
                .map(|digest| reference.digest = digest)
                .map(|()| true),
            "IssuerSerial" => scan.children(|scan| match scan.reader.element().local_name() {
                "X509SerialNumber" => scan.set(&mut reference.serial),
                _ => Ok(false),
            }),
            _ => Ok(false),
        })?;
        Ok(reference)
    }

    fn policy(&mut self, policy: &mut Policy) -> Result<bool, Finding> {
        self.children(|scan| match scan.xades_name() {
            "SigPolicyId" => scan.children(|scan| {
                let is_identifier = scan.xades_name() == "Identifier";
                if is_identifier {
                    (policy.qualifier, policy.identifier) =
                        (scan.attribute("Qualifier")?, scan.string()?);
                }
                Ok(is_identifier)
            }),
            "SigPolicyQualifiers" => scan.children(|scan| {
                scan.children(|scan| match scan.xades_name() {
                    "SPURI" if policy.uri.is_none() => scan.set(&mut policy.uri),
                    _ => Ok(false),
                })
            }),
            _ => Ok(false),
        })
    }

    fn data_property(&mut self, properties: &mut Properties) -> Result<bool, Finding> {
        if self.xades_name() != "DataObjectFormat" {
            return self.note_unchecked(properties);
        }
        let (reference, mut mime_type) = (self.attribute("ObjectReference")?, None);
        self.children(|scan| {
            if scan.xades_name() == "MimeType" {
                scan.set(&mut mime_type)
            } else {
                Ok(false)
            }
        })?;
        properties.mime_types.extend(reference.zip(mime_type));
        Ok(true)
    }

    fn unsigned_property(
        &mut self,
        properties: &mut Properties,
        signature: &mut Signature,
    ) -> Result<bool, Finding> {
        let position = properties.unsigned.len();
        self.limits.check(Limit::Carried, position + 1)?;
        properties.unsigned.push(self.reader.element().number());
        // The archive time-stamp of versions before 1.4.1 covers other bytes.
        let is_current = self.reader.element().namespace().ends_with("v1.4.1#");
        match self.xades_name() {
            "SignatureTimeStamp" => properties.signature_timestamps.push(self.stamp(position)?),
            "ArchiveTimeStamp" if is_current => {
                properties.archive_timestamps.push(self.stamp(position)?)
            }
            "CertificateValues"
            | "RevocationValues"
            | "TimeStampValidationData"
            | "AnyValidationData" => {
                self.carried_values(&mut signature.carried)?;
            }
            _ => return self.note_unchecked(properties),
        }
        Ok(true)
    }

    fn note_unchecked(&mut self, properties: &mut Properties) -> Result<bool, Finding> {
        let name = self.xades_name();
        if name.contains("TimeStamp") && properties.unchecked.is_none() {
            properties.unchecked = Some(name.to_owned());
        }
        Ok(false)
    }

    fn stamp(&mut self, position: usize) -> Result<XadesTimestamp, Finding> {
        let mut stamp = XadesTimestamp {
            position,
            ..XadesTimestamp::default()
        };
        self.children(|scan| {
            match scan.reader.element().local_name() {
                "CanonicalizationMethod" => stamp.canonicalization = Some(scan.transform()?),
                "EncapsulatedTimeStamp" => stamp.tokens.push(scan.binary()?),
                "XMLTimeStamp" => stamp.xml_tokens.extend(scan.take_signatures()?),
                _ => return Ok(false),
            }
            scan.limits
                .check(Limit::Carried, stamp.tokens.len() + stamp.xml_tokens.len())
                .map(|()| true)
        })?;
        Ok(stamp)
    }
}
