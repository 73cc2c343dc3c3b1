//! CMS SignedData (RFC 5652 section 5), in DER or BER.

use std::borrow::Cow;

use memchr::memmem;

use super::signer_info::SignerInfo;
use super::unsigned_attributes::sequences_in;
use super::validation_data::EncodedValidationData;
use crate::asn1::{
    self, CONSTRUCTED_OCTET_STRING, Fields, INTEGER, Malformed, OBJECT_IDENTIFIER, OCTET_STRING,
    Oid, SEQUENCE, SET, Value, context, oid,
};

pub(crate) struct SignedData<'a> {
    pub(crate) content_type: Oid<'a>,
    /// The same with its tag and length.
    pub(crate) encoded_content_type: &'a [u8],
    /// The whole encapContentInfo.
    pub(crate) encapsulated: Value<'a>,
    /// The OCTET STRING, which BER may have cut into pieces. It is absent if the content is
    /// detached.
    content: Option<Value<'a>>,
    /// These two fields as they are stored, which an archive time-stamp covers.
    pub(crate) certificates: Option<Value<'a>>,
    pub(crate) crls: Option<Value<'a>>,
    /// What they hold.
    pub(crate) validation_data: EncodedValidationData<'a>,
    signer_infos: Fields<'a>,
}

impl<'a> SignedData<'a> {
    /// How much of the content any rule looks at, other than by hashing it.
    pub(crate) const CONTENT_LOOKED_AT: usize = 4096;
    /// How deep the pieces of the content may nest. Real ones take one level.
    pub(crate) const DEEPEST_PIECE: usize = 8;

    /// Whether `head` starts as SignedData does, bare or within a time-stamping authority's reply.
    pub(crate) fn is_start(head: &[u8]) -> bool {
        // Room for the status of a reply, before the token.
        const SEARCHED: usize = 96;
        let searched = &head[..head.len().min(SEARCHED)];
        head.starts_with(&[SEQUENCE]) && memmem::find(searched, oid::SIGNED_DATA.0).is_some()
    }

    pub(crate) fn parse(ber: &'a [u8]) -> asn1::Result<SignedData<'a>> {
        let mut fields = open_content_info(ber)?;
        fields.required(INTEGER, "version")?;
        fields.required(SET, "digestAlgorithms")?;

        let encapsulated = fields.required(SEQUENCE, "encapContentInfo")?;
        let mut inside = encapsulated.fields();
        let content_type = inside.required(OBJECT_IDENTIFIER, "eContentType")?;
        let content = match inside.optional(context(0), "eContent")? {
            Some(explicit) => Some(explicit.fields().only("eContent")?),
            None => None,
        };
        inside.end("the end of encapContentInfo")?;

        let certificates = fields.optional(context(0), "certificates")?;
        let crls = fields.optional(context(1), "crls")?;
        let signer_infos = fields.required(SET, "signerInfos")?.fields();
        fields.end("the end of SignedData")?;
        Ok(SignedData {
            content_type: Oid(content_type.content),
            encoded_content_type: content_type.raw,
            encapsulated,
            content,
            certificates,
            crls,
            validation_data: read_validation_data(certificates, crls)?,
            signer_infos,
        })
    }

    /// The CRL or the OCSP response in a member of `crls` (section 10.2.1, and RFC 5940).
    pub(crate) fn revocation_datum(choice: Value<'a>) -> Option<&'a [u8]> {
        if choice.tag == SEQUENCE {
            return Some(choice.raw);
        }
        let mut other = choice.fields();
        match other.oid("otherRevInfoFormat").ok()? {
            oid::RI_OCSP_RESPONSE | oid::OCSP_BASIC => Some(other.any("otherRevInfo").ok()?.raw),
            _ => None,
        }
    }

    pub(crate) fn is_timestamp_token(&self) -> bool {
        self.content_type == oid::TST_INFO
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.content.is_none()
    }

    /// Section 5.2.1: PKCS #7 lets content of a type other than data be any value. Code signatures
    /// have a SEQUENCE there.
    pub(crate) fn has_pkcs7_content(&self) -> bool {
        let is_sequence = self.content.is_some_and(|content| content.tag == SEQUENCE);
        is_sequence && self.content_type != oid::DATA
    }

    /// The first bytes of the attached content, as far as they can be read.
    pub(crate) fn start_of_content(&self) -> Vec<u8> {
        let mut head = Vec::new();
        let _ = self.read_content(&mut |piece| {
            head.extend(piece.iter().take(Self::CONTENT_LOOKED_AT - head.len()));
        });
        head
    }

    /// Hands over the attached content, piece by piece.
    pub(crate) fn read_content(&self, sink: &mut dyn FnMut(&'a [u8])) -> asn1::Result<()> {
        match self.content {
            Some(content) => read_pieces(content, 0, sink),
            None => Ok(()),
        }
    }

    /// The attached content in one piece, for content that is known to be short.
    pub(crate) fn short_content(&self) -> asn1::Result<Cow<'a, [u8]>> {
        let mut whole = Cow::Borrowed(&[][..]);
        self.read_content(&mut |piece| {
            if whole.is_empty() {
                whole = Cow::Borrowed(piece);
            } else {
                whole.to_mut().extend(piece);
            }
        })?;
        Ok(whole)
    }

    pub(crate) fn signers(&self) -> impl Iterator<Item = asn1::Result<SignerInfo<'a>>> {
        self.signer_infos
            .values("SignerInfo")
            .map(|value| SignerInfo::parse(value?))
    }
}

/// Gives the fields of the SignedData in a ContentInfo (section 3), which may itself stand in a
/// TimeStampResp (RFC 3161 section 2.4.2).
fn open_content_info(ber: &[u8]) -> asn1::Result<Fields<'_>> {
    let mut whole = Fields(ber);
    let mut info = whole.sequence("ContentInfo")?;
    // Some software fills a field of a fixed size with zeros.
    let is_padding = |byte: &u8| *byte == 0 || byte.is_ascii_whitespace();
    if !whole.0.iter().all(is_padding) {
        return Err(Malformed("the end of ContentInfo"));
    }
    if info.optional(SEQUENCE, "PKIStatusInfo")?.is_some() {
        info = info.sequence("timeStampToken")?;
    }
    if info.oid("contentType")? != oid::SIGNED_DATA {
        return Err(Malformed("contentType"));
    }
    info.explicit_sequence(0, "SignedData")
}

/// Reads the `certificates` and `crls` fields (sections 10.2.3 and 10.2.1).
fn read_validation_data<'a>(
    certificates: Option<Value<'a>>,
    crls: Option<Value<'a>>,
) -> asn1::Result<EncodedValidationData<'a>> {
    let mut data = EncodedValidationData::default();
    if let Some(certificates) = certificates {
        data.certificates = sequences_in(certificates)?;
    }
    for choice in crls.map_or(Ok(Vec::new()), Value::items)? {
        let of_its_kind = match choice.tag {
            SEQUENCE => &mut data.crls,
            _ => &mut data.ocsp_responses,
        };
        of_its_kind.extend(SignedData::revocation_datum(choice));
    }
    Ok(data)
}

fn read_pieces<'a>(
    string: Value<'a>,
    depth: usize,
    sink: &mut dyn FnMut(&'a [u8]),
) -> asn1::Result<()> {
    match string.tag {
        OCTET_STRING => sink(string.content),
        CONSTRUCTED_OCTET_STRING if depth < SignedData::DEEPEST_PIECE => {
            for piece in string.fields().values("eContent") {
                read_pieces(piece?, depth + 1, sink)?;
            }
        }
        _ => return Err(Malformed("eContent")),
    }
    Ok(())
}
