//! The ASN.1 of CMS, without the optional fields that are never written here.

use const_oid::ObjectIdentifier;
use der::asn1::{OctetStringRef, SetOfVec};
use der::{Any, AnyRef, Encode, EncodeValue, Tagged};

use crate::asn1::{AlgorithmIdentifier, Encoded, oids, sequences};

/// RFC 5652 section 3.
#[derive(EncodeValue)]
struct ContentInfo {
    content_type: ObjectIdentifier,
    #[asn1(context_specific = "0", tag_mode = "EXPLICIT")]
    content: Any,
}

/// RFC 5652 section 5.1.
#[derive(EncodeValue)]
pub struct SignedData<'a> {
    pub version: u8,
    pub digest_algorithms: SetOfVec<Encoded>,
    pub encap_content_info: EncapsulatedContentInfo<'a>,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", constructed = "true")]
    pub certificates: SetOfVec<Encoded>,
    pub signer_infos: SetOfVec<Encoded>,
}

/// RFC 5652 section 5.2.
#[derive(EncodeValue)]
pub struct EncapsulatedContentInfo<'a> {
    pub e_content_type: ObjectIdentifier,
    #[asn1(context_specific = "0", tag_mode = "EXPLICIT", optional = "true")]
    pub e_content: Option<&'a OctetStringRef>,
}

/// RFC 5652 section 5.3.
#[derive(EncodeValue)]
pub struct SignerInfo<'a> {
    pub version: u8,
    pub sid: IssuerAndSerialNumber<'a>,
    pub digest_algorithm: AlgorithmIdentifier,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", constructed = "true")]
    pub signed_attrs: SetOfVec<Encoded>,
    pub signature_algorithm: AlgorithmIdentifier,
    pub signature: &'a OctetStringRef,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT")]
    #[asn1(constructed = "true", optional = "true")]
    pub unsigned_attrs: Option<SetOfVec<Encoded>>,
}

/// RFC 5652 section 5.3. The type is an `Any` because it may be an [`Oid`](crate::Oid).
#[derive(EncodeValue)]
pub struct Attribute {
    pub attr_type: Any,
    pub attr_values: SetOfVec<Encoded>,
}

/// RFC 5652. Both fields keep the bytes that the certificate has.
#[derive(EncodeValue)]
pub struct IssuerAndSerialNumber<'a> {
    pub issuer: Encoded,
    pub serial_number: AnyRef<'a>,
}

/// RFC 5035.
#[derive(EncodeValue)]
pub struct SigningCertificateV2<'a> {
    pub certs: Vec<EssCertIdV2<'a>>,
}

/// RFC 5035. The hash algorithm is left out, and so has its default, SHA-256.
#[derive(EncodeValue)]
pub struct EssCertIdV2<'a> {
    pub cert_hash: &'a OctetStringRef,
}

sequences!(
    ContentInfo,
    SignedData<'_>,
    EncapsulatedContentInfo<'_>,
    SignerInfo<'_>,
    Attribute,
    IssuerAndSerialNumber<'_>,
    SigningCertificateV2<'_>,
    EssCertIdV2<'_>,
);

/// A whole CMS message: the ContentInfo around a SignedData.
pub fn content_info(signed_data: &(impl EncodeValue + Tagged)) -> der::Result<Vec<u8>> {
    let content_info = ContentInfo {
        content_type: oids::SIGNED_DATA,
        content: Any::encode_from(signed_data)?,
    };
    content_info.to_der()
}
