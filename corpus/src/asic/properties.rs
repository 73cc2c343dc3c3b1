//! The signed properties of XAdES (ETSI EN 319 132-1).

use time::UtcDateTime;

use crate::pki::Certificate;
use crate::xmldsig::markup::{self, element, nested, optional};
use crate::xmldsig::{Canonicalization, Scope};
use crate::{Digest, text};

pub(crate) const XADES: (&str, &str) = ("xades", "http://uri.etsi.org/01903/v1.3.2#");

/// The `SignedProperties` of signature `id`. `further` follows the signing certificate.
pub(crate) fn signed(
    id: &str,
    certificate: &Certificate,
    time: UtcDateTime,
    further: &str,
    formats: &str,
) -> String {
    let issuer = text::escape_text(&certificate.issuer.to_string());
    let issuer_serial = element("ds:X509IssuerName", &issuer)
        + &element("ds:X509SerialNumber", &certificate.serial.to_string());
    let cert = element("xades:CertDigest", &sha256_of(&certificate.der))
        + &element("xades:IssuerSerial", &issuer_serial);
    let of_signature = element("xades:SigningTime", &text::date_time(time))
        + &nested(&["xades:SigningCertificate", "xades:Cert"], &cert)
        + further;
    format!(
        "<xades:SignedProperties Id=\"{id}-SignedProperties\">\n{}\n{}</xades:SignedProperties>",
        element("xades:SignedSignatureProperties", &of_signature),
        optional("xades:SignedDataObjectProperties", formats)
    )
}

/// The reference by which signature `id` covers its `properties`.
pub(crate) fn reference(
    id: &str,
    properties: &str,
    scope: Scope,
    method: Canonicalization,
    digest: Digest,
) -> String {
    let attributes = format!(
        "Type=\"http://uri.etsi.org/01903#SignedProperties\" URI=\"#{id}-SignedProperties\""
    );
    let value = digest.of(scope.canonical(properties, method));
    markup::reference(&attributes, &markup::canonicalizing(method), digest, &value)
}

/// The `Object` that holds the signed and unsigned `properties`.
pub(crate) fn object(id: &str, properties: &str) -> String {
    let qualifying = format!(
        "<xades:QualifyingProperties Target=\"#{id}\">{properties}</xades:QualifyingProperties>"
    );
    element("ds:Object", &qualifying)
}

/// The policy of a BDOC 2.1 time-mark. Real signatures disagree on its digest, so that is of
/// nothing in particular.
pub(super) fn bdoc_policy() -> String {
    let identifier = "<xades:Identifier Qualifier=\"OIDAsURN\">\
        urn:oid:1.3.6.1.4.1.10015.1000.3.2.1</xades:Identifier>";
    let qualifiers = [
        "xades:SigPolicyQualifiers",
        "xades:SigPolicyQualifier",
        "xades:SPURI",
    ];
    let policy = element("xades:SigPolicyId", identifier)
        + &element("xades:SigPolicyHash", &sha256_of(b"policy"))
        + &nested(&qualifiers, "https://www.sk.ee/repository/bdoc-spec21.pdf");
    nested(
        &["xades:SignaturePolicyIdentifier", "xades:SignaturePolicyId"],
        &policy,
    )
}

/// A `DigestMethod` and a `DigestValue`.
pub(crate) fn sha256_of(bytes: &[u8]) -> String {
    markup::digest(Digest::Sha256, &Digest::Sha256.of(bytes))
}
