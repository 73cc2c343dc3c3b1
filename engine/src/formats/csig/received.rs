//! One message as it was received, with the judgement on its own signature (section 5).

use std::sync::Arc;

use crate::csig::{DSS, Direction, Message, SignRequest};
use crate::formats::Context;
use crate::formats::standing::{Dating, Standing};
use crate::formats::uri::DSIG;
use crate::formats::xmldsig::{Document, Verification};
use crate::input::Blob;
use crate::limits::Budget;
use crate::pki::{Certificate, Known, Path};
use crate::report::{Check, Code, ContainerState, Finding, Remedy, Signature, Timestamp};
use crate::xml::Node;

pub(super) struct Received {
    pub(super) root: Node,
    /// A message that breaks the schema still has its signature judged, which tells damage from a sender's fault.
    pub(super) message: Result<Message, Finding>,
    pub(super) signature: Option<Signature>,
    /// Whose signature that is, or claims to be.
    pub(super) sender: Option<Arc<Known>>,
}

impl Received {
    /// An error means that it cannot be read at all.
    pub(super) fn judge(
        xml: &Blob<'_>,
        root: Node,
        direction: Direction,
        context: Context<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Received, Finding> {
        let message = match Message::read(&root, &context.policy.limits) {
            Err(cause) if cause.code.is_unreadable() => return Err(cause),
            message => message,
        };
        let mut received = Received {
            root,
            message,
            signature: None,
            sender: None,
        };
        received.judge_signature(xml, direction, context, budget)?;
        Ok(received)
    }

    pub(super) fn request(&self) -> Option<&SignRequest> {
        if let Ok(Message::Request(request)) = &self.message {
            Some(request)
        } else {
            None
        }
    }

    pub(super) fn is_signed_with(&self, certificate: &Certificate) -> bool {
        self.sender
            .as_ref()
            .is_some_and(|sender| sender.certificate.key_bits() == certificate.key_bits())
    }

    fn claimed_time(&self) -> Option<Timestamp> {
        Some(match self.message.as_ref().ok()? {
            Message::Request(request) => request.extension.as_ref()?.time.instant,
            Message::Response(response) => response.extension.as_ref()?.time.instant,
        })
    }

    fn judge_signature(
        &mut self,
        xml: &Blob<'_>,
        direction: Direction,
        context: Context<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Finding> {
        let Some(place) = Place::find(&self.root, direction) else {
            return Ok(());
        };
        let document = Document::read(xml, &context.policy.limits, budget)?;
        let verification = Verification::prepare(&document, xml, context, budget)?;
        let validated = verification.validate_within(document.signature_numbered(place.number)?);
        let is_whole = validated.covers_document(place.has_others);
        let (mut judgement, claimed_time) = (validated.judgement, self.claimed_time());

        judgement.check(Check::WholeMessage, |findings| {
            if !place.is_right {
                let message = format!(
                    "the signature is not the last child of {}",
                    direction.options()
                );
                findings.add(Code::CsigSignatureMisplaced, message);
            }
            if !is_whole? {
                findings.add(
                    Code::CsigSignaturePartial,
                    "no reference covers all of the message but its signature",
                );
            }
            Some(())
        });
        let (mut sender, mut dating) = (
            validated.signer,
            claimed_time.map_or(Dating::Undated, Dating::Claimed),
        );
        let path = judgement.check(Check::Sender, |findings| {
            // Without a certificate, only a bare key can have verified it.
            if sender.is_none() && !validated.is_verified {
                return None;
            }
            let listed = findings.note(find_listed(sender.as_deref(), claimed_time, context))?;
            sender = Some(findings.note(context.policy.registry.load(listed.der()))?);
            // Either the claim is wrong, or the key has been certified anew. It dates nothing in both cases.
            if let Some(time) = claimed_time.filter(|&time| time < listed.info.not_before) {
                let message = format!(
                    "it is dated {time}, but the certificate is from {}",
                    listed.info.not_before
                );
                findings.add(Code::CsigTimeBeforeCertificate, message);
                dating = Dating::Undated;
            }
            Some(Path::of_trusted(listed.clone()))
        });
        let mut standing = Standing::on(path, sender.as_ref(), &validated.evidence, context);
        standing.check(dating, None, &mut judgement);

        let id = if direction == Direction::Request {
            "request"
        } else {
            "response"
        };
        let concluded = judgement.conclude(id.into(), &ContainerState::default());
        self.signature = Some(standing.describe(Signature {
            claimed_time,
            covers: validated.covers,
            ..concluded
        }));
        self.sender = sender;
        Ok(())
    }
}

/// Where a message's signature stands.
struct Place {
    /// Among all elements, from 1.
    number: u64,
    is_right: bool,
    /// Whether there are further signatures outside it.
    has_others: bool,
}

impl Place {
    /// That of the signature in the right place, or else of the first.
    fn find(root: &Node, direction: Direction) -> Option<Place> {
        let is_signature = |node: &&Node| node.is(DSIG, "Signature");
        let last = root
            .first(DSS, direction.options())
            .and_then(|options| options.children.last())
            .filter(is_signature);
        let own = last.or_else(|| root.walk().find(is_signature))?;
        Some(Place {
            number: root.number_of(own)?,
            is_right: last.is_some(),
            has_others: root.walk().filter(is_signature).count()
                > own.walk().filter(is_signature).count(),
        })
    }
}

/// The parties know each other by key, from their metadata. A path to a trusted CA would not do: every signer has one.
/// KeyInfo is not signed, so the name and the dates are taken from the store.
fn find_listed<'c>(
    sender: Option<&Known>,
    time: Option<Timestamp>,
    context: Context<'c>,
) -> Result<&'c Arc<Certificate>, Finding> {
    let untrusted = |message: String| Finding::new(Code::CsigSenderUntrusted, message);
    let carried = &sender
        .ok_or_else(|| untrusted("the message is signed with a bare key".into()))?
        .certificate;
    let listed = context
        .policy
        .registry
        .signers()
        .filter(|listed| listed.key_bits() == carried.key_bits());
    let fit = |listed: &&Arc<Certificate>| {
        (
            time.is_some_and(|time| listed.is_valid_at(time)),
            listed.der() == carried.der(),
        )
    };
    listed.max_by_key(fit).ok_or_else(|| {
        let holder = carried.label();
        untrusted(format!(
            "the certificate of {holder} is not in the trust store"
        ))
        .with_remedy(Remedy::TrustSender)
        .lacking(&carried.info.identity.name)
    })
}
