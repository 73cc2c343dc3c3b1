//! Past validation, which only a profile can switch on.

use std::sync::Arc;

use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::pki::{self, Credential, Purpose, RevocationReason};
use sigsweep_corpus::{DEFAULT_SEED, Pki, SIGNING_TIME};
use time::{Duration, UtcDateTime};

use crate::limits::Limits;
use crate::pki::Crl;
use crate::report::Code;
use crate::trust::{TrustIndex, TrustStore};
use crate::validation::{Profile, ProofsOfExistence, Scope, TimestampData, Validator};

const WITH_PAST_VALIDATION: Profile = Profile {
    past_validation: true,
    ..Profile::GENERAL
};
const REFUSED: &[Code] = &[Code::TimestampAuthorityUntrusted];

fn over_the_first() -> Scope {
    Scope::archive([0], [])
}

fn day(number: i64) -> UtcDateTime {
    SIGNING_TIME + Duration::days(number)
}

/// A token of day 0, from an authority whose key was revoked as compromised on day 100.
struct Compromise {
    pki: Pki,
    authority: Credential,
    trust: TrustIndex,
}

impl Compromise {
    fn new() -> Compromise {
        let pki = Pki::new(DEFAULT_SEED);
        let profile = pki::Profile::modern("TEST COMPROMISED TSA", Purpose::TimeStamping);
        let authority = pki.issuer().issue(profile, pki.spare_key(0));
        let crl = pki::Crl {
            revoked: vec![(authority.certificate.serial, day(100))],
            reason: Some(RevocationReason::KeyCompromise),
            ..pki::Crl::default()
        };
        let mut store = TrustStore::default();
        store.add_bytes(pki.trust_pem().as_bytes(), "test").unwrap();
        let crl = Crl::parse(&crl.sign(pki.issuer())).unwrap();
        store.crls.push(Arc::new(crl));
        let trust = TrustIndex::new(&store, Limits::default(), 0);
        Compromise {
            pki,
            authority,
            trust,
        }
    }

    fn by_compromised_authority(&self, time: UtcDateTime) -> TimestampToken {
        TimestampToken {
            authority: pki::Signer::new(self.authority.clone()),
            ..self.by_sound_authority(time)
        }
    }

    fn by_sound_authority(&self, time: UtcDateTime) -> TimestampToken {
        TimestampToken::new(&self.pki).at(time)
    }

    /// The findings about the token of day 0, when `later` is validated with it.
    fn findings_beside(
        &self,
        later: &TimestampToken,
        scope: Scope,
        profile: &Profile,
    ) -> Vec<Code> {
        const DATA: &[u8] = b"data";
        let first = self.by_compromised_authority(day(0)).over(DATA);
        let later = later.over(DATA);
        let parse = |ber, scope| {
            TimestampData::parse(ber, scope, "the data", |algorithm| {
                Ok(algorithm.digest(DATA))
            })
        };
        let timestamps = vec![
            parse(&first, Scope::SignatureValue).at_position(0),
            parse(&later, scope).at_position(1),
        ];
        let validator = Validator {
            profile,
            trust: &self.trust,
            outer_proofs: ProofsOfExistence::NONE,
            given_time: None,
            allows_missing_revocation: false,
        };
        let (mut validated, proofs) = validator.validate_timestamps(timestamps);
        let first = validated.remove(0).conclude(String::new());
        assert_eq!(proofs.of_signature(), first.proven_time);
        assert_eq!(first.proven_time.is_some(), first.findings.is_empty());
        first.findings.iter().map(|finding| finding.code).collect()
    }
}

#[test]
fn a_later_proof_rescues_an_earlier_token_only_where_the_profile_allows() {
    let compromise = Compromise::new();
    let renewal = compromise.by_sound_authority(day(99));
    let under = |profile| compromise.findings_beside(&renewal, over_the_first(), profile);
    assert_eq!(under(&WITH_PAST_VALIDATION), []);
    assert_eq!(under(&Profile::GENERAL), REFUSED);
}

#[test]
fn a_proof_that_is_too_late_is_elsewhere_or_fails_rescues_nothing() {
    let compromise = Compromise::new();
    let useless = [
        (compromise.by_sound_authority(day(100)), over_the_first()),
        (compromise.by_sound_authority(day(99)), Scope::DATA_FILE),
        (
            compromise.by_compromised_authority(day(99)),
            over_the_first(),
        ),
    ];
    for (later, scope) in useless {
        let findings = compromise.findings_beside(&later, scope, &WITH_PAST_VALIDATION);
        assert_eq!(findings, REFUSED);
    }
}
