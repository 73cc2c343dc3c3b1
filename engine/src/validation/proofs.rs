//! Proofs of existence (EN 319 102-1 clause 5.6.2.3), and the time at which they let a signature be
//! judged (clause 5.5).

use std::fmt;

use crate::crypto::{Digest, DigestAlgorithm};
use crate::report::{Code, Finding, Timestamp};

/// What a time-stamp or a time-mark covers, and so proves to have existed.
///
/// A format gives each time-stamp a position of its own choosing, by which others refer to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The value of the signature that is being validated.
    SignatureValue,
    /// An archive time-stamp: the signature with its data, and some of its evidence.
    Archive {
        /// The positions of the time-stamps that it covers.
        timestamps: Vec<usize>,
        /// The SHA-256 of each OCSP response and CRL that it covers.
        revocation_data: Vec<Digest>,
    },
    /// Files beside the token: perhaps the data file, and the time-stamps at these positions.
    Files {
        data_file: bool,
        timestamps: Vec<usize>,
    },
    /// The whole container, which is the data file of a time-stamped container around it.
    Container,
}

impl Scope {
    /// That of a token which covers one file, and no other time-stamp.
    pub(crate) const DATA_FILE: Scope = Scope::Files {
        data_file: true,
        timestamps: Vec::new(),
    };

    /// That of an archive time-stamp. `revocation_data` has the OCSP responses and the CRLs that it
    /// covers, in the same encoding as the validation data has them.
    pub(crate) fn archive<'a>(
        timestamps: impl IntoIterator<Item = usize>,
        revocation_data: impl IntoIterator<Item = &'a [u8]>,
    ) -> Scope {
        let digest = |encoded| DigestAlgorithm::Sha256.digest(encoded);
        Scope::Archive {
            timestamps: timestamps.into_iter().collect(),
            revocation_data: revocation_data.into_iter().map(digest).collect(),
        }
    }

    /// The positions of the time-stamps that it names.
    pub(super) fn timestamps(&self) -> &[usize] {
        match self {
            Scope::Archive { timestamps, .. } | Scope::Files { timestamps, .. } => timestamps,
            Scope::SignatureValue | Scope::Container => &[],
        }
    }
}

#[derive(Clone)]
struct Proof {
    time: Timestamp,
    scope: Scope,
}

/// What is proven to have existed, and by when.
#[derive(Clone, Default)]
pub(crate) struct ProofsOfExistence {
    proofs: Vec<Proof>,
}

/// The time at which a signature is judged. Messages and the manual say "the validation time" only
/// of the last kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValidationTime {
    /// A proof of existence shows that the signature is no younger.
    Proven(Timestamp),
    /// The signature claims it, and the profile accepts that.
    Claimed(Timestamp),
    /// The caller gave it, for want of anything better.
    Given(Timestamp),
}

/// Why there is no time at which to judge a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NoValidationTime {
    /// Its proof of existence failed, which has been reported. Judging the signature at another
    /// time would only add noise.
    ProofFailed,
    /// It has no proof, and the caller gave no time.
    Unknown,
}

impl ProofsOfExistence {
    pub(crate) const NONE: &ProofsOfExistence = &ProofsOfExistence { proofs: Vec::new() };

    /// Takes in a time-stamp or a time-mark that holds.
    pub(super) fn add(&mut self, scope: Scope, time: Timestamp) {
        self.proofs.push(Proof { time, scope });
    }

    /// What these proofs mean for a container that is the data file.
    pub(crate) fn for_wrapped_container(&self) -> ProofsOfExistence {
        let mut inner = ProofsOfExistence::default();
        for proof in &self.proofs {
            if let Scope::Container
            | Scope::Files {
                data_file: true, ..
            } = proof.scope
            {
                inner.add(Scope::Container, proof.time);
            }
        }
        inner
    }

    /// The same for a container that is the content of a signature which existed at `time`.
    pub(crate) fn with_container(&self, time: Option<Timestamp>) -> ProofsOfExistence {
        let mut inner = self.for_wrapped_container();
        if let Some(time) = time {
            inner.add(Scope::Container, time);
        }
        inner
    }

    /// The earliest time by which the whole container is proven to have existed.
    pub(crate) fn of_container(&self) -> Option<Timestamp> {
        self.earliest(|scope| *scope == Scope::Container)
    }

