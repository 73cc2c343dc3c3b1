//! Finds what is signed, and its signature, in generated certificates, OCSP responses and tokens.

use anyhow::{Context, Result};
use x509_parser::asn1_rs::{Any, FromDer};

/// A signature, and the bytes that it is over.
pub struct Signed<'a> {
    pub message: Vec<u8>,
    pub signature: &'a [u8],
}

/// RFC 5280, section 4.1: a sequence of what is signed, an algorithm and a bit string.
pub fn certificate(der: &[u8]) -> Result<Signed<'_>> {
    let members = content(der)?;
    let bit_string = content(skip(members, 2)?)?;
    let (_unused_bits, signature) = bit_string.split_first().context("a signature is empty")?;
    Ok(Signed {
        message: first(members)?.to_vec(),
        signature,
    })
}

/// RFC 6960, section 4.2.1: `SEQUENCE { status, [0] SEQUENCE { type, OCTET STRING response } }`.
pub fn ocsp_response(der: &[u8]) -> Result<Signed<'_>> {
    let response_bytes = content(skip(content(der)?, 1)?)?;
    let basic_response = content(skip(content(response_bytes)?, 1)?)?;
    // It starts with the same three members as a certificate.
    certificate(basic_response)
}

/// RFC 5652, sections 5.1 to 5.4, for a token with one signer.
pub fn token(der: &[u8]) -> Result<Signed<'_>> {
    const SET: u8 = 0x31;
    let signed_data = content(skip(content(der)?, 1)?)?;
    let signer_infos = last(content(signed_data)?)?;
    let signer_info = content(signer_infos)?;
    // The version, the signer's identifier and the digest algorithm come first.
    let from_attributes = skip(content(signer_info)?, 3)?;
    let mut message = first(from_attributes)?.to_vec();
    message[0] = SET;
    Ok(Signed {
        message,
        signature: content(skip(from_attributes, 2)?)?,
    })
}

/// The content of the first value.
fn content(der: &[u8]) -> Result<&[u8]> {
    let (_rest, value) = Any::from_der(der)?;
    Ok(value.data)
}

/// What follows the first `count` values.
fn skip(mut der: &[u8], count: usize) -> Result<&[u8]> {
    for _ in 0..count {
        (der, _) = Any::from_der(der)?;
    }
    Ok(der)
}

/// The first value, with its tag and length.
fn first(der: &[u8]) -> Result<&[u8]> {
    Ok(&der[..der.len() - skip(der, 1)?.len()])
}

/// The last value, with its tag and length.
fn last(mut der: &[u8]) -> Result<&[u8]> {
    while let rest @ [_, ..] = skip(der, 1)? {
        der = rest;
    }
    Ok(der)
}
