//! The signed attributes of CMS (RFC 5652 sections 5.3 and 11).

use super::content_info::enter;
use super::{algorithm, der};
use crate::asn1::{self, Fields, Malformed, NULL, Oid, SEQUENCE, SET, Value, context, oid};
use crate::crypto::{Digest, DigestAlgorithm, Hasher, SignatureAlgorithm};
use crate::report::{Code, Finding, Timestamp};

#[derive(Default)]
pub(crate) struct SignedAttributes<'a> {
    /// The content of their SET.
    content: &'a [u8],
    pub(crate) content_type: Option<Oid<'a>>,
    pub(crate) message_digest: Option<&'a [u8]>,
    pub(crate) signing_time: Option<Timestamp>,
    /// What each signingCertificate attribute says about the signer's certificate.
    pub(crate) signing_certificates: Vec<EssCertId<'a>>,
    algorithm_protection: Option<Value<'a>>,
    /// The encoded signature policy identifier.
    pub(crate) policy: Option<&'a [u8]>,
    /// The type and encoded value of each attribute that has no field above.
    pub(crate) others: Vec<(Oid<'a>, &'a [u8])>,
}

/// The digest of a certificate (RFC 5035 section 4).
pub(crate) struct EssCertId<'a> {
    pub(crate) hash_algorithm: Oid<'a>,
    pub(crate) cert_hash: &'a [u8],
}

impl<'a> SignedAttributes<'a> {
    /// How many bytes [`Self::is_start`] needs: three headers and an attribute's type.
    pub(crate) const START: usize = 512;

    /// Whether `head` starts as attributes do when they are signed. A signature over such bytes is
    /// the same whether they are meant as content or as attributes.
    pub(crate) fn is_start(head: &[u8]) -> bool {
        let first = enter(head, SET).and_then(|attributes| enter(attributes, SEQUENCE));
        first.is_some_and(|first| {
            let mut fields = Fields(first);
            fields.oid("attrType").is_ok() && fields.next_is(SET)
        })
    }

