"""Every case in which sigsweep and a peer may disagree, and why.

The peers are OpenSSL 3.0, as Debian 12 has it, and the pyHanko of `.ci/requirements.txt`. An entry
that no seed meets fails the test, so another version of either may need other entries.
"""

from collections.abc import Callable
from dataclasses import dataclass

from model import ANY_POLICY, Case

OPENSSL = "OpenSSL"
PYHANKO = "pyHanko"


@dataclass(frozen=True)
class OnlyPeerAccepts:
    peer: str
    # The faults that the peer lets through, separated by spaces.
    variations: str
    reason: str
    # What else must hold of the case. The first of the variations must always meet it.
    condition: Callable[[Case], bool] | None = None


@dataclass(frozen=True)
class OnlySigsweepAccepts:
    peer: str
    # The sound variations that the peer refuses, and a pattern for the words with which it does.
    variations: str
    words: str
    reason: str


Difference = OnlyPeerAccepts | OnlySigsweepAccepts


def maps_through_inhibited_any_policy(case: Case) -> bool:
    """Whether a CA maps a policy that it has only by way of an anyPolicy that is inhibited."""
    allowed = len(case.chain.path)
    for ca in case.chain.cas:
        if not ca.is_self_issued:
            has_unasserted_source = any(source not in ca.policies for source, _ in ca.mappings)
            if allowed <= 0 and ANY_POLICY in ca.policies and has_unasserted_source:
                return True
            allowed -= 1
        if ca.inhibit_any_policy is not None:
            allowed = min(allowed, ca.inhibit_any_policy)
    return False


def has_delta_for_some_reasons(case: Case) -> bool:
    return any(crl.base_number and crl.scope and crl.scope.reasons for crl in case.chain.crls)


def crl_issuer_has_several_lists(case: Case) -> bool:
    lists = [crl for crl in case.chain.crls if crl.issuer in case.chain.crl_issuers]
    return sum(crl.base_number is None for crl in lists) > 1


def ca_with_two_keys_certified_issuer_of_forged_list(case: Case) -> bool:
    names = [ca.subject for ca in case.chain.cas if ca.is_self_issued]
    return any(crl.forged and crl.issuer.issuer.subject in names for crl in case.chain.crls)


PATHS: list[Difference] = [
    OnlySigsweepAccepts(
        OPENSSL,
        "last_second_of_validity",
        "certificate has expired",
        "The validity period includes notAfter (RFC 5280 section 4.1.2.5). OpenSSL leaves it out.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "anchor_expired path_length_of_anchor_exceeded name_excluded_by_anchor",
        "RFC 5280 section 6.1.1 (d) takes only a name and a key from an anchor, and so does "
        "pyHanko by default. Section 6.2 lets a validator also apply what the anchor's "
        "certificate says, as sigsweep and OpenSSL do.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "signer_for_tls_alone",
        "A key may be used only for the purposes that its certificate gives (RFC 5280 section "
        "4.2.1.12). pyHanko reads a signer's purposes only if it is told to demand some.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "uri_with_user_excluded",
        "The constraint applies to a URI's host (RFC 5280 section 4.2.1.10). OpenSSL takes the "
        "user information before it for a part of the host.",
    ),
    OnlySigsweepAccepts(
        PYHANKO,
        "ip_permitted ip_not_excluded",
        "No containment checker available for GeneralNameType.IP_ADDRESS",
        "pyHanko does not implement constraints on addresses (RFC 5280 section 4.2.1.10).",
    ),
    OnlySigsweepAccepts(
        PYHANKO,
        "other_name_constraint_unused x400_constraint_unused edi_party_constraint_unused",
        "unhashable type|Processing error",
        "A constraint that cannot be processed matters only if a later certificate has a name of "
        "its form (RFC 5280 section 4.2.1.10). pyHanko fails while it reads the constraint.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "mapping_through_inhibited_any_policy random_policies",
        "An anyPolicy that is inhibited adds no node for a mapping to start from (RFC 5280 "
        "sections 6.1.3 (d) (2) and 6.1.4 (b) (1)). OpenSSL takes a mapped policy as asserted.",
        maps_through_inhibited_any_policy,
    ),
]

