//! Object identifiers, as their arcs.

pub(crate) type Oid = &'static [u32];

// Hash functions (RFC 3370 and RFC 5754).
pub(crate) const SHA1: Oid = &[1, 3, 14, 3, 2, 26];
pub(crate) const SHA224: Oid = &[2, 16, 840, 1, 101, 3, 4, 2, 4];
pub(crate) const SHA256: Oid = &[2, 16, 840, 1, 101, 3, 4, 2, 1];
pub(crate) const SHA384: Oid = &[2, 16, 840, 1, 101, 3, 4, 2, 2];
pub(crate) const SHA512: Oid = &[2, 16, 840, 1, 101, 3, 4, 2, 3];

// RSA (RFC 8017).
pub(crate) const RSA_ENCRYPTION: Oid = &[1, 2, 840, 113549, 1, 1, 1];
pub(crate) const MGF1: Oid = &[1, 2, 840, 113549, 1, 1, 8];
pub(crate) const RSA_PSS: Oid = &[1, 2, 840, 113549, 1, 1, 10];
pub(crate) const SHA1_WITH_RSA: Oid = &[1, 2, 840, 113549, 1, 1, 5];
pub(crate) const SHA224_WITH_RSA: Oid = &[1, 2, 840, 113549, 1, 1, 14];
pub(crate) const SHA256_WITH_RSA: Oid = &[1, 2, 840, 113549, 1, 1, 11];
pub(crate) const SHA384_WITH_RSA: Oid = &[1, 2, 840, 113549, 1, 1, 12];
pub(crate) const SHA512_WITH_RSA: Oid = &[1, 2, 840, 113549, 1, 1, 13];

// Elliptic curves (RFC 5480).
pub(crate) const EC_PUBLIC_KEY: Oid = &[1, 2, 840, 10045, 2, 1];
pub(crate) const P256: Oid = &[1, 2, 840, 10045, 3, 1, 7];
pub(crate) const P384: Oid = &[1, 3, 132, 0, 34];
pub(crate) const P521: Oid = &[1, 3, 132, 0, 35];
pub(crate) const ECDSA_WITH_SHA1: Oid = &[1, 2, 840, 10045, 4, 1];
pub(crate) const ECDSA_WITH_SHA224: Oid = &[1, 2, 840, 10045, 4, 3, 1];
pub(crate) const ECDSA_WITH_SHA256: Oid = &[1, 2, 840, 10045, 4, 3, 2];
pub(crate) const ECDSA_WITH_SHA384: Oid = &[1, 2, 840, 10045, 4, 3, 3];
pub(crate) const ECDSA_WITH_SHA512: Oid = &[1, 2, 840, 10045, 4, 3, 4];

// Attributes of names (X.520).
pub(crate) const COMMON_NAME: Oid = &[2, 5, 4, 3];
pub(crate) const SERIAL_NUMBER: Oid = &[2, 5, 4, 5];
pub(crate) const COUNTRY_NAME: Oid = &[2, 5, 4, 6];
pub(crate) const ORGANIZATION_NAME: Oid = &[2, 5, 4, 10];

// E-mail addresses, in a name (RFC 2985) and in an otherName (RFC 9598).
pub(crate) const EMAIL_ADDRESS: Oid = &[1, 2, 840, 113549, 1, 9, 1];
pub(crate) const SMTP_UTF8_MAILBOX: Oid = &[1, 3, 6, 1, 5, 5, 7, 8, 9];

// Extensions of certificates and CRLs (RFC 5280).
pub(crate) const SUBJECT_DIRECTORY_ATTRIBUTES: Oid = &[2, 5, 29, 9];
pub(crate) const SUBJECT_KEY_ID: Oid = &[2, 5, 29, 14];
pub(crate) const KEY_USAGE: Oid = &[2, 5, 29, 15];
pub(crate) const SUBJECT_ALT_NAME: Oid = &[2, 5, 29, 17];
pub(crate) const BASIC_CONSTRAINTS: Oid = &[2, 5, 29, 19];
pub(crate) const CRL_NUMBER: Oid = &[2, 5, 29, 20];
pub(crate) const REASON_CODE: Oid = &[2, 5, 29, 21];
pub(crate) const DELTA_CRL_INDICATOR: Oid = &[2, 5, 29, 27];
pub(crate) const ISSUING_DISTRIBUTION_POINT: Oid = &[2, 5, 29, 28];
pub(crate) const CERTIFICATE_ISSUER: Oid = &[2, 5, 29, 29];
pub(crate) const NAME_CONSTRAINTS: Oid = &[2, 5, 29, 30];
pub(crate) const CRL_DISTRIBUTION_POINTS: Oid = &[2, 5, 29, 31];
pub(crate) const CERTIFICATE_POLICIES: Oid = &[2, 5, 29, 32];
pub(crate) const ANY_POLICY: Oid = &[2, 5, 29, 32, 0];
pub(crate) const POLICY_MAPPINGS: Oid = &[2, 5, 29, 33];
pub(crate) const AUTHORITY_KEY_ID: Oid = &[2, 5, 29, 35];
pub(crate) const POLICY_CONSTRAINTS: Oid = &[2, 5, 29, 36];
pub(crate) const EXTENDED_KEY_USAGE: Oid = &[2, 5, 29, 37];
pub(crate) const INHIBIT_ANY_POLICY: Oid = &[2, 5, 29, 54];
pub(crate) const EXPIRED_CERTS_ON_CRL: Oid = &[2, 5, 29, 60];

