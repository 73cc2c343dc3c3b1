//! CMS SignedData (RFC 5652 section 5), in DER or BER.

use std::borrow::Cow;

use memchr::memmem;

use super::signer_info::SignerInfo;
use super::validation_data::EncodedValidationData;
use crate::asn1::{
    self, CONSTRUCTED_OCTET_STRING, Fields, INTEGER, Malformed, OBJECT_IDENTIFIER, OCTET_STRING,
    Oid, SEQUENCE, SET, Value, context, oid,
};

pub(crate) struct SignedData<'a> {
    pub(crate) content_type: Oid<'a>,
    /// The OCTET STRING, which BER may have cut into pieces. It is absent if the content is
    /// detached.
    content: Option<Value<'a>>,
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

        let mut encapsulated = fields.sequence("encapContentInfo")?;
        let content_type = encapsulated.oid("eContentType")?;
        let content = match encapsulated.optional(context(0), "eContent")? {
            Some(explicit) => Some(explicit.fields().only("eContent")?),
            None => None,
        };
        encapsulated.end("the end of encapContentInfo")?;

        let validation_data = read_validation_data(&mut fields)?;
        let signer_infos = fields.required(SET, "signerInfos")?.fields();
        fields.end("the end of SignedData")?;
        Ok(SignedData {
            content_type,
            content,
            validation_data,
            signer_infos,
        })
    }

    pub(crate) fn is_timestamp_token(&self) -> bool {
        self.content_type == oid::TST_INFO
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.content.is_none()
    }

    /// Whether the attached content starts as signed attributes do.
    pub(crate) fn holds_signed_attributes(&self) -> bool {
        let mut head = Vec::new();
        let read = self.read_content(&mut |piece| {
            head.extend(piece.iter().take(Self::CONTENT_LOOKED_AT - head.len()));
        });
        if read.is_err() || !head.starts_with(&[SET]) {
            return false;
        }
        let mut message_digest = asn1::der_header(OBJECT_IDENTIFIER, oid::MESSAGE_DIGEST.0.len());
        message_digest.extend(oid::MESSAGE_DIGEST.0);
        memmem::find(&head, &message_digest).is_some()
    }

    /// Hands over the attached content, piece by piece.
    pub(crate) fn read_content(&self, sink: &mut dyn FnMut(&'a [u8])) -> asn1::Result<()> {
        match self.content {
            Some(content) => read_pieces(content, 0, sink),
            None => Ok(()),
        }
    }

    /// The attached content in one piece, for content that is known to be short.
    pub(super) fn short_content(&self) -> asn1::Result<Cow<'a, [u8]>> {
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
fn read_validation_data<'a>(fields: &mut Fields<'a>) -> asn1::Result<EncodedValidationData<'a>> {
    let mut data = EncodedValidationData::default();
    if let Some(certificates) = fields.optional(context(0), "certificates")? {
        // Attribute certificates have other tags, and are of no use here.
        let items = certificates.items()?;
        let plain = items.iter().filter(|item| item.tag == SEQUENCE);
        data.certificates.extend(plain.map(|item| item.raw));
    }
    if let Some(crls) = fields.optional(context(1), "crls")? {
        for item in crls.items()? {
            if item.tag == SEQUENCE {
                data.crls.push(item.raw);
                continue;
            }
            let mut other = item.fields();
            if let oid::RI_OCSP_RESPONSE | oid::OCSP_BASIC = other.oid("otherRevInfoFormat")? {
                data.ocsp_responses.push(other.any("otherRevInfo")?.raw);
            }
        }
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
