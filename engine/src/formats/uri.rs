//! The identifiers of XML Signature.

pub(super) const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
/// What the namespaces of every XAdES version start with.
pub(super) const XADES_FAMILY: &str = "http://uri.etsi.org/01903";

pub(super) const C14N_1_0: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
pub(super) const ENVELOPED_SIGNATURE: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub(super) const RSA_SHA1: &str = "http://www.w3.org/2000/09/xmldsig#rsa-sha1";
pub(super) const SHA1: &str = "http://www.w3.org/2000/09/xmldsig#sha1";