// Policy qualifiers and key purposes (RFC 5280).
pub(crate) const PRACTICE_STATEMENT: Oid = &[1, 3, 6, 1, 5, 5, 7, 2, 1];
pub(crate) const USER_NOTICE: Oid = &[1, 3, 6, 1, 5, 5, 7, 2, 2];
pub(crate) const SERVER_AUTHENTICATION: Oid = &[1, 3, 6, 1, 5, 5, 7, 3, 1];
pub(crate) const CLIENT_AUTHENTICATION: Oid = &[1, 3, 6, 1, 5, 5, 7, 3, 2];
pub(crate) const EMAIL_PROTECTION: Oid = &[1, 3, 6, 1, 5, 5, 7, 3, 4];
pub(crate) const TIME_STAMPING: Oid = &[1, 3, 6, 1, 5, 5, 7, 3, 8];
pub(crate) const OCSP_SIGNING: Oid = &[1, 3, 6, 1, 5, 5, 7, 3, 9];

// Certificates of persons (RFC 3739, ETSI EN 319 412-5 and RFC 7773).
pub(crate) const QC_STATEMENTS: Oid = &[1, 3, 6, 1, 5, 5, 7, 1, 3];
pub(crate) const DATE_OF_BIRTH: Oid = &[1, 3, 6, 1, 5, 5, 7, 9, 1];
pub(crate) const QC_COMPLIANCE: Oid = &[0, 4, 0, 1862, 1, 1];
pub(crate) const QC_SSCD: Oid = &[0, 4, 0, 1862, 1, 4];
pub(crate) const AUTHENTICATION_CONTEXT: Oid = &[1, 2, 752, 201, 5, 1];

// OCSP (RFC 6960).
pub(crate) const OCSP_BASIC_RESPONSE: Oid = &[1, 3, 6, 1, 5, 5, 7, 48, 1, 1];
pub(crate) const OCSP_NONCE: Oid = &[1, 3, 6, 1, 5, 5, 7, 48, 1, 2];
pub(crate) const OCSP_ARCHIVE_CUTOFF: Oid = &[1, 3, 6, 1, 5, 5, 7, 48, 1, 6];

// Content types (RFC 5652 and RFC 3161).
pub(crate) const DATA: Oid = &[1, 2, 840, 113549, 1, 7, 1];
pub(crate) const SIGNED_DATA: Oid = &[1, 2, 840, 113549, 1, 7, 2];
pub(crate) const TST_INFO: Oid = &[1, 2, 840, 113549, 1, 9, 16, 1, 4];

// Attributes of CMS and CAdES (RFC 5652, RFC 5126 and RFC 6211).
pub(crate) const CONTENT_TYPE: Oid = &[1, 2, 840, 113549, 1, 9, 3];
pub(crate) const MESSAGE_DIGEST: Oid = &[1, 2, 840, 113549, 1, 9, 4];
pub(crate) const SIGNING_TIME: Oid = &[1, 2, 840, 113549, 1, 9, 5];
pub(crate) const SIGNATURE_TIME_STAMP: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 14];
pub(crate) const SIGNATURE_POLICY: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 15];
pub(crate) const SIGNING_CERTIFICATE_V2: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 47];
pub(crate) const ARCHIVE_TIME_STAMP_V2: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 48];
pub(crate) const ARCHIVE_TIME_STAMP_V3: Oid = &[0, 4, 0, 1733, 2, 4];
pub(crate) const ATS_HASH_INDEX: Oid = &[0, 4, 0, 1733, 2, 5];
pub(crate) const ATS_HASH_INDEX_V2: Oid = &[0, 4, 0, 19122, 1, 4];
pub(crate) const ATS_HASH_INDEX_V3: Oid = &[0, 4, 0, 19122, 1, 5];
pub(crate) const CERTIFICATE_VALUES: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 23];
pub(crate) const REVOCATION_VALUES: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 24];
pub(crate) const ESC_TIME_STAMP: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 25];
pub(crate) const CERT_CRL_TIME_STAMP: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 26];
pub(crate) const ARCHIVE_TIME_STAMP: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 27];
pub(crate) const LONG_TERM_VALIDATION: Oid = &[0, 4, 0, 1733, 2, 2];
pub(crate) const ER_INTERNAL: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 49];
pub(crate) const ER_EXTERNAL: Oid = &[1, 2, 840, 113549, 1, 9, 16, 2, 50];
pub(crate) const ENVELOPED_DATA: Oid = &[1, 2, 840, 113549, 1, 7, 3];
pub(crate) const TIME_STAMPED_DATA: Oid = &[1, 2, 840, 113549, 1, 9, 16, 1, 31];
pub(crate) const COUNTERSIGNATURE: Oid = &[1, 2, 840, 113549, 1, 9, 6];
pub(crate) const RI_OCSP_RESPONSE: Oid = &[1, 3, 6, 1, 5, 5, 7, 16, 2];
pub(crate) const ALGORITHM_PROTECTION: Oid = &[1, 2, 840, 113549, 1, 9, 52];

// The arc 2.999 is reserved for examples, so no verifier knows these.
pub(crate) const TEST_CERTIFICATE_POLICY: Oid = &[2, 999, 1];
pub(crate) const OTHER_CERTIFICATE_POLICY: Oid = &[2, 999, 1, 1];
pub(crate) const UNKNOWN_EXTENSION: Oid = &[2, 999, 2];
pub(crate) const TEST_TSA_POLICY: Oid = &[2, 999, 3];
pub(crate) const UNKNOWN_ATTRIBUTE: Oid = &[2, 999, 3];
pub(crate) const UNKNOWN_CONTENT_TYPE: Oid = &[2, 999, 4];
