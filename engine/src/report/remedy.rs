//! What the caller can do about a finding.

use super::verdict::vocabulary;

vocabulary! {
    /// What the caller could supply or change to get past a [`Finding`](crate::Finding).
    ///
    /// A message says only what is wrong, because the way to mend it depends on the program around
    /// the engine: a flag, a setting, or nothing at all for the client of a server. Records do not
    /// hold the remedy. A log event that has one gives its spelling in a field named `remedy`.
    Remedy {
        /// If you trust that CA, responder or authority, add its certificate to the trust store.
        TrustCertificate = "trust-certificate",
        /// If you trust the sender of the csig message, add its certificate to the trust store.
        TrustSender = "trust-sender",
        /// Add the CRL of the certificate's issuer to the trust store.
        GiveCrl = "give-crl",
        /// Add the issuer's CRL to the trust store, or allow missing revocation evidence.
        GiveCrlOrWaive = "give-crl-or-waive",
        /// Tell the verifier where the detached file of that name is.
        NameDetachedFile = "name-detached-file",
        /// Give the csig request, or the folder that holds it, as detached data.
        GiveRequest = "give-request",
        /// Check that the csig request which was given as detached data is the right one.
        CheckGivenRequest = "check-given-request",
        /// Give the verifier a spool folder, so that it can keep a long stream on disk.
        UseSpool = "use-spool",
        /// Include the file that was passed over in the batch.
        IncludeFile = "include-file",
        /// Name the certificate that signs the trusted list before adding the list.
        NameListSigner = "name-list-signer",
        /// Tell the verifier which code page the names in old zips have.
        NameCodePage = "name-code-page",
    }
}
