//! The catalogue of finding codes: the effect, the meaning and the advice for each cause.

use super::Effect::{self, *};
use super::codes;
use crate::report::SubIndication::*;

const RESTORE: &str =
    "Compare the file with a backup or with the sender's copy, and restore it if they differ.";
const ASK_SENDER: &str = "\
    If an older copy has the same finding, the container was made this way: ask its sender for a \
    sound one.";
const SIGN_AGAIN: &str =
    "The signature was not sound when it was made. Only a new signature can replace it.";
const ASK_REQUESTER: &str =
    "If the request's signature passes, it was made this way: tell whoever runs the requester.";
const ASK_SERVICE: &str = "\
    If the response's signature passes, it was made this way: do not rely on it, and tell the \
    signing service.";
const FIND_PROOF: &str = "\
    Look for a time-stamp from before the revocation. If you know by other means when the \
    signature existed, judge it at that time.";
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
        "A bundle is truncated or corrupt, so some of its members were not verified.",
        RESTORE;
    UnknownFormat "unknown-format" Unreadable,
        "The file is not a signed container of a known format.",
        "If it is encrypted or packed in a way that is not read, open it first. If it is damaged, \
         restore it from a backup. If it is no container, exclude it from the run.";
    UnsupportedVersion "unsupported-version" Unreadable,
        "The container declares a format version that is not known.",
        "DigiDoc 1.4, BDOC 1.0 and csig 1.0 were short-lived, and are not read. Use the software \
         that made the file.";
    XmlMalformed "xml-malformed" Unreadable,
        "The file is not well-formed XML.",
        RESTORE;
    XmlEncoding "xml-encoding" Unreadable,
        "The bytes are not text in the declared encoding, or the encoding is not known.",
        "If the message names an encoding that is not read, verify the file with other software. \
         Otherwise an editor may have saved it in another code page: get the original bytes.";
    XmlDoctype "xml-doctype" Unreadable,
        "The XML has a DOCTYPE, which could change what a reader sees without changing what was \
         signed.",
        "If the signer's software wrote it, verify the file with that software. Otherwise find \
         out what added it.";
    LimitExceeded "limit-exceeded" Unreadable,
        "The input is past one of the stated limits.",
        "If you trust the file's origin, raise the limit that the message names.";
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
        "The container's ZIP structure is damaged or ambiguous: entries are corrupt, repeated, \
         overlapping or hidden.",
        RESTORE;
    LayoutInvalid "layout-invalid" Unreadable,
        "An ASiC container has the wrong number of data files, or mixes signatures and time-stamps \
         that exclude each other.",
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
        "A HASHCODE container holds only the digest of its data file, so nothing is proven about \
         any document.",
        "Verify the full container, or allow HASHCODE containers to judge the signatures alone.";
    DetachedFileMissing "detached-file-missing" Undecided(SignedDataNotFound),
        "A signed file that is kept outside the container was not found or could not be read.",
        "Put it beside the container, or tell the verifier where the detached file of that name \
         is.";
    DetachedDigestMismatch "detached-digest-mismatch" Fails(HashFailure),
        "A file that is kept outside the container is not the one that was signed.",
        RESTORE;
    DetachedFileUnsigned "detached-file-unsigned" Undecided(SignedDataNotFound),
        "A file was named as signed data, but no signature covers it.",
        "Do not rely on that file. Check that you named the right file and the right signature.";

    // References and the signature value
    SignatureMalformed "signature-malformed" Fails(FormatFailure),
        "A required part of the signature is absent or cannot be decoded.",
        ASK_SENDER;
    AlgorithmUnsupported "algorithm-unsupported" Undecided(CryptoConstraintsFailureNoPoe),
        "The signature uses an algorithm, key or transform that is not checked here.",
        "Verify this container with software that supports what the message names.";
    FeatureUnsupported "feature-unsupported" Undecided(FormatFailure),
        "The container uses a kind of signature, or a part of its format, that is not checked \
         here.",
        "Nothing shows that it is damaged or forged. Verify it with software that supports what \
         the message names.";
    DataFileUnsigned "data-file-unsigned" Fails(FormatFailure),
        "The signature does not cover one of the container's data files.",
        "Do not rely on that file: it was probably added after signing.";
    ReferenceUnresolved "reference-unresolved" Fails(FormatFailure),
        "The signature covers something that is not in the container.",
        "A signed file was probably removed. Restore the container from a backup.";
    ReferenceRepeated "reference-repeated" Fails(FormatFailure),
        "The signature refers to the same thing twice.",
        ASK_SENDER;
    CountersignatureUnbound "countersignature-unbound" Fails(HashFailure),
        "A countersignature does not cover the value of the signature that it stands in.",
        "Do not take it as approval of that signature: anyone could have moved it there.";
    DataDigestMismatch "data-digest-mismatch" Fails(HashFailure),
        "Signed data has changed since it was signed.",
        RESTORE;
    MimeTypeMismatch "mime-type-mismatch" Fails(HashFailure),
        "A data file's media type is not the one that was signed.",
        RESTORE;
    PropertiesUnsigned "properties-unsigned" Fails(FormatFailure),
        "The signature does not cover its signed properties: the time, certificate, role and \
         place.",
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
    AlgorithmExpired "algorithm-expired" Undecided(CryptoConstraintsFailureNoPoe),
        "A digest or a key has grown too weak, and nothing proves that it was used before it \
         expired.",
        "Look for a time-stamp from before that date. If your archive accepts the algorithm for \
         longer, change the date on which it expires.";

    // The signer's certificate
    CertificateMalformed "certificate-malformed" Fails(FormatFailure),
        "A certificate in the signature cannot be decoded.",
        RESTORE;
    SignerKeyMissing "signer-key-missing" Undecided(NoSigningCertificateFound),
        "Neither the signature nor the trust store has the signer's certificate or key.",
        "Get the signer's certificate from a source that you trust, and add it to the trust store.";
    KeyUncertified "key-uncertified" Undecided(NoSigningCertificateFound),
        "The signature carries a bare key, which can show integrity but not who signed.",
        "If you have a certificate for that key and trust it, add it to the trust store.";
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
        "The signer's key is only for encryption, TLS, OCSP or time-stamps.",
        SIGN_AGAIN;
    IssuerNotEntitled "issuer-not-entitled" Undecided(ChainConstraintsFailure),
        "A certificate on the path is no CA, may not sign certificates, or allows no such path \
         length or name.",
        "Treat the certificate as forged, unless its issuer confirms it.";
    CertificatePolicyMissing "certificate-policy-missing" Undecided(ChainConstraintsFailure),
        "A CA demands a certificate policy that holds along the whole path and none does, or a CA \
         maps anyPolicy.",
        "The CA did not mean its certificate to be used on this path. Ask the CA that issued the \
         signer's certificate.";
    CriticalExtensionUnknown "critical-extension-unknown" Undecided(ChainConstraintsFailure),
        "A certificate, an OCSP response or a token has a critical extension that is not checked \
         here, or a certificate has an extension twice.",
        "Verify this container with software that supports what the message names.";
    IssuerUnknown "issuer-unknown" Undecided(NoCertificateChainFound),
        "The certificate's issuer is not in the trust store.",
        "If you trust that CA, get its certificate from the CA itself and add it to the trust \
         store.";
    CertificateSignatureMismatch "certificate-signature-mismatch"
        Undecided(CertificateChainGeneralFailure),
        "The certificate names a trusted CA as its issuer, but that CA's key did not sign it.",
        "Treat it as altered or forged, unless the CA has a second key under that name which you \
         can add to the trust store.";
    CertificateExpired "certificate-expired" Undecided(OutOfBoundsNoPoe),
        "The signer's certificate had expired by the time at which the signature is judged.",
        "Look for other evidence that the signature is older than the expiry.";
    CertificateNotYetValid "certificate-not-yet-valid" Fails(NotYetValid),
        "The signer's certificate was not yet valid at the time at which the signature is judged.",
        SIGN_AGAIN;
    IssuerOutOfValidity "issuer-out-of-validity" Undecided(OutOfBoundsNoPoe),
        "The issuing CA's certificate was not valid at the time at which the signature is judged.",
        "If the CA had another certificate for that period, add it to the trust store.";
    TrustedListExpired "trusted-list-expired" Undecided(NoCertificateChainFound),
        "The trusted list that names a service had run out by the time that matters.",
        "Give a current copy of that trusted list.";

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
        "The OCSP responder is neither in the trust store nor authorised by the signer's CA, or \
         it was revoked.",
        "If you trust that responder, get its certificate from its operator and add it to the \
         trust store.";
    ResponderOutOfValidity "responder-out-of-validity" Undecided(OutOfBoundsNoPoe),
        "The OCSP responder's certificate was not valid when the response was produced.",
        "If the responder had another certificate for that period, add it to the trust store.";
    ResponderCertificateMismatch "responder-certificate-mismatch" Fails(FormatFailure),
        "The responder certificate in the signature does not match its reference or the OCSP \
         response.",
        RESTORE;
    OcspCertificateMismatch "ocsp-certificate-mismatch" Undecided(TryLater),
        "The OCSP response is about another certificate than the signer's.",
        "Give a CRL of the certificate's issuer. A signature that is dated by a time-mark cannot \
         be mended.";
    CertificateRevoked "certificate-revoked" Fails(Revoked),
        "The certificate was revoked or suspended.",
        SIGN_AGAIN;
    CertificateRevokedNoPoe "certificate-revoked-no-poe" Undecided(RevokedNoPoe),
        "The signer's certificate is revoked, and nothing proves that the signature was made \
         before that.",
        FIND_PROOF;
    IssuerRevokedNoPoe "issuer-revoked-no-poe" Undecided(RevokedCaNoPoe),
        "A CA on the path is revoked, and nothing proves that the signature, or a status that \
         rests on that CA, is older than that.",
        FIND_PROOF;
    CertificateStatusUnknown "certificate-status-unknown" Undecided(TryLater),
        "The OCSP responder did not know the signer's certificate.",
        SIGN_AGAIN;
    OcspStale "ocsp-stale" Undecided(TryLater),
        "The status in the OCSP response does not hold for the time that matters.",
        SIGN_AGAIN;
    OcspNonceMismatch "ocsp-nonce-mismatch" Fails(FormatFailure),
        "The OCSP response is not bound to this signature: its nonce is absent or another value's \
         digest.",
        RESTORE;
    OcspDigestMismatch "ocsp-digest-mismatch" Fails(FormatFailure),
        "The OCSP response does not have the digest that the signature lists for it.",
        RESTORE;
    OcspTimeMismatch "ocsp-time-mismatch" Fails(FormatFailure),
        "The confirmation time written in the signature is not that of the OCSP response.",
        RESTORE;
    OcspBeforeTimestamp "ocsp-before-timestamp" Undecided(TryLater),
        "The OCSP response is older than the signature's time-stamp, so it does not show the \
         status at signing.",
        "Give a CRL of the certificate's issuer from after the time-stamp.";
    RevocationMissing "revocation-missing" Undecided(TryLater),
        "No OCSP response or CRL shows the status of a certificate on the path at the time that \
         matters.",
        "Add the issuer's CRL to the trust store, or accept the risk and allow missing revocation \
         evidence.";
    CrlUnverifiable "crl-unverifiable" Undecided(TryLater),
        "A CRL that was given lists a trusted certificate as revoked, but the CRL's issuer is not \
         at hand to check it with.",
        "Find out whether the CRL is genuine. If it is, do not rely on the signature.";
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
        "The time-stamping authority is neither in the trust store nor certified for time-stamping \
         by a trusted CA, or its key was revoked as compromised.",
        "If it is only unknown and you trust it, get its certificate from its operator and add it \
         to the trust store. The tokens of a compromised authority prove nothing.";
    TimestampAuthorityOutOfValidity "timestamp-authority-out-of-validity"
        Undecided(OutOfBoundsNoPoe),
        "The time-stamping authority's certificate was not valid at the time in its token.",
        "If the authority had another certificate for that period, add it to the trust store.";
    TimestampAuthorityExpired "timestamp-authority-expired" Undecided(OutOfBoundsNoPoe),
        "The time-stamping authority is not in the trust store, its certificate has expired \
         since, and no later time-stamp covers its token.",
        "If you trust that the authority kept its key safe, add its certificate to the trust \
         store.";
    TimestampAuthorityUnnamed "timestamp-authority-unnamed" Undecided(NoSigningCertificateFound),
        "A time-stamp token does not sign the digest of its authority's certificate.",
        "The token does not follow RFC 3161, and proves no time. Look for another proof.";
    EvidenceFromFuture "evidence-from-future" Undecided(NoPoe),
        "A time-stamp, an OCSP response or a CRL is dated after both the present and the \
         validation time.",
        "Check this machine's clock. If it is right, the service's clock was wrong or the \
         evidence is forged.";

    // A csig message
    CsigUnsigned "csig-unsigned" Fails(FormatFailure),
        "A response, or the request that it answers, is not signed.",
        RESTORE;
    CsigSignatureMisplaced "csig-signature-misplaced" Fails(FormatFailure),
        "The message's signature is not the last child of OptionalInputs or OptionalOutputs.",
        RESTORE;
    CsigSignaturePartial "csig-signature-partial" Fails(FormatFailure),
        "The message's signature does not cover all of the message.",
        RESTORE;
    CsigSenderUntrusted "csig-sender-untrusted" Undecided(NoCertificateChainFound),
        "The certificate that signed the message is not itself in the trust store.",
        "If it is the requester's or the signing service's, as their metadata shows, add it to the \
         trust store.";
    CsigMalformed "csig-malformed" Fails(FormatFailure),
        "The message does not follow the schema.",
        ASK_SENDER;
    CsigProfileMismatch "csig-profile-mismatch" Fails(FormatFailure),
        "The message's Profile is not that of the extension.",
        ASK_SENDER;
    CsigRequestIdMissing "csig-request-id-missing" Fails(FormatFailure),
        "The message has no RequestID.",
        ASK_SENDER;
    CsigExtensionMissing "csig-extension-missing" Fails(FormatFailure),
        "The message has no SignRequestExtension or SignResponseExtension.",
        ASK_SENDER;
    CsigExtensionMisplaced "csig-extension-misplaced" Fails(FormatFailure),
        "An extension element stands outside OptionalInputs or OptionalOutputs, or stands twice.",
        RESTORE;
    CsigTasksMissing "csig-tasks-missing" Fails(FormatFailure),
        "A request or a successful response has no task.",
        ASK_SENDER;
    CsigTasksMisplaced "csig-tasks-misplaced" Fails(FormatFailure),
        "SignTasks stands outside its dss:Other element, or stands twice.",
        RESTORE;
    CsigValueBlank "csig-value-blank" Fails(FormatFailure),
        "A string in the message has nothing but white space.",
        ASK_SENDER;
    CsigUriRelative "csig-uri-relative" Fails(FormatFailure),
        "A URI in the message is not absolute.",
        ASK_SENDER;
    CsigTimeMalformed "csig-time-malformed" Fails(FormatFailure),
        "A time in the message is not a date and time, or is a leap second.",
        ASK_SENDER;
    CsigTimeFuture "csig-time-future" Undecided(NoPoe),
        "The message claims a time after the validation time.",
        "Check this machine's clock. If it is right, do not rely on the message.";
    CsigTaskTypeInvalid "csig-task-type-invalid" Fails(FormatFailure),
        "A task's SigType is not XML, PDF, CMS or ASiC.",
        ASK_SENDER;
    CsigTaskIdMissing "csig-task-id-missing" Fails(FormatFailure),
        "One of several tasks has no SignTaskId.",
        ASK_SENDER;
    CsigTaskIdRepeated "csig-task-id-repeated" Fails(FormatFailure),
        "Two tasks have the same SignTaskId.",
        ASK_SENDER;

    // A csig request
    CsigWindowMissing "csig-window-missing" Fails(FormatFailure),
        "Before version 1.5, the request's Conditions lack NotBefore or NotOnOrAfter.",
        ASK_REQUESTER;
    CsigWindowEmpty "csig-window-empty" Fails(FormatFailure),
        "The request's NotOnOrAfter is not later than its NotBefore, or had passed when the \
         request was made.",
        ASK_REQUESTER;
    CsigAudienceInvalid "csig-audience-invalid" Fails(FormatFailure),
        "The request's Conditions do not have exactly one Audience to return the response to.",
        ASK_REQUESTER;
    CsigConditionUnknown "csig-condition-unknown" Undecided(SigConstraintsFailure),
        "The request has a condition that is not evaluated here.",
        ASK_REQUESTER;
    CsigEntityFormat "csig-entity-format" Fails(FormatFailure),
        "An entity ID in the request does not have the SAML entity format.",
        ASK_REQUESTER;
    CsigVersionTooLow "csig-version-too-low" Fails(FormatFailure),
        "Before version 1.4, the request has an AuthnProfile or several assurance levels.",
        ASK_REQUESTER;
    CsigAttributeRefInvalid "csig-attribute-ref-invalid" Fails(FormatFailure),
        "A requested certificate attribute is not named by an object identifier or a GeneralName \
         tag.",
        ASK_REQUESTER;
    CsigSignMessageEmpty "csig-sign-message-empty" Fails(FormatFailure),
        "The SignMessage has neither a Message nor an EncryptedMessage.",
        ASK_REQUESTER;
    CsigSignMessageEncoding "csig-sign-message-encoding" Fails(FormatFailure),
        "The sign message is not UTF-8.",
        ASK_REQUESTER;
    CsigDisplayEntityMismatch "csig-display-entity-mismatch" Fails(FormatFailure),
        "The sign message is encrypted, but its DisplayEntity is not the identity provider.",
        ASK_REQUESTER;

    // A csig response
    CsigSigningCancelled "csig-signing-cancelled" Undecided(SignedDataNotFound),
        "The response says that the user cancelled. No document was signed.",
        "Look for a later exchange in which the document was signed.";
    CsigSigningFailed "csig-signing-failed" Undecided(SignedDataNotFound),
        "The response reports an error. No document was signed.",
        "Look for a later exchange in which the document was signed.";
    CsigResultContradicted "csig-result-contradicted" Fails(FormatFailure),
        "The response reports an error but has a signature, or reports success with the cause of \
         an error.",
        ASK_SERVICE;
    CsigRequestNotEmbedded "csig-request-not-embedded" Fails(FormatFailure),
        "A successful response of version 1.1 does not embed its request.",
        ASK_SERVICE;
    CsigRequestUnavailable "csig-request-unavailable" Undecided(SignedDataNotFound),
        "The request is neither embedded nor at hand, so nothing shows that the response answers \
         it.",
        "Give the request's file, or the folder of all requests, as detached data. Beside the \
         response it is found only as <RequestID>.xml, or under the response's name with request \
         for response.";
    CsigRequestMalformed "csig-request-malformed" Fails(FormatFailure),
        "What the response embeds, or what was named as its request, is not a sign request.",
        RESTORE;
    CsigRequestDiffers "csig-request-differs" Fails(FormatFailure),
        "The response embeds another request than the one that was given for its RequestID.",
        ASK_SERVICE;
    CsigAssertionInfoMissing "csig-assertion-info-missing" Fails(FormatFailure),
        "A successful response does not say how the signer was authenticated.",
        ASK_SERVICE;
    CsigAssertionMalformed "csig-assertion-malformed" Fails(FormatFailure),
        "An included assertion cannot be read as a SAML 2.0 assertion.",
        ASK_SERVICE;
    CsigAssertionAltered "csig-assertion-altered" Fails(FormatFailure),
        "The signature of an included assertion does not verify over all of it.",
        ASK_SERVICE;
    CsigAssertionUnchecked "csig-assertion-unchecked" Undecided(SigConstraintsFailure),
        "The signature or a condition of an included assertion cannot be checked here.",
        "Ask the signing service how the signer was authenticated.";
    CsigAssertionMismatch "csig-assertion-mismatch" Fails(FormatFailure),
        "The response says something else of the authentication or the signer than its assertions \
         do.",
        ASK_SERVICE;
    CsigAssertionConditions "csig-assertion-conditions" Fails(FormatFailure),
        "An included assertion was not in force when it was used, or is meant for another \
         audience.",
        ASK_SERVICE;
    CsigChainMissing "csig-chain-missing" Fails(FormatFailure),
        "A successful response has no certificate chain.",
        ASK_SERVICE;
    CsigChainOrder "csig-chain-order" Fails(FormatFailure),
        "A certificate in the chain was not issued by the next one.",
        ASK_SERVICE;
    CsigChainRootMissing "csig-chain-root-missing" Fails(FormatFailure),
        "The chain does not end in a self-signed certificate.",
        ASK_SERVICE;
    CsigAuthContextMissing "csig-auth-context-missing" Fails(FormatFailure),
        "The signer's certificate does not record the authentication, as RFC 7773 has it.",
        ASK_SERVICE;
    CsigAuthContextMalformed "csig-auth-context-malformed" Fails(FormatFailure),
        "The authentication context or the names in the signer's certificate cannot be decoded.",
        ASK_SERVICE;
    CsigAuthContextUnsupported "csig-auth-context-unsupported" Undecided(ChainConstraintsFailure),
        "The authentication context in the signer's certificate is not of the SAML kind.",
        "Check it with software that supports what the message names.";
    CsigAuthContextMismatch "csig-auth-context-mismatch" Fails(FormatFailure),
        "The signer's certificate records another authentication, or other attributes, than the \
         response does.",
        ASK_SERVICE;
    CsigNameUnfounded "csig-name-unfounded" Fails(FormatFailure),
        "A name in the signer's certificate is not the value of the SAML attribute that it is said \
         to come from.",
        ASK_SERVICE;
    CsigTaskSignatureMissing "csig-task-signature-missing" Fails(FormatFailure),
        "A task in a successful response has no signature value.",
        ASK_SERVICE;
    CsigTaskBytesMalformed "csig-task-bytes-malformed" Fails(FormatFailure),
        "The bytes that were signed are not the SignedInfo or the signed attributes that their \
         SigType calls for.",
        ASK_SERVICE;
    CsigTaskAlgorithmMismatch "csig-task-algorithm-mismatch" Fails(FormatFailure),
        "The bytes that were signed name another algorithm than the signature value does.",
        ASK_SERVICE;
    CsigCertificateUnsigned "csig-certificate-unsigned" Fails(FormatFailure),
        "A BES or EPES signature does not cover the digest of the signer's certificate.",
        ASK_SERVICE;
    CsigPolicyUnsigned "csig-policy-unsigned" Fails(FormatFailure),
        "An EPES signature does not cover a signature policy.",
        ASK_SERVICE;

    // A csig response against its request
    CsigRequestIdMismatch "csig-request-id-mismatch" Fails(FormatFailure),
        "The response has another RequestID than the request.",
        ASK_SERVICE;
    CsigVersionMismatch "csig-version-mismatch" Fails(FormatFailure),
        "The response has another version than the request.",
        ASK_SERVICE;
    CsigResponseEarly "csig-response-early" Fails(FormatFailure),
        "The response is dated before the request was made or became valid.",
        ASK_SERVICE;
    CsigResponseLate "csig-response-late" Undecided(OutOfBoundsNoPoe),
        "The response is dated after the request's NotOnOrAfter.",
        "The user may only have been slow. The service's log shows when it received the request.";
    CsigAuthenticationTime "csig-authentication-time" Fails(FormatFailure),
        "The signer was not authenticated between the request and the response.",
        ASK_SERVICE;
    CsigSigningTime "csig-signing-time" Fails(FormatFailure),
        "The signing time in a signature is not between the request and the response.",
        ASK_SERVICE;
    CsigIdentityProviderMismatch "csig-identity-provider-mismatch" Fails(FormatFailure),
        "Another identity provider authenticated the signer than the one requested.",
        ASK_SERVICE;
    CsigAssuranceMismatch "csig-assurance-mismatch" Fails(FormatFailure),
        "The authentication has none of the requested levels of assurance.",
        ASK_SERVICE;
    CsigSignerMismatch "csig-signer-mismatch" Fails(FormatFailure),
        "The person who was authenticated is not the requested signer.",
        ASK_SERVICE;
    CsigSignerUnconfirmed "csig-signer-unconfirmed" Undecided(SigConstraintsFailure),
        "The response lacks an attribute that the request demands of the signer, or that the \
         certificate's serialNumber could come from.",
        "Ask the signing service for the signer's assertion.";
    CsigNameMissing "csig-name-missing" Fails(FormatFailure),
        "The signer's certificate lacks an attribute that the request requires.",
        ASK_SERVICE;
    CsigNameSourceMismatch "csig-name-source-mismatch" Fails(FormatFailure),
        "A name in the signer's certificate does not come from the SAML attribute that the request \
         prefers.",
        ASK_SERVICE;
    CsigSignMessageNotShown "csig-sign-message-not-shown" Fails(FormatFailure),
        "The sign message had to be shown, but the included assertion has no proof that it was.",
        ASK_SERVICE;
    CsigSignMessageMismatch "csig-sign-message-mismatch" Fails(FormatFailure),
        "The signer was shown another message than the one in the request.",
        ASK_SERVICE;
    CsigTaskUnanswered "csig-task-unanswered" Fails(FormatFailure),
        "A task of the request has no result in the response.",
        ASK_SERVICE;
    CsigTaskUnrequested "csig-task-unrequested" Fails(FormatFailure),
        "The response has a task that the request does not.",
        ASK_SERVICE;
    CsigTaskTypeMismatch "csig-task-type-mismatch" Fails(FormatFailure),
        "A result has another SigType or AdESType than its task.",
        ASK_SERVICE;
    CsigAlgorithmNotRequested "csig-algorithm-not-requested" Fails(FormatFailure),
        "A task was signed with another algorithm than the one requested.",
        ASK_SERVICE;
    CsigRulesUnconfirmed "csig-rules-unconfirmed" Undecided(SigConstraintsFailure),
        "A result does not state the ProcessingRules of its task.",
        "Ask the signing service which rules it followed.";
    CsigDocumentChanged "csig-document-changed" Fails(HashFailure),
        "A task was signed over another document digest than the one requested.",
        "Treat the signature as forged: the signer did not agree to that document.";
    CsigTaskBytesChanged "csig-task-bytes-changed" Fails(FormatFailure),
        "The bytes that were signed differ from those requested in more than the profile allows.",
        ASK_SERVICE;

    // Warnings about csig
    TimeOnlyClaimed "time-only-claimed" Warns,
        "Nothing proves when the signature was made, so it was judged at the time that its csig \
         message claims.",
        "Have the message time-stamped, as the claim is only as good as its sender's key.";
    RevocationNotCarried "revocation-not-carried" Warns,
        "A certificate's status was not checked, as a csig response has no room for revocation \
         evidence.",
        "Add the issuer's CRL to the trust store to find out.";
    CsigTimeNotUtc "csig-time-not-utc" Warns,
        "A time in the message has a zone offset, as real requesters write it. The offset is \
         applied.",
        NOTHING;
    CsigTimeBeforeCertificate "csig-time-before-certificate" Warns,
        "The message claims a time before its sender's certificate, so its signature was judged as \
         if it claimed none.",
        "If the sender had an earlier certificate for the same key, add it to the trust store.";
    CsigRequestIdShort "csig-request-id-short" Warns,
        "The RequestID has fewer than 20 bytes, and may not be unique.",
        "Check that no other exchange has the same one.";
    CsigSignMessageMarkup "csig-sign-message-markup" Warns,
        "An HTML sign message has markup that the profile does not allow.",
        "The signer may have seen it differently. Read it with sigsweep inspect.";
    CsigSignMessageUnproven "csig-sign-message-unproven" Warns,
        "The sign message had to be shown, and the response has no assertion to prove that it was.",
        "There is only the service's word for it. Ask the service for the assertion.";
    CsigTaskInputMalformed "csig-task-input-malformed" Warns,
        "The bytes that a request wants signed are not what their SigType calls for.",
        "No service can make a good signature of them. Look for a later request.";
    CsigTaskBytesNotCanonical "csig-task-bytes-not-canonical" Warns,
        "The bytes that were signed are not in canonical form or in DER.",
        "The signature may not verify in the finished document. Verify that too.";
    CsigCertificateTypeMismatch "csig-certificate-type-mismatch" Warns,
        "The signer's certificate does not say that it is qualified in the way that was requested.",
        "Do not rely on the signature as a qualified one.";
    CsigSameSender "csig-same-sender" Warns,
        "One key signed both the request and the response, so neither party confirms the other.",
        "Check that the key is the signing service's.";

    // Other warnings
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
        "The signatures were judged without the data file, as HASHCODE containers were allowed.",
        "Keep the document that the digest stands for. Its name and type here are not proven.";
    DataFileNamespaceMissing "data-file-namespace-missing" Warns,
        "A 1.3 data file was signed without its namespace, as some software of the time did.",
        NOTHING;
    IssuerSerialNamespaceMissing "issuer-serial-namespace-missing" Warns,
        "X509IssuerName or X509SerialNumber lacks its namespace, as some software of the time \
         wrote it.",
        NOTHING;
    ContentNotBase64 "content-not-base64" Warns,
        "A data file is as it was signed, but has characters that are not base64.",
        "It may not extract. Keep the container as it is.";
    ClaimedTimeMalformed "claimed-time-malformed" Warns,
        "The signing time that the signer claims is absent or not a date.",
        "Go by the proven time.";
    OcspReferenceInexact "ocsp-reference-inexact" Warns,
        "The listed digest or time of a sound OCSP response differs from it, a known fault of \
         DigiDoc 1.0 and 1.1 software.",
        NOTHING;
    TimeNotProven "time-not-proven" Warns,
        "Nothing proves when the signature was made, so it was judged at the validation time.",
        "Have it time-stamped while its certificate is valid, or it will stop verifying.";
    RevocationWaived "revocation-waived" Warns,
        "A certificate's status was not checked, as missing revocation evidence was allowed.",
        "It may have been revoked. Add the issuer's CRL to the trust store to find out.";
    ServiceWithdrawn "service-withdrawn" Warns,
        "A certificate was trusted as it is built in or was given by itself, although a trusted \
         list did not approve of it at that time.",
        "Find out why the list withdrew it. To go by the list, do not trust the certificate by \
         itself.";
    OcspLate "ocsp-late" Warns,
        "The OCSP response was given 15 minutes or more after the signature's time-stamp.",
        "The certificate could have been suspended and restored in between.";
    StatusPredatesSignature "status-predates-signature" Warns,
        "A certificate's status was still in force at the proven time, but is from before it, so \
         a revocation could lie between.",
        "To be sure, give a CRL of the certificate's issuer from after the proven time.";
    EvidenceDropped "evidence-dropped" Warns,
        "A time-stamp, a certificate or revocation data that the signer did not sign is faulty, \
         and the signature was judged without it.",
        "Anyone could have added it. If it was added to preserve the signature, it does not do \
         so.";
    PartlySigned "partly-signed" Warns,
        "The signature covers only parts of its XML document.",
        "Rely only on the parts that the record lists under covers.";
    TimestampSkipsData "timestamp-skips-data" Warns,
        "A later time-stamp of an ASiC-S container does not cover the data file, and proves \
         nothing about it.",
        "Go by the other time-stamps.";
    PropertyUnchecked "property-unchecked" Warns,
        "The signature or its container has further evidence, such as an evidence record, that is \
         neither checked nor relied on.",
        "If the document's age rests on that evidence, check it with other software.";
    SiblingDiffers "sibling-differs" Warns,
        "A file beside the container has the name of its content, but is not the content that was \
         signed.",
        "Do not rely on the file beside it. Extract the signed content, and compare the two.";
    MimetypeMisplaced "mimetype-misplaced" Warns,
        "The mimetype entry of an ASiC container is not first, or is compressed.",
        NOTHING;
    EncodingNonstandard "encoding-nonstandard" Warns,
        "A name, a value or a time-stamp departs from its standard in a way that real signing \
         software is known for.",
        NOTHING;
    LeadingBytes "leading-bytes" Warns,
        "Bytes other than byte order marks and white space stand before the XML. They are not \
         signed, and were skipped.",
        "Other software may refuse the file. Find out what added them.";
    StrayText "stray-text" Warns,
        "Text stands between the parts of the container. It is not signed, and was skipped.",
        "Do not rely on that text. Find out what added it.";
}
