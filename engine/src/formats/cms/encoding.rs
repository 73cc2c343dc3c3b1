//! Gets from a file to the BER of its SignedData, which may be in PEM or be too long to hold.

use super::long_content::{self, SplitSignedData};
use super::signers::malformed;
use crate::input::Blob;
use crate::limits::{Limit, Limits};
use crate::pki::{SignedData, pem};
use crate::report::{Code, Finding};

pub(crate) fn is_start(head: &[u8]) -> bool {
    SignedData::is_start(head) || pem::CMS.starts(head)
}

/// The bytes of a SignedData.
pub(super) struct EncodedSignedData<'b> {
    /// In one piece.
    pub(super) ber: Blob<'b>,
    /// Long content stays in its file, and `ber` has only the start of it.
    long_content: Option<Blob<'b>>,
}

impl<'b> EncodedSignedData<'b> {
    pub(super) fn of(file: &Blob<'b>, limits: &Limits) -> Result<Self, Finding> {
        // A token's content is parsed, so it is needed whole.
        let is_token = |split: &SplitSignedData<'_>| {
            SignedData::parse(split.envelope.bytes()).is_ok_and(|data| data.is_timestamp_token())
        };
        Ok(match long_content::split(file, limits)? {
            Some(split) if !is_token(&split) => EncodedSignedData {
                ber: split.envelope,
                long_content: Some(split.content),
            },
            _ => EncodedSignedData {
                ber: without_pem(file.in_one_piece(limits)?, limits)?,
                long_content: None,
            },
        })
    }

    pub(super) fn parse(&self) -> Result<SignedData<'_>, Finding> {
        SignedData::parse(self.ber.bytes()).map_err(malformed)
    }

    /// Hands over the attached content. `parsed` is what [`Self::parse`] gave.
    pub(super) fn read_content(
        &self,
        parsed: &SignedData<'_>,
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Finding> {
        match &self.long_content {
            Some(content) => long_content::read(content, sink),
            None => parsed
                .read_content(&mut |piece| sink(piece))
                .map_err(malformed),
        }
    }
}

/// `file` is in one piece, and so is the result.
pub(crate) fn without_pem<'b>(file: Blob<'b>, limits: &Limits) -> Result<Blob<'b>, Finding> {
    if !pem::CMS.starts(file.bytes()) {
        return Ok(file);
    }
    limits.check(Limit::BufferedBytes, file.bytes().len())?;
    let blocks = pem::CMS.read(file.bytes());
    let blocks = blocks.map_err(|cause| Finding::new(Code::CmsMalformed, cause))?;
    let Ok([only]) = <[_; 1]>::try_from(blocks) else {
        let message = "the file has several PEM blocks";
        return Err(Finding::new(Code::CmsMalformed, message));
    };
    Ok(Blob::owned(only))
}
