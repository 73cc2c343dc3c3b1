//! The trust store indexed for look-up, and a cache of the certificates met in documents.

use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use quick_cache::Weighter;
use quick_cache::sync::{Cache, DefaultLifecycle};

use super::name::Name;
use super::ocsp::{ResponderId, Response};
use super::{Certificate, Crl, Role, TrustStore};
use crate::crypto::{DigestAlgorithm, collision};
use crate::limits::Limits;
use crate::report::{Code, Finding, Quoted, Remedy};

/// A certificate from a document, with what holds for it at any time.
pub(crate) struct Known {
    pub(crate) certificate: Arc<Certificate>,
    /// The trusted CAs whose key signed it, or why there is none. One CA can have several certificates.
    pub(super) issuers: Result<Vec<Arc<Certificate>>, Finding>,
}

pub(crate) struct Registry {
    issuers: Index,
    responders: Index,
    /// The rest of the store is short, or is seldom searched.
    store: TrustStore,
    pub(super) limits: Limits,
    /// Keyed by the whole certificate, so a hit can only give what parsing would.
    cache: Cache<Arc<[u8]>, Arc<Known>, Footprint, RandomState>,
}

impl Registry {
    /// Room for about 6,000 signers. An archive in order of time meets the same ones close together.
    pub(crate) const CACHE_BYTES: u64 = 28 << 20;

    pub(crate) fn new(store: &TrustStore, limits: Limits, cache_bytes: u64) -> Registry {
        let index = |role| {
            Index::new(
                store
                    .entries()
                    .iter()
                    .filter(|entry| entry.role() == role)
                    .map(|entry| &entry.certificate),
            )
        };
        let items = (cache_bytes / Footprint::TYPICAL) as usize;
        Registry {
            issuers: index(Role::Issuer),
            responders: index(Role::Responder),
            store: store.clone(),
            limits,
            cache: Cache::with(
                items,
                cache_bytes,
                Footprint,
                RandomState::default(),
                DefaultLifecycle::default(),
            ),
        }
    }

    pub(crate) fn load(&self, der: &[u8]) -> Result<Arc<Known>, Finding> {
        if let Some(known) = self.cache.get(der) {
            return Ok(known);
        }
        let der: Arc<[u8]> = der.into();
        let (known, collides) = collision::watch(collision::is_watching(), || {
            let certificate = Arc::new(Certificate::parse(der.clone(), &self.limits)?);
            Ok(Arc::new(Known {
                issuers: self.find_issuers(&certificate),
                certificate,
            }))
        });
        match &known {
            // It stays out of the cache, so that every container that has it is told.
            _ if collides => collision::report(),
            Ok(known) => self.cache.insert(der, known.clone()),
            Err(_) => {}
        }
        known
    }

    pub(crate) fn listed(&self, role: Role) -> impl Iterator<Item = &Arc<Certificate>> {
        self.store
            .entries()
            .iter()
            .filter(move |entry| entry.role() == role)
            .map(|entry| &entry.certificate)
    }

    /// The certificates that are trusted for their own signatures. A self-signed one often passes for a CA's.
    pub(crate) fn signers(&self) -> impl Iterator<Item = &Arc<Certificate>> {
        self.listed(Role::Other).chain(self.listed(Role::Issuer))
    }

    pub(super) fn crls(&self) -> impl Iterator<Item = &Crl> {
        self.store.crls.iter().map(Arc::as_ref)
    }

    /// The listed responders that the ResponderID of `response` fits.
    pub(crate) fn responders(&self, response: &Response<'_>) -> &[Arc<Certificate>] {
        match response.responder {
            ResponderId::Name(name) => self.responders.by_name(name),
            ResponderId::KeyHash(hash) => self
                .responders
                .by_key_hash
                .get(hash)
                .map_or(&[], Vec::as_slice),
        }
    }

    fn find_issuers(&self, certificate: &Certificate) -> Result<Vec<Arc<Certificate>>, Finding> {
        let candidates = self.issuers.by_name(certificate.issuer());
        let mut issuers = Vec::new();
        let mut obstacle = None;
        for candidate in candidates {
            match certificate.signed().is_by(candidate) {
                Ok(true) => issuers.push(candidate.clone()),
                Ok(false) => {}
                Err(finding) => obstacle = Some(finding),
            }
        }
        if !issuers.is_empty() {
            return Ok(issuers);
        }
        let (subject, issuer) = (
            certificate.label(),
            Quoted(&certificate.info.identity.issuer),
        );
        Err(match obstacle {
            Some(finding) => finding.within(format_args!("the certificate of {subject}")),
            None if candidates.is_empty() => Finding::new(
                Code::IssuerUnknown,
                format!("the issuer {issuer} is not in the trust store"),
            )
            .lacking(&certificate.info.identity.issuer)
            .with_remedy(Remedy::TrustCertificate),
            None => Finding::new(
                Code::CertificateSignatureMismatch,
                format!(
                    "the certificate of {subject} names {issuer} as its issuer, but that CA's key did not sign it"
                ),
            ),
        })
    }
}

type Table = HashMap<Vec<u8>, Vec<Arc<Certificate>>>;

#[derive(Default)]
struct Index {
    by_folded_name: Table,
    /// The same lists under the names' own bytes, which is how nearly every look-up spells them.
    by_exact_name: Table,
    by_key_hash: Table,
}

impl Index {
    fn new<'a>(certificates: impl Iterator<Item = &'a Arc<Certificate>>) -> Index {
        let mut index = Index::default();
        for certificate in certificates {
            let key_hash = DigestAlgorithm::Sha1
                .digest(certificate.key_bits())
                .to_vec();
            index
                .by_key_hash
                .entry(key_hash)
                .or_default()
                .push(certificate.clone());
            if let Some(name) = certificate.subject().folded() {
                index
                    .by_folded_name
                    .entry(name)
                    .or_default()
                    .push(certificate.clone());
            }
        }
        for namesakes in index.by_folded_name.values() {
            index.by_exact_name.extend(
                namesakes
                    .iter()
                    .map(|one| (one.subject().0.to_vec(), namesakes.clone())),
            );
        }
        index
    }

    fn by_name(&self, name: Name<'_>) -> &[Arc<Certificate>] {
        self.by_exact_name
            .get(name.0)
            .or_else(|| self.by_folded_name.get(&name.folded()?))
            .map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone)]
struct Footprint;

impl Footprint {
    /// The parsed fields and a prepared key.
    const OVERHEAD: u64 = 2560;
    const TYPICAL: u64 = Self::OVERHEAD + 2048;
}

impl Weighter<Arc<[u8]>, Arc<Known>> for Footprint {
    fn weight(&self, der: &Arc<[u8]>, _: &Arc<Known>) -> u64 {
        // The names and the key are held a second time, decoded.
        Self::OVERHEAD + 2 * der.len() as u64
    }
}
