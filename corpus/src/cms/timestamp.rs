//! Time-stamp tokens.

use time::UtcDateTime;

use super::{Addition, SignedData, SignerInfo};
use crate::pki::{Signer, der};
use crate::{Digest, Pki, SIGNING_TIME, oid};

/// The description of a token, from which its bytes follow once there is something to stamp.
#[derive(Clone, Debug)]
pub struct TimestampToken {
    /// Who signs it.
    pub authority: Signer,
    /// The time that it proves.
    pub time: UtcDateTime,
    /// The hash function of the imprint.
    pub digest: Digest,
    /// Whether it has indefinite lengths.
    pub ber: bool,
    /// Whether the authority's certificate is enclosed.
    pub carries_certificate: bool,
    /// Whether the digest of that certificate is signed.
    pub names_certificate: bool,
    /// Whether its TSTInfo has a critical extension that no verifier knows.
    pub unknown_critical_extension: bool,
    /// What is added to the signature of the token, such as validation data.
    pub additions: Vec<Addition>,
    /// A change to the imprint before it is signed.
    pub edit_imprint: fn(&mut [u8]),
    /// A change to the finished token.
    pub edit_token: fn(&mut Vec<u8>),
}

impl TimestampToken {
    /// A sound token of the listed authority, at [`SIGNING_TIME`].
    pub fn new(pki: &Pki) -> TimestampToken {
        TimestampToken {
            authority: Signer::new(pki.tsa().clone()),
            time: SIGNING_TIME,
            digest: Digest::Sha256,
            ber: false,
            carries_certificate: true,
            names_certificate: true,
            unknown_critical_extension: false,
            additions: Vec::new(),
            edit_imprint: |_| {},
            edit_token: |_| {},
        }
    }

    /// The same at another time.
    pub fn at(self, time: UtcDateTime) -> TimestampToken {
        TimestampToken { time, ..self }
    }

    /// The token over `bytes`.
    pub fn over(&self, bytes: impl AsRef<[u8]>) -> Vec<u8> {
        self.with_imprint(self.digest.of(bytes))
    }

    pub(crate) fn with_imprint(&self, mut imprint: Vec<u8>) -> Vec<u8> {
        const VERSION: u8 = 1;
        (self.edit_imprint)(&mut imprint);
        let serial = &imprint[..8];
        let message_imprint = der::sequence(&[
            &der::algorithm(self.digest.oid()),
            &der::octet_string(&imprint),
        ]);
        let extensions = self
            .unknown_critical_extension
            .then(|| der::constructed(1, &der::extension(oid::UNKNOWN_EXTENSION, true, der::NULL)));
        let tst_info = der::sequence(&[
            &der::unsigned(&[VERSION]),
            &der::oid(oid::TEST_TSA_POLICY),
            &message_imprint,
            &der::unsigned(serial),
            &der::generalized_time(self.time),
            &extensions.unwrap_or_default(),
        ]);
        let signer = SignerInfo {
            time: Some(self.time),
            carries_certificate: self.carries_certificate,
            names_certificate: self.names_certificate,
            additions: self.additions.clone(),
            ..SignerInfo::new(self.authority.clone())
        };
        let signed_data = SignedData {
            content_type: oid::TST_INFO,
            ber: self.ber,
            ..SignedData::new(tst_info, signer)
        };
        let mut token = signed_data.build();
        (self.edit_token)(&mut token);
        token
    }
}
