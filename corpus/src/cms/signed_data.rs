//! The SignedData structure.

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
        let certificates = self.signers.iter().flat_map(SignerInfo::certificates);
        let crls = signers().flat_map(|signer| signer.crls.clone());
        let signer_infos = self.signers.iter().map(|info| info.to_der(self));
        let members = [
            der::unsigned(&[self.version()]),
            der::set_of(digest_algorithms),
            self.encapsulated_content(),
            der::optional(0, &der::sorted(certificates)),
            der::optional(1, &der::sorted(crls)),
            der::set_of(signer_infos),
        ];
        let signed_data = self.wrap(der::SEQUENCE, &members.concat());
        let content = self.wrap(der::context_tag(0), &signed_data);
        self.wrap(
            der::SEQUENCE,
            &[der::oid(oid::SIGNED_DATA), content].concat(),
        )
    }

    /// RFC 5652, section 5.1.
    fn version(&self) -> u8 {
        let has_key_id = self.signers.iter().any(|info| info.by_key_id);
        if has_key_id || self.content_type != oid::DATA {
            3
        } else {
            1
        }
    }

    fn encapsulated_content(&self) -> Vec<u8> {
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
