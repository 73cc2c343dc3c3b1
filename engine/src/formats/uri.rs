//! The identifiers of XML Signature, and the URIs that references hold.

use std::borrow::Cow;
use std::sync::Arc;

use crate::crypto::{DigestAlgorithm, EcdsaEncoding, Pss, SignatureAlgorithm};
use crate::xml::{Canonicalization, Method};

pub(super) const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub(super) const DSIG_1_1: &str = "http://www.w3.org/2009/xmldsig11#";
const DSIG_MORE: &str = "http://www.w3.org/2001/04/xmldsig-more#";
const DSIG_MORE_2007: &str = "http://www.w3.org/2007/05/xmldsig-more#";
pub(super) const DSS_1: &str = "urn:oasis:names:tc:dss:1.0:core:schema";
pub(super) const EVIDENCE_RECORD_SYNTAX: &str = "urn:ietf:params:xml:ns:ers";
/// What the namespaces of ETSI's standards start with.
pub(super) const ETSI_FAMILY: &str = "http://uri.etsi.org/";
/// What the namespaces of every XAdES version start with.
pub(super) const XADES_FAMILY: &str = "http://uri.etsi.org/01903/";
pub(super) const XADES_1_3_2: &str = "http://uri.etsi.org/01903/v1.3.2#";
pub(super) const XADES_1_4_1: &str = "http://uri.etsi.org/01903/v1.4.1#";
pub(super) const SIGNED_PROPERTIES: &str = "http://uri.etsi.org/01903#SignedProperties";

pub(super) const C14N_1_0: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const C14N_1_1: &str = "http://www.w3.org/2006/12/xml-c14n11";
/// Its identifier always has a `#` after this.
const EXCLUSIVE_C14N: &str = "http://www.w3.org/2001/10/xml-exc-c14n";
pub(super) const BASE64: &str = "http://www.w3.org/2000/09/xmldsig#base64";
pub(super) const ENVELOPED_SIGNATURE: &str =
    "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub(super) const XPATH: &str = "http://www.w3.org/TR/1999/REC-xpath-19991116";
pub(super) const RSA_SHA1: &str = "http://www.w3.org/2000/09/xmldsig#rsa-sha1";

/// What a SignatureMethod names. All but RSA with SHA-1 are from RFC 9231 sections 2.3.2 to 2.3.10.
pub(super) fn signature_algorithm(uri: &str) -> Option<SignatureAlgorithm> {
    if uri == RSA_SHA1 {
        return Some(SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha1));
    }
    if let Some(name) = uri.strip_prefix(DSIG_MORE_2007) {
        let digest = digest_named(name.strip_suffix("-rsa-MGF1")?)?;
        return Some(SignatureAlgorithm::RsaPss(Pss::uniform(digest)));
    }
    let (scheme, digest_name) = uri.strip_prefix(DSIG_MORE)?.split_once('-')?;
    let digest = digest_named(digest_name)?;
    match scheme {
        "rsa" => Some(SignatureAlgorithm::RsaPkcs1(digest)),
        "ecdsa" => Some(SignatureAlgorithm::Ecdsa(digest, EcdsaEncoding::Joined)),
        _ => None,
    }
}

fn digest_named(name: &str) -> Option<DigestAlgorithm> {
    let mut all = DigestAlgorithm::ALL.into_iter();
    all.find(|algorithm| algorithm.name() == name)
}

/// What a CanonicalizationMethod or a Transform names. `prefixes` is the sorted InclusiveNamespaces
/// list.
pub(super) fn canonicalization(uri: &str, prefixes: &Arc<[String]>) -> Option<Canonicalization> {
    let (base, fragment) = match uri.split_once('#') {
        Some((base, fragment)) => (base, Some(fragment)),
        None => (uri, None),
    };
    let method = match (base, fragment) {
        (C14N_1_0, None | Some("WithComments")) => Method::Inclusive10,
        (C14N_1_1, None | Some("WithComments")) => Method::Inclusive11,
        (EXCLUSIVE_C14N, Some("" | "WithComments")) => Method::Exclusive(prefixes.clone()),
        _ => return None,
    };
    Some(Canonicalization {
        method,
        with_comments: fragment == Some("WithComments"),
    })
}

/// The file name in a relative URI. A `+` is a plus, and a `%` without two hexadecimal digits is
/// itself.
pub(super) fn decode(uri: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(uri)
        .decode_utf8()
        .unwrap_or(Cow::Borrowed(uri))
}