    /// Reads attributes as they are signed, under the tag of a SET.
    pub(crate) fn parse(der: &'a [u8]) -> asn1::Result<SignedAttributes<'a>> {
        let mut fields = Fields(der);
        let set = fields.required(SET, "a SET of attributes")?;
        fields.end("the end of the attributes")?;
        // They will be compared by their values, so there must be nothing else to them.
        for attribute in set.items()? {
            if !matches!(attribute.items()?[..], [_, values] if !values.content.is_empty()) {
                return Err(Malformed("a type and some values in each attribute"));
            }
        }
        SignedAttributes::read(set)
    }

    /// Reads attributes under any tag.
    pub(super) fn read(set: Value<'a>) -> asn1::Result<SignedAttributes<'a>> {
        let mut attributes = SignedAttributes {
            content: set.content,
            ..SignedAttributes::default()
        };
        for_each_attribute(set, |name, value| attributes.add(name, value))?;
        Ok(attributes)
    }

    fn add(&mut self, name: Oid<'a>, value: Value<'a>) -> asn1::Result<()> {
        let mut fields = Fields(value.raw);
        match name {
            oid::CONTENT_TYPE => set_once(&mut self.content_type, fields.oid("contentType")?)?,
            oid::MESSAGE_DIGEST => {
                let digest = fields.octet_string("messageDigest")?;
                set_once(&mut self.message_digest, digest)?;
            }
            oid::SIGNING_TIME => match value.time() {
                Some(time) => set_once(&mut self.signing_time, time)?,
                None => self.others.push((name, value.raw)),
            },
            oid::CMS_ALGORITHM_PROTECTION => set_once(&mut self.algorithm_protection, value)?,
            oid::SIGNATURE_POLICY_ID => set_once(&mut self.policy, value.raw)?,
            oid::SIGNING_CERTIFICATE => {
                let id = EssCertId::read_first(fields, oid::SHA1)?;
                self.signing_certificates.push(id);
            }
            oid::SIGNING_CERTIFICATE_V2 => {
                let id = EssCertId::read_first(fields, oid::SHA256)?;
                self.signing_certificates.push(id);
            }
            _ => self.others.push((name, value.raw)),
        }
        Ok(())
    }

    /// RFC 5652 section 5.4: they are signed under the tag of a SET, whatever tag they came under.
    pub(super) fn digest(&self, algorithm: DigestAlgorithm) -> Digest {
        let mut hasher = Hasher::new(algorithm);
        hasher.update(&asn1::der_header(SET, self.content.len()));
        hasher.update(self.content);
        hasher.finish()
    }

    /// Their digest in DER, if they are stored otherwise. Section 5.4 asks for DER, and some
    /// writers sign that but store another order. Others sign what they store.
    pub(crate) fn other_digest(&self, algorithm: DigestAlgorithm) -> Option<Digest> {
        let stored = der::tagged(SET, self.content);
        let in_der = der::to_der(Fields(&stored).only("signedAttrs").ok()?);
        (in_der != stored).then(|| algorithm.digest(&in_der))
    }

    /// Whether `encoded` is these attributes as DER has them: sorted, and under the shortest form
    /// of their length.
    pub(crate) fn is_der(&self, encoded: &[u8]) -> bool {
        let header = asn1::der_header(SET, self.content.len());
        let attributes = Fields(self.content).values("Attribute").flatten();
        encoded.strip_prefix(&*header) == Some(self.content)
            && attributes.is_sorted_by_key(|attribute| attribute.raw)
    }

    /// RFC 5126 section 5.8.1: a policy is named by a SEQUENCE, or is implied by a NULL.
    pub(crate) fn has_policy(&self) -> bool {
        matches!(self.policy, Some([SEQUENCE, 1..=0xff, ..] | [NULL, 0]))
    }

    /// The signature algorithm that they say they are signed with, if they do (RFC 6211).
    pub(crate) fn protected_algorithm(&self) -> Option<Result<SignatureAlgorithm, Finding>> {
        self.algorithm_protection.map(read_algorithm_protection)
    }
}

impl<'a> EssCertId<'a> {
    /// RFC 5035 section 3: the first certificate in the attribute is the signer's.
    fn read_first(mut value: Fields<'a>, default_algorithm: Oid<'a>) -> asn1::Result<Self> {
        const NAME: &str = "signingCertificate";
        let mut certs = value.sequence(NAME)?.sequence(NAME)?;
        let mut first = certs.sequence(NAME)?;
        let hash_algorithm = if first.next_is(SEQUENCE) {
            first.algorithm(NAME)?
        } else {
            default_algorithm
        };
        Ok(EssCertId {
            hash_algorithm,
            cert_hash: first.octet_string(NAME)?,
        })
    }
}

fn set_once<T>(field: &mut Option<T>, value: T) -> asn1::Result<()> {
    match field.replace(value) {
        Some(_) => Err(Malformed("a signed attribute that may stand only once")),
        None => Ok(()),
    }
}

fn read_algorithm_protection(value: Value<'_>) -> Result<SignatureAlgorithm, Finding> {
    const NAME: &str = "CMSAlgorithmProtection";
    let malformed = |_| {
        Finding::new(
            Code::SignatureMalformed,
            format!("{NAME} cannot be decoded"),
        )
    };
    let mut fields = Fields(value.raw).sequence(NAME).map_err(malformed)?;
    let digest = fields.algorithm(NAME).map_err(malformed)?;
    let signature = fields.required(context(1), NAME).map_err(malformed)?;
    algorithm::signature(signature.content, Some(algorithm::digest(digest)?))
}

/// Visits every value of every attribute in a SET OF Attribute.
fn for_each_attribute<'a>(
    attributes: Value<'a>,
    mut visit: impl FnMut(Oid<'a>, Value<'a>) -> asn1::Result<()>,
) -> asn1::Result<()> {
    for attribute in attributes.items()? {
        let mut fields = Fields(attribute.raw).sequence("Attribute")?;
        let name = fields.oid("attrType")?;
        for value in fields.required(SET, "attrValues")?.items()? {
            visit(name, value)?;
        }
    }
    Ok(())
}
