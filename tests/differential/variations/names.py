"""Name constraints in every form (RFC 5280 section 4.2.1.10)."""

from functools import partial

from model import Attribute, Case, Certificate, GeneralName

from .paths import respelt, some_ca
from .registry import Effect, Family, Variation, add, fault, open_ended, twin

# For each form, a subtree with names inside it and names outside it.
SUBTREES: dict[str, list[tuple[str, list[str], list[str]]]] = {
    "dns": [
        (
            "example.com",
            ["example.com", "a.b.example.com", "WWW.Example.COM"],
            ["example.org", "example.com.example.org"],
        ),
        (
            "Shop.example.com",
            ["shop.example.com", "www.shop.example.com"],
            ["workshop.example.com", "example.com"],
        ),
    ],
    "email": [
        ("example.com", ["a@example.com", "a@EXAMPLE.com"], ["a@b.example.com", "a@example.org"]),
        (".example.com", ["a@b.example.com", "a@c.b.Example.com"], ["a@example.com"]),
        (
            "ab@example.com",
            ["ab@example.com", "ab@Example.com"],
            ["b@example.com", "cab@example.com"],
        ),
    ],
    "uri": [
        (
            "example.com",
            ["https://example.com", "http://Example.com:8080/a", "ftp://example.com/a@example.org"],
            ["https://www.example.com/", "https://example.org/example.com"],
        ),
        (
            ".example.com",
            ["https://www.example.com/a", "ldap://a.b.example.com:389"],
            ["https://example.com/", "https://example.org/a.example.com"],
        ),
    ],
    "ip": [
        ("192.0.2.0/25", ["192.0.2.0", "192.0.2.127"], ["192.0.2.128", "2001:db8::1"]),
        ("2001:db8::/33", ["2001:db8::1", "2001:db8:7fff::"], ["2001:db8:8000::", "192.0.2.1"]),
    ],
}
# The forms for which the standard defines no subtrees, with two names of each.
UNDEFINED_FORMS = {
    "other_name": ["one", "two"],
    "registered_id": ["2.999.4.1", "2.999.5.1"],
    "edi_party": ["one", "two"],
    "x400": ["one", "two"],
}


def constrain(certificate: Certificate, subtree: GeneralName, permitted: bool) -> None:
    (certificate.permitted if permitted else certificate.excluded).append(subtree)


def bound_by(case: Case, issuer: Certificate) -> Certificate:
    """A certificate whose names `issuer` constrains (section 6.1.3 (b))."""
    below = [each for each in case.chain.below(issuer) if not each.is_self_issued]
    return case.random.choice(below)


def alt_name(form: str, permitted: bool, inside: bool, case: Case) -> None:
    base, insiders, outsiders = case.random.choice(SUBTREES[form])
    issuer = some_ca(case)
    constrain(issuer, GeneralName(form, base), permitted)
    subject = bound_by(case, issuer)
    subject.alt_names = [GeneralName(form, case.random.choice(insiders if inside else outsiders))]
    if case.random.random() < 0.5:
        # One name that is allowed does not excuse another.
        allowed = case.random.choice(insiders if permitted else outsiders)
        subject.alt_names.insert(case.random.randrange(2), GeneralName(form, allowed))


def subject_email(permitted: bool, inside: bool, case: Case) -> None:
    """With no subjectAltName, the constraint applies to the emailAddress attribute."""
    base, insiders, outsiders = case.random.choice(SUBTREES["email"])
    constrain(some_ca(case), GeneralName("email", base), permitted)
    address = case.random.choice(insiders if inside else outsiders)
    case.chain.leaf.subject += (Attribute("email_address", address),)


def subject_name(permitted: bool, inside: bool, case: Case) -> None:
    organization, unit = case.chain.leaf.subject[:2]
    insiders = [(organization,), (organization, unit), respelt(case, (organization, unit))]
    outsiders = [(unit,), (unit, organization), (organization, unit._replace(value="Staf"))]
    base = case.random.choice(insiders if inside else outsiders)
    constrain(some_ca(case), GeneralName("directory", base), permitted)


