"""Certificate policies, with any policy acceptable at the start (RFC 5280 section 6.1)."""

from model import ANY_POLICY, Case, Certificate

from .paths import below_anchor, some_ca
from .registry import Family, fault, open_ended, twin

POLICIES = ["2.999.2.1", "2.999.2.2", "2.999.2.3"]
FIRST, SECOND, THIRD = POLICIES


@twin(Family.POLICIES)
def policies_differ_but_none_required(case: Case) -> None:
    for certificate in case.chain.path[1:]:
        certificate.policies = [case.random.choice(POLICIES)]
        certificate.policies_critical = case.random.random() < 0.5


@twin(Family.POLICIES, cas=1)
def required_policy_held(case: Case) -> None:
    for certificate in case.chain.path[1:]:
        certificate.policies = [FIRST]
    case.chain.cas[0].require_explicit_policy = 0


@fault(Family.POLICIES, cas=1)
def required_policy_lost(case: Case) -> None:
    required_policy_held(case)
    below_anchor(case).policies = case.random.choice([[], [SECOND]])


@fault(Family.POLICIES)
def leaf_requires_policy_it_lacks(case: Case) -> None:
    """Section 6.1.5 (b)."""
    case.chain.leaf.require_explicit_policy = 0


def steps_to_leaf(case: Case, certificate: Certificate) -> int:
    return sum(not each.is_self_issued for each in case.chain.below(certificate))


@twin(Family.POLICIES, cas=1)
def policy_required_just_past_the_leaf(case: Case) -> None:
    certificate = some_ca(case)
    certificate.require_explicit_policy = steps_to_leaf(case, certificate) + 1


@fault(Family.POLICIES, cas=1)
def policy_required_just_at_the_leaf(case: Case) -> None:
    certificate = some_ca(case)
    certificate.require_explicit_policy = steps_to_leaf(case, certificate)


@twin(Family.POLICIES, cas=1)
def policy_mapped(case: Case) -> None:
    required_policy_held(case)
    case.chain.cas[-1].mappings = [(FIRST, SECOND), (FIRST, THIRD)]
    case.chain.leaf.policies = [case.random.choice([SECOND, THIRD])]


@fault(Family.POLICIES, cas=1)
def policy_mapped_away(case: Case) -> None:
    policy_mapped(case)
    case.chain.leaf.policies = [FIRST]


@fault(Family.POLICIES, cas=2)
def policy_mapping_inhibited(case: Case) -> None:
    policy_mapped(case)
    case.chain.cas[0].inhibit_policy_mapping = 0


@fault(Family.POLICIES, cas=1)
def any_policy_mapped(case: Case) -> None:
    """Section 6.1.4 (a)."""
    required_policy_held(case)
    some_ca(case).mappings = [case.random.choice([(ANY_POLICY, FIRST), (FIRST, ANY_POLICY)])]


@twin(Family.POLICIES, cas=1)
def any_policy_stands_in(case: Case) -> None:
    required_policy_held(case)
    below_anchor(case).policies = [ANY_POLICY]


@fault(Family.POLICIES, cas=1)
def any_policy_inhibited(case: Case) -> None:
    required_policy_held(case)
    some_ca(case).inhibit_any_policy = 0
    case.chain.leaf.policies = [ANY_POLICY]


@twin(Family.POLICIES, cas=1, rollover=True)
def any_policy_inhibited_but_self_issued(case: Case) -> None:
    """Section 6.1.3 (d) (2)."""
    required_policy_held(case)
    case.chain.cas[0].inhibit_any_policy = 0
    next(each for each in case.chain.cas if each.is_self_issued).policies = [ANY_POLICY]


@fault(Family.POLICIES, cas=2, rollover=False, solitary=True)
def mapping_through_inhibited_any_policy(case: Case) -> None:
    policy_mapped(case)
    case.chain.cas[0].inhibit_any_policy = 0
    case.chain.cas[-1].policies = [ANY_POLICY]


@open_ended(Family.POLICIES, cas=2, weight=25)
def random_policies(case: Case) -> None:
    random = case.random
    pairs = [(source, target) for source in POLICIES for target in POLICIES]
    for certificate in case.chain.path[1:]:
        certificate.policies = random.sample([*POLICIES, ANY_POLICY], random.randint(1, 3))
    for certificate in case.chain.cas:
        certificate.mappings = random.sample(pairs, random.choice([0, 0, 1, 2, 3]))
        certificate.inhibit_policy_mapping = random.choice([None, None, None, 0, 1, 2])
        certificate.inhibit_any_policy = random.choice([None, None, None, 0, 1, 2])
    some_ca(case).require_explicit_policy = random.choice([0, 0, 1, 2])
