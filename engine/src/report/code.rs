//! The catalogue of finding codes: one line of policy for each cause.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::verdict::SubIndication::{self, *};

/// What a finding does to the verdict, mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Warns,
    /// Something cannot be shown right.
    Undecided(SubIndication),
    /// Something is shown wrong.
    Fails(SubIndication),
    /// The container could not be read to its end.
    Unreadable,
}
use Effect::*;

macro_rules! codes {
    ($($variant:ident $name:literal $effect:expr, $meaning:literal, $advice:expr;)*) => {
        /// The cause of a [`Finding`](crate::Finding). Its text form never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code that this version can report.
            pub const ALL: &'static [Code] = &[$(Code::$variant,)*];

            /// The code as it stands in records, such as `data-digest-mismatch`.
            pub fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            /// What the finding means, in a sentence.
            pub fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning,)* }
            }

            /// What the keeper of the document can do about it.
            pub fn advice(self) -> &'static str {
                match self { $(Code::$variant => $advice,)* }
            }

            pub(crate) fn effect(self) -> Effect {
                match self { $(Code::$variant => $effect,)* }
            }
        }
    };
}

const RESTORE: &str = "Compare the file with a backup or with the sender's copy, and restore it if they differ.";
const ASK_SENDER: &str =
    "If an older copy has the same finding, the container was made this way: ask its sender for a sound one.";
const SIGN_AGAIN: &str = "The signature was not sound when it was made. Only a new signature can replace it.";
const NOTHING: &str = "Nothing. The verdict is not affected.";

