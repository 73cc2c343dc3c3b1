//! Judges the signatures of one document: core validation, then XAdES, then trust.

use super::coverage::SignedFile;
use super::model::{Document, Signature};
use super::plan::{Recipe, Source};
use super::products::Products;
use super::references::{Follower, Nothing, Outside};
use super::validation::Validated;
use super::{stamps, time_mark};
use crate::crypto::SignatureAlgorithm;
use crate::formats::Context;
use crate::formats::evidence::{self, Binary, CertificateReference, absent};
use crate::formats::standing::{Dating, Standing};
use crate::input::Blob;
use crate::limits::Budget;
use crate::pki::validation::{self, Purpose};
use crate::pki::{Carried, Evidence};
use crate::report::{self, Check, Code, ContainerState, Finding, Findings, Level, Timestamp};

/// The rules that an ASiC container adds: which files a signature must cover, and as what.
pub(crate) type Packaging<'p> = &'p dyn Fn(&[SignedFile<'_>], &mut Findings);

/// A document after both passes.
pub(crate) struct Verification<'v> {
    pub(super) document: &'v Document,
    pub(super) products: Products,
    pub(super) context: Context<'v>,
}

impl<'v> Verification<'v> {
    /// Orders every digest that a check could ask for, and makes them in one pass. What cannot be ordered is
    /// reported by the check that wants it.
    pub(crate) fn prepare(
        document: &'v Document,
        xml: &Blob<'_>,
        context: Context<'v>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Finding> {
        let mut products = Products::default();
        let of_signatures = document
            .all_signatures()
            .map(|signature| (&signature.references, signature.span.start));
        let of_manifests = document
            .manifests
            .iter()
            .map(|manifest| (&manifest.references, document.owner_of(manifest)));
        for (references, owner) in of_signatures.chain(of_manifests) {
            for reference in references {
                if let (Ok(Source::Within(recipe)), Ok((algorithm, _))) =
                    (Source::of(reference, owner), reference.digest.get(""))
                {
                    budget.spend_item()?;
                    products.order((recipe, Some(algorithm)));
                }
            }
        }
        for signature in document.all_signatures() {
            if let Ok((recipe, algorithm)) = signed_info(signature) {
                products.order((recipe, Some(algorithm.digest_algorithm())));
            }
            stamps::order(signature, &mut products, || budget.spend_item())?;
        }
        products.make(xml.cursor(), &context.policy.limits, budget)?;
        Ok(Verification {
            document,
            products,
            context,
        })
    }

    pub(crate) fn judge(
        &self,
        outside: &mut dyn Outside,
        packaging: Option<Packaging<'_>>,
        container: &ContainerState,
    ) -> Vec<report::Signature> {
        // What a container's signature refers to is in the container.
        let supply = self.context.supply.filter(|_| packaging.is_none());
        let mut follower = Follower::new(
            self.document,
            &self.products,
            outside,
            supply,
            &self.context.policy.limits,
        );
        let only = supply.and_then(|supply| supply.request.signature);
        let is_wanted = |(_, signature): &(_, &Signature)| {
            only.is_none_or(|number| number == signature.span.start)
        };
        let judge = |(index, signature): (usize, &'v Signature)| {
            let id = signature
                .id
                .clone()
                .unwrap_or_else(|| format!("#{}", index + 1));
            match signature.is_token() && packaging.is_none() {
                true => self.xml_token(id, signature, None, &mut follower, container),
                false => self.signature(id, signature, &mut follower, packaging, container),
            }
        };
        self.document
            .signatures
            .iter()
            .enumerate()
            .filter(is_wanted)
            .map(judge)
            .collect()
    }

    fn signature<'f>(
        &self,
        id: String,
        signature: &'v Signature,
        follower: &mut Follower<'f>,
        packaging: Option<Packaging<'_>>,
        container: &ContainerState,
    ) -> report::Signature
    where
        'v: 'f,
    {
        let (context, registry, properties) = (
            self.context,
            &self.context.policy.registry,
            signature.properties(),
        );
        let is_time_mark = packaging.is_some() && time_mark::is_claimed(signature);
        let Validated {
            mut judgement,
            evidence,
            signer,
            is_verified,
            covers,
            claimed_time,
            ..
        } = self.validate(signature, follower, packaging);
        judgement.check(Check::SigningCertificate, |findings| {
            if signer.is_none() && is_verified {
                let message =
                    "the signature verifies under its bare KeyValue, which nothing vouches for";
                findings.add(Code::KeyUncertified, message);
            }
            let certificate = &signer.as_ref()?.certificate;
            let purpose = if packaging.is_some() {
                Purpose::NonRepudiation
            } else {
                Purpose::AnySignature
            };
            validation::check_usage(certificate, purpose, findings);
            CertificateReference::check_among(&properties.certificates, certificate, findings);
            Some(())
        });

        let mut times = Vec::new();
        if !(properties.signature_stamps.is_empty() && properties.archive_stamps.is_empty()) {
            judgement.check(Check::Timestamps, |findings| {
                times = self.check_stamps(signature, &evidence, follower, findings);
                times.iter().all(Option::is_some).then_some(())
            });
        }
        let marked_at = evidence
            .responses
            .first()
            .filter(|_| is_time_mark)
            .map(|response| response.produced_at);
        let around = times.iter().flatten().min().copied().or(marked_at);
        let mut standing =
            Standing::find(signer.as_ref(), around, &evidence, context, &mut judgement);
        if is_time_mark && times.is_empty() {
            let mark = judgement.check(Check::Timestamps, |findings| {
                time_mark::check(
                    signature.value.get("").ok()?,
                    standing.first_link()?,
                    &evidence,
                    registry,
                    findings,
                )
            });
            let (time, responder) = mark.unzip();
            standing.check(Dating::of(&[time]), responder, &mut judgement);
        } else {
            standing.check(Dating::of(&times), None, &mut judgement);
        }

        let has_revocation = evidence.has_revocation();
        let level = match Level::of(
            !times.is_empty(),
            has_revocation,
            !properties.archive_stamps.is_empty(),
        ) {
            Level::Basic if is_time_mark && has_revocation => Level::TimeMark,
            level => level,
        };
        standing.describe(report::Signature {
            level: properties.signed.map(|_| level),
            claimed_time,
            roles: properties
                .roles
                .iter()
                .filter(|role| !role.is_empty())
                .cloned()
                .collect(),
            place: evidence::place(properties.place.iter().cloned()),
            covers,
            ..judgement.conclude(id, container)
        })
    }

    /// The time of each time-stamp on a signature, where it holds.
    fn check_stamps<'f>(
        &self,
        signature: &'f Signature,
        evidence: &Evidence<'_>,
        follower: &mut Follower<'f>,
        findings: &mut Findings,
    ) -> Vec<Option<Timestamp>> {
        let (properties, registry) = (signature.properties(), &self.context.policy.registry);
        let mut times = follower.check_stamps(signature, evidence, registry, findings);
        for token in properties
            .signature_stamps
            .iter()
            .flat_map(|stamp| &stamp.xml_tokens)
        {
            let judged = self.xml_token(
                String::new(),
                token,
                Some(signature),
                follower,
                &ContainerState::default(),
            );
            judged
                .findings
                .into_iter()
                .for_each(|finding| findings.push(finding.within("the XML time-stamp")));
            times.push(judged.proven_time);
        }
        times
    }

    /// Whether the signature's digests hold and cover the whole document, itself aside.
    pub(crate) fn covers_document(&self, signature: &Signature) -> Result<(), Finding> {
        let outside = &mut Nothing;
        let mut follower = Follower::new(
            self.document,
            &self.products,
            outside,
            None,
            &self.context.policy.limits,
        );
        let mut findings = Findings::default();
        let coverage = follower.check(signature, &mut findings);
        coverage.check(signature, &mut findings);
        findings
            .as_slice()
            .first()
            .cloned()
            .map_or(coverage.properties.unwrap_or(Ok(())), Err)
    }
}

pub(super) fn signed_info(signature: &Signature) -> Result<(Recipe, SignatureAlgorithm), Finding> {
    let element = signature.signed_info.ok_or_else(|| absent("SignedInfo"))?;
    let method = signature
        .canonicalization
        .as_ref()
        .ok_or_else(|| absent("CanonicalizationMethod"))?;
    Ok((
        Recipe::of_element(element, Some(method))?,
        signature.method.get("SignatureMethod")?,
    ))
}

pub(super) fn carried<'s>(signature: &'s Signature, findings: &mut Findings) -> Carried<'s> {
    let mut decoded = |values: &'s [Binary], what, code| {
        let decode =
            |value: &'s Binary| findings.note(value.get(what).map_err(|why| why.recoded(code)));
        values.iter().filter_map(decode).collect()
    };
    Carried {
        certificates: decoded(
            &signature.carried.certificates,
            "a certificate",
            Code::CertificateMalformed,
        ),
        crls: decoded(&signature.carried.crls, "a CRL", Code::SignatureMalformed),
        responses: decoded(
            &signature.carried.responses,
            "an OCSP response",
            Code::OcspMalformed,
        ),
    }
}
