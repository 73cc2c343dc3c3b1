//! An invented public key infrastructure, which knows nothing of container formats.
//!
//! ```text
//! TEST ROOT CA ─┬─ TEST ISSUING CA (2001 to 2030) ── TEST SIGNER 0, 1, 2 …
//!               ├─ TEST OCSP RESPONDER (2002 to 2035)
//!               └─ TEST TIME-STAMPING AUTHORITY (2005 to 2038)
//! ```
//!
//! As in the Estonian PKI since 2011, the responder is no delegate of the issuing CA, and is
//! trusted by being listed. Each of the two is valid at a time when the other is not, so that
//! either can be made the only one out of validity.

mod bignum;
mod certificate;
mod crl;
pub(crate) mod der;
pub(crate) mod distribution_point;
mod ecdsa;
pub(crate) mod extensions;
pub mod general_name;
mod key;
mod name;
pub mod ocsp;
pub mod policy;
mod rsa;
mod signer;

use std::path::Path;
use std::{fs, io};

use time::macros::utc_datetime;

use crate::{Digest, random};

pub use certificate::{Certificate, Credential, Profile, Purpose};
pub(crate) use crl::CrlEntry;
pub use crl::{Crl, RevocationReason};
pub use ecdsa::{Curve, EcdsaKey};
pub use key::Key;
pub use name::{Name, StringType};
use rsa::KeyPool;
pub use rsa::{DigestInfo, RsaKey};
pub use signer::Signer;

/// The common name of the root.
pub const ROOT_NAME: &str = "TEST ROOT CA";
/// The common name of the CA that issues the signers' certificates.
pub const ISSUER_NAME: &str = "TEST ISSUING CA";
/// The common name of the listed OCSP responder.
pub const RESPONDER_NAME: &str = "TEST OCSP RESPONDER";
/// The common name of the listed time-stamping authority.
pub const TSA_NAME: &str = "TEST TIME-STAMPING AUTHORITY";

const AUTHORITY_BITS: usize = 2048;
/// The root, the issuing CA, the responder and the time-stamping authority have the first keys of
/// their pool.
const AUTHORITY_KEYS_TAKEN: u64 = 4;

/// A root, an issuing CA, an OCSP responder, a time-stamping authority and any number of signers,
/// all following from one seed.
#[derive(Debug)]
pub struct Pki {
    seed: u64,
    authority_keys: KeyPool,
    signer_keys: KeyPool,
    root: Credential,
    issuer: Credential,
    responder: Credential,
    tsa: Credential,
}

impl Pki {
    /// Derives the authorities. Signers are derived when asked for.
    pub fn new(seed: u64) -> Pki {
        let authority_keys = KeyPool::new(seed, "authority");
        let [root_key, issuer_key, responder_key, tsa_key] =
            [0, 1, 2, 3].map(|number| Key::Rsa(authority_keys.key(AUTHORITY_BITS, number)));
        let issuer = Profile {
            not_before: utc_datetime!(2001-01-01 0:00),
            not_after: utc_datetime!(2030-01-01 0:00),
            ..Profile::new(ISSUER_NAME, Purpose::Authority)
        };
        let responder = Profile {
            not_before: utc_datetime!(2002-01-01 0:00),
            not_after: utc_datetime!(2035-01-01 0:00),
            ..Profile::new(RESPONDER_NAME, Purpose::OcspSigning)
        };
        let tsa = Profile {
            not_before: utc_datetime!(2005-01-01 0:00),
            not_after: utc_datetime!(2038-01-01 0:00),
            ..Profile::modern(TSA_NAME, Purpose::TimeStamping)
        };
        let root = Credential::self_signed(Profile::new(ROOT_NAME, Purpose::Authority), root_key);
        let issuer = root.issue(issuer, issuer_key);
        let responder = root.issue(responder, responder_key);
        let tsa = root.issue(tsa, tsa_key);
        Pki {
            seed,
            authority_keys,
            signer_keys: KeyPool::new(seed, "signer"),
            root,
            issuer,
            responder,
            tsa,
        }
    }

    /// The seed that everything follows from.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The root, which is not in the trust store.
    pub fn root(&self) -> &Credential {
        &self.root
    }

    /// The CA that issues the signers' certificates.
    pub fn issuer(&self) -> &Credential {
        &self.issuer
    }

    /// The listed OCSP responder.
    pub fn responder(&self) -> &Credential {
        &self.responder
    }

    /// The listed time-stamping authority.
    pub fn tsa(&self) -> &Credential {
        &self.tsa
    }

