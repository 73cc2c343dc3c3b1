//! Reads CMS SignedData (RFC 5652), in DER or BER. Nothing here is believed yet.

use std::borrow::Cow;

use super::asn1::{
    self, Fields, INTEGER, Malformed, OCTET_STRING, OID, SEQUENCE, SET, Value, context,
};
use super::signer_info::SignerInfo;

const SIGNED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";
const TST_INFO: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x04";
const OCSP_FORMAT: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x10\x02";
const BASIC_OCSP_FORMAT: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x30\x01\x01";

pub(crate) struct SignedData<'a> {
    pub(crate) content_type: &'a [u8],
    /// The OCTET STRING, which BER may have cut into pieces. Detached content has none.
    content: Option<Value<'a>>,
    pub(crate) carried: Carried<'a>,
    signer_infos: Fields<'a>,
}

/// Encoded certificates and revocation evidence.
#[derive(Clone, Default)]
pub(crate) struct Carried<'a> {
    pub(crate) certificates: Vec<&'a [u8]>,
    pub(crate) crls: Vec<&'a [u8]>,
    /// Whole OCSP responses, or only their basic part.
    pub(crate) responses: Vec<&'a [u8]>,
}

impl Carried<'_> {
    pub(crate) fn count(&self) -> usize {
        self.certificates.len() + self.crls.len() + self.responses.len()
    }
}

impl<'a> SignedData<'a> {
    /// How much of the content any rule looks at, other than by hashing it.
    pub(crate) const CONTENT_LOOKED_AT: usize = 4096;
    /// How deep the pieces of the content may nest. Real ones take one level.
    pub(crate) const DEEPEST_PIECE: usize = 8;

    /// Whether `head` starts as SignedData does, bare or within a time-stamping authority's reply.
    pub(crate) fn is_start(head: &[u8]) -> bool {
        head.starts_with(&[SEQUENCE])
            && memchr::memmem::find(&head[..head.len().min(96)], SIGNED_DATA).is_some()
    }

    pub(crate) fn parse(ber: &'a [u8]) -> asn1::Result<SignedData<'a>> {
        let mut whole = Fields(ber);
        let mut info = whole.sequence("ContentInfo")?;
        // Some software fills a fixed-size field with zeros.
        if whole
            .0
            .iter()
            .any(|&byte| byte != 0 && !byte.is_ascii_whitespace())
        {
            return Err(Malformed("the end of ContentInfo"));
        }
        if info.optional(SEQUENCE, "PKIStatusInfo")?.is_some() {
            info = info.sequence("timeStampToken")?;
        }
        if info.required(OID, "contentType")?.content != SIGNED_DATA {
            return Err(Malformed("contentType"));
        }
        let mut fields = info.explicit_sequence(0, "SignedData")?;
        fields.required(INTEGER, "version")?;
        fields.required(SET, "digestAlgorithms")?;
        let mut encapsulated = fields.sequence("encapContentInfo")?;
        let content_type = encapsulated.required(OID, "eContentType")?.content;
        let content = encapsulated
            .optional(context(0), "eContent")?
            .map(|outer| outer.fields().only("eContent"))
            .transpose()?;
        encapsulated.end("the end of encapContentInfo")?;

        let mut carried = Carried::default();
        // Attribute certificates have other tags, and are of no use here.
        let certificates = fields
            .optional(context(0), "certificates")?
            .map(Value::items)
            .transpose()?
            .unwrap_or_default();
        carried.certificates.extend(
            certificates
                .iter()
                .filter(|item| item.tag == SEQUENCE)
                .map(|item| item.raw),
        );
        for item in fields
            .optional(context(1), "crls")?
            .map(Value::items)
            .transpose()?
            .unwrap_or_default()
        {
            let mut other = item.fields();
            if item.tag == SEQUENCE {
                carried.crls.push(item.raw);
            } else if [OCSP_FORMAT, BASIC_OCSP_FORMAT]
                .contains(&other.required(OID, "otherRevInfoFormat")?.content)
            {
                carried.responses.push(other.any("otherRevInfo")?.raw);
            }
        }
        let signer_infos = fields.required(SET, "signerInfos")?.fields();
        fields.end("the end of SignedData")?;
        Ok(SignedData {
            content_type,
            content,
            carried,
            signer_infos,
        })
    }

    pub(crate) fn is_timestamp(&self) -> bool {
        self.content_type == TST_INFO
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.content.is_none()
    }

    /// Whether the content starts as signed attributes do. Any signature over those would also verify as a
    /// signature over such content, once the attributes are taken away.
    pub(crate) fn holds_attributes(&self) -> bool {
        const MESSAGE_DIGEST: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x09\x04";
        let mut head = Vec::new();
        let read = self.read_content(&mut |piece| {
            head.extend(piece.iter().take(Self::CONTENT_LOOKED_AT - head.len()))
        });
        read.is_ok()
            && head.starts_with(&[SET])
            && memchr::memmem::find(&head, MESSAGE_DIGEST).is_some()
    }

    /// Hands over the attached content, piece by piece.
    pub(crate) fn read_content(&self, sink: &mut dyn FnMut(&'a [u8])) -> asn1::Result<()> {
        self.content
            .map_or(Ok(()), |content| read_pieces(content, 0, sink))
    }

    /// The attached content in one piece, for one that is known to be short.
    pub(super) fn short_content(&self) -> asn1::Result<Cow<'a, [u8]>> {
        let mut whole = Cow::Borrowed(&[][..]);
        self.read_content(&mut |piece| {
            if whole.is_empty() {
                whole = piece.into()
            } else {
                whole.to_mut().extend(piece)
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

fn read_pieces<'a>(
    string: Value<'a>,
    depth: usize,
    sink: &mut dyn FnMut(&'a [u8]),
) -> asn1::Result<()> {
    const CONSTRUCTED_OCTET_STRING: u8 = OCTET_STRING | 0x20;
    match string.tag {
        OCTET_STRING => sink(string.content),
        CONSTRUCTED_OCTET_STRING if depth < SignedData::DEEPEST_PIECE => {
            string
                .fields()
                .values("eContent")
                .try_for_each(|piece| read_pieces(piece?, depth + 1, sink))?;
        }
        _ => return Err(Malformed("eContent")),
    }
    Ok(())
}