CRLS: list[Difference] = [
    OnlySigsweepAccepts(
        OPENSSL,
        "list_is_named_after_its_issuer",
        "different CRL scope|CRL has expired",
        "The last paragraph of RFC 5280 section 6.3.3 assumes a distribution point with the "
        "issuer's name. OpenSSL does not, and falls back on a stale list if there is one.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "distribution_point_covers_some_reasons",
        "A list counts only for the reasons of the certificate's distribution point (RFC 5280 "
        "section 6.3.3 (d) (3)). pyHanko reads only the reasons in the list.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "unnamed_indirect_list_of_sibling",
        "Only a cRLIssuer in the certificate lets another issuer speak for it (RFC 5280 section "
        "6.3.3 (b) (1)). pyHanko also believes any CRL issuer that the same CA certified.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "indirect_issuer_expired indirect_issuer_may_not_sign_lists "
        "separate_key_expired separate_key_may_not_sign_lists",
        "A CRL issuer needs a valid path and cRLSign (RFC 5280 section 6.3.3 (f)). "
        "`openssl verify` prints the error in that path, but goes on and reports success.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "revoked_indirect_issuer_has_two_lists indirect_issuer_revoked",
        "A CRL issuer needs a valid path (RFC 5280 section 6.3.3 (f)). While pyHanko checks that "
        "path for one list, it notes the issuer as proven for the others.",
        crl_issuer_has_several_lists,
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "lists_of_ca_with_new_key_forged list_forged",
        "A list's signature must verify (RFC 5280 section 6.3.3 (g)). pyHanko skips that step if "
        "it meets the list again while it checks the path of the list's issuer, as it does when a "
        "CA with two keys certified that issuer.",
        ca_with_two_keys_certified_issuer_of_forged_list,
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "other_entry_has_unknown_critical_extension",
        "Such a list must not be used for any certificate (RFC 5280 section 5.3). pyHanko looks "
        "only at the certificate's own entry.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "hold_lifted_by_delta_of_later_base hold_lifted_by_delta_older_than_base",
        "A delta applies only to a list whose number is at least that of its base, and less than "
        "its own (RFC 5280 section 5.2.4). pyHanko does not compare the numbers.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "deltas_by_reason_without_base delta_without_base revoked_on_base_of_delta "
        "hold_lifted_by_delta_of_later_base",
        "A delta says nothing without its base (RFC 5280 section 5.2.4). OpenSSL takes one that "
        "has onlySomeReasons for a complete list.",
        has_delta_for_some_reasons,
    ),
    OnlySigsweepAccepts(
        PYHANKO,
        "stale_base_with_current_delta",
        "CRL is not recent enough",
        "A current delta brings a list up to date (RFC 5280 section 6.3.3 (a) (1) (i)). pyHanko "
        "wants both to be current.",
    ),
    OnlySigsweepAccepts(
        PYHANKO,
        "announced_delta_missing",
        "Delta CRL matching Freshest CRL extension not available",
        "The use of deltas is optional (RFC 5280 section 6.3.1 (b)), so a complete list that is in "
        "force is enough. pyHanko demands the delta that a list announces.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "old_list_without_next_update",
        "A list must have a nextUpdate (RFC 5280 section 5.1.2.5), and an old one without it is "
        "not fresh (EN 319 102-1 clause 5.2.5). For OpenSSL it never runs out.",
    ),
    OnlySigsweepAccepts(
        OPENSSL,
        "forged_revocation_beside_true_list",
        "CRL signature failure",
        "A list whose signature fails says nothing (RFC 5280 section 6.3.3 (g)). OpenSSL chooses "
        "the newest list before it checks the signature, and tries no other.",
    ),
    OnlySigsweepAccepts(
        OPENSSL,
        "only_list_is_from_after_token",
        "CRL is not yet valid",
        "A list from after the proven time is the freshest evidence for it (EN 319 102-1 clause "
        "5.2.5). OpenSSL uses only lists that were in force at the time that it is given.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "only_later_list_shows_revocation_before_token",
        "The revocation is before the proven time (EN 319 102-1 clause 5.5.4 step 4). OpenSSL "
        "uses only lists that were in force at the time that it is given.",
    ),
]

