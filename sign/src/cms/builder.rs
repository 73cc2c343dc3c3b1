//! Makes a SignedData with one signer.

use const_oid::ObjectIdentifier;
use der::asn1::{OctetStringRef, SetOfVec};
use der::{AnyRef, Encode, Tag};
use sigsweep_engine::Timestamp;

use super::attribute::{self, CmsAttribute};
use super::syntax::{self, EncapsulatedContentInfo, IssuerAndSerialNumber, SignedData, SignerInfo};
use crate::asn1::{Encoded, oids, set_of};
use crate::digest::{Digest, DigestAlgorithm};
use crate::error::Result;
use crate::key::SigningKey;

/// Makes a CAdES-B signature.
pub struct CmsSignatureBuilder<'a> {
    key: &'a SigningKey,
    content_type: ObjectIdentifier,
    /// `None` for a detached signature.
    content: Option<&'a [u8]>,
    digest: Digest,
    signed_attributes: Vec<Encoded>,
    unsigned_attributes: Vec<Encoded>,
}

/// A CMS signature, or an RFC 3161 token, that has just been made.
pub struct SignedCms {
    /// The ContentInfo.
    pub der: Vec<u8>,
    /// The signature value in it, which stays the same when time-stamps are added.
    pub signature_value: Vec<u8>,
}

impl<'a> CmsSignatureBuilder<'a> {
    /// A signature over the content that has this digest, which it does not hold.
    pub fn detached(key: &'a SigningKey, digest: Digest) -> Self {
        CmsSignatureBuilder {
            key,
            content_type: oids::DATA,
            content: None,
            digest,
            signed_attributes: Vec::new(),
            unsigned_attributes: Vec::new(),
        }
    }

    /// A signature that holds its content.
    pub fn attached(key: &'a SigningKey, algorithm: DigestAlgorithm, content: &'a [u8]) -> Self {
        CmsSignatureBuilder {
            content: Some(content),
            ..CmsSignatureBuilder::detached(key, algorithm.digest(content))
        }
    }

    /// Adds attributes that the signature covers, and ones that it does not.
    pub fn add_attributes(&mut self, signed: Vec<CmsAttribute>, unsigned: Vec<CmsAttribute>) {
        let encoded = |attribute: CmsAttribute| attribute.0;
        self.signed_attributes
            .extend(signed.into_iter().map(encoded));
        self.unsigned_attributes
            .extend(unsigned.into_iter().map(encoded));
    }

    pub(crate) fn with_content_type(self, content_type: ObjectIdentifier) -> Self {
        CmsSignatureBuilder {
            content_type,
            ..self
        }
    }

    /// Signs, with `now` as the signing time.
    pub fn sign(&self, now: Timestamp) -> Result<SignedCms> {
        // RFC 5652 section 5.4: the attributes are signed with the tag of a SET OF, and not with
        // the implicit one that they have in the SignerInfo.
        let signed_attrs = self.signed_attrs(now)?;
        let signature_value =
            self.key
                .sign_for_cms(self.digest.algorithm(), &signed_attrs.to_der()?, now)?;

        let signer_info = self.signer_info(signed_attrs, &signature_value)?;
        let der = syntax::content_info(&self.signed_data(signer_info)?)?;
        Ok(SignedCms {
            der,
            signature_value,
        })
    }

    fn signed_attrs(&self, now: Timestamp) -> der::Result<SetOfVec<Encoded>> {
        let mut attributes = vec![
            attribute::content_type(self.content_type)?,
            attribute::message_digest(&self.digest)?,
            attribute::signing_time(now)?,
            attribute::signing_certificate(self.key.certificate())?,
        ];
        attributes.extend_from_slice(&self.signed_attributes);
        set_of(attributes)
    }

    fn signer_info(
        &self,
        signed_attrs: SetOfVec<Encoded>,
        signature_value: &[u8],
    ) -> der::Result<Encoded> {
        let certificate = self.key.certificate();
        let unsigned_attrs = set_of(self.unsigned_attributes.clone())?;
        Encoded::from_value(&SignerInfo {
            // RFC 5652 section 5.3: version 1 goes with an issuer and a serial number.
            version: 1,
            sid: IssuerAndSerialNumber {
                issuer: Encoded::verbatim(certificate.issuer.as_slice()),
                serial_number: AnyRef::new(Tag::Integer, &certificate.serial_number)?,
            },
            digest_algorithm: self.digest.algorithm().identifier(),
            signed_attrs,
            signature_algorithm: self.key.signature_algorithm(self.digest.algorithm()),
            signature: OctetStringRef::new(signature_value)?,
            unsigned_attrs: (!unsigned_attrs.is_empty()).then_some(unsigned_attrs),
        })
    }

    fn signed_data(&self, signer_info: Encoded) -> der::Result<SignedData<'a>> {
        let digest_algorithm = Encoded::from_value(&self.digest.algorithm().identifier())?;
        let chain = &self.key.certificate().chain;
        Ok(SignedData {
            // RFC 5652 section 5.1: any other content type than id-data needs version 3.
            version: if self.content_type == oids::DATA {
                1
            } else {
                3
            },
            digest_algorithms: set_of([digest_algorithm])?,
            encap_content_info: EncapsulatedContentInfo {
                e_content_type: self.content_type,
                e_content: self.content.map(OctetStringRef::new).transpose()?,
            },
            certificates: set_of(chain.iter().map(|der| Encoded::verbatim(der.as_ref())))?,
            signer_infos: set_of([signer_info])?,
        })
    }
}
