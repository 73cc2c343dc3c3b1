"""Building a path, and its basic checks (RFC 5280 sections 6.1.3 (a) and 6.1.4 (k) to (o))."""

from model import DAY, SECOND, Attribute, Case, Certificate, Chain, Kind, Name

from .registry import SIGNATURES, Family, fault, twin


def below_anchor(case: Case) -> Certificate:
    return case.random.choice(case.chain.path[1:])


def some_ca(case: Case) -> Certificate:
    return case.random.choice(case.chain.cas)


def respelt(case: Case, name: Name) -> Name:
    """The same name by the rules of section 7.1."""
    return tuple(
        Attribute(
            each.type,
            case.random.choice([each.value.swapcase(), f" {each.value.replace(' ', '  ')} "]),
            case.random.choice(["utf8_string", "printable_string"]),
        )
        for each in name
    )


@twin(Family.PATH, weight=3)
def nothing_changed(case: Case) -> None:
    """The plain case, of which every fault is one step away."""


@twin(Family.PATH, cas=6)
def long_path(case: Case) -> None:
    """The depth is the whole variation."""


@twin(Family.PATH, cas=1, rollover=True)
def self_issued_ca(case: Case) -> None:
    """The rollover is the whole variation."""


@twin(Family.PATH)
def issuer_name_respelt(case: Case) -> None:
    certificate = below_anchor(case)
    certificate.issuer_spelling = respelt(case, certificate.issuer.subject)


@fault(Family.PATH)
def issuer_name_differs(case: Case) -> None:
    certificate = below_anchor(case)
    name = certificate.issuer.subject
    certificate.issuer_spelling = case.random.choice([name[::-1], name[:-1], name + name[-1:]])


@fault(Family.PATH, weight=2)
def certificate_forged(case: Case) -> None:
    below_anchor(case).forged = True


@fault(Family.PATH, cas=1)
def ca_withheld(case: Case) -> None:
    case.chain.withheld.append(some_ca(case))


@fault(Family.VALIDITY, kinds=SIGNATURES, weight=2)
def expired(case: Case) -> None:
    below_anchor(case).not_after = case.chain.time - case.random.choice([SECOND, DAY, 900 * DAY])


@fault(Family.VALIDITY, kinds=SIGNATURES, weight=2)
def not_yet_valid(case: Case) -> None:
    below_anchor(case).not_before = case.chain.time + case.random.choice([SECOND, DAY, 900 * DAY])


@twin(Family.VALIDITY, kinds=SIGNATURES, solitary=True)
def first_second_of_validity(case: Case) -> None:
    case.chain.leaf.not_before = case.chain.time


@twin(Family.VALIDITY, kinds=SIGNATURES, solitary=True)
def last_second_of_validity(case: Case) -> None:
    below_anchor(case).not_after = case.chain.time


@fault(Family.VALIDITY, kinds=SIGNATURES)
def anchor_expired(case: Case) -> None:
    case.chain.anchor.not_after = case.chain.time - 30 * DAY


@fault(Family.CONSTRAINTS, cas=1)
def issuer_is_no_ca(case: Case) -> None:
    some_ca(case).is_ca = False


@fault(Family.CONSTRAINTS, cas=1)
def issuer_lacks_basic_constraints(case: Case) -> None:
    some_ca(case).is_ca = None


def cas_below(chain: Chain, certificate: Certificate) -> int:
    """What a path length constraint counts (section 4.2.1.9)."""
    return sum(not each.is_self_issued for each in chain.below(certificate)[:-1])


@twin(Family.CONSTRAINTS, cas=1)
def path_length_just_enough(case: Case) -> None:
    for certificate in case.chain.path[:-1]:
        certificate.path_length = cas_below(case.chain, certificate)


@twin(Family.CONSTRAINTS, cas=1, rollover=True)
def path_length_skips_self_issued(case: Case) -> None:
    path_length_just_enough(case)


@fault(Family.CONSTRAINTS, cas=2, weight=2)
def path_length_exceeded(case: Case) -> None:
    chain = case.chain
    certificate = case.random.choice([each for each in chain.cas if cas_below(chain, each)])
    certificate.path_length = case.random.randrange(cas_below(chain, certificate))
    # A CA further down cannot lift the limit.
    chain.below(certificate)[0].path_length = case.random.choice([None, 9])


@fault(Family.CONSTRAINTS, cas=1)
def path_length_of_anchor_exceeded(case: Case) -> None:
    case.chain.anchor.path_length = cas_below(case.chain, case.chain.anchor) - 1


@twin(Family.USAGE, cas=1)
def ca_without_key_usage(case: Case) -> None:
    some_ca(case).key_usage = None


@fault(Family.USAGE, cas=1)
def ca_may_not_sign_certificates(case: Case) -> None:
    some_ca(case).key_usage = {"digital_signature", "crl_sign"}


@twin(Family.USAGE)
def leaf_has_one_signing_usage(case: Case) -> None:
    case.chain.leaf.key_usage = {case.random.choice(["digital_signature", "non_repudiation"])}


@fault(Family.USAGE, kinds=SIGNATURES)
def signer_may_not_sign(case: Case) -> None:
    case.chain.leaf.key_usage = {"key_agreement"}


@twin(Family.USAGE, kinds=(Kind.SIGNATURE,))
def signer_for_email_and_tls(case: Case) -> None:
    case.chain.leaf.purposes = ["client_auth", "email_protection"]


@fault(Family.USAGE, kinds=SIGNATURES)
def signer_for_tls_alone(case: Case) -> None:
    purposes = case.random.sample(["server_auth", "client_auth"], case.random.randint(1, 2))
    case.chain.leaf.purposes = purposes
    case.chain.leaf.purposes_critical = True


@twin(Family.EXTENSIONS)
def unknown_extension(case: Case) -> None:
    below_anchor(case).unknown_extension_critical = False


@fault(Family.EXTENSIONS, weight=2)
def unknown_critical_extension(case: Case) -> None:
    below_anchor(case).unknown_extension_critical = True
