//! The user's policy: which warnings count as errors, and which errors as warnings.

use std::collections::BTreeSet;
use std::{error, fmt};

use super::{Code, Finding, Severity, SubIndication};

/// Where an archive is stricter than sigsweep, and where it is more lenient. The default changes
/// nothing.
///
/// A policy changes the [severity](Finding::severity) of findings, and with that the verdict. It
/// does not change which checks are made.
///
/// ```
/// use sigsweep_engine::{Code, Policy, TrustStore, Verifier};
///
/// let mut policy = Policy::default();
/// policy.deny(Code::PartlySigned)?;
/// policy.allow(Code::ManifestMissing)?;
/// assert!(policy.allow(Code::IssuerUnknown).is_err());
/// let verifier = Verifier::builder().policy(policy).build(&TrustStore::builtin());
/// # Ok::<(), sigsweep_engine::PolicyError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    denied: BTreeSet<Code>,
    allowed: BTreeSet<Code>,
}

/// Why a [`Policy`] cannot take a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PolicyError {
    /// It is not among [`Policy::ALLOWABLE`].
    NotAllowable(Code),
    /// It would be both denied and allowed.
    Contradiction(Code),
}

impl Policy {
    /// The errors that can be allowed. Each is a rule of one profile, which other validators do
    /// without. None says that signed data has changed, or that a party is not to be trusted.
    // A rule may join only if breaking it makes no other rule go unchecked.
    pub const ALLOWABLE: &'static [Code] = &[
        // BDOC asks for a manifest, which is not signed.
        Code::ManifestMissing,
        // BDOC asks for a status from after the time-stamp.
        Code::OcspBeforeTimestamp,
        // BDOC says how its policy is to be named, and forbids time-stamps under it.
        Code::PolicyViolated,
        // Only csig 1.1 asks for this. The request must still be at hand.
        Code::CsigRequestNotEmbedded,
    ];

    /// Makes a warning an error, which leaves its signature and its container `indeterminate`. A
    /// code that is an error already stays as it is.
    ///
    /// # Errors
    /// If the code has been allowed.
    pub fn deny(&mut self, code: Code) -> Result<(), PolicyError> {
        if self.allowed.contains(&code) {
            return Err(PolicyError::Contradiction(code));
        }
        self.denied.insert(code);
        Ok(())
    }

    /// Makes an error a warning.
    ///
    /// # Errors
    /// If the code has been denied, or is not among [`Self::ALLOWABLE`].
    pub fn allow(&mut self, code: Code) -> Result<(), PolicyError> {
        if self.denied.contains(&code) {
            return Err(PolicyError::Contradiction(code));
        }
        if !Self::ALLOWABLE.contains(&code) {
            return Err(PolicyError::NotAllowable(code));
        }
        self.allowed.insert(code);
        Ok(())
    }

    /// An error that cut its check short stays one, since it stands for what was not checked.
    pub(super) fn severity_of(&self, finding: &Finding) -> Severity {
        if self.denied.contains(&finding.code) {
            Severity::Error
        } else if self.allowed.contains(&finding.code) && !finding.has_cut_check_short() {
            Severity::Warning
        } else {
            finding.severity
        }
    }

    pub(super) fn denials_only(&self) -> Policy {
        Policy {
            denied: self.denied.clone(),
            allowed: BTreeSet::new(),
        }
    }
}

/// Why a signature does not pass when `warning` is denied. Unless the warning is about one of the
/// other constraints of EN 319 102-1, the signature fails one of the user's own.
pub(super) fn reason_when_denied(warning: Code) -> SubIndication {
    match warning {
        Code::Sha1Used => SubIndication::CryptoConstraintsFailureNoPoe,
        Code::HashcodeAccepted => SubIndication::SignedDataNotFound,
        Code::TimeNotProven | Code::TimeOnlyClaimed | Code::CsigTimeBeforeCertificate => {
            SubIndication::NoPoe
        }
        Code::RevocationWaived
        | Code::RevocationNotCarried
        | Code::OcspLate
        | Code::StatusPredatesSignature => SubIndication::TryLater,
        Code::ServiceWithdrawn => SubIndication::NoCertificateChainFound,
        Code::CsigCertificateTypeMismatch => SubIndication::ChainConstraintsFailure,
        _ => SubIndication::SigConstraintsFailure,
    }
}

impl fmt::Display for PolicyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            PolicyError::Contradiction(code) => {
                write!(f, "{code} cannot be both denied and allowed")
            }
            PolicyError::NotAllowable(code) => {
                let why = match code.severity() {
                    Severity::Warning => "it is only a warning",
                    Severity::Error => "it is not a mere rule of one profile",
                };
                let allowable: Vec<_> = Policy::ALLOWABLE.iter().map(|c| c.as_str()).collect();
                let allowable = allowable.join(", ");
                write!(
                    f,
                    "{code} cannot be allowed, as {why}; these can: {allowable}"
                )
            }
        }
    }
}

impl error::Error for PolicyError {}
