"""Which of its issuer's lists speak for a certificate (RFC 5280 section 6.3.3 (b) and (d))."""

import sound
from model import (
    REASONS,
    Attribute,
    Case,
    Certificate,
    DistributionPoint,
    GeneralName,
    Name,
    PointName,
    Scope,
)

from .registry import SIGNATURES, Family, fault, twin


def some_subject(case: Case) -> Certificate:
    """A certificate for which only its own lists speak.

    A CA that has changed its key has a list under each, and either may speak for all it issued.
    """
    rolled_over = [each.subject for each in case.chain.cas if each.is_self_issued]
    subjects = [each for each in case.chain.path[1:] if each.issuer.subject not in rolled_over]
    return case.random.choice(subjects)


def point_names(case: Case, issuer: Name, label: str) -> tuple[PointName, PointName]:
    """Two ways to write the name of one distribution point."""
    if case.random.random() < 0.5:
        return sound.url(label), sound.url(label)
    relative = Attribute("common_name", label)
    forms: list[PointName] = [relative, GeneralName("directory", (*issuer, relative))]
    return case.random.choice(forms), case.random.choice(forms)


@twin(Family.SCOPE, kinds=SIGNATURES, weight=3)
def distribution_point_matches(case: Case) -> None:
    subject = some_subject(case)
    in_certificate, in_list = point_names(case, subject.issuer.subject, "one")
    subject.points = [DistributionPoint(sound.url("other")), DistributionPoint(in_certificate)]
    subject.crls[0].scope = Scope(in_list)


@twin(Family.SCOPE, kinds=SIGNATURES)
def distribution_point_but_full_list(case: Case) -> None:
    some_subject(case).points = [DistributionPoint(sound.url("one"))]


@twin(Family.SCOPE, kinds=SIGNATURES)
def list_is_named_after_its_issuer(case: Case) -> None:
    """The last paragraph of section 6.3.3 assumes this point for a certificate that has none."""
    subject = some_subject(case)
    subject.crls[0].scope = Scope(GeneralName("directory", subject.issuer.subject))


@fault(Family.SCOPE, kinds=SIGNATURES, weight=2)
def distribution_point_differs(case: Case) -> None:
    subject = some_subject(case)
    in_certificate, _ = point_names(case, subject.issuer.subject, "one")
    _, in_list = point_names(case, subject.issuer.subject, "two")
    subject.points = case.random.choice([[], [DistributionPoint(in_certificate)]])
    subject.crls[0].scope = Scope(in_list)


@twin(Family.SCOPE, kinds=SIGNATURES)
def list_for_this_kind_of_certificate(case: Case) -> None:
    subject = some_subject(case)
    subject.crls[0].scope = Scope(only="ca" if subject.is_ca else "user")


@fault(Family.SCOPE, kinds=SIGNATURES, weight=2)
def list_for_another_kind_of_certificate(case: Case) -> None:
    subject = some_subject(case)
    other = "user" if subject.is_ca else "ca"
    subject.crls[0].scope = Scope(only=case.random.choice([other, other, "attribute"]))


def split_by_reason(case: Case) -> Certificate:
    subject = some_subject(case)
    some = frozenset(case.random.sample(sorted(REASONS), case.random.randint(1, 7)))
    subject.crls = []
    for number, reasons in enumerate([some, REASONS - some]):
        name = sound.url(f"reasons-{number}")
        subject.points.append(DistributionPoint(name, case.random.choice([None, reasons])))
        scope = Scope(name, reasons=reasons)
        subject.crls.append(sound.crl(case.random, subject.issuer, case.chain.time, scope))
    return subject


@twin(Family.SCOPE, kinds=SIGNATURES, weight=2)
def lists_cover_all_reasons(case: Case) -> None:
    split_by_reason(case)


@fault(Family.SCOPE, kinds=SIGNATURES)
def lists_cover_some_reasons(case: Case) -> None:
    split_by_reason(case).crls.pop()


@fault(Family.SCOPE, kinds=SIGNATURES)
def distribution_point_covers_some_reasons(case: Case) -> None:
    subject = some_subject(case)
    subject.points = [DistributionPoint(sound.url("one"), REASONS - {"key_compromise"})]
    subject.crls[0].scope = Scope(sound.url("one"))


@fault(Family.SCOPE, kinds=SIGNATURES, cas=1, solitary=True)
def ca_may_not_sign_lists(case: Case) -> None:
    cas = case.chain.cas
    name = case.random.choice(cas).subject
    for certificate in cas:
        if certificate.subject == name:
            certificate.key_usage = {"key_cert_sign"}
