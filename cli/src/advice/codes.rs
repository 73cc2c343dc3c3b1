//! The command's wording of the finding codes whose meaning or advice involves a flag.

use sigsweep_engine::{Code, Severity};

/// The flag that has given a finding with `code` this `severity`, unless that is the code's own.
pub fn policy_flag(code: &Code, severity: Severity) -> Option<&'static str> {
    match severity {
        _ if severity == code.severity() => None,
        Severity::Error => Some("--deny"),
        _ => Some("--allow"),
    }
}

/// What `code` means, in a sentence.
pub fn meaning_of(code: &Code) -> &'static str {
    match code {
        Code::CsigTimeFuture => "The message claims a time after that of the run, or after --at.",
        Code::HashcodeAccepted => {
            "The signatures were judged without the data file, as --allow-hashcode asks."
        }
        Code::TimeNotProven => {
            "Nothing proves when the signature was made, so it was judged at the time of the run \
             or at --at."
        }
        Code::RevocationWaived => {
            "A certificate's status was not checked, as --allow-missing-revocation asks."
        }
        _ => code.meaning(),
    }
}

/// What the user of the command can do about `code`.
pub fn advice_for(code: &Code) -> &'static str {
    match code {
        Code::UnknownFormat => {
            "If it is encrypted or packed in a way that is not read, open it first. If it is \
             damaged, restore it from a backup. If it is no container, leave it out with \
             --exclude."
        }
        Code::LimitExceeded => {
            "If you trust the file's origin, raise the named limit with --limit NAME=VALUE."
        }
        Code::ContentAbsent => {
            "Verify the full container, or pass --allow-hashcode to judge the signatures alone."
        }
        Code::DetachedFileMissing => {
            "Put it beside the container, or name it with --detached NAME=PATH."
        }
        Code::SignerKeyMissing => {
            "Get the signer's certificate from a source that you trust, and add it with --trust \
             FILE."
        }
        Code::KeyUncertified => {
            "If you have a certificate for that key and trust it, add it with --trust FILE."
        }
        Code::IssuerUnknown => {
            "If you trust that CA, get its certificate from the CA itself and add it with --trust \
             FILE."
        }
        Code::CertificateSignatureMismatch => {
            "Treat it as altered or forged, unless the CA has a second key under that name which \
             you can add with --trust."
        }
        Code::IssuerOutOfValidity => {
            "If the CA had another certificate for that period, add it with --trust FILE."
        }
        Code::TrustedListExpired => "Give a current copy of that trusted list with --trust FILE.",
        Code::ServiceWithdrawn => {
            "Find out why the list withdrew it. To go by the list, pass --deny service-withdrawn."
        }
        Code::ResponderUntrusted => {
            "If you trust that responder, get its certificate from its operator and add it with \
             --trust FILE."
        }
        Code::ResponderOutOfValidity => {
            "If the responder had another certificate for that period, add it with --trust FILE."
        }
        Code::RevocationMissing => {
            "Give the issuer's CRL with --crl FILE, or accept the risk with \
             --allow-missing-revocation."
        }
        Code::TimestampAuthorityUntrusted => {
            "If it is only unknown and you trust it, get its certificate from its operator and add \
             it with --trust FILE. The tokens of a compromised authority prove nothing."
        }
        Code::TimestampAuthorityOutOfValidity => {
            "If the authority had another certificate for that period, add it with --trust FILE."
        }
        Code::TimestampAuthorityExpired => {
            "If you trust that the authority kept its key safe, add its certificate with --trust \
             FILE."
        }
        Code::AlgorithmExpired => {
            "Look for a time-stamp from before that date. If your archive accepts the algorithm \
             for longer, say so with --algorithm-expiry NAME=DATE."
        }
        Code::CertificateRevokedNoPoe | Code::IssuerRevokedNoPoe => {
            "Look for a time-stamp from before the revocation. If you know by other means when the \
             signature existed, give that time with --at."
        }
        Code::StatusPredatesSignature => {
            "To be sure, give a CRL of the certificate's issuer from after the proven time with \
             --crl FILE."
        }
        Code::CsigSenderUntrusted => {
            "If it is the requester's or the signing service's, as their metadata shows, add it \
             with --trust FILE."
        }
        Code::CsigRequestUnavailable => {
            "Give the request's file, or the folder of all requests, with --detached. Beside the \
             response it is found only as <RequestID>.xml, or under the response's name with \
             request for response."
        }
        Code::RevocationNotCarried => "Give the issuer's CRL with --crl FILE to find out.",
        Code::CsigTimeBeforeCertificate => {
            "If the sender had an earlier certificate for the same key, add it with --trust FILE."
        }
        Code::RevocationWaived => {
            "It may have been revoked. Give the issuer's CRL with --crl FILE to find out."
        }
        _ => code.advice(),
    }
}
