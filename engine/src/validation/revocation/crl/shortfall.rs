//! Why CRLs that have the right issuer's name do not show a certificate to be good.

use std::fmt;

use super::combination::BelievedCrl;
use crate::pki::{Crl, ExtensionFault};
use crate::report::{Finding, Quoted};

/// Each `issuer` is the name on the list.
pub(crate) enum CrlShortfall {
    Unverifiable {
        issuer: String,
        cause: Finding,
    },
    SignerNotEntitled {
        issuer: String,
    },
    SignerWithoutStatus {
        issuer: String,
    },
    Extension {
        issuer: String,
        fault: ExtensionFault,
    },
    DeltaWithoutBase {
        issuer: String,
    },
    SomeReasonsOnly,
}

impl CrlShortfall {
    pub(super) fn of_unbelieved(crl: &Crl) -> CrlShortfall {
        let issuer = crl.issuer().label();
        match crl.unsupported_algorithm().cloned() {
            Some(cause) => CrlShortfall::Unverifiable { issuer, cause },
            None => CrlShortfall::SignerNotEntitled { issuer },
        }
    }

    pub(super) fn of_signer_without_status(crl: &Crl) -> CrlShortfall {
        let issuer = crl.issuer().label();
        CrlShortfall::SignerWithoutStatus { issuer }
    }

    /// What keeps one of these lists from being used, if anything does but its scope or its dates.
    pub(super) fn of_believed(believed: &[BelievedCrl<'_>]) -> Option<CrlShortfall> {
        believed.iter().find_map(|list| {
            let issuer = || list.crl.issuer().label();
            if let Some(fault) = list.crl.fault.clone() {
                let issuer = issuer();
                return Some(CrlShortfall::Extension { issuer, fault });
            }
            let lacks_base = list.crl.is_delta() && !believed.iter().any(|base| list.updates(base));
            lacks_base.then(|| CrlShortfall::DeltaWithoutBase { issuer: issuer() })
        })
    }
}

impl fmt::Display for CrlShortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unverifiable { issuer, cause } => {
                let issuer = Quoted(issuer);
                write!(f, "a CRL of {issuer} cannot be verified: {}", cause.message)
            }
            Self::SignerNotEntitled { issuer } => write!(
                f,
                "a CRL in the name of {} is not signed by a key that may sign it",
                Quoted(issuer)
            ),
            Self::SignerWithoutStatus { issuer } => write!(
                f,
                "the key that signed a CRL of {} is not itself shown to be good",
                Quoted(issuer)
            ),
            Self::Extension { issuer, fault } => {
                write!(f, "a CRL of {} has {fault}", Quoted(issuer))
            }
            Self::DeltaWithoutBase { issuer } => write!(
                f,
                "a delta CRL of {} lacks the complete CRL that it updates",
                Quoted(issuer)
            ),
            Self::SomeReasonsOnly => f.write_str("the CRLs cover only some reasons for revocation"),
        }
    }
}
