//! What a format is given besides the container's bytes, and what it gives back.

use std::cell::RefCell;
use std::path::Path;

use crate::crypto::InitOnce;
use crate::input::Storage;
use crate::limits::Limits;
use crate::pki::EncodedValidationData;
use crate::report::{Report, Timestamp};
use crate::resolve::{
    CsigRequestIndex, DetachedPaths, DetachedResolver, DocumentUsage, NamedFileUsage,
    RequestInputs, Surroundings,
};
use crate::trust::TrustIndex;
use crate::validation::{AlgorithmTable, Present, Profile, ProofsOfExistence, Validator};

/// What stays the same for every container of a run.
pub(crate) struct Settings {
    pub(crate) trust: TrustIndex,
    pub(crate) limits: Limits,
    pub(crate) storage: Storage,
    pub(crate) allow_hashcode: bool,
    pub(crate) allow_missing_revocation: bool,
    /// When a signature with no proven time is judged.
    pub(crate) at: Option<Timestamp>,
    pub(crate) clock: Option<fn() -> Timestamp>,
    pub(crate) algorithms: AlgorithmTable,
    pub(crate) detached: DetachedPaths,
    /// The csig requests among those paths, once a response has asked for one.
    pub(crate) csig_requests: InitOnce<CsigRequestIndex>,
}

/// All that a format may consult about one container.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(super) settings: &'a Settings,
    /// The container's file name, or the empty string.
    pub(super) name: &'a str,
    /// Where its detached files may be.
    pub(super) surroundings: Surroundings<'a>,
    /// The request that it came in, or that a container around it came in.
    pub(super) request: Option<&'a RequestInputs<'a>>,
    /// What the time-stamps of the containers around it prove.
    pub(super) outer_proofs: &'a ProofsOfExistence,
    /// How many containers are around it.
    pub(super) wrapping: usize,
    /// What it and the containers around it make of the user's files, if there are any paths.
    pub(super) named_files: Option<&'a RefCell<NamedFileUsage>>,
}

/// A container's report, and what its verification made of the documents in a request.
pub(crate) struct Verified {
    pub(crate) report: Report,
    pub(crate) usage: DocumentUsage,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        settings: &'a Settings,
        surroundings: Surroundings<'a>,
        name: &'a str,
    ) -> Self {
        Context {
            settings,
            name,
            surroundings,
            request: match surroundings {
                Surroundings::Request(request) => Some(request),
                Surroundings::Siblings(_) => None,
            },
            outer_proofs: ProofsOfExistence::NONE,
            wrapping: 0,
            named_files: None,
        }
    }

    pub(super) fn validator(&self, profile: &'a Profile) -> Validator<'a> {
        Validator {
            profile,
            trust: &self.settings.trust,
            outer_proofs: self.outer_proofs,
            algorithms: &self.settings.algorithms,
            present: Present {
                given_time: self.given_time(),
                clock: self.clock(),
            },
            allows_missing_revocation: self.settings.allow_missing_revocation,
        }
    }

    pub(super) fn detached_resolver(&self) -> DetachedResolver<'a> {
        let settings = self.settings;
        DetachedResolver::new(
            self.surroundings,
            &settings.detached,
            self.named_files,
            &settings.storage,
            &settings.limits,
        )
    }

    /// Notes that the container has used the user's file at `path`.
    pub(super) fn note_signed(&self, path: &Path) {
        if let Some(usage) = self.named_files {
            usage.borrow_mut().signed.insert(path.to_owned());
        }
    }

    /// When a signature with no proven time is judged.
    pub(super) fn given_time(&self) -> Option<Timestamp> {
        let chosen = self.request.map(|request| request.at).or(self.settings.at);
        chosen.or_else(|| self.clock())
    }

    fn clock(&self) -> Option<Timestamp> {
        self.settings.clock.map(|now| now())
    }

    /// The certificates and revocation data that came with a request.
    pub(super) fn request_validation_data(&self) -> EncodedValidationData<'a> {
        let data = self.request.map(RequestInputs::validation_data);
        data.unwrap_or_default()
    }
}

/// For a container that refers to nothing outside itself.
impl From<Report> for Verified {
    fn from(report: Report) -> Verified {
        Verified {
            report,
            usage: DocumentUsage::default(),
        }
    }
}
