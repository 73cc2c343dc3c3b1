//! Judges the evidence: steps 4 to 8 of the specification's verification rules.

use std::sync::Arc;

use super::confirmation;
use super::container::Container;
use super::file_rules;
use super::references::Targets;
use super::signature::Signature;
use super::version::Version;
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::formats::Context;
use crate::formats::evidence::{self, absent};
use crate::pki::validation::{self, Purpose};
use crate::pki::{Certificate, Known, Moment, Registry};
use crate::report::{
    self, Check, Code, ContainerState, DdocTimestamp, Finding, Findings, Judgement, Quoted, Report,
    Timestamp,
};

/// 2018-07-01T00:00:00Z, when Estonia stopped accepting SHA-1.
const SHA1_RETIRED: i64 = 1_530_403_200;

pub(super) fn judge(mut container: Container, context: Context<'_>) -> Report {
    let mut findings = Findings::default();
    check_container(&mut container, &mut findings);
    // Step 4: detached files are found and hashed.
    let files = file_rules::check(&container, context, &mut findings);

    let (targets, state) = (
        Targets::new(&container.files, container.version, &files),
        findings.container_state(),
    );
    let timestamp = match context.stamped_at {
        Some(time) if time.unix() <= SHA1_RETIRED => DdocTimestamp::InTime,
        Some(_) => DdocTimestamp::Late,
        None => DdocTimestamp::Absent,
    };
    let judge = Judge {
        version: container.version,
        targets,
        state,
        timestamp,
        registry: &context.policy.registry,
    };
    let signatures = container
        .signatures
        .into_iter()
        .map(|signature| judge.signature(signature))
        .collect();
    let files = files.iter().map(|file| file.report.clone()).collect();
    Report {
        ddoc_timestamp: Some(timestamp),
        ..Report::new(container.version.format, findings, files, signatures)
    }
}

struct Judge<'a> {
    version: &'static Version,
    targets: Targets<'a>,
    state: ContainerState,
    timestamp: DdocTimestamp,
    registry: &'a Registry,
}