def directory_alt_name(permitted: bool, inside: bool, case: Case) -> None:
    organization, unit = case.chain.leaf.subject[:2]
    sales = (organization, unit._replace(value="Sales"))
    issuer = some_ca(case)
    constrain(issuer, GeneralName("directory", sales), permitted)
    if permitted:
        issuer.permitted.append(GeneralName("directory", (organization, unit)))
    name = sales if inside else (organization, unit._replace(value="Guests"))
    bound_by(case, issuer).alt_names = [GeneralName("directory", name)]


def undefined_form(form: str, used: bool, case: Case) -> None:
    """A constraint that cannot be processed refuses only certificates with a name of its form."""
    base, other = UNDEFINED_FORMS[form]
    issuer = some_ca(case)
    permitted = case.random.random() < 0.5
    constrain(issuer, GeneralName(form, base), permitted)
    name = GeneralName(form, other if permitted else base)
    bound_by(case, issuer).alt_names = [name if used else GeneralName("dns", "example.com")]


def add_each_form() -> None:
    changes = {form: partial(alt_name, form) for form in SUBTREES} | {
        each.__name__: partial(each) for each in [subject_email, subject_name, directory_alt_name]
    }
    for form, change in changes.items():
        for label, permitted, inside in [
            ("permitted", True, True),
            ("not_permitted", True, False),
            ("excluded", False, True),
            ("not_excluded", False, False),
        ]:
            effect = Effect.SOUND if permitted == inside else Effect.FAULT
            bound = partial(change, permitted, inside)
            add(Variation(f"{form}_{label}", bound, Family.NAMES, effect, cas=1))
    for form in UNDEFINED_FORMS:
        for label, effect in [("unused", Effect.SOUND), ("broken", Effect.FAULT)]:
            bound = partial(undefined_form, form, effect is Effect.FAULT)
            add(Variation(f"{form}_constraint_{label}", bound, Family.NAMES, effect, cas=1))


add_each_form()


@twin(Family.NAMES, cas=1, rollover=True)
def self_issued_name_excluded(case: Case) -> None:
    certificate = next(each for each in case.chain.cas if each.is_self_issued)
    certificate.alt_names = [GeneralName("dns", "example.org")]
    certificate.issuer.excluded = [GeneralName("dns", "example.org")]


@fault(Family.NAMES)
def name_excluded_by_anchor(case: Case) -> None:
    case.chain.anchor.excluded = [GeneralName("dns", "example.org")]
    bound_by(case, case.chain.anchor).alt_names = [GeneralName("dns", "www.example.org")]


@fault(Family.NAMES, cas=2)
def lower_ca_widens_subtree(case: Case) -> None:
    case.chain.cas[0].permitted = [GeneralName("dns", "shop.example.com")]
    case.chain.cas[-1].permitted = [GeneralName("dns", "example.com")]
    case.chain.leaf.alt_names = [GeneralName("dns", "www.example.com")]


@fault(Family.NAMES, cas=1)
def uri_without_host(case: Case) -> None:
    some_ca(case).permitted = [GeneralName("uri", ".example.com")]
    case.chain.leaf.alt_names = [GeneralName("uri", "urn:example:www.example.com")]


@fault(Family.NAMES, cas=1)
def uri_with_user_excluded(case: Case) -> None:
    some_ca(case).excluded = [GeneralName("uri", "example.com")]
    case.chain.leaf.alt_names = [GeneralName("uri", "https://user@example.com/")]


@open_ended(Family.NAMES, cas=2, weight=12)
def random_name_constraints(case: Case) -> None:
    """Several CAs each permit and exclude several subtrees. pyHanko cannot judge addresses."""
    random = case.random
    for form in random.sample(["dns", "email", "uri"], random.randint(1, 2)):
        bases = [GeneralName(form, base) for base, _, _ in SUBTREES[form]]
        names = [GeneralName(form, name) for _, inside, _ in SUBTREES[form] for name in inside]
        for certificate in case.chain.cas:
            certificate.permitted += random.sample(bases, random.choice([0, 1, 2, 2]))
            certificate.excluded += random.sample(bases, random.choice([0, 0, 0, 0, 1]))
            certificate.alt_names += random.sample(names, random.choice([0, 0, 1]))
        case.chain.leaf.alt_names += random.sample(names, random.randint(1, 2))
