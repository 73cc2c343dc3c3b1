//! CMS SignedData with the signed attributes of CAdES (section 5.2).

use sigsweep_engine::Timestamp;

use super::{Input, Order, properties};
use crate::der::{self, OCTET_STRING, SET, context};
use crate::keys::{Hash, Key};
use crate::message::SignatureObject;
use crate::outcome::{Outcome, Result};

pub const CMS_TYPE: &str = "application/pkcs7-signature";
const DATA: &str = "1.2.840.113549.1.7.1";

/// What is signed.
pub struct Content<'a> {
    pub kind: &'static str,
    pub hash: Hash,
    pub digest: &'a [u8],
    /// `None` for a detached signature.
    pub bytes: Option<&'a [u8]>,
    /// Further signed attributes, and unsigned ones.
    pub attributes: [Vec<Vec<u8>>; 2],
}

pub(super) fn sign(order: &Order<'_>) -> Result<SignatureObject> {
    use Input::*;
    order.takes_only(&[
        KeySelector,
        SignatureAlgorithm,
        Properties,
        IncludeEContent,
        AddTimestamp,
    ])?;
    let (key, hashes) = order.key()?;
    let (hash, digest, bytes) = order.sole_input(&hashes)?;
    let bytes = match (order.options.includes_content, bytes) {
        (Some(true), None) => return Err(Outcome::bad_request("IncludeEContent needs a Document")),
        (includes, bytes) => bytes.filter(|_| includes == Some(true)),
    };
    let content = Content {
        kind: DATA,
        hash,
        digest: &digest,
        bytes,
        attributes: properties::attributes(order)?,
    };
    let (mut signed, value) = signed_data(key, content, order.call.now)?;
    order.call.log_signature("cms", &key.name, &value);
    for stamping in &order.stamps {
        signed = stamping.add_to_cms(&signed)?;
    }
    Ok(SignatureObject::holding(signed, CMS_TYPE))
}

pub fn attribute(oid: &[u8], value: &[u8]) -> Vec<u8> {
    der::sequence(&[oid, &der::value(SET, &[value])])
}

/// The ContentInfo, and the signature value in it.
pub fn signed_data(key: &Key, content: Content<'_>, now: Timestamp) -> Result<(Vec<u8>, Vec<u8>)> {
    let Content {
        kind,
        hash,
        digest,
        bytes,
        attributes: [mut signed, unsigned],
    } = content;
    let certificate_id = der::sequence(&[&der::value(
        OCTET_STRING,
        &[&Hash::Sha256.of(&key.chain[0])],
    )]);
    signed.extend([
        attribute(&der::oid("1.2.840.113549.1.9.3"), &der::oid(kind)),
        attribute(
            &der::oid("1.2.840.113549.1.9.4"),
            &der::value(OCTET_STRING, &[digest]),
        ),
        attribute(&der::oid("1.2.840.113549.1.9.5"), &der::signing_time(now)),
        attribute(
            &der::oid("1.2.840.113549.1.9.16.2.47"),
            &der::sequence(&[&der::sequence(&[&certificate_id])]),
        ),
    ]);
    let (signed, unsigned) = (der::sorted(signed), der::sorted(unsigned));
    let value = key.sign_for_cms(hash, &der::value(SET, &[&signed]), now)?;
    let signer = der::sequence(&[
        &der::unsigned(&[1]),
        &key.issuer_and_serial,
        &hash.identifier(),
        &der::value(context(0), &[&signed]),
        &key.algorithm_identifier(hash),
        &der::value(OCTET_STRING, &[&value]),
        &if unsigned.is_empty() {
            unsigned
        } else {
            der::value(context(1), &[&unsigned])
        },
    ]);
    let attached =
        bytes.map(|bytes| der::value(context(0), &[&der::value(OCTET_STRING, &[bytes])]));
    let data = der::sequence(&[
        &der::unsigned(&[if kind == DATA { 1 } else { 3 }]),
        &der::value(SET, &[&hash.identifier()]),
        &der::sequence(&[&der::oid(kind), &attached.unwrap_or_default()]),
        &der::value(
            context(0),
            &[&der::sorted(
                key.chain.iter().map(|der| der.to_vec()).collect(),
            )],
        ),
        &der::value(SET, &[&signer]),
    ]);
    Ok((
        der::sequence(&[
            &der::oid("1.2.840.113549.1.7.2"),
            &der::value(context(0), &[&data]),
        ]),
        value,
    ))
}
