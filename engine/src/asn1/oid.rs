//! Object identifiers, under the names that their standards give them.

use std::fmt;

use const_oid::ObjectIdentifier;

/// The content bytes of an OBJECT IDENTIFIER. One from a document may be any bytes at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Oid<'a>(pub(crate) &'a [u8]);

/// The dotted form, cut short if it is longer than any real one.
impl fmt::Display for Oid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 40;
        let shown = &self.0[..self.0.len().min(LONGEST)];
        // X.690 section 8.19: each number is in base 128, and the first holds two arcs.
        let mut numbers = shown.split_inclusive(|&byte| byte < 0x80).map(|digits| {
            digits.iter().fold(0, |number: u128, &digit| {
                number.saturating_mul(128) | u128::from(digit & 0x7f)
            })
        });
        if let Some(first) = numbers.next() {
            let root = (first / 40).min(2);
            write!(f, "{root}.{}", first - 40 * root)?;
        }
        numbers.try_for_each(|number| write!(f, ".{number}"))
    }
}

/// Defines constants that can stand in patterns. They are encoded at compile time.
macro_rules! oids {
    ($($name:ident = $dotted:literal;)*) => {
        $(pub(crate) const $name: Oid<'static> =
            Oid(const { &ObjectIdentifier::new_unwrap($dotted) }.as_bytes());)*
    };
}

