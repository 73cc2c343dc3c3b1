//! Makes time-stamp tokens with a key of one's own.

use anyhow::anyhow;
use der::Encode;
use der::asn1::GeneralizedTime;
use sigsweep_engine::Timestamp;

use super::syntax::{MessageImprint, TstInfo, V1};
use crate::asn1::{Oid, date_time, oids};
use crate::cms::{CmsSignatureBuilder, SignedCms};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::key::SigningKey;
use crate::random;
use crate::xml::{
    InsertionPoint, Reference, SignedXml, XmlSignatureBuilder, prepare_xml_timestamp,
};

// An XML token is an XML signature over its data and a TstInfo element. OASIS defines the format
// in DSS Core 1.0 section 5.1, and XAdES carries it in XMLTimeStamp.
const XML_TOKEN_NAMESPACE: &str = "urn:oasis:names:tc:dss:1.0:core:schema";
const XML_TOKEN_TYPE: &str = "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken";

/// A time-stamping authority within this process.
///
/// Its key must sign nothing else: whoever chooses what it signs can make a token with any date.
pub struct LocalTsa {
    key: SigningKey,
    policy: Oid,
}

impl LocalTsa {
    /// An authority whose tokens name `policy`. The key's certificate must be one for a TSA.
    pub fn new(key: SigningKey, policy: Oid) -> Result<LocalTsa> {
        if !key.certificate().is_for_timestamping() {
            return Err(Error::setup(anyhow!(
                "the certificate lacks the timeStamping purpose"
            )));
        }
        Ok(LocalTsa { key, policy })
    }

    /// The key that signs its tokens.
    pub fn key(&self) -> &SigningKey {
        &self.key
    }

    /// Makes an RFC 3161 token for the data that has the digest `imprint`.
    pub fn issue(
        &self,
        imprint: &Digest,
        nonce: Option<u128>,
        now: Timestamp,
    ) -> Result<SignedCms> {
        let tst_info = TstInfo {
            version: V1,
            policy: self.policy.to_any(),
            message_imprint: MessageImprint::new(imprint)?,
            // A random serial number is unique without any state that must outlive a restart.
            serial_number: random::number(),
            gen_time: GeneralizedTime::from_date_time(date_time(now)?),
            nonce,
        };
        let content = tst_info.to_der()?;
        CmsSignatureBuilder::attached(&self.key, self.key.default_digest_algorithm(), &content)
            .with_content_type(oids::TST_INFO)
            .sign(now)
    }

    /// Makes an XML token over `references`, as a document by itself.
    pub fn issue_xml(&self, references: Vec<Reference<'_>>, now: Timestamp) -> Result<SignedXml> {
        self.issue_xml_at(InsertionPoint::STANDALONE, references, now)
    }

    /// Gives the signature with this [number](crate::element_number) an XML token over its value.
    ///
    /// The number and the value in the result are those of the token's own signature.
    pub fn add_xml_token(
        &self,
        xml: &[u8],
        signature_number: u64,
        now: Timestamp,
    ) -> Result<SignedXml> {
        let (point, signature_value) = prepare_xml_timestamp(xml, signature_number)?;
        self.issue_xml_at(point, vec![signature_value], now)
    }

    fn issue_xml_at(
        &self,
        point: InsertionPoint,
        references: Vec<Reference<'_>>,
        now: Timestamp,
    ) -> Result<SignedXml> {
        let mut builder = XmlSignatureBuilder::new(&self.key, self.key.default_digest_algorithm());
        builder.add_references(references);

        let id = builder.part_id("info");
        let serial_number = random::number();
        let policy = &self.policy;
        let tst_info = format!(
            "<ds:Object Id=\"{id}\" MimeType=\"application/xml\">\
               <dss:TstInfo>\
                 <dss:SerialNumber>{serial_number}</dss:SerialNumber>\
                 <dss:CreationTime>{now}</dss:CreationTime>\
                 <dss:Policy>urn:oid:{policy}</dss:Policy>\
               </dss:TstInfo>\
             </ds:Object>"
        );
        builder.add_signed_object(&tst_info, &id, XML_TOKEN_TYPE);

        let declaration = format!(" xmlns:dss=\"{XML_TOKEN_NAMESPACE}\"");
        builder.sign(&point.wrapped_in("dss:Timestamp", &declaration), now)
    }
}