impl Judge<'_> {
    fn signature(&self, signature: Signature) -> report::Signature {
        let mut judgement = Judgement::new();
        let (mut signer, mut claimed_time) = (None, None);
        judgement.check(Check::Structure, |findings| {
            self.check_layout(&signature, findings);
            claimed_time = self.claimed_time(&signature, findings);
            signer = findings.note(self.load_signer(&signature));
            signer.as_ref().map(drop)
        });
        let signer = signer.as_ref();

        // Step 5: SignedInfo refers to every data file and to SignedProperties, with the right digests.
        let references = judgement.check(Check::Coverage, |findings| {
            self.targets.resolve(&signature, findings)
        });
        judgement.check(Check::DataDigests, |findings| {
            references.as_ref()?.check_data(findings)
        });
        judgement.check(Check::SignedProperties, |findings| {
            references.as_ref()?.check_properties(&signature, findings)
        });

        // Step 6: the signature value verifies under the certificate's key.
        judgement.check(Check::SignatureValue, |findings| {
            check_value(&signature, &signer?.certificate, findings)
        });

        // Step 7: that certificate is the one signed for, and its issuer is trusted.
        judgement.check(Check::SigningCertificate, |findings| {
            validation::check_usage(&signer?.certificate, Purpose::NonRepudiation, findings);
            signature
                .signer_reference
                .check(&signer?.certificate, findings);
            findings.note(
                signature
                    .signer_reference
                    .serial
                    .as_ref()
                    .ok_or_else(|| absent("the signer's serial number")),
            )
        });
        let path = judgement.check(Check::Issuer, |findings| {
            findings.note(validation::find_direct_path(signer?))
        });

        // Step 8: an OCSP response confirms the certificate, and its nonce dates the signature.
        let proof = judgement.check(Check::Revocation, |findings| {
            confirmation::check(
                &signature,
                signer.map(Arc::as_ref),
                self.version,
                self.registry,
                findings,
            )
        });
        let proven_time = proof.as_ref().map(|proof| proof.time);
        judgement.check(Check::Validity, |findings| {
            validation::check_validity(
                &signer?.certificate,
                path.as_ref(),
                Moment::Proven(proven_time?),
                findings,
            )
        });

        let alone = || {
            signer
                .map(|signer| signer.certificate.info.clone())
                .into_iter()
                .collect()
        };
        report::Signature {
            signer: signer.map(|signer| signer.certificate.info.identity.clone()),
            claimed_time,
            proven_time,
            roles: signature
                .roles
                .into_iter()
                .filter(|role| !role.is_empty())
                .collect(),
            place: evidence::place(signature.place),
            chain: path.map_or_else(alone, |path| path.chain(proven_time)),
            responder: proof.map(|proof| proof.responder),
            ..judgement.conclude(signature.id.unwrap_or_default(), &self.state)
        }
    }

    fn load_signer(&self, signature: &Signature) -> Result<Arc<Known>, Finding> {
        let der = signature.certificate.get("X509Certificate")?;
        self.registry
            .load(der)
            .map_err(|finding| finding.within("the signer's certificate"))
    }

    fn check_layout(&self, signature: &Signature, findings: &mut Findings) {
        if self.timestamp != DdocTimestamp::InTime {
            findings.add(Code::Sha1Used, "DigiDoc signs with SHA-1");
        }
        findings.note(self.check_properties_id(signature));
        findings.note(self.check_version_marks(signature));
        if signature.has_stray_issuer_serial {
            let message =
                "X509IssuerName or X509SerialNumber is not in the XML Signature namespace";
            findings.add(Code::IssuerSerialNamespaceMissing, message);
        }
    }

    /// The signature's own Id is not signed, but the Id of its properties repeats it.
    fn check_properties_id(&self, signature: &Signature) -> Result<(), Finding> {
        let id = signature
            .id
            .as_deref()
            .filter(|id| !id.is_empty())
            .ok_or_else(|| absent("the signature's Id"))?;
        let found = signature
            .properties_id
            .as_deref()
            .ok_or_else(|| absent("SignedProperties or its Id"))?;
        if self
            .version
            .properties_id(found)
            .strip_suffix("-SignedProperties")
            == Some(id)
        {
            return Ok(());
        }
        let message = format!(
            "the signature {} holds the properties {}",
            Quoted(id),
            Quoted(found)
        );
        Err(Finding::new(Code::SignatureMalformed, message))
    }

    /// The version attribute is not signed, but each version leaves marks in what is.
    fn check_version_marks(&self, signature: &Signature) -> Result<(), Finding> {
        let reference = signature
            .references
            .iter()
            .find(|reference| self.targets.is_to_properties(reference, signature));
        let certificate = &signature.signer_reference;
        let mark = match (reference, self.version.typed_reference) {
            _ if certificate.serial.is_some()
                && certificate.is_structured != self.version.structured_serial =>
            {
                if certificate.is_structured {
                    "has an X509SerialNumber"
                } else {
                    "has no X509SerialNumber"
                }
            }
            (Some(reference), Some(typed)) if reference.has_type != typed => {
                if typed {
                    "has no Type on its properties reference"
                } else {
                    "has a Type on its properties reference"
                }
            }
            _ => return Ok(()),
        };
        Err(Finding::new(
            Code::VersionMismatch,
            format!(
                "the container says {}, but the signature {mark}",
                self.version.format
            ),
        ))
    }

    fn claimed_time(&self, signature: &Signature, findings: &mut Findings) -> Option<Timestamp> {
        let text = signature.signing_time.as_deref().unwrap_or_default();
        let time = self.version.parse_time(text);
        if time.is_none() && signature.properties.is_some() {
            findings.add(
                Code::ClaimedTimeMalformed,
                format!("expected a time in SigningTime, found {}", Quoted(text)),
            );
        }
        time
    }
}

fn check_container(container: &mut Container, findings: &mut Findings) {
    if container.has_leading_junk {
        findings.add(Code::LeadingBytes, "stray bytes stand before the XML");
    }
    if container.has_stray_text {
        findings.add(
            Code::StrayText,
            "text stands in SignedDoc, outside every data file",
        );
    }
    if !container.version.is_current {
        findings.add(
            Code::OldFormat,
            format!(
                "{} is an old version of the format",
                container.version.format
            ),
        );
    }
    container.ids.sort_unstable();
    for same in container
        .ids
        .chunk_by(|a, b| a == b)
        .filter(|same| same.len() > 1)
    {
        findings.add(
            Code::DuplicateId,
            format!("{} elements have the Id {}", same.len(), Quoted(&same[0])),
        );
    }
    if container.files.is_empty() && !container.signatures.is_empty() {
        findings.add(
            Code::DataFileMissing,
            "the container has a signature but no DataFile",
        );
    }
}

fn check_value(signature: &Signature, signer: &Certificate, findings: &mut Findings) -> Option<()> {
    let signed_info = findings.note(
        signature
            .signed_info
            .as_ref()
            .ok_or_else(|| absent("SignedInfo")),
    )?;
    let canonicalization = findings.note(signature.canonicalization.get("CanonicalizationMethod"));
    let method = findings.note(signature.method.get("SignatureMethod"));
    let value = findings.note(signature.value.get("SignatureValue"))?;
    canonicalization.and(method)?;
    let key = findings.note(signer.key())?;
    let algorithm = SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha1);
    if !signed_info
        .iter()
        .any(|digest| key.verifies(algorithm, digest, value))
    {
        let message = format!(
            "SignatureValue is not a signature over SignedInfo by the key of {}",
            signer.label()
        );
        findings.add(Code::SignatureValueMismatch, message);
    }
    Some(())
}
