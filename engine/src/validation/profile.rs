//! What differs from one format to another, as data (EN 319 102-1 clause 5.2.4). The other files of
//! this module go by these constraints, and know a format only to word a message or to find its
//! signer.

/// The constraints under which a signature is validated.
pub(crate) struct Profile {
    pub(super) key_usage: RequiredKeyUsage,
    pub(super) path: PathRule,
    pub(super) claimed_time: ClaimedTime,
    /// How an OCSP response dates a signature, if one does. It may then have no time-stamps.
    pub(super) time_mark: Option<TimeMarkRules>,
    /// Whether the signer's OCSP response must be no older than the proven time, even if it was
    /// still in force then.
    pub(super) ocsp_follows_timestamp: bool,
    /// DigiDoc always has SHA-1, and has its own rule for when to warn of it.
    pub(super) warns_of_sha1: bool,
}

/// What the signer's certificate must allow (RFC 5280 section 4.2.1.3).
#[derive(Clone, Copy)]
pub(super) enum RequiredKeyUsage {
    /// A signature that binds its maker.
    NonRepudiation,
    AnySignature,
}

/// How the signer's certificate must lead to the trust store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PathRule {
    /// It is in the store, or has a path to it through the CAs that the signature carries.
    AnyPath,
    /// Its own issuer is in the store.
    DirectIssuer,
    /// A certificate with its key is in the store. A path to a trusted CA would not do, since every
    /// signer has one.
    PinnedKey,
}

/// Whether a signature is judged at the time that it claims, when nothing proves one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClaimedTime {
    Ignored,
    /// Judged at the claimed time, unless the certificate is younger than the claim. Then either
    /// the claim is wrong or the key has been certified anew.
    UnlessBeforeCertificate,
    /// Judged at the claimed time. A certificate that starts up to this many seconds later counts
    /// as issued then, since the CA that has just made it has a clock of its own.
    WithClockSkew {
        seconds: i64,
    },
}

#[derive(Clone, Copy)]
pub(super) struct TimeMarkRules {
    pub(super) nonce: NonceForm,
    /// Any responder echoes a nonce, but only those that keep a log of it are time-marking
    /// services. With this, the responder must be in the trust store as one.
    pub(super) needs_trusted_responder: bool,
}

/// How a time-mark's nonce holds the digest of the signature value.
#[derive(Clone, Copy)]
pub(super) enum NonceForm {
    /// A SHA-1, bare or inside an OCTET STRING.
    Sha1,
    /// A DigestInfo with any known algorithm.
    DigestInfo,
}

impl Profile {
    /// How far the clocks of the parties to a csig exchange may differ.
    pub(crate) const CSIG_CLOCK_SKEW_SECONDS: i64 = 60;

    /// XML signatures, CMS and time-stamp tokens that stand by themselves.
    pub(crate) const GENERAL: Profile = Profile {
        key_usage: RequiredKeyUsage::AnySignature,
        path: PathRule::AnyPath,
        claimed_time: ClaimedTime::Ignored,
        time_mark: None,
        ocsp_follows_timestamp: false,
        warns_of_sha1: true,
    };

    /// Signatures and time-stamps in an ASiC-S container.
    pub(crate) const ASIC_S: Profile = Profile {
        key_usage: RequiredKeyUsage::NonRepudiation,
        ..Profile::GENERAL
    };

    /// Signatures in an ASiC-E container, as BDOC 2.1 has them.
    pub(crate) const ASIC_E: Profile = Profile {
        ocsp_follows_timestamp: true,
        ..Profile::ASIC_S
    };

    /// A signature in an ASiC container that claims the time-mark policy of BDOC 2.1.
    pub(crate) const BDOC_TIME_MARK: Profile = Profile {
        time_mark: Some(TimeMarkRules {
            nonce: NonceForm::DigestInfo,
            needs_trusted_responder: true,
        }),
        ..Profile::ASIC_E
    };

    /// Steps 7 and 8 of DigiDoc's verification rules.
    pub(crate) const DIGIDOC: Profile = Profile {
        key_usage: RequiredKeyUsage::NonRepudiation,
        path: PathRule::DirectIssuer,
        time_mark: Some(TimeMarkRules {
            nonce: NonceForm::Sha1,
            needs_trusted_responder: false,
        }),
        warns_of_sha1: false,
        ..Profile::GENERAL
    };

    /// The sender's signature on a csig message. The parties know each other's keys from their
    /// metadata, and a message has no place for a time-stamp. The format leaves out the check of
    /// key usage, since a pinned key is trusted as it is.
    pub(crate) const CSIG_MESSAGE: Profile = Profile {
        path: PathRule::PinnedKey,
        claimed_time: ClaimedTime::UnlessBeforeCertificate,
        ..Profile::GENERAL
    };

    /// The signature that a csig response has for a task.
    pub(crate) const CSIG_TASK: Profile = Profile {
        claimed_time: ClaimedTime::WithClockSkew {
            seconds: Profile::CSIG_CLOCK_SKEW_SECONDS,
        },
        ..Profile::GENERAL
    };
}
