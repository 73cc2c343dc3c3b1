//! Validates the signers of a SignedData, wherever its content and its other evidence come from.

use crate::asn1::Malformed;
use crate::crypto::{Digest, DigestAlgorithm};
use crate::limits::{Limit, Limits};
use crate::pki::{EncodedValidationData, SignedData, SignerInfo};
use crate::report::{self, Check, Code, ContainerState, Finding, Findings, Judgement, Level};
use crate::validation::{
    BasicSignature, Scope, SignatureEvidence, TimestampData, ValidationData, Validator,
    check_cms_content,
};

/// What a SignedData signs: its own content, a detached file, or a part of a document around it.
pub(crate) trait SignedContent {
    /// `expected` is the digest that the signer claims, or is empty. It helps to choose among
    /// several files.
    fn digest(&mut self, algorithm: DigestAlgorithm, expected: &[u8]) -> Result<Digest, Finding>;
}

/// The signers of a SignedData, all readable and within the limits.
pub(crate) struct Signers<'a> {
    signed_data: &'a SignedData<'a>,
}

impl<'a> Signers<'a> {
    /// Reads every signer before any signature is checked. `findings` are those of the container.
    pub(crate) fn read(
        signed_data: &'a SignedData<'a>,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<Signers<'a>, Finding> {
        let mut count = 0;
        for signer in signed_data.signers() {
            check_limits(&signer.map_err(malformed)?, 0, &mut count, limits)?;
        }
        limits.check(Limit::Carried, signed_data.validation_data.count())?;
        // With its attributes taken away, any signature would verify over such content.
        if signed_data.holds_signed_attributes() {
            let message = "the content is the signed attributes of another signature";
            findings.add(Code::SignatureMalformed, message);
        }
        Ok(Signers { signed_data })
    }

    /// Validates each signer over `content`, and after it its countersigners. Any content that the
    /// SignedData has itself is not looked at. `extra` is validation data from outside the
    /// SignedData. `findings` are those of the container.
    pub(crate) fn validate(
        self,
        content: &mut dyn SignedContent,
        extra: &EncodedValidationData<'a>,
        validator: Validator<'_>,
        findings: &mut Findings,
    ) -> Result<Vec<report::Signature>, Finding> {
        let mut encoded = self.signed_data.validation_data.clone();
        encoded.extend(extra);
        let mut walk = SignerWalk {
            signed_data: self.signed_data,
            content,
            data: ValidationData::parse(&encoded, validator.trust),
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
                format!("{id}.C{index}"),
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
        let mut judgement = Judgement::new();
        judgement.check(Check::Structure, |findings| {
            let trust = self.validator.trust;
            self.data.add(&unsigned.validation_data, trust);
            add_warnings(info, findings);
            Some(())
        });
        let content_digest = self.check_content(info, countersigned, &mut judgement);

        let attributes = info.signed_attributes.as_ref();
        let claimed_time = attributes.and_then(|attributes| attributes.signing_time);
        let evidence = SignatureEvidence {
            claimed_time,
            timestamps: signature_timestamps(info),
            ..SignatureEvidence::new(&self.data)
        };
        let signature = BasicSignature::of_cms(info, content_digest);
        let validation = self
            .validator
            .validate(&signature, evidence, &mut judgement);

        let level = Level::of(
            !unsigned.signature_timestamps.is_empty(),
            self.data.has_revocation_data(),
            unsigned.has_archive_timestamp,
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
            let (digest, content_type) = match countersigned {
                // RFC 5652 section 11.4.
                Some(value) => (algorithm.digest(value), None),
                None => {
                    let expected = info.message_digest().unwrap_or_default();
                    let digest = findings.note(self.content.digest(algorithm, expected))?;
                    (digest, Some(self.signed_data.content_type))
                }
            };
            content_digest = Some(digest);
            findings.note(check_cms_content(info, content_type, &digest))
        });
        content_digest
    }
}

/// RFC 5126 section 6.1.1: each token is over the bytes of the signature value.
fn signature_timestamps<'a>(info: &SignerInfo<'a>) -> Vec<TimestampData<'a>> {
    let digest_of = |algorithm: DigestAlgorithm| Ok(algorithm.digest(info.signature));
    let tokens = info.unsigned_attributes.signature_timestamps.iter();
    tokens
        .map(|ber| {
            TimestampData::parse(ber, Scope::SignatureValue, "the signature value", digest_of)
        })
        .collect()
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
    let carried = unsigned.validation_data.count() + unsigned.signature_timestamps.len();
    limits.check(Limit::Carried, carried)?;
    for countersigner in info.countersigners() {
        check_limits(&countersigner.map_err(malformed)?, depth + 1, count, limits)?;
    }
    Ok(())
}

fn add_warnings(info: &SignerInfo<'_>, findings: &mut Findings) {
    if info.unsigned_attributes.has_archive_timestamp {
        let message = "its CAdES archive time-stamps are not checked";
        findings.add(Code::PropertyUnchecked, message);
    }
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
    use crate::report::{Severity, Timestamp};
    use crate::trust::{TrustIndex, TrustStore};
    use crate::validation::{AlgorithmTable, Present, Profile, ProofsOfExistence};

    /// Content as a document around the signature would have it: in pieces.
    struct ByteRanges([&'static [u8]; 2]);

    impl SignedContent for ByteRanges {
        fn digest(&mut self, algorithm: DigestAlgorithm, _: &[u8]) -> Result<Digest, Finding> {
            Ok(algorithm.digest(&self.0.concat()))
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
            let findings = &mut Findings::default();
            let signers = Signers::read(&signed_data, &Limits::default(), findings).unwrap();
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
