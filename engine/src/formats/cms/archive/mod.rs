//! What each CAdES archive time-stamp of a SignedData covers, and the imprint that it must have.

mod v2;
mod v3;

use crate::crypto::Digest;
use crate::limits::{Limit, Limits};
use crate::pki::SignedData;
use crate::report::{Code, Finding};

/// What an archive time-stamp is over. Besides what is listed, that is always the content and the
/// signature.
pub(super) struct Archived<'a> {
    /// The digest of all of it. If no reading gives the token's imprint, this is the standard one.
    pub(super) imprint: Digest,
    /// The positions of the values of unsigned attributes.
    pub(super) attribute_values: Vec<usize>,
    /// The OCSP responses and CRLs of the SignedData itself.
    pub(super) revocation_data: Vec<&'a [u8]>,
}

/// Computes the imprints for all signers of one SignedData.
pub(super) struct Imprints<'a, 'l> {
    signed_data: &'a SignedData<'a>,
    limits: &'l Limits,
    /// How many bytes have been hashed, the content aside.
    hashed: u64,
    /// The start of a version 2 imprint is the same for all, so the content is read once for it.
    starts: Vec<v2::HashedStart>,
}

impl<'a, 'l> Imprints<'a, 'l> {
    /// Every token covers the evidence anew. By default this allows 1 GiB, which is a hundred
    /// tokens over 10 MB of CRLs.
    const PASSES_OVER_BUFFER: u64 = 16;

    pub(super) fn new(signed_data: &'a SignedData<'a>, limits: &'l Limits) -> Self {
        Imprints {
            signed_data,
            limits,
            hashed: 0,
            starts: Vec::new(),
        }
    }

    /// Pays for hashing `bytes`.
    fn spend(&mut self, bytes: usize) -> Result<(), Finding> {
        self.hashed += bytes as u64;
        if self.hashed / Self::PASSES_OVER_BUFFER > self.limits.get(Limit::BufferedBytes) {
            let exceeded = self.limits.exceeded(Limit::BufferedBytes);
            return Err(exceeded.within("the evidence under the archive time-stamps"));
        }
        Ok(())
    }

    /// How many bytes the `certificates` and `crls` take.
    fn validation_data_bytes(&self) -> usize {
        let fields = [self.signed_data.certificates, self.signed_data.crls];
        fields.iter().flatten().map(|field| field.raw.len()).sum()
    }
}

/// A request may give only a digest of the content, and a compressed bundle only that of a long
/// member. That is enough for the signature, so it is no fault of it.
fn content_not_at_hand(cause: Finding) -> Finding {
    let message = format!("an archive time-stamp is not checked: {cause}");
    Finding::new(Code::PropertyUnchecked, message)
}