    /// The earliest time that a signature time-stamp or a time-mark gives. Unlike other proofs,
    /// those are made along with the signature.
    pub(super) fn of_signature_value(&self) -> Option<Timestamp> {
        self.earliest(|scope| *scope == Scope::SignatureValue)
    }

    /// The earliest time by which the signature is proven to have existed. Clause 5.5 calls it the
    /// best signature time.
    pub(super) fn of_signature(&self) -> Option<Timestamp> {
        self.earliest(|scope| !matches!(scope, Scope::Files { .. }))
    }

    /// The earliest time by which the time-stamp at `position` is proven to have existed.
    pub(super) fn of_timestamp(&self, position: usize) -> Option<Timestamp> {
        self.earliest(|scope| *scope == Scope::Container || scope.timestamps().contains(&position))
    }

    /// The earliest time by which this OCSP response or CRL is proven to have existed.
    pub(super) fn of_revocation_data(&self, encoded: &[u8]) -> Option<Timestamp> {
        let digest = DigestAlgorithm::Sha256.digest(encoded);
        self.earliest(|scope| match scope {
            Scope::Archive {
                revocation_data, ..
            } => revocation_data.contains(&digest),
            scope => *scope == Scope::Container,
        })
    }

    fn earliest(&self, covers: impl Fn(&Scope) -> bool) -> Option<Timestamp> {
        let proofs = self.proofs.iter().filter(|proof| covers(&proof.scope));
        proofs.map(|proof| proof.time).min()
    }
}

impl ValidationTime {
    pub(super) fn instant(self) -> Timestamp {
        let (Self::Proven(time) | Self::Claimed(time) | Self::Given(time)) = self;
        time
    }

    pub(super) fn proven(self) -> Option<Timestamp> {
        match self {
            Self::Proven(time) => Some(time),
            Self::Claimed(_) | Self::Given(_) => None,
        }
    }

    /// For evidence that may be younger than the signature, and is itself `dated`.
    pub(super) fn or_later(self, dated: Timestamp) -> ValidationTime {
        if dated > self.instant() {
            Self::Proven(dated)
        } else {
            self
        }
    }

    pub(super) fn is_claimed(self) -> bool {
        matches!(self, Self::Claimed(_))
    }
}

impl fmt::Display for ValidationTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proven(time) | Self::Claimed(time) => time.fmt(f),
            // It is usually that of the run. Spelling it out would change the record every night.
            Self::Given(_) => f.write_str("the validation time"),
        }
    }
}

/// Tells the reader when the time of a verdict rests on no proof.
pub(super) fn unproven_time_finding(
    time: Result<ValidationTime, NoValidationTime>,
) -> Option<Finding> {
    Some(match time {
        Ok(ValidationTime::Proven(_)) | Err(NoValidationTime::ProofFailed) => return None,
        Ok(ValidationTime::Claimed(time)) => Finding::new(
            Code::TimeOnlyClaimed,
            format!("it was judged at {time}, which its message claims"),
        ),
        Ok(ValidationTime::Given(_)) => {
            Finding::new(Code::TimeNotProven, "it was judged at the validation time")
        }
        Err(NoValidationTime::Unknown) => Finding::new(
            Code::TimeUnknown,
            "it has no proven time, and none was given",
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: i64) -> Option<Timestamp> {
        Timestamp::from_unix(seconds)
    }

    #[test]
    fn a_proof_reaches_only_what_it_covers() {
        let files = |data_file, timestamps: &[usize]| Scope::Files {
            data_file,
            timestamps: timestamps.to_vec(),
        };
        let mut proofs = ProofsOfExistence::default();
        proofs.add(files(false, &[0]), at(10).unwrap());
        proofs.add(files(true, &[0, 1]), at(20).unwrap());
        proofs.add(Scope::archive(0..3, [&b"old"[..]]), at(30).unwrap());
        let of_timestamps = [0, 1, 2, 3].map(|position| proofs.of_timestamp(position));
        assert_eq!(of_timestamps, [at(10), at(20), at(30), None]);
        assert_eq!(proofs.of_container(), None);
        assert_eq!(proofs.of_signature(), at(30));
        assert_eq!(proofs.of_signature_value(), None);
        assert_eq!(proofs.of_revocation_data(b"old"), at(30));
        assert_eq!(proofs.of_revocation_data(b"new"), None);

        let wrapped = proofs.for_wrapped_container();
        assert_eq!(wrapped.of_container(), at(20));
        assert_eq!(wrapped.of_timestamp(0), at(20));
    }
}
