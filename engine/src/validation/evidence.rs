//! What a format hands over besides the signature itself.

use super::data::ValidationData;
use super::time_mark::ValidityConfirmation;
use super::timestamp::TimestampData;
use crate::crypto::DigestSet;
use crate::pki::Certificate;
use crate::report::Timestamp;

/// What a signature has to show for its time and for its certificate.
pub(crate) struct SignatureEvidence<'a> {
    pub(crate) data: &'a ValidationData<'a>,
    pub(crate) timestamps: Vec<TimestampData<'a>>,
    /// The bytes of the signature value, which a time-mark must be over.
    pub(crate) signature_value: Option<&'a [u8]>,
    pub(crate) confirmation: Option<ValidityConfirmation<'a>>,
    /// The digests through which the signature covers its data.
    pub(crate) data_digests: DigestSet,
    /// The signature is judged at it only where the profile says so.
    pub(crate) claimed_time: Option<Timestamp>,
    /// Those who signed the messages around the signature. None of them may be its trust anchor: a
    /// sender's self-signed certificate often says that it is a CA, and could then certify anyone.
    pub(crate) senders: &'a [&'a Certificate],
}

impl<'a> SignatureEvidence<'a> {
    /// Validation data, and nothing that dates the signature.
    pub(crate) fn new(data: &'a ValidationData<'a>) -> Self {
        SignatureEvidence {
            data,
            timestamps: Vec::new(),
            signature_value: None,
            confirmation: None,
            data_digests: DigestSet::default(),
            claimed_time: None,
            senders: &[],
        }
    }
}
