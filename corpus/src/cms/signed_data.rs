//! The SignedData structure.

use std::collections::BTreeSet;

use super::SignerInfo;
use crate::oid;
use crate::pki::der;

/// Short enough to split even a one-line document.
const BER_PIECE: usize = 50;

/// The description of a SignedData, from which its bytes follow.
#[derive(Clone, Debug)]
pub struct SignedData {
    /// What is signed.
    pub content: Vec<u8>,
    /// Its type.
    pub content_type: &'static [u32],
    /// Whether the content is left out.
    pub detached: bool,
    /// Whether the outer lengths are indefinite and the content is in pieces, as a streaming writer
    /// has them.
    pub ber: bool,
    /// The signatures.
    pub signers: Vec<SignerInfo>,
}

impl SignedData {
    /// Attached data in DER, with one signature.
    pub fn new(content: impl Into<Vec<u8>>, signer: SignerInfo) -> SignedData {
        SignedData {
            content: content.into(),
            content_type: oid::DATA,
            detached: false,
            ber: false,
            signers: vec![signer],
        }
    }

    /// The encoded ContentInfo.
    pub fn build(&self) -> Vec<u8> {
        let signers = || self.signers.iter().map(|info| &info.signer);
        let digest_algorithms = signers().map(|signer| der::algorithm(signer.digest.oid()));
        let mut enclosed = Enclosed::default();
        for info in &self.signers {
            enclosed.add_signer(info);
        }
        let signer_infos = self.signers.iter();
        let signer_infos = der::set_of(signer_infos.map(|info| info.to_der(self, &mut enclosed)));
        let members = [
            der::unsigned(&[self.version(&enclosed)]),
            der::set_of(digest_algorithms),
            self.encapsulated_content(),
            enclosed.encode(),
            signer_infos,
        ];
        let signed_data = self.wrap(der::SEQUENCE, &members.concat());
        let content = self.wrap(der::context_tag(0), &signed_data);
        self.wrap(
            der::SEQUENCE,
            &[der::oid(oid::SIGNED_DATA), content].concat(),
        )
    }

    /// RFC 5652, section 5.1.
    fn version(&self, enclosed: &Enclosed) -> u8 {
        let mut choices = enclosed.revocation_data.iter();
        let has_other_format = choices.any(|choice| choice.starts_with(&[der::context_tag(1)]));
        let has_key_id = self.signers.iter().any(|info| info.by_key_id);
        if has_other_format {
            5
        } else if has_key_id || self.content_type != oid::DATA {
            3
        } else {
            1
        }
    }

    pub(super) fn encapsulated_content(&self) -> Vec<u8> {
        let mut members = der::oid(self.content_type);
        if !self.detached {
            members.extend(self.wrap(der::context_tag(0), &self.octets()));
        }
        self.wrap(der::SEQUENCE, &members)
    }

    /// One of the values that enclose the content.
    fn wrap(&self, tag: u8, content: &[u8]) -> Vec<u8> {
        if self.ber {
            der::indefinite(tag, content)
        } else {
            der::value(tag, content)
        }
    }

    fn octets(&self) -> Vec<u8> {
        if !self.ber {
            return der::octet_string(&self.content);
        }
        let pieces: Vec<_> = self
            .content
            .chunks(BER_PIECE)
            .flat_map(der::octet_string)
            .collect();
        der::indefinite(der::CONSTRUCTED | der::OCTET_STRING, &pieces)
    }
}

/// The members of `certificates` and `crls`, each in the order of DER.
#[derive(Default)]
pub(super) struct Enclosed {
    pub(super) certificates: BTreeSet<Vec<u8>>,
    pub(super) revocation_data: BTreeSet<Vec<u8>>,
}

impl Enclosed {
    pub(super) fn add_signer(&mut self, info: &SignerInfo) {
        self.certificates.extend(info.certificates());
        self.revocation_data.extend(info.signer.crls.clone());
    }

    /// Both fields, but for one that is empty.
    pub(super) fn encode(&self) -> Vec<u8> {
        let certificates = der::optional(0, &der::sorted(self.certificates.clone()));
        let crls = der::optional(1, &der::sorted(self.revocation_data.clone()));
        [certificates, crls].concat()
    }
}
