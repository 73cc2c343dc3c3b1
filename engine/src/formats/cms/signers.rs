//! Validates the signers of a SignedData, wherever its content and its other evidence come from.

use super::archive::Imprints;
use super::content::SignedContent;
use super::timestamps::{ARCHIVE_TYPES, Tokens, is_token, signature_timestamps};
use super::unchecked;
use crate::asn1::{Malformed, oid};
use crate::crypto::Digest;
use crate::limits::{Limit, Limits};
use crate::pki::{EncodedValidationData, SignedAttributes, SignedData, SignerInfo};
use crate::report::{self, Check, Code, ContainerState, Finding, Findings, Judgement, Level};
use crate::validation::{
    BasicSignature, SignatureEvidence, ValidationData, Validator, check_cms_content,
};

/// What stands between the id of a signature and the number of a countersignature on it.
const COUNTERSIGNATURE_MARK: &str = ".C";

/// The signers of a SignedData, all readable and within the limits.
pub(crate) struct Signers<'a> {
    signed_data: &'a SignedData<'a>,
}

impl<'a> Signers<'a> {
    /// Reads every signer before any signature is checked.
    pub(crate) fn read(
        signed_data: &'a SignedData<'a>,
        limits: &Limits,
    ) -> Result<Signers<'a>, Finding> {
        let mut count = 0;
        for signer in signed_data.signers() {
            check_limits(&signer.map_err(malformed)?, 0, &mut count, limits)?;
        }
        limits.check(Limit::Carried, signed_data.validation_data.count())?;
        Ok(Signers { signed_data })
    }

    /// Whether a result of [`Self::validate`] is that of a countersigner.
    pub(crate) fn is_countersignature(result: &report::Signature) -> bool {
        result.id.contains(COUNTERSIGNATURE_MARK)
    }

    /// Validates each signer over `content`, and after it its countersigners. Any content that the
    /// SignedData has itself is not looked at. `extra` is validation data from outside the
    /// SignedData. `findings` are those of the container.
    pub(crate) fn validate(
        self,
        content: &mut dyn SignedContent,
        extra: &EncodedValidationData<'a>,
        validator: Validator<'_>,
        findings: &Findings,
    ) -> Result<Vec<report::Signature>, Finding> {
        let mut encoded = self.signed_data.validation_data.clone();
        encoded.extend(extra);
        let mut walk = SignerWalk {
            signed_data: self.signed_data,
            content,
            data: ValidationData::parse(&encoded, validator.trust),
            imprints: Imprints::new(self.signed_data, &validator.trust.limits),
            validator,
            container: findings.container_state(),
            results: Vec::new(),
        };
        for (index, signer) in self.signed_data.signers().enumerate() {
            walk.visit(format!("S{index}"), &signer.map_err(malformed)?, None)?;
        }
        Ok(walk.results)
    }
}

/// Goes through the tree of signers and countersigners, depth first.
struct SignerWalk<'a, 'w> {
    signed_data: &'a SignedData<'a>,
    content: &'w mut dyn SignedContent,
    /// That of the SignedData, and of each signer from the top down to the current one.
    data: ValidationData<'a>,
    imprints: Imprints<'a, 'w>,
    validator: Validator<'w>,
    container: ContainerState,
    results: Vec<report::Signature>,
}

impl<'a> SignerWalk<'a, '_> {
    /// `countersigned` is the signature value that `info` signs, if it is a countersignature.
    fn visit(
        &mut self,
        id: String,
        info: &SignerInfo<'a>,
        countersigned: Option<&[u8]>,
    ) -> Result<(), Finding> {
        let checkpoint = self.data.checkpoint();
        let result = self.validate(id.clone(), info, countersigned);
        self.results.push(result);
        for (index, countersigner) in info.countersigners().enumerate() {
            let countersigner = countersigner.map_err(malformed)?;
            self.visit(
                format!("{id}{COUNTERSIGNATURE_MARK}{index}"),
                &countersigner,
                Some(info.signature),
            )?;
        }
        self.data.restore(checkpoint);
        Ok(())
    }

    fn validate(
        &mut self,
        id: String,
        info: &SignerInfo<'a>,
        countersigned: Option<&[u8]>,
    ) -> report::Signature {
        let unsigned = &info.unsigned_attributes;
        let tokens = Tokens::of(info);
        let mut has_revocation_data = false;
        let mut judgement = Judgement::new();
        judgement.check(Check::Structure, |findings| {
            let trust = self.validator.trust;
            self.data.add(&unsigned.validation_data(), trust);
            // Every token brings some validation data, which is no sign of the signature's level.
            has_revocation_data = self.data.has_revocation_data();
            let in_tokens = tokens.validation_data(&trust.limits, findings);
            self.data.add(&in_tokens, trust);
            unchecked::name_evidence(info, countersigned.is_some(), findings);
            if !info.has_known_identifier() {
                let message = "the way in which it names its signer is not supported";
                findings.add(Code::FeatureUnsupported, message);
            }
            Some(())
        });
        let content_digest = self.check_content(info, countersigned, &mut judgement);

        let mut timestamps = signature_timestamps(info);
        // Over other content than was signed, every archive time-stamp would only fail as well.
        let has_content = content_digest.is_some_and(|digest| {
            info.message_digest()
                .is_none_or(|signed| *signed == *digest)
        });
        if has_content && countersigned.is_none() {
            timestamps.extend(tokens.archive_timestamps(info, &mut self.imprints, self.content));
        }
        let attributes = info.signed_attributes.as_ref();
        let claimed_time = attributes.and_then(|attributes| attributes.signing_time);
        let evidence = SignatureEvidence {
            claimed_time,
            timestamps,
            ..SignatureEvidence::new(&self.data)
        };
        let signature = BasicSignature::of_cms(info, content_digest);
        let validation = self
            .validator
            .validate(&signature, evidence, &mut judgement);

        let level = Level::of(
            unsigned.has(oid::SIGNATURE_TIME_STAMP_TOKEN),
            has_revocation_data,
            ARCHIVE_TYPES.into_iter().any(|name| unsigned.has(name)),
        );
        validation.describe(report::Signature {
            claimed_time,
            level: Some(level),
            ..judgement.conclude(id, &self.container)
        })
    }

    /// Gives the digest of what `info` should sign, if that is at hand.
    fn check_content(
        &mut self,
        info: &SignerInfo<'_>,
        countersigned: Option<&[u8]>,
        judgement: &mut Judgement,
    ) -> Option<Digest> {
        let mut content_digest = None;
        judgement.check(Check::DataDigests, |findings| {
            let algorithm = findings.note(info.digest_algorithm())?;
            let (digest, starts_as_attributes) = match countersigned {
                // RFC 5652 section 11.4.
                Some(value) => (algorithm.digest(value), SignedAttributes::is_start(value)),
                None => {
                    let expected = info.message_digest().unwrap_or_default();
                    let content = findings.note(self.content.digest(algorithm, expected))?;
                    (content.digest, content.starts_as_attributes)
                }
            };
            content_digest = Some(digest);
            // With its attributes taken away, any signature would verify over such content.
            if starts_as_attributes && info.signed_attributes.is_none() {
                let message = "the content is the signed attributes of another signature";
                findings.add(Code::SignatureMalformed, message);
            }
            let content_type = countersigned
                .is_none()
                .then_some(self.signed_data.content_type);
            findings.note(check_cms_content(info, content_type, &digest))
        });
        content_digest
    }
}

