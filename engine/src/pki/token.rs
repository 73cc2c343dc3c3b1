//! Time-stamp tokens (RFC 3161): what they stamp, whether they are intact, and whether their authority is trusted.

use std::sync::Arc;

use super::asn1::{self, Fields, INTEGER, Malformed, OCTET_STRING, OID};
use super::cms::SignedData;
use super::revocation::{Evidence, Inquiry, Moment};
use super::signer_info::SignerInfo;
use super::validation::{check_critical_extensions, out_of_validity};
use super::{Certificate, Known, Path, Registry, Role, algorithm};
use crate::crypto::{Digest, DigestAlgorithm};
use crate::limits::Limit;
use crate::report::{Base64, Code, Finding, Remedy, Timestamp};

pub(crate) struct Token<'a> {
    pub(crate) time: Timestamp,
    imprint_algorithm: Vec<u8>,
    pub(crate) imprint: Vec<u8>,
    signed_data: SignedData<'a>,
    signer: SignerInfo<'a>,
}

/// A token whose signature verifies.
pub(crate) struct Intact {
    pub(crate) time: Timestamp,
    pub(crate) authority: Arc<Known>,
    pub(crate) carried: Vec<Arc<Known>>,
}

impl<'a> Token<'a> {
    pub(crate) fn parse(ber: &'a [u8]) -> Result<Token<'a>, Finding> {
        SignedData::parse(ber)
            .and_then(Token::read)
            .map_err(|Malformed(field)| {
                Finding::new(
                    Code::TimestampMalformed,
                    format!("the time-stamp token is malformed at {field}"),
                )
            })
    }

    fn read(signed_data: SignedData<'a>) -> asn1::Result<Token<'a>> {
        if !signed_data.is_timestamp() {
            return Err(Malformed("eContentType"));
        }
        let signers = signed_data
            .signers()
            .take(2)
            .collect::<asn1::Result<Vec<_>>>()?;
        let [signer] = signers
            .try_into()
            .map_err(|_| Malformed("signerInfos, which must be one"))?;
        let content = signed_data.short_content()?;
        let mut info = Fields(&content).sequence("TSTInfo")?;
        info.required(INTEGER, "version")?;
        info.required(OID, "policy")?;
        let mut imprint = info.sequence("messageImprint")?;
        let imprint_algorithm = imprint.algorithm("hashAlgorithm")?.to_vec();
        let imprint = imprint
            .required(OCTET_STRING, "hashedMessage")?
            .content
            .to_vec();
        info.required(INTEGER, "serialNumber")?;
        Ok(Token {
            time: info.generalized_time("genTime")?,
            imprint_algorithm,
            imprint,
            signed_data,
            signer,
        })
    }

    pub(crate) fn imprint_algorithm(&self) -> Result<DigestAlgorithm, Finding> {
        algorithm::digest(&self.imprint_algorithm)
    }

    /// `digest` is that of `what` the token should cover.
    pub(crate) fn check_imprint(&self, digest: &Digest, what: &str) -> Result<(), Finding> {
        if **digest == *self.imprint {
            return Ok(());
        }
        let (time, stamped) = (self.time, Base64(&self.imprint));
        let message = format!(
            "{what} has the digest {digest}, but the time-stamp of {time} is over {stamped}"
        );
        Err(Finding::new(Code::TimestampImprintMismatch, message))
    }

    /// Finds the certificate under which it verifies: in the token, among `carried`, or in the trust store.
    pub(crate) fn check_signature(
        &self,
        carried: &[Arc<Known>],
        registry: &Registry,
    ) -> Result<Intact, Finding> {
        let broken = |why: &str| {
            Finding::new(
                Code::TimestampSignatureMismatch,
                format!("the time-stamp of {} {why}", self.time),
            )
        };
        let content = self.signed_data.short_content().unwrap_or_default();
        let digest = self.signer.digest_algorithm()?.digest(&content);
        self.signer
            .check_content(Some(self.signed_data.content_type), &digest)
            .map_err(|_| broken("is not as it was signed"))?;

        registry
            .limits
            .check(Limit::Carried, self.signed_data.carried.certificates.len())?;
        let own = self
            .signed_data
            .carried
            .certificates
            .iter()
            .filter_map(|der| registry.load(der).ok());
        let carried: Vec<_> = own.chain(carried.iter().cloned()).collect();
        let listed = registry
            .listed(Role::Timestamping)
            .filter(|listed| self.signer.names(listed));
        let listed = listed.filter_map(|listed| registry.load(listed.der()).ok());
        let mut failure = Finding::new(
            Code::TimestampAuthorityUntrusted,
            "the time-stamping authority's certificate is not at hand",
        );
        let named = carried
            .iter()
            .filter(|known| self.signer.names(&known.certificate));
        for authority in named
            .take(SignerInfo::MOST_CANDIDATES)
            .cloned()
            .chain(listed)
        {
            let certificate = &authority.certificate;
            if self.signer.is_by(certificate, None)? == Some(true)
                && self.signer.check_certificate(certificate).is_ok()
            {
                return Ok(Intact {
                    time: self.time,
                    authority,
                    carried: carried.clone(),
                });
            }
            failure = broken(&format!(
                "was not signed under the certificate of {}",
                certificate.label()
            ));
        }
        Err(failure)
    }
}

impl Intact {
    /// The authority must be listed, or be certified for time-stamping by a trusted CA, at the token's own time.
    /// Tokens seldom come with its status, so only evidence against it counts.
    pub(crate) fn check_authority(
        &self,
        evidence: &Evidence<'_>,
        registry: &Registry,
    ) -> Result<Path, Finding> {
        let (certificate, time) = (&self.authority.certificate, self.time);
        let out_of_validity = |certificate: &Certificate| {
            out_of_validity(
                Code::TimestampAuthorityOutOfValidity,
                certificate,
                Moment::Proven(time),
            )
        };
        let is_same = |listed: &&Arc<Certificate>| {
            listed.key_bits() == certificate.key_bits()
                && listed.subject().matches(certificate.subject())
        };
        let listed = registry
            .listed(Role::Timestamping)
            .filter(is_same)
            .max_by_key(|listed| listed.is_valid_at(time));
        let path = match listed {
            Some(listed) => Path::of_trusted(listed.clone()),
            None => Path::find(&self.authority, &self.carried, Some(time))
                .ok()
                .filter(|_| certificate.usage.signs_timestamps)
                .ok_or_else(|| {
                    let message = format!(
                        "the time-stamping authority {} is not trusted",
                        certificate.label()
                    );
                    Finding::new(Code::TimestampAuthorityUntrusted, message)
                        .lacking(&certificate.info.identity.name)
                        .with_remedy(Remedy::TrustCertificate)
                })?,
        };
        let issuers = path
            .links
            .iter()
            .filter_map(|link| link.issuer_at(Some(time)));
        if let Some(lapsed) = [&path.leaf]
            .into_iter()
            .chain(issuers)
            .find(|certificate| !certificate.is_valid_at(time))
        {
            return Err(out_of_validity(lapsed));
        }
        check_critical_extensions(&path.leaf)?;
        let inquiry = Inquiry {
            evidence,
            registry,
            moment: Moment::Proven(time),
            is_waived: true,
        };
        let anchor = inquiry.as_issued(path.anchor(time));
        let links = || path.links.iter().chain(&anchor);
        if let Some(link) = links().find(|link| inquiry.is_compromised(link)) {
            let message = format!(
                "the key of {} was revoked as compromised, so the token could have any date",
                link.certificate.label()
            );
            return Err(Finding::new(Code::TimestampAuthorityUntrusted, message));
        }
        let revocation = links().find_map(|link| inquiry.find_revocation(link));
        revocation.map_or(Ok(path), Err)
    }
}