codes! {
    // Reading
    IoError "io-error" Unreadable,
        "The file could not be opened or read to its end.",
        "Check its permissions, the mount and the disk, then verify it again.";
    FolderUnreadable "folder-unreadable" Unreadable,
        "A folder could not be listed, so the files in it were not verified.",
        "Check its permissions and the mount, then verify it again.";
    BundleDamaged "bundle-damaged" Unreadable,
        "A tar or zip bundle is truncated or corrupt, so some of its members were not verified.",
        RESTORE;
    UnknownFormat "unknown-format" Unreadable,
        "The file is not a signed container of a known format.",
        "If it should be one, restore it from a backup. Otherwise leave it out with --exclude.";
    UnsupportedVersion "unsupported-version" Unreadable,
        "The container declares a format version that is not known.",
        "DigiDoc 1.4 and BDOC 1.0 were short-lived, and are not read. Use the software that made the file.";
    XmlMalformed "xml-malformed" Unreadable,
        "The file is not well-formed XML.",
        RESTORE;
    XmlEncoding "xml-encoding" Unreadable,
        "The bytes are not text in the declared encoding, or the encoding is not known.",
        "An editor may have saved it in another code page. Restore the original bytes.";
    XmlDoctype "xml-doctype" Unreadable,
        "The XML has a DOCTYPE, which could change what a reader sees without changing what was signed.",
        "Signing software writes none. Find out what added it, and restore the original.";
    LimitExceeded "limit-exceeded" Unreadable,
        "The input is past one of the stated limits.",
        "If you trust the file's origin, raise the named limit with --limit NAME=VALUE.";
    InternalError "internal-error" Unreadable,
        "A fault in sigsweep stopped the verification of this container.",
        "Report it as a bug, with the message and if possible the file.";
    ElementUnexpected "element-unexpected" Unreadable,
        "An element is unknown, or stands where the format does not allow it.",
        RESTORE;
    ElementRepeated "element-repeated" Unreadable,
        "An element that may stand once stands twice, so what was signed is ambiguous.",
        RESTORE;
    ZipMalformed "zip-malformed" Unreadable,
        "The container's ZIP structure is damaged or ambiguous: entries are corrupt, repeated, overlapping or hidden.",
        RESTORE;
    LayoutInvalid "layout-invalid" Unreadable,
        "An ASiC container has the wrong number of data files, or mixes signatures and time-stamps that exclude each other.",
        ASK_SENDER;
    CmsMalformed "cms-malformed" Unreadable,
        "The CMS SignedData structure cannot be decoded.",
        RESTORE;

    // The container and its data files
    DuplicateId "duplicate-id" Fails(FormatFailure),
        "Two elements have the same Id, so a reference to it is ambiguous.",
        RESTORE;
    VersionMismatch "version-mismatch" Fails(FormatFailure),
        "The signature has the layout of another format version than the container declares.",
        RESTORE;
    DataFileMissing "data-file-missing" Fails(FormatFailure),
        "The container has a signature but no data file.",
        RESTORE;
    DataFileIdInvalid "data-file-id-invalid" Fails(FormatFailure),
        "A data file's Id is not the letter D and a number.",
        ASK_SENDER;
    DataFileMalformed "data-file-malformed" Fails(FormatFailure),
        "A data file lacks a required attribute, or its content type or encoding is not allowed.",
        ASK_SENDER;
    FilenameHasPath "filename-has-path" Fails(FormatFailure),
        "A data file's name contains a path.",
        ASK_SENDER;
    UnexpectedBody "unexpected-body" Fails(FormatFailure),
        "A HASHCODE or DETACHED data file has content of its own.",
        "Do not rely on that content: it is not the signed document. Restore the original.";
    ManifestMissing "manifest-missing" Fails(FormatFailure),
        "A signed ASiC-E container has no META-INF/manifest.xml.",
        ASK_SENDER;
    ManifestMismatch "manifest-mismatch" Fails(FormatFailure),
        "The manifest does not list exactly the container's data files.",
        RESTORE;
    ContentAbsent "content-absent" Undecided(SignedDataNotFound),
        "A HASHCODE container holds only the digest of its data file, so nothing is proven about any document.",
        "Verify the full container, or pass --allow-hashcode to judge the signatures alone.";
    DetachedFileMissing "detached-file-missing" Undecided(SignedDataNotFound),
        "A signed file that is kept outside the container was not found or could not be read.",
        "Put it beside the container, or name it with --detached NAME=PATH.";
    DetachedDigestMismatch "detached-digest-mismatch" Fails(HashFailure),
        "A file that is kept outside the container is not the one that was signed.",
        RESTORE;

    // References and the signature value
    SignatureMalformed "signature-malformed" Fails(FormatFailure),
        "A required part of the signature is absent or cannot be decoded.",
        ASK_SENDER;
    AlgorithmUnsupported "algorithm-unsupported" Undecided(CryptoConstraintsFailureNoPoe),
        "The signature uses an algorithm, key or transform that is not checked here.",
        "Verify this container with software that supports what the message names.";
    DataFileUnsigned "data-file-unsigned" Fails(FormatFailure),
        "The signature does not cover one of the container's data files.",
        "Do not rely on that file: it was probably added after signing.";
    ReferenceUnresolved "reference-unresolved" Fails(FormatFailure),
        "The signature covers something that is not in the container.",
        "A signed file was probably removed. Restore the container from a backup.";
    ReferenceRepeated "reference-repeated" Fails(FormatFailure),
        "The signature refers to the same thing twice.",
        ASK_SENDER;
    DataDigestMismatch "data-digest-mismatch" Fails(HashFailure),
        "Signed data has changed since it was signed.",
        RESTORE;
    MimeTypeMismatch "mime-type-mismatch" Fails(HashFailure),
        "A data file's media type is not the one that was signed.",
        RESTORE;
    PropertiesUnsigned "properties-unsigned" Fails(FormatFailure),
        "The signature does not cover its signed properties: the time, certificate, role and place.",
        ASK_SENDER;
    PropertiesDigestMismatch "properties-digest-mismatch" Fails(HashFailure),
        "The signed properties (time, certificate, role or place) have changed since signing.",
        RESTORE;
    SignatureValueMismatch "signature-value-mismatch" Fails(SigCryptoFailure),
        "The signature value was not made over this content with the signer's key.",
        RESTORE;
    Sha1Collision "sha1-collision" Fails(HashFailure),
        "Something that was hashed was built to share its SHA-1 digest with other content.",
        "Treat the document as forged: the signer may have seen its twin.";

    // The signer's certificate
    CertificateMalformed "certificate-malformed" Fails(FormatFailure),
        "A certificate in the signature cannot be decoded.",
        RESTORE;
    SignerKeyMissing "signer-key-missing" Undecided(NoSigningCertificateFound),
        "Neither the signature nor the trust store has the signer's certificate or key.",
        "Get the signer's certificate from a source that you trust, and add it with --trust FILE.";
    KeyUncertified "key-uncertified" Undecided(NoSigningCertificateFound),
        "The signature carries a bare key, which can show integrity but not who signed.",
        "If you have a certificate for that key and trust it, add it with --trust FILE.";
    CertificateDigestMismatch "certificate-digest-mismatch" Fails(FormatFailure),
        "The signer's certificate is not the one whose digest was signed.",
        RESTORE;
    CertificateSerialMismatch "certificate-serial-mismatch" Fails(FormatFailure),
        "The signer's certificate does not have the serial number that was signed.",
        ASK_SENDER;
    NonRepudiationMissing "non-repudiation-missing" Undecided(ChainConstraintsFailure),
        "The signer's certificate is not meant for signing: its key usage lacks nonRepudiation.",
        "The authentication key was probably used by mistake. Only a new signature can replace it.";
    KeyUsageForbids "key-usage-forbids" Undecided(ChainConstraintsFailure),
        "The signer's key is only for encryption, TLS servers, OCSP or time-stamps.",
        SIGN_AGAIN;
    IssuerNotEntitled "issuer-not-entitled" Undecided(ChainConstraintsFailure),
        "A certificate on the path is no CA, may not sign certificates, or allows no such path length or name.",
        "Treat the certificate as forged, unless its issuer confirms it.";
    CriticalExtensionUnknown "critical-extension-unknown" Undecided(ChainConstraintsFailure),
        "A certificate has a critical extension that is not checked here.",
        "Verify this container with software that supports what the message names.";
    IssuerUnknown "issuer-unknown" Undecided(NoCertificateChainFound),
        "The certificate's issuer is not in the trust store.",
        "If you trust that CA, get its certificate from the CA itself and add it with --trust FILE.";
    CertificateSignatureMismatch "certificate-signature-mismatch" Undecided(CertificateChainGeneralFailure),
        "The certificate names a trusted CA as its issuer, but that CA's key did not sign it.",
        "Treat it as altered or forged, unless the CA has a second key under that name which you can add with --trust.";
    CertificateExpired "certificate-expired" Undecided(OutOfBoundsNoPoe),
        "The signer's certificate had expired by the time at which the signature is judged.",
        "Look for other evidence that the signature is older than the expiry.";
    CertificateNotYetValid "certificate-not-yet-valid" Fails(NotYetValid),
        "The signer's certificate was not yet valid at the time at which the signature is judged.",
        SIGN_AGAIN;
    IssuerOutOfValidity "issuer-out-of-validity" Undecided(OutOfBoundsNoPoe),
        "The issuing CA's certificate was not valid at the time at which the signature is judged.",
        "If the CA had another certificate for that period, add it with --trust FILE.";

    // The validity confirmation
    OcspMissing "ocsp-missing" Undecided(TryLater),
        "The signature has no OCSP response, so nothing shows that the certificate was in force.",
        "Look for a copy that was saved after the confirmation was added.";
    OcspMalformed "ocsp-malformed" Fails(FormatFailure),
        "The OCSP response cannot be decoded, or is an error reply.",
        RESTORE;
    OcspSignatureMismatch "ocsp-signature-mismatch" Fails(SigCryptoFailure),
        "The OCSP response was not signed with the key of the responder that it names.",
        RESTORE;
    ResponderUntrusted "responder-untrusted" Undecided(NoCertificateChainFound),
        "The OCSP responder is neither in the trust store nor authorised by the signer's CA.",
        "If you trust that responder, get its certificate from its operator and add it with --trust FILE.";
    ResponderOutOfValidity "responder-out-of-validity" Undecided(OutOfBoundsNoPoe),
        "The OCSP responder's certificate was not valid when the response was produced.",
        "If the responder had another certificate for that period, add it with --trust FILE.";
    ResponderCertificateMismatch "responder-certificate-mismatch" Fails(FormatFailure),
        "The responder certificate in the signature does not match its reference or the OCSP response.",
        RESTORE;
    OcspCertificateMismatch "ocsp-certificate-mismatch" Fails(FormatFailure),
        "The OCSP response is about another certificate than the signer's.",
        RESTORE;
    CertificateRevoked "certificate-revoked" Fails(Revoked),
        "The certificate was revoked or suspended.",
        SIGN_AGAIN;
    CertificateStatusUnknown "certificate-status-unknown" Undecided(TryLater),
        "The OCSP responder did not know the signer's certificate.",
        SIGN_AGAIN;
    OcspStale "ocsp-stale" Undecided(TryLater),
        "The status in the OCSP response does not hold for the time that matters.",
        SIGN_AGAIN;
    OcspNonceMismatch "ocsp-nonce-mismatch" Fails(FormatFailure),
        "The OCSP response is not bound to this signature: its nonce is absent or another value's digest.",
        RESTORE;
    OcspDigestMismatch "ocsp-digest-mismatch" Fails(FormatFailure),
        "The OCSP response does not have the digest that the signature lists for it.",
        RESTORE;
    OcspTimeMismatch "ocsp-time-mismatch" Fails(FormatFailure),
        "The confirmation time written in the signature is not that of the OCSP response.",
        RESTORE;
    OcspBeforeTimestamp "ocsp-before-timestamp" Undecided(TryLater),
        "The OCSP response is older than the signature's time-stamp, so it does not show the status at signing.",
        SIGN_AGAIN;
    RevocationMissing "revocation-missing" Undecided(TryLater),
        "No OCSP response or CRL shows the status of a certificate on the path at the time that matters.",
        "Give the issuer's CRL with --crl FILE, or accept the risk with --allow-missing-revocation.";
    PolicyViolated "policy-violated" Undecided(SigConstraintsFailure),
        "The signature does not follow the BDOC time-mark policy that it relies on.",
        SIGN_AGAIN;

    // Time
    TimeUnknown "time-unknown" Undecided(NoPoe),
        "The signature has no proven time, and no time was given at which to judge it.",
        "Give the library a time with VerifierBuilder::at. The command always has one.";
    TimestampMalformed "timestamp-malformed" Fails(FormatFailure),
        "A time-stamp token cannot be decoded.",
        RESTORE;
    TimestampImprintMismatch "timestamp-imprint-mismatch" Fails(HashFailure),
        "A time-stamp is over other data than it should cover.",
        RESTORE;
    TimestampSignatureMismatch "timestamp-signature-mismatch" Fails(SigCryptoFailure),
        "A time-stamp token has changed since its authority signed it.",
        RESTORE;
    TimestampAuthorityUntrusted "timestamp-authority-untrusted" Undecided(NoCertificateChainFound),
        "The time-stamping authority is neither in the trust store nor certified for time-stamping by a trusted CA.",
        "If you trust that authority, get its certificate from its operator and add it with --trust FILE.";
    TimestampAuthorityOutOfValidity "timestamp-authority-out-of-validity" Undecided(OutOfBoundsNoPoe),
        "The time-stamping authority's certificate was not valid at the time in its token.",
        "If the authority had another certificate for that period, add it with --trust FILE.";

    // Warnings
    Sha1Used "sha1-used" Warns,
        "The signature relies on SHA-1, for which collisions can be made.",
        "Keep evidence of the document's age, such as a time-stamp over the container.";
    OldFormat "old-format" Warns,
        "The container is in a DigiDoc version older than 1.3.",
        NOTHING;
    FilenameUnsigned "filename-unsigned" Warns,
        "SK-XML 1.0 signs a file's content and media type, but not its name.",
        "Go by the content, not by the name.";
    HashcodeAccepted "hashcode-accepted" Warns,
        "The signatures were judged without the data file, as --allow-hashcode asks.",
        "Keep the document that the digest stands for. Its name and type here are not proven.";
    DataFileNamespaceMissing "data-file-namespace-missing" Warns,
        "A 1.3 data file was signed without its namespace, as some software of the time did.",
        NOTHING;
    IssuerSerialNamespaceMissing "issuer-serial-namespace-missing" Warns,
        "X509IssuerName or X509SerialNumber lacks its namespace, as some software of the time wrote it.",
        NOTHING;
    ContentNotBase64 "content-not-base64" Warns,
        "A data file is as it was signed, but has characters that are not base64.",
        "It may not extract. Keep the container as it is.";
    ClaimedTimeMalformed "claimed-time-malformed" Warns,
        "The signing time that the signer claims is absent or not a date.",
        "Go by the proven time.";
    OcspReferenceInexact "ocsp-reference-inexact" Warns,
        "The listed digest or time of a sound OCSP response differs from it, a known fault of DigiDoc 1.0 and 1.1 software.",
        NOTHING;
    TimeNotProven "time-not-proven" Warns,
        "Nothing proves when the signature was made, so it was judged at the time of the run or at --at.",
        "Have it time-stamped while its certificate is valid, or it will stop verifying.";
    RevocationWaived "revocation-waived" Warns,
        "A certificate's status was not checked, as --allow-missing-revocation asks.",
        "It may have been revoked. Give the issuer's CRL with --crl FILE to find out.";
    OcspLate "ocsp-late" Warns,
        "The OCSP response was given 15 minutes or more after the signature's time-stamp.",
        "The certificate could have been suspended and restored in between.";
    PartlySigned "partly-signed" Warns,
        "The signature covers only parts of its XML document.",
        "Rely only on the parts that the record lists under covers.";
    TimestampSkipsData "timestamp-skips-data" Warns,
        "A later time-stamp of an ASiC-S container does not cover the data file, and proves nothing about it.",
        "Go by the other time-stamps.";
    PropertyUnchecked "property-unchecked" Warns,
        "The signature has further evidence, such as a CAdES archive time-stamp, that is neither checked nor relied on.",
        NOTHING;
    MimetypeMisplaced "mimetype-misplaced" Warns,
        "The mimetype entry of an ASiC container is not first, or is compressed.",
        NOTHING;
    LeadingBytes "leading-bytes" Warns,
        "Bytes other than byte order marks and white space stand before the XML. They are not signed, and were skipped.",
        "Other software may refuse the file. Find out what added them.";
    StrayText "stray-text" Warns,
        "Text stands between the parts of the container. It is not signed, and was skipped.",
        "Do not rely on that text. Find out what added it.";
}

impl Code {
    /// The code with this text form, if this version knows it.
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.as_str() == name)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Code, D::Error> {
        super::from_text(deserializer, Code::from_name)
    }
}