oids! {
    // Digests (RFC 3279 and RFC 5754).
    SHA1 = "1.3.14.3.2.26";
    SHA224 = "2.16.840.1.101.3.4.2.4";
    SHA256 = "2.16.840.1.101.3.4.2.1";
    SHA384 = "2.16.840.1.101.3.4.2.2";
    SHA512 = "2.16.840.1.101.3.4.2.3";

    // RSA (RFC 4055), and an older name from the OSI Implementors' Workshop.
    RSA_ENCRYPTION = "1.2.840.113549.1.1.1";
    SHA1_WITH_RSA = "1.2.840.113549.1.1.5";
    MGF1 = "1.2.840.113549.1.1.8";
    RSASSA_PSS = "1.2.840.113549.1.1.10";
    SHA256_WITH_RSA = "1.2.840.113549.1.1.11";
    SHA384_WITH_RSA = "1.2.840.113549.1.1.12";
    SHA512_WITH_RSA = "1.2.840.113549.1.1.13";
    SHA224_WITH_RSA = "1.2.840.113549.1.1.14";
    OIW_SHA1_WITH_RSA = "1.3.14.3.2.29";

    // Elliptic curves (RFC 5480).
    EC_PUBLIC_KEY = "1.2.840.10045.2.1";
    SECP256R1 = "1.2.840.10045.3.1.7";
    SECP384R1 = "1.3.132.0.34";
    SECP521R1 = "1.3.132.0.35";
    ECDSA_WITH_SHA1 = "1.2.840.10045.4.1";
    ECDSA_WITH_SHA224 = "1.2.840.10045.4.3.1";
    ECDSA_WITH_SHA256 = "1.2.840.10045.4.3.2";
    ECDSA_WITH_SHA384 = "1.2.840.10045.4.3.3";
    ECDSA_WITH_SHA512 = "1.2.840.10045.4.3.4";

    // Attributes of a name (X.520).
    COMMON_NAME = "2.5.4.3";
    SERIAL_NUMBER = "2.5.4.5";

    // E-mail addresses, in a name (RFC 2985) and in an otherName (RFC 9598).
    EMAIL_ADDRESS = "1.2.840.113549.1.9.1";
    SMTP_UTF8_MAILBOX = "1.3.6.1.5.5.7.8.9";

    // Extensions of certificates and CRLs (RFC 5280 sections 4.2, 5.2 and 5.3).
    SUBJECT_DIRECTORY_ATTRIBUTES = "2.5.29.9";
    SUBJECT_KEY_IDENTIFIER = "2.5.29.14";
    KEY_USAGE = "2.5.29.15";
    SUBJECT_ALT_NAME = "2.5.29.17";
    ISSUER_ALT_NAME = "2.5.29.18";
    BASIC_CONSTRAINTS = "2.5.29.19";
    CRL_NUMBER = "2.5.29.20";
    REASON_CODE = "2.5.29.21";
    INVALIDITY_DATE = "2.5.29.24";
    DELTA_CRL_INDICATOR = "2.5.29.27";
    ISSUING_DISTRIBUTION_POINT = "2.5.29.28";
    CERTIFICATE_ISSUER = "2.5.29.29";
    NAME_CONSTRAINTS = "2.5.29.30";
    CRL_DISTRIBUTION_POINTS = "2.5.29.31";
    CERTIFICATE_POLICIES = "2.5.29.32";
    ANY_POLICY = "2.5.29.32.0";
    POLICY_MAPPINGS = "2.5.29.33";
    AUTHORITY_KEY_IDENTIFIER = "2.5.29.35";
    POLICY_CONSTRAINTS = "2.5.29.36";
    EXT_KEY_USAGE = "2.5.29.37";
    FRESHEST_CRL = "2.5.29.46";
    INHIBIT_ANY_POLICY = "2.5.29.54";
    AUTHORITY_INFO_ACCESS = "1.3.6.1.5.5.7.1.1";

    // An extension of CRLs that only X.509 has.
    EXPIRED_CERTS_ON_CRL = "2.5.29.60";

    // Key purposes (RFC 5280 section 4.2.1.12).
    KP_SERVER_AUTH = "1.3.6.1.5.5.7.3.1";
    KP_CLIENT_AUTH = "1.3.6.1.5.5.7.3.2";
    KP_TIME_STAMPING = "1.3.6.1.5.5.7.3.8";
    KP_OCSP_SIGNING = "1.3.6.1.5.5.7.3.9";

    // Server-gated cryptography, a purpose that old TLS servers have beside serverAuth.
    KP_MICROSOFT_SGC = "1.3.6.1.4.1.311.10.3.3";
    KP_NETSCAPE_SGC = "2.16.840.1.113730.4.1";

    // Qualified certificates (RFC 3739 and ETSI EN 319 412-5).
    QC_STATEMENTS = "1.3.6.1.5.5.7.1.3";
    QC_COMPLIANCE = "0.4.0.1862.1.1";
    QC_SSCD = "0.4.0.1862.1.4";

    // How the holder of a certificate was authenticated (RFC 7773).
    AUTH_CONTEXT = "1.2.752.201.5.1";

    // OCSP (RFC 6960), and its responses within CMS (RFC 5940).
    OCSP_BASIC = "1.3.6.1.5.5.7.48.1.1";
    OCSP_NONCE = "1.3.6.1.5.5.7.48.1.2";
    OCSP_NOCHECK = "1.3.6.1.5.5.7.48.1.5";
    OCSP_ARCHIVE_CUTOFF = "1.3.6.1.5.5.7.48.1.6";
    RI_OCSP_RESPONSE = "1.3.6.1.5.5.7.16.2";

    // Content types of CMS (RFC 5652 and RFC 3161).
    DATA = "1.2.840.113549.1.7.1";
    SIGNED_DATA = "1.2.840.113549.1.7.2";
    TST_INFO = "1.2.840.113549.1.9.16.1.4";

    // Content types that are only named (RFC 2315, RFC 5652, RFC 3274, RFC 5083 and RFC 5544).
    ENVELOPED_DATA = "1.2.840.113549.1.7.3";
    SIGNED_AND_ENVELOPED_DATA = "1.2.840.113549.1.7.4";
    DIGESTED_DATA = "1.2.840.113549.1.7.5";
    ENCRYPTED_DATA = "1.2.840.113549.1.7.6";
    AUTHENTICATED_DATA = "1.2.840.113549.1.9.16.1.2";
    COMPRESSED_DATA = "1.2.840.113549.1.9.16.1.9";
    AUTH_ENVELOPED_DATA = "1.2.840.113549.1.9.16.1.23";
    TIME_STAMPED_DATA = "1.2.840.113549.1.9.16.1.31";

    // Attributes of CMS (RFC 5652 section 11, RFC 5035 and RFC 6211).
    CONTENT_TYPE = "1.2.840.113549.1.9.3";
    MESSAGE_DIGEST = "1.2.840.113549.1.9.4";
    SIGNING_TIME = "1.2.840.113549.1.9.5";
    COUNTERSIGNATURE = "1.2.840.113549.1.9.6";
    CMS_ALGORITHM_PROTECTION = "1.2.840.113549.1.9.52";
    SIGNING_CERTIFICATE = "1.2.840.113549.1.9.16.2.12";
    SIGNING_CERTIFICATE_V2 = "1.2.840.113549.1.9.16.2.47";

    // Attributes of CAdES (RFC 5126 and ETSI EN 319 122-1).
    SIGNATURE_TIME_STAMP_TOKEN = "1.2.840.113549.1.9.16.2.14";
    SIGNATURE_POLICY_ID = "1.2.840.113549.1.9.16.2.15";
    CERTIFICATE_VALUES = "1.2.840.113549.1.9.16.2.23";
    REVOCATION_VALUES = "1.2.840.113549.1.9.16.2.24";
    ARCHIVE_TIME_STAMP = "1.2.840.113549.1.9.16.2.27";
    ARCHIVE_TIME_STAMP_V2 = "1.2.840.113549.1.9.16.2.48";
    ARCHIVE_TIME_STAMP_V3 = "0.4.0.1733.2.4";
    ATS_HASH_INDEX = "0.4.0.1733.2.5";
    ATS_HASH_INDEX_V2 = "0.4.0.19122.1.4";
    ATS_HASH_INDEX_V3 = "0.4.0.19122.1.5";
    LONG_TERM_VALIDATION = "0.4.0.1733.2.2";
    ESC_TIME_STAMP = "1.2.840.113549.1.9.16.2.25";
    CERT_CRL_TIME_STAMP = "1.2.840.113549.1.9.16.2.26";

    // Evidence records as attributes of CMS (RFC 4998 appendix A).
    ER_INTERNAL = "1.2.840.113549.1.9.16.2.49";
    ER_EXTERNAL = "1.2.840.113549.1.9.16.2.50";
}

/// Attribute types in dotted form, which is how XML messages refer to the names in a certificate.
pub(crate) mod dotted {
    // X.520.
    pub(crate) const COMMON_NAME: &str = "2.5.4.3";
    pub(crate) const SERIAL_NUMBER: &str = "2.5.4.5";
    pub(crate) const COUNTRY_NAME: &str = "2.5.4.6";

    // RFC 3739.
    pub(crate) const DATE_OF_BIRTH: &str = "1.3.6.1.5.5.7.9.1";
    pub(crate) const GENDER: &str = "1.3.6.1.5.5.7.9.3";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_its_content_bytes_and_prints_dotted() {
        assert_eq!(AUTH_CONTEXT, Oid(b"\x2a\x85\x70\x81\x49\x05\x01"));
        assert_eq!(AUTH_CONTEXT.to_string(), "1.2.752.201.5.1");
        assert_eq!(Oid(b"\x88\x37\x02").to_string(), "2.999.2");
    }

    #[test]
    fn a_hostile_identifier_prints_short() {
        assert!(Oid(&[1; 10_000]).to_string().len() < 100);
    }
}