    /// The self-signed operator of the [`trusted_list`](crate::trusted_list), which is not in the
    /// trust store.
    pub fn list_signer(&self) -> Credential {
        self.self_signed("TEST LIST OPERATOR", 5)
    }

    /// The self-signed, listed sender of [`csig`](crate::csig) requests.
    pub fn requester(&self) -> Credential {
        self.self_signed("TEST REQUESTER", 6)
    }

    /// The self-signed, listed sender of their responses.
    pub fn signing_service(&self) -> Credential {
        self.self_signed("TEST SIGNING SERVICE", 7)
    }

    /// The self-signed issuer of assertions, which is not in the trust store.
    pub fn identity_provider(&self) -> Credential {
        self.self_signed("TEST IDENTITY PROVIDER", 8)
    }

    fn self_signed(&self, name: &str, key_number: u64) -> Credential {
        let profile = Profile::modern(name, Purpose::SigningAndAuthentication);
        Credential::self_signed(profile, self.spare_key(key_number))
    }

    /// `TEST SIGNER <2 * number + 1>`, whose key is RSA-2048, certified with SHA-256.
    pub fn modern_signer(&self, number: u64) -> Credential {
        self.modern_signer_with(number, |_| {})
    }

    /// The same signer, certified with the profile as `change` leaves it.
    pub fn modern_signer_with(&self, number: u64, change: impl FnOnce(&mut Profile)) -> Credential {
        self.signer_with(2 * number + 1, |profile| {
            profile.digest = Digest::Sha256;
            change(profile);
        })
    }

    /// `TEST SIGNER P256` or the like.
    pub fn ecdsa_signer(&self, curve: Curve) -> Credential {
        let profile = Profile::modern(&format!("TEST SIGNER {curve:?}"), Purpose::Signing);
        self.issuer.issue(profile, self.ecdsa_key(curve, 0))
    }

    /// An ECDSA key. Number 0 is that of [`Pki::ecdsa_signer`].
    pub fn ecdsa_key(&self, curve: Curve, number: u64) -> Key {
        let mut rng = random::stream(self.seed, &format!("{curve:?} key {number}"));
        Key::Ecdsa(EcdsaKey::draw(curve, &mut rng))
    }

    /// `TEST SIGNER <number>`, with a key of its own: RSA-1024 if the number is even, RSA-2048 if
    /// it is odd.
    pub fn signer(&self, number: u64) -> Credential {
        self.signer_with(number, |_| {})
    }

    /// The same signer, certified with the profile as `change` leaves it.
    pub fn signer_with(&self, number: u64, change: impl FnOnce(&mut Profile)) -> Credential {
        let mut profile = Profile::new(&format!("TEST SIGNER {number}"), Purpose::Signing);
        profile.subject.id_code = Some(format!("TEST-{number}"));
        change(&mut profile);
        self.issuer.issue(profile, self.signer_key(number))
    }

    /// The key of a signer.
    pub fn signer_key(&self, number: u64) -> Key {
        let bits = if number.is_multiple_of(2) { 1024 } else { 2048 };
        Key::Rsa(self.signer_keys.key(bits, number / 2))
    }

    /// An RSA-2048 key that nobody has, for further CAs and responders.
    pub fn spare_key(&self, number: u64) -> Key {
        let number = AUTHORITY_KEYS_TAKEN + number;
        Key::Rsa(self.authority_keys.key(AUTHORITY_BITS, number))
    }

    /// The trust store: the issuing CA, the responder, the time-stamping authority and the two
    /// senders of csig messages.
    pub fn trust_pem(&self) -> String {
        let listed = [
            &self.issuer,
            &self.responder,
            &self.tsa,
            &self.requester(),
            &self.signing_service(),
        ];
        listed.map(|owner| owner.certificate.to_pem()).concat()
    }

    /// Writes `trust.pem` into `folder` and, for verifiers that want one certificate a file,
    /// `pki/root.pem`, `pki/issuer.pem`, `pki/responder.pem` and `pki/tsa.pem`.
    pub fn write_to(&self, folder: &Path) -> io::Result<()> {
        let singles = folder.join("pki");
        fs::create_dir_all(&singles)?;
        for (name, owner) in [
            ("root.pem", &self.root),
            ("issuer.pem", &self.issuer),
            ("responder.pem", &self.responder),
            ("tsa.pem", &self.tsa),
        ] {
            fs::write(singles.join(name), owner.certificate.to_pem())?;
        }
        fs::write(folder.join("trust.pem"), self.trust_pem())
    }
}
