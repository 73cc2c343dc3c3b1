//! The message for the signer (section 3.1.2): its form, and the proof that it was shown.

mod display_proof;
mod html;

pub(super) use self::display_proof::{check_shown, strip_sigmessage_suffix};
use super::data_types::check_uris;
use crate::csig::{MessageContent, MessageFormat, NameId, SignMessage};
use crate::report::{Code, Findings, Quoted};

/// Checks the sign message of a request that names `identity_provider`.
pub(super) fn check_form(
    sign_message: &SignMessage,
    identity_provider: &NameId,
    findings: &mut Findings,
) {
    check_uris("DisplayEntity", &sign_message.display_entity, findings);
    match &sign_message.content {
        MessageContent::Plain(bytes) => check_plain(bytes, sign_message.format, findings),
        MessageContent::Encrypted(_) => {
            // The profile: the identity provider shows the message, so it is encrypted for that.
            if sign_message.display_entity.as_ref() != Some(&identity_provider.value) {
                let expected = Quoted(&identity_provider.value);
                let message = format!("expected the DisplayEntity {expected}");
                findings.add(Code::CsigDisplayEntityMismatch, message);
            }
        }
    }
}

/// Section 3.1.2: the message is UTF-8. The profile restricts its markup too.
fn check_plain(bytes: &[u8], format: MessageFormat, findings: &mut Findings) {
    match str::from_utf8(bytes) {
        Ok(text) => {
            if format == MessageFormat::Html
                && let Some(markup) = html::forbidden_markup(text)
            {
                let message = format!("the sign message has {}", Quoted(markup));
                findings.add(Code::CsigSignMessageMarkup, message);
            }
        }
        Err(error) => {
            let message = format!("the sign message has an {error}");
            findings.add(Code::CsigSignMessageEncoding, message);
        }
    }
}
