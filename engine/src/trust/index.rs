//! The trust store, indexed for the look-ups that validation makes.

use std::sync::Arc;

use foldhash::HashMap;

use super::anchor::TrustAnchor;
use super::cache::{self, CachedCertificate, CertificateCache, NoTrustedIssuer};
use super::service::Role;
use super::store::TrustStore;
use crate::crypto::{DigestAlgorithm, collision};
use crate::limits::Limits;
use crate::pki::{Certificate, Crl, Name, ResponderId};
use crate::report::Finding;

pub(crate) struct TrustIndex {
    issuers: AnchorTable,
    responders: AnchorTable,
    /// The anchors of the other roles are few, or are seldom searched.
    store: TrustStore,
    pub(crate) limits: Limits,
    cache: CertificateCache,
}

impl TrustIndex {
    /// Room for about 6,000 signers. An archive in order of time meets the same ones close
    /// together.
    pub(crate) const CACHE_BYTES: u64 = 28 << 20;

    pub(crate) fn new(store: &TrustStore, limits: Limits, cache_bytes: u64) -> TrustIndex {
        TrustIndex {
            issuers: AnchorTable::new(anchors_of(store, Role::Issuer)),
            responders: AnchorTable::new(anchors_of(store, Role::Responder)),
            store: store.clone(),
            limits,
            cache: cache::with_capacity(cache_bytes),
        }
    }

    /// Parses a certificate and finds its trusted issuers, unless the cache has both.
    pub(crate) fn load(&self, der: &[u8]) -> Result<Arc<CachedCertificate>, Finding> {
        if let Some(cached) = self.cache.get(der) {
            return Ok(cached);
        }
        let der: Arc<[u8]> = der.into();
        let (parsed, collides) = collision::watch(collision::is_watching(), || self.parse(&der));
        if collides {
            // It stays out of the cache, so that every container that has it is told.
            collision::report();
        } else if let Ok(parsed) = &parsed {
            self.cache.insert(der, parsed.clone());
        }
        parsed
    }

    pub(crate) fn anchors(&self, role: Role) -> impl Iterator<Item = &Arc<TrustAnchor>> {
        anchors_of(&self.store, role)
    }

    /// The anchors that are trusted for their own signatures on documents. The CAs are among them,
    /// because a signer's self-signed certificate often says that it is a CA.
    pub(crate) fn signers(&self) -> impl Iterator<Item = &Arc<TrustAnchor>> {
        self.anchors(Role::Other).chain(self.anchors(Role::Issuer))
    }

    /// The trusted responders that `id` fits.
    pub(crate) fn responders(&self, id: ResponderId<'_>) -> &[Arc<TrustAnchor>] {
        match id {
            ResponderId::ByName(name) => self.responders.with_name(name),
            ResponderId::ByKey(hash) => self.responders.with_key_hash(hash),
        }
    }

    /// The CRLs that the user gave.
    pub(crate) fn crls(&self) -> impl Iterator<Item = &Crl> {
        self.store.crls.iter().map(Arc::as_ref)
    }

    fn parse(&self, der: &Arc<[u8]>) -> Result<Arc<CachedCertificate>, Finding> {
        let certificate = Certificate::parse(der.clone(), &self.limits)?;
        Ok(Arc::new(CachedCertificate {
            trusted_issuers: self.find_issuers(&certificate),
            certificate: Arc::new(certificate),
        }))
    }

    fn find_issuers(
        &self,
        subject: &Certificate,
    ) -> Result<Vec<Arc<TrustAnchor>>, NoTrustedIssuer> {
        let namesakes = self.issuers.with_name(subject.issuer());
        if namesakes.is_empty() {
            return Err(NoTrustedIssuer::Unknown);
        }
        let mut issuers = Vec::new();
        let mut failure = NoTrustedIssuer::SignatureMismatch;
        for namesake in namesakes {
            match subject.is_signed_by(&namesake.certificate) {
                Ok(true) => issuers.push(namesake.clone()),
                Ok(false) => {}
                Err(cause) => failure = NoTrustedIssuer::Unverifiable(cause),
            }
        }
        if issuers.is_empty() {
            return Err(failure);
        }
        Ok(issuers)
    }
}

fn anchors_of(store: &TrustStore, role: Role) -> impl Iterator<Item = &Arc<TrustAnchor>> {
    let anchors = store.entries().iter().map(|entry| &entry.anchor);
    anchors.filter(move |anchor| anchor.role == role)
}

/// The anchors of one role, by name and by key.
#[derive(Default)]
struct AnchorTable {
    by_normalized_name: HashMap<Vec<u8>, Vec<Arc<TrustAnchor>>>,
    /// The same lists under the names' own bytes, which is how nearly every look-up spells them.
    by_exact_name: HashMap<Vec<u8>, Vec<Arc<TrustAnchor>>>,
    by_key_hash: HashMap<Vec<u8>, Vec<Arc<TrustAnchor>>>,
}

impl AnchorTable {
    fn new<'a>(anchors: impl Iterator<Item = &'a Arc<TrustAnchor>>) -> AnchorTable {
        let mut table = AnchorTable::default();
        for anchor in anchors {
            let key_hash = DigestAlgorithm::Sha1.digest(anchor.certificate.key_bits());
            let same_key = table.by_key_hash.entry(key_hash.to_vec()).or_default();
            same_key.push(anchor.clone());
            if let Some(name) = anchor.certificate.subject().normalized() {
                let namesakes = table.by_normalized_name.entry(name).or_default();
                namesakes.push(anchor.clone());
            }
        }
        for namesakes in table.by_normalized_name.values() {
            for anchor in namesakes {
                let Name(exact) = anchor.certificate.subject();
                table
                    .by_exact_name
                    .insert(exact.to_vec(), namesakes.clone());
            }
        }
        table
    }

    fn with_name(&self, name: Name<'_>) -> &[Arc<TrustAnchor>] {
        self.by_exact_name
            .get(name.0)
            .or_else(|| self.by_normalized_name.get(&name.normalized()?))
            .map_or(&[], Vec::as_slice)
    }

    fn with_key_hash(&self, hash: &[u8]) -> &[Arc<TrustAnchor>] {
        self.by_key_hash.get(hash).map_or(&[], Vec::as_slice)
    }
}
