//! A cache of the certificates that documents carry. An archive meets the same ones again and
//! again.

use std::sync::Arc;

use foldhash::fast::RandomState;
use quick_cache::Weighter;
use quick_cache::sync::{Cache, DefaultLifecycle};

use super::anchor::TrustAnchor;
use crate::pki::Certificate;
use crate::report::Finding;

/// A certificate from a document, with what holds for it at any time and in any document. So the
/// cache cannot change a verdict.
pub(crate) struct CachedCertificate {
    pub(crate) certificate: Arc<Certificate>,
    /// The trusted CAs whose key signed it. One CA can have several certificates.
    pub(crate) trusted_issuers: Result<Vec<Arc<TrustAnchor>>, NoTrustedIssuer>,
}

/// Why no CA in the trust store is the issuer of a certificate.
#[derive(Clone)]
pub(crate) enum NoTrustedIssuer {
    /// None has the name that the certificate gives.
    Unknown,
    /// Some have that name, but their keys did not sign it.
    SignatureMismatch,
    /// One has that name, but its key or the algorithm cannot be used.
    Unverifiable(Finding),
}

/// Keyed by the whole certificate, so that a hit can only give what parsing would.
pub(super) type CertificateCache = Cache<Arc<[u8]>, Arc<CachedCertificate>, Footprint, RandomState>;

/// A cache that holds about `bytes` of memory.
pub(super) fn with_capacity(bytes: u64) -> CertificateCache {
    let items = (bytes / Footprint::TYPICAL) as usize;
    let hasher = RandomState::default();
    Cache::with(items, bytes, Footprint, hasher, DefaultLifecycle::default())
}

/// Estimates the memory that an entry takes.
#[derive(Clone)]
pub(super) struct Footprint;

impl Footprint {
    /// The parsed fields and a prepared key.
    const OVERHEAD: u64 = 2560;
    const TYPICAL: u64 = Self::OVERHEAD + 2048;
}

impl Weighter<Arc<[u8]>, Arc<CachedCertificate>> for Footprint {
    fn weight(&self, der: &Arc<[u8]>, _: &Arc<CachedCertificate>) -> u64 {
        // The names and the key are held a second time, decoded.
        Self::OVERHEAD + 2 * der.len() as u64
    }
}