TOKENS: list[Difference] = [
    OnlyPeerAccepts(
        PYHANKO,
        "authority_has_mixed_purposes authority_also_has_unknown_purpose "
        "authority_purpose_not_critical",
        "The purpose timeStamping must be the only one, and critical (RFC 3161 section 2.3). "
        "pyHanko wants only that it is there.",
    ),
    OnlyPeerAccepts(
        OPENSSL,
        "authority_also_has_unknown_purpose",
        "The purpose timeStamping must be the only one (RFC 3161 section 2.3). OpenSSL counts "
        "only the purposes that it knows.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "authority_may_not_sign",
        "A key must suit both its key usage and its purposes (RFC 5280 section 4.2.1.12). pyHanko "
        "does not read an authority's key usage.",
    ),
    OnlyPeerAccepts(
        PYHANKO,
        "token_names_no_certificate",
        "A token must name its authority's certificate in a signed attribute (RFC 3161 section "
        "2.4.2). pyHanko checks the attribute only if it is there.",
    ),
    *(
        OnlySigsweepAccepts(
            peer,
            "token_has_right_hash_but_wrong_serial",
            words,
            "The signed digest identifies the certificate. To compare the serial number beside it "
            "is optional, and gives a warning at most (EN 319 102-1 clause 5.2.3.4 step 3). The "
            "peer refuses the token.",
        )
        for peer, words in [
            (OPENSSL, "^token: .*ess cert id not found"),
            (PYHANKO, "^token: .*Signing certificate attribute does not match"),
        ]
    ),
    OnlySigsweepAccepts(
        OPENSSL,
        "stored_authority_has_loose_purposes",
        "unsuitable certificate purpose",
        "An authority in the store is an anchor, which is trusted as it is (RFC 5280 section 6.1.1 "
        "(d)). OpenSSL applies RFC 3161 section 2.3 to it too.",
    ),
    OnlySigsweepAccepts(
        OPENSSL,
        "stored_authority_expired_after_token",
        "certificate has expired",
        "An authority in the store is an anchor (RFC 5280 section 6.1.1 (d)), whose tokens stand "
        "after its certificate has expired. OpenSSL wants it valid at the validation time.",
    ),
    *(
        OnlyPeerAccepts(
            peer,
            "authority_certified_after_token",
            "Nothing vouches for a key before its notBefore (RFC 5280 section 4.1.2.5). The peer "
            "does not compare the token's time with the authority's validity.",
        )
        for peer in [OPENSSL, PYHANKO]
    ),
    *(
        OnlyPeerAccepts(
            peer,
            "token_from_the_future",
            "A proof can only move the best signature time back from the present (EN 319 102-1 "
            "clause 5.5.4 steps 1 and 3). The peer does not judge the time in a token.",
        )
        for peer in [OPENSSL, PYHANKO]
    ),
    *(
        OnlySigsweepAccepts(
            peer,
            "authority_retired_after_token",
            words,
            "Earlier tokens stay valid when an authority is revoked and its key is not compromised "
            "(RFC 3161 section 4, item 1). The peer refuses them whatever the reason.",
        )
        for peer, words in [
            (OPENSSL, "^token: .*certificate revoked"),
            (PYHANKO, "^token: .*REVOKED_NO_POE"),
        ]
    ),
    *(
        OnlySigsweepAccepts(
            peer,
            "authority_has_no_list",
            words,
            "RFC 3161 section 2.2 says only that an authority's status should be checked. "
            "Documents seldom carry it, so sigsweep heeds a revocation but demands no list. The "
            "peer runs with full CRL checking, which demands one.",
        )
        for peer, words in [
            (OPENSSL, "^token: .*(unable to get certificate CRL|different CRL scope)"),
            (PYHANKO, "^token: .*no revocation information could be found"),
        ]
    ),
]

KNOWN_DIFFERENCES = PATHS + CRLS + TOKENS
