//! Verifies archives of signed documents, offline and at hashing speed.
//!
//! A [`Verifier`] turns one container into a [`Report`]. A bad document is a report too, never an
//! error.
//!
//! ```
//! use sigsweep_engine::{Code, TrustStore, Verdict, Verifier};
//!
//! let verifier = Verifier::new(&TrustStore::builtin());
//! let report = verifier.verify_bytes(b"%PDF-1.4");
//! assert_eq!(report.verdict, Verdict::Unreadable);
//! assert_eq!(report.findings[0].code, Code::UnknownFormat);
//! ```
//!
//! A [`Batch`] runs a verifier over files, folders and bundles on every processor, and gives a
//! [`Record`] for each container, in order.
//!
//! ```no_run
//! use sigsweep_engine::{Batch, TrustStore, Verifier};
//!
//! let mut trust = TrustStore::builtin();
//! trust.add_path("our-ca.pem")?;
//! let verifier = Verifier::new(&trust);
//! Batch::new(&verifier).run(["archive", "2009.tar.zst"], |record| {
//!     println!("{} {:?}", record.report.verdict, record.path);
//!     Ok(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A validation service, which gets a signature's documents in a request rather than in files,
//! calls [`Verifier::verify_request`].
//!
//! The library opens no socket. It knows the time of day only if it is given a
//! [clock](VerifierBuilder::clock), and writes no file unless it is given a
//! [spool](VerifierBuilder::spool).

#![deny(missing_docs)]

mod asn1;
mod batch;
mod crypto;
mod csig;
mod formats;
mod input;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
mod pki;
mod report;
mod resolve;
mod trust;
mod trust_files;
mod validation;
mod verifier;
mod xml;
pub mod xml_signing;

pub use crate::batch::{Batch, Candidate, CandidateKind, GlobError, Input, Plan, Record, Totals};
pub use crate::formats::DataSink;
pub use crate::input::{CodePage, FileUse};
pub use crate::limits::{Limit, Limits};
pub use crate::report::{
    CertificateInfo, Check, Code, DataFile, DdocTimestamp, Exchange, FileKind, Finding, Format,
    Identity, Indication, Integrity, Level, Outcome, Policy, PolicyError, Remedy, Report, Severity,
    SignMessage, Signature, SubIndication, Timestamp, Verdict, Wrapped,
};
pub use crate::resolve::{DocumentContent, InputDocument, ManifestResult, RequestInputs};
pub use crate::trust::{GivenList, ListEdition, Role, TrustEntry, TrustStore};
pub use crate::trust_files::TrustError;
pub use crate::validation::Algorithm;
pub use crate::verifier::{RequestReport, Verifier, VerifierBuilder};