/// `count` is the number of signers so far, and `depth` that of the signers above this one.
fn check_limits(
    info: &SignerInfo<'_>,
    depth: usize,
    count: &mut usize,
    limits: &Limits,
) -> Result<(), Finding> {
    *count += 1;
    limits.check(Limit::Signatures, *count)?;
    limits.check(Limit::Wrapping, depth)?;
    let unsigned = &info.unsigned_attributes;
    let tokens = unsigned.values.iter().filter(|each| is_token(each.name));
    let carried = unsigned.validation_data().count() + tokens.count();
    limits.check(Limit::Carried, carried)?;
    for countersigner in info.countersigners() {
        check_limits(&countersigner.map_err(malformed)?, depth + 1, count, limits)?;
    }
    Ok(())
}

/// The finding for an error of [`SignedData::parse`].
pub(crate) fn malformed(Malformed(field): Malformed) -> Finding {
    let message = format!("the CMS structure is malformed at {field}");
    Finding::new(Code::CmsMalformed, message)
}

#[cfg(test)]
mod tests {
    use sigsweep_corpus::{DEFAULT_SEED, Pki, VALIDATION_TIME, cms, pki};

    use super::*;
    use crate::crypto::DigestAlgorithm;
    use crate::report::{Severity, Timestamp};
    use crate::resolve::FileDigest;
    use crate::trust::{TrustIndex, TrustStore};
    use crate::validation::{AlgorithmTable, Present, Profile, ProofsOfExistence};

    /// Content as a document around the signature would have it: in pieces.
    struct ByteRanges([&'static [u8]; 2]);

    impl SignedContent for ByteRanges {
        fn digest(&mut self, algorithm: DigestAlgorithm, _: &[u8]) -> Result<FileDigest, Finding> {
            FileDigest::of_pieces(algorithm, |sink| self.read(sink))
        }

        fn read(&mut self, sink: &mut dyn FnMut(&[u8])) -> Result<(), Finding> {
            self.0.into_iter().for_each(sink);
            Ok(())
        }
    }

    #[test]
    fn an_embedded_signature_takes_its_content_and_evidence_from_outside() {
        let pki = Pki::new(DEFAULT_SEED);
        let signer = cms::SignerInfo::new(pki::Signer::new(pki.modern_signer(0)));
        let description = cms::SignedData {
            detached: true,
            ..cms::SignedData::new("before and after", signer)
        };
        let ber = description.build();
        let signed_data = SignedData::parse(&ber).unwrap();

        let mut store = TrustStore::default();
        store.add_bytes(pki.trust_pem().as_bytes(), "test").unwrap();
        let validator = Validator {
            profile: &Profile::GENERAL,
            trust: &TrustIndex::new(&store, Limits::default(), 0),
            outer_proofs: ProofsOfExistence::NONE,
            algorithms: &AlgorithmTable::default(),
            present: Present {
                given_time: Timestamp::from_unix(VALIDATION_TIME.unix_timestamp()),
                clock: None,
            },
            allows_missing_revocation: false,
        };
        let errors = |ranges, crls| {
            let extra = EncodedValidationData {
                crls,
                ..EncodedValidationData::default()
            };
            let findings = &Findings::default();
            let signers = Signers::read(&signed_data, &Limits::default()).unwrap();
            let results = signers.validate(&mut ByteRanges(ranges), &extra, validator, findings);
            let codes = results
                .unwrap()
                .remove(0)
                .findings
                .into_iter()
                .map(|each| each.code);
            codes
                .filter(|code| code.severity() == Severity::Error)
                .collect::<Vec<_>>()
        };

        let crl = pki::Crl::default().sign(pki.issuer());
        let signed: [&[u8]; 2] = [b"before ", b"and after"];
        assert_eq!(errors(signed, vec![&crl]), []);
        assert_eq!(errors(signed, vec![]), [Code::RevocationMissing]);
        let changed: [&[u8]; 2] = [b"before ", b"or after"];
        assert_eq!(errors(changed, vec![&crl]), [Code::DataDigestMismatch]);
    }
}
