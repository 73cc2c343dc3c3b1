//! The closed vocabularies of the record.

/// Defines an enum whose variants each have one fixed spelling in records. The doc comment of a
/// variant is also its `meaning()`.
macro_rules! vocabulary {
    (
        $(#[$meta:meta])*
        $name:ident { $($(#[doc = $meaning:literal])+ $variant:ident = $text:literal,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $meaning])+ $variant,)*
        }

        impl $name {
            /// Every value of this version.
            pub const ALL: &'static [$name] = &[$($name::$variant,)*];

            /// The spelling in records.
            pub fn as_str(self) -> &'static str {
                match self { $($name::$variant => $text,)* }
            }

            /// What it means, in a sentence.
            pub fn meaning(self) -> &'static str {
                match self { $($name::$variant => concat!($($meaning),+).trim_ascii_start(),)* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D>(deserializer: D) -> Result<$name, D::Error>
            where
                D: serde::Deserializer<'de>,
            {
                $crate::report::text_form::from_text(deserializer, |text| {
                    $name::ALL.iter().copied().find(|value| value.as_str() == text)
                })
            }
        }
    };
}
pub(super) use vocabulary;

vocabulary! {
    /// A container's format.
    Format {
        /// The first DigiDoc.
        SkXml10 = "SK-XML-1.0",
        /// DigiDoc 1.1.
        DigiDoc11 = "DIGIDOC-XML-1.1",
        /// DigiDoc 1.2.
        DigiDoc12 = "DIGIDOC-XML-1.2",
        /// DigiDoc 1.3.
        DigiDoc13 = "DIGIDOC-XML-1.3",
        /// An extended associated signature container. BDOC 2.1 is one.
        AsicE = "ASiC-E",
        /// A simple associated signature container, with one data file.
        AsicS = "ASiC-S",
        /// An XML document with XML signatures.
        XmlSignature = "XML-DSIG",
        /// CMS SignedData.
        Cms = "CMS",
        /// An RFC 3161 time-stamp token by itself.
        TimestampToken = "RFC3161",
        /// A request to a Swedish central signing service.
        CsigRequest = "csig-request",
        /// The response of one.
        CsigResponse = "csig-response",
    }
}

vocabulary! {
    /// How much long-term evidence a signature carries, whether or not that evidence holds.
    Level {
        /// None.
        Basic = "B",
        /// A signature time-stamp.
        Timestamped = "T",
        /// A signature time-stamp and revocation evidence.
        LongTerm = "LT",
        /// An OCSP response that also dates the signature, as in BDOC.
        TimeMark = "LT-TM",
        /// As `LT`, and an archive time-stamp.
        Archival = "LTA",
    }
}

impl Level {
    /// The level that this evidence reaches. Each level needs all that the one before it does.
    pub(crate) fn of(
        has_timestamp: bool,
        has_revocation: bool,
        has_archive_timestamp: bool,
    ) -> Level {
        if !has_timestamp {
            Level::Basic
        } else if !has_revocation {
            Level::Timestamped
        } else if !has_archive_timestamp {
            Level::LongTerm
        } else {
            Level::Archival
        }
    }
}

vocabulary! {
    /// Whether a trusted time-stamp protects a DigiDoc, whose own signatures rest on SHA-1.
    /// Estonia retired SHA-1 on 1 July 2018.
    DdocTimestamp {
        /// It was stamped while SHA-1 was still accepted.
        InTime = "before-2018-07-01",
        /// It was stamped later.
        Late = "after-2018-07-01",
        /// No time-stamp protects it.
        Absent = "none",
    }
}

vocabulary! {
    /// The verdict on a container.
    Verdict {
        /// There is a signature, all signatures pass, and they cover every data file.
        Valid = "valid",
        /// A signature fails, or the container breaks a rule.
        Invalid = "invalid",
        /// Nothing is shown wrong, but something cannot be shown right.
        Indeterminate = "indeterminate",
        /// A readable container with no signature.
        Unsigned = "unsigned",
        /// An I/O error, an unknown format, malformed input, or input past a limit.
        Unreadable = "unreadable",
    }
}

vocabulary! {
    /// A signature's main status, as in ETSI EN 319 102-1.
    Indication {
        /// Every check was made and passed.
        TotalPassed = "TOTAL-PASSED",
        /// A check failed.
        TotalFailed = "TOTAL-FAILED",
        /// The evidence at hand does not decide it.
        Indeterminate = "INDETERMINATE",
    }
}

vocabulary! {
    /// Why a signature did not pass, as in ETSI EN 319 102-1. Of several, the first in this list is
    /// reported.
    SubIndication {
        /// Signed data does not have its signed digest.
        HashFailure = "HASH_FAILURE",
        /// A signature value does not verify.
        SigCryptoFailure = "SIG_CRYPTO_FAILURE",
        /// The certificate was revoked.
        Revoked = "REVOKED",
        /// The certificate's validity had not begun.
        NotYetValid = "NOT_YET_VALID",
        /// The signature breaks a rule of its format.
        FormatFailure = "FORMAT_FAILURE",
        /// The signer's certificate is not at hand.
        NoSigningCertificateFound = "NO_SIGNING_CERTIFICATE_FOUND",
        /// No path leads to a trusted certificate.
        NoCertificateChainFound = "NO_CERTIFICATE_CHAIN_FOUND",
        /// A path was found but does not verify.
        CertificateChainGeneralFailure = "CERTIFICATE_CHAIN_GENERAL_FAILURE",
        /// A certificate may not be used in this way.
        ChainConstraintsFailure = "CHAIN_CONSTRAINTS_FAILURE",
        /// The signature does not meet its policy.
        SigConstraintsFailure = "SIG_CONSTRAINTS_FAILURE",
        /// Nothing proves that the signature is from within a certificate's validity.
        OutOfBoundsNoPoe = "OUT_OF_BOUNDS_NO_POE",
        /// An algorithm or key is not accepted.
        CryptoConstraintsFailureNoPoe = "CRYPTO_CONSTRAINTS_FAILURE_NO_POE",
        /// Signed data is not at hand.
        SignedDataNotFound = "SIGNED_DATA_NOT_FOUND",
        /// There is no time at which to judge it.
        NoPoe = "NO_POE",
        /// Usable revocation evidence is not at hand.
        TryLater = "TRY_LATER",
        /// Nothing proves that the signature is older than its certificate's revocation.
        RevokedNoPoe = "REVOKED_NO_POE",
        /// Nothing proves that the signature is older than the revocation of a CA on its path.
        RevokedCaNoPoe = "REVOKED_CA_NO_POE",
    }
}

vocabulary! {
    /// The state of a signature's digests and signature value, trust aside.
    Integrity {
        /// All of them were checked and match.
        Intact = "intact",
        /// At least one does not match.
        Broken = "broken",
        /// None is shown wrong, but not all could be checked.
        Unchecked = "unchecked",
    }
}
