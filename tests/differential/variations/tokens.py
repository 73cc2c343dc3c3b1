"""Time-stamp tokens and their authorities (RFC 3161), and what a token does for a signer."""

from dataclasses import replace
from datetime import datetime, timedelta

from model import DAY, FAR_AHEAD, STORED_AUTHORITY_KEY, TOKEN_TIME, Case, Certificate, Kind

from .crl_status import enter
from .registry import STAMPED, TOKENS, Family, fault, twin

HARMLESS_REASONS = ["affiliation_changed", "superseded", "cessation_of_operation"]


@twin(Family.VALIDITY, kinds=STAMPED)
def signer_expired_after_token(case: Case) -> None:
    case.chain.leaf.not_after = TOKEN_TIME + 30 * DAY


@twin(Family.VALIDITY, kinds=STAMPED, cas=1)
def ca_expired_after_token(case: Case) -> None:
    case.random.choice(case.chain.cas).not_after = TOKEN_TIME + 30 * DAY


@fault(Family.VALIDITY, kinds=STAMPED)
def signer_expired_before_token(case: Case) -> None:
    case.chain.leaf.not_after = TOKEN_TIME - DAY


@fault(Family.STATUS, kinds=STAMPED)
def signer_revoked_before_token(case: Case) -> None:
    signer = case.chain.leaf
    enter(signer.crls, signer, TOKEN_TIME - 9 * DAY, case.random.choice(HARMLESS_REASONS))


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_has_mixed_purposes(case: Case) -> None:
    other = case.random.choice(["email_protection", "client_auth", "code_signing"])
    case.authority.leaf.purposes.insert(case.random.randrange(2), other)


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_also_has_unknown_purpose(case: Case) -> None:
    case.authority.leaf.purposes.append("2.999.6")


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_purpose_not_critical(case: Case) -> None:
    case.authority.leaf.purposes_critical = False


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_lacks_purpose(case: Case) -> None:
    purposes = [[], ["email_protection"], ["any_extended_key_usage"]]
    case.authority.leaf.purposes = case.random.choice(purposes)


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_may_not_sign(case: Case) -> None:
    case.authority.leaf.key_usage = {"key_agreement"}


def put_authority_in_store(case: Case) -> Certificate:
    authority = case.authority.leaf
    authority.key = STORED_AUTHORITY_KEY
    case.authority.trusted.append(authority)
    return authority


@twin(Family.AUTHORITY, kinds=TOKENS, solitary=True)
def stored_authority_has_loose_purposes(case: Case) -> None:
    authority = put_authority_in_store(case)
    authority.purposes.append("email_protection")
    authority.purposes_critical = case.random.random() < 0.5


@twin(Family.AUTHORITY, kinds=TOKENS, solitary=True)
def stored_authority_expired_after_token(case: Case) -> None:
    put_authority_in_store(case).not_after = TOKEN_TIME + 30 * DAY


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_expired_after_token(case: Case) -> None:
    case.authority.leaf.not_after = TOKEN_TIME + 30 * DAY


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_expired_before_token(case: Case) -> None:
    case.random.choice(case.authority.path[1:]).not_after = TOKEN_TIME - DAY


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_certified_after_token(case: Case) -> None:
    case.authority.leaf.not_before = TOKEN_TIME + DAY


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_certificate_forged(case: Case) -> None:
    case.random.choice(case.authority.path[1:]).forged = True


def revoke_authority(case: Case, date: datetime, reason: str | None) -> None:
    authority = case.authority.leaf
    enter(authority.crls, authority, date, reason)


@fault(Family.AUTHORITY, kinds=TOKENS)
def authority_retired_before_token(case: Case) -> None:
    revoke_authority(case, TOKEN_TIME - DAY, case.random.choice(HARMLESS_REASONS))


@twin(Family.AUTHORITY, kinds=TOKENS)
def authority_retired_after_token(case: Case) -> None:
    revoke_authority(case, TOKEN_TIME + DAY, case.random.choice(HARMLESS_REASONS))


@fault(Family.AUTHORITY, kinds=TOKENS, weight=2)
def authority_compromised_after_token(case: Case) -> None:
    """Section 4 treats a revocation without a reason as a compromise."""
    revoke_authority(case, TOKEN_TIME + DAY, case.random.choice(["key_compromise", None]))


@fault(Family.AUTHORITY, kinds=(Kind.TOKEN,), cas=1)
def ca_of_authority_compromised_after_token(case: Case) -> None:
    ca = case.random.choice(case.authority.cas)
    enter(ca.crls, ca, TOKEN_TIME + DAY, "ca_compromise")


@twin(Family.AUTHORITY, kinds=TOKENS)
def authority_has_no_list(case: Case) -> None:
    for certificate in case.authority.path[1:]:
        certificate.crls = []


@twin(Family.TOKEN, kinds=TOKENS, weight=10)
def plain_token(case: Case) -> None:
    """Most other variations of tokens are faults."""


@twin(Family.TOKEN, kinds=TOKENS)
def token_names_certificate_by_sha1(case: Case) -> None:
    case.tokens[0].ess_version = 1


@twin(Family.TOKEN, kinds=TOKENS)
def token_has_longer_imprint(case: Case) -> None:
    case.tokens[0].digest = case.random.choice(["sha384", "sha512"])


@twin(Family.TOKEN, kinds=(Kind.TOKEN,))
def token_time_has_fraction(case: Case) -> None:
    case.tokens[0].time += timedelta(milliseconds=case.random.randrange(1, 1000))


@fault(Family.TOKEN, kinds=TOKENS)
def token_names_no_certificate(case: Case) -> None:
    case.tokens[0].ess_version = None


@fault(Family.TOKEN, kinds=TOKENS, weight=2)
def token_names_another_certificate(case: Case) -> None:
    case.tokens[0].ess_version = case.random.choice([1, 2])
    case.tokens[0].wrong_certificate_hash = True


@twin(Family.TOKEN, kinds=TOKENS)
def token_has_right_hash_but_wrong_serial(case: Case) -> None:
    case.tokens[0].ess_version = case.random.choice([1, 2])
    case.tokens[0].wrong_certificate_serial = True


@fault(Family.TOKEN, kinds=TOKENS, weight=2)
def token_over_other_data(case: Case) -> None:
    case.tokens[0].wrong_imprint = True


@fault(Family.TOKEN, kinds=TOKENS)
def token_backdated_after_signing(case: Case) -> None:
    case.tokens[0].altered = True


@fault(Family.TOKEN, kinds=TOKENS)
def token_forged(case: Case) -> None:
    case.tokens[0].forged = True


@fault(Family.TOKEN, kinds=(Kind.TOKEN,), solitary=True)
def token_from_the_future(case: Case) -> None:
    case.tokens[0].time = FAR_AHEAD - DAY


@twin(Family.TOKEN, kinds=STAMPED, weight=2)
def bad_token_beside_good_one(case: Case) -> None:
    """EN 319 102-1 clause 5.5.4 step 3. The bad token is the earlier, and must prove nothing."""
    bad = replace(case.tokens[0], time=TOKEN_TIME - 2 * DAY)
    setattr(bad, case.random.choice(["wrong_imprint", "altered", "forged"]), True)
    case.tokens.insert(case.random.randrange(2), bad)


@twin(Family.TOKEN, kinds=STAMPED, solitary=True)
def later_token_beside_first_one(case: Case) -> None:
    later = replace(case.tokens[0], time=TOKEN_TIME + 90 * DAY)
    case.tokens.insert(case.random.randrange(2), later)
