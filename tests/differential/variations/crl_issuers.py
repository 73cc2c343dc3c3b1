"""Lists that a key other than the CA's signs (RFC 5280 section 6.3.3 (b) (1) and (f))."""

from dataclasses import replace
from functools import partial

import sound
from model import (
    CRL_KEY,
    DAY,
    Case,
    Certificate,
    DistributionPoint,
    Entry,
    GeneralName,
    Name,
    Scope,
)

from .crl_scopes import some_subject
from .registry import SIGNATURES, VARIATIONS, Change, Effect, Family, add, fault, twin


def add_crl_issuer(case: Case, name: Name) -> Certificate:
    """The anchor certifies it, so that no constraint on the path applies to it."""
    chain = case.chain
    serial = sound.serial(case.random)
    issuer = Certificate(name, CRL_KEY, serial, chain.anchor, is_ca=None, key_usage={"crl_sign"})
    chain.crl_issuers.append(issuer)
    sound.give_own_crl(case.random, issuer, chain.time)
    # A full list of the anchor would speak for the CRL issuer too.
    sound.give_own_crl(case.random, chain.path[1], chain.time)
    return issuer


def delegate(case: Case, subject: Certificate) -> Certificate:
    """Moves a certificate to an indirect CRL, and returns that certificate."""
    issuer = add_crl_issuer(case, sound.sibling_name(subject.subject, "TEST CRL ISSUER"))
    name = case.random.choice([None, sound.url("indirect")])
    subject.points = [DistributionPoint(name, crl_issuer=issuer.subject)]
    # Section 6.3.3 (b) (2) (i): a point without a name goes by that of its cRLIssuer.
    scope = Scope(name or GeneralName("directory", issuer.subject), indirect=True)
    subject.crls = [sound.crl(case.random, issuer, case.chain.time, scope)]
    return subject


@twin(Family.SCOPE, kinds=SIGNATURES, weight=2)
def indirect_list(case: Case) -> None:
    delegate(case, some_subject(case))


@twin(Family.SCOPE, kinds=SIGNATURES, solitary=True)
def indirect_list_for_any_point(case: Case) -> None:
    delegate(case, some_subject(case)).crls[0].scope = Scope(indirect=True)


@twin(Family.SCOPE, kinds=SIGNATURES)
def indirect_list_has_serial_of_another_ca(case: Case) -> None:
    subject = delegate(case, some_subject(case))
    crl = subject.crls[0]
    other = case.random.choice([crl.issuer.subject, sound.sibling_name(subject.subject, "OTHER")])
    crl.entries.append(Entry(subject.serial, case.chain.time - 9 * DAY, "key_compromise", other))


@fault(Family.SCOPE, kinds=SIGNATURES, weight=2, solitary=True)
def revoked_on_indirect_list(case: Case) -> None:
    subject = delegate(case, some_subject(case))
    # If another entry comes first, only that one names the CA.
    serials = case.random.sample([subject.serial, sound.serial(case.random)], 2)
    for serial in serials:
        entry = Entry(serial, case.chain.time - 9 * DAY, "key_compromise", subject.issuer.subject)
        subject.crls[0].entries.append(entry)


@fault(Family.SCOPE, kinds=SIGNATURES)
def list_of_delegate_is_not_indirect(case: Case) -> None:
    subject = delegate(case, some_subject(case))
    subject.crls[0].scope = None


def delegate_without_naming(case: Case, subject: Certificate) -> None:
    """The certificate has no cRLIssuer, so nothing entitles the list to speak for it."""
    delegate(case, subject).points = [DistributionPoint(sound.url("indirect"))]
    subject.crls[0].scope = Scope(sound.url("indirect"), indirect=True)


@fault(Family.SCOPE, kinds=SIGNATURES, cas=1, rollover=False, solitary=True)
def unnamed_indirect_list(case: Case) -> None:
    delegate_without_naming(case, case.chain.leaf)


@fault(Family.SCOPE, kinds=SIGNATURES)
def unnamed_indirect_list_of_sibling(case: Case) -> None:
    """One CA certified both the certificate and the list's issuer."""
    delegate_without_naming(case, case.chain.path[1])


@twin(Family.SCOPE, kinds=SIGNATURES, cas=1, rollover=False, solitary=True)
def separate_key_signs_lists(case: Case) -> None:
    ca, subject = case.chain.path[1:3]
    subject.crls[0].issuer = add_crl_issuer(case, ca.subject)


def spoil_crl_issuer(set_up: Change, flaw: str, case: Case) -> None:
    """Section 6.3.3 (f)."""
    set_up(case)
    [issuer] = case.chain.crl_issuers
    earlier = case.chain.time - 30 * DAY
    match flaw:
        case "revoked":
            entry = Entry(issuer.serial, earlier, "key_compromise", issuer.issuer.subject)
            issuer.crls[0].entries.append(entry)
        case "expired":
            issuer.not_after = earlier
        case "forged":
            issuer.forged = True
        case "may_not_sign_lists":
            issuer.key_usage = {"digital_signature"}


@fault(Family.SCOPE, kinds=SIGNATURES, solitary=True)
def revoked_indirect_issuer_has_two_lists(case: Case) -> None:
    spoil_crl_issuer(indirect_list, "revoked", case)
    subject = next(each for each in case.chain.path if each.crls[0].issuer.key == CRL_KEY)
    subject.crls.append(replace(subject.crls[0], number=11, this_update=case.chain.time - DAY))


def add_each_flaw() -> None:
    for label, set_up in [
        ("indirect_issuer", indirect_list),
        ("separate_key", separate_key_signs_lists),
    ]:
        for flaw in ["revoked", "expired", "forged", "may_not_sign_lists"]:
            change = partial(spoil_crl_issuer, set_up, flaw)
            sound_twin = VARIATIONS[set_up.__name__]
            add(
                replace(
                    sound_twin, name=f"{label}_{flaw}", change=change, effect=Effect.FAULT, weight=1
                )
            )


add_each_flaw()
