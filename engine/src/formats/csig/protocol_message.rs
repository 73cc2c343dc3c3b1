//! One request or response, with the judgement on its own signature (section 5).

use std::sync::Arc;

use crate::csig::{DSS, Direction, Message, SignRequest};
use crate::formats::context::Context;
use crate::formats::uri::DSIG;
use crate::formats::xmldsig::{self, Document, SignedDocument};
use crate::input::Blob;
use crate::limits::Budget;
use crate::pki::Certificate;
use crate::report::{Check, Code, ContainerState, Finding, Signature, Timestamp};
use crate::validation::{Profile, SignatureEvidence};
use crate::xml::Node;

/// A SignRequest or a SignResponse whose signature has been validated, if it has one.
pub(super) struct ProtocolMessage {
    pub(super) root: Node,
    /// A message that breaks the schema still has its signature judged, which tells damage from a
    /// sender's fault.
    pub(super) content: Result<Message, Finding>,
    pub(super) signature: Option<Signature>,
    /// Whose signature that is, or claims to be.
    pub(super) sender: Option<Arc<Certificate>>,
}

impl ProtocolMessage {
    /// Reads the message from `root`, which is the tree of `xml`, and validates its signature. An
    /// error means that the message cannot be read at all.
    pub(super) fn read(
        xml: &Blob<'_>,
        root: Node,
        direction: Direction,
        context: Context<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<ProtocolMessage, Finding> {
        let content = match Message::read(&root, &context.settings.limits) {
            Err(cause) if cause.code.is_unreadable() => return Err(cause),
            content => content,
        };
        let mut message = ProtocolMessage {
            root,
            content,
            signature: None,
            sender: None,
        };
        message.validate_signature(xml, direction, context, budget)?;
        Ok(message)
    }

    pub(super) fn request(&self) -> Option<&SignRequest> {
        match &self.content {
            Ok(Message::Request(request)) => Some(request),
            _ => None,
        }
    }

    /// Whether both messages are signed with one key.
    pub(super) fn has_same_sender(&self, other: &ProtocolMessage) -> bool {
        match (&self.sender, &other.sender) {
            (Some(one), Some(other)) => one.has_same_key(other),
            _ => false,
        }
    }

    /// The RequestTime or the ResponseTime.
    fn claimed_time(&self) -> Option<Timestamp> {
        Some(match self.content.as_ref().ok()? {
            Message::Request(request) => request.extension.as_ref()?.time.instant,
            Message::Response(response) => response.extension.as_ref()?.time.instant,
        })
    }

    fn validate_signature(
        &mut self,
        xml: &Blob<'_>,
        direction: Direction,
        context: Context<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Finding> {
        let Some(place) = SignaturePlace::find(&self.root, direction) else {
            return Ok(());
        };
        let limits = &context.settings.limits;
        let document = Document::read(xml, limits, budget)?;
        let signed = SignedDocument::prepare(&document, xml, limits, budget)?;
        let signature = document.signature_numbered(place.number)?;
        let enveloped = xmldsig::validate_enveloped(&signed, signature, context);
        let mut judgement = enveloped.judgement;

        // Section 5: the signature is the last of the optional inputs or outputs, and covers all of
        // the message but itself.
        judgement.check(Check::WholeMessage, |findings| {
            if !place.is_right {
                let parent = direction.options();
                let message = format!("the signature is not the last child of {parent}");
                findings.add(Code::CsigSignatureMisplaced, message);
            }
            if !enveloped.coverage.covers_document(place.has_others)? {
                let message = "no reference covers all of the message but its signature";
                findings.add(Code::CsigSignaturePartial, message);
            }
            Some(())
        });

        let claimed_time = self.claimed_time();
        let evidence = SignatureEvidence {
            claimed_time,
            ..SignatureEvidence::new(&enveloped.data)
        };
        let validator = context.validator(&Profile::CSIG_MESSAGE);
        let validation =
            validator.validate_certificate(&enveloped.signer, evidence, &mut judgement);
        validator.check_algorithms(enveloped.digests, &validation, &mut judgement);

        let id = match direction {
            Direction::Request => "request",
            Direction::Response => "response",
        };
        self.signature = Some(validation.describe(Signature {
            claimed_time,
            covers: enveloped.coverage.parts,
            ..judgement.conclude(id.into(), &ContainerState::default())
        }));
        let sender = enveloped.signer.certificate();
        self.sender = sender.map(|sender| sender.certificate.clone());
        Ok(())
    }
}

/// Where a message's signature stands.
struct SignaturePlace {
    /// Its number among all elements, counted from 1.
    number: u64,
    /// Whether it stands where section 5 requires.
    is_right: bool,
    /// Whether there are further signatures outside it.
    has_others: bool,
}

impl SignaturePlace {
    /// Finds the signature in the right place, or else the first one.
    fn find(root: &Node, direction: Direction) -> Option<SignaturePlace> {
        let is_signature = |node: &&Node| node.is(DSIG, "Signature");
        let count_signatures = |node: &Node| node.walk().filter(is_signature).count();
        let in_right_place = root
            .first(DSS, direction.options())
            .and_then(|options| options.children.last())
            .filter(is_signature);
        let own = in_right_place.or_else(|| root.walk().find(is_signature))?;
        Some(SignaturePlace {
            number: root.number_of(own)?,
            is_right: in_right_place.is_some(),
            has_others: count_signatures(root) > count_signatures(own),
        })
    }
}
