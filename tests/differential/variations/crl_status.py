"""What lists say, and whether they can be used: entries, deltas, dates and signatures."""

from dataclasses import replace
from datetime import datetime

import sound
from model import DAY, REASONS, SECOND, Case, Certificate, Crl, Entry

from .crl_scopes import some_subject, split_by_reason
from .paths import some_ca
from .registry import SIGNATURES, STAMPED, Family, fault, twin

LASTING_REASONS = [None, "unspecified", *sorted(REASONS - {"certificate_hold"})]


def enter(crls: list[Crl], subject: Certificate, date: datetime, reason: str | None) -> None:
    """Puts the certificate on those of the lists whose scope has the reason."""
    for crl in crls:
        reasons = (crl.scope and crl.scope.reasons) or REASONS
        if reason in reasons or reason not in REASONS:
            crl.entries.append(Entry(subject.serial, date, reason, subject.issuer.subject))


def revoke(case: Case, subject: Certificate) -> None:
    enter(subject.crls, subject, case.chain.time - 9 * DAY, case.random.choice(LASTING_REASONS))


def hold(case: Case, subject: Certificate) -> None:
    enter(subject.crls, subject, case.chain.time - 9 * DAY, "certificate_hold")


@fault(Family.STATUS, kinds=SIGNATURES, weight=3)
def signer_revoked(case: Case) -> None:
    revoke(case, case.chain.leaf)


@fault(Family.STATUS, kinds=SIGNATURES, cas=1, weight=2)
def ca_revoked(case: Case) -> None:
    revoke(case, some_ca(case))


@fault(Family.STATUS, kinds=SIGNATURES, cas=1, rollover=True)
def self_issued_ca_revoked(case: Case) -> None:
    revoke(case, next(each for each in case.chain.cas if each.is_self_issued))


@fault(Family.STATUS, kinds=SIGNATURES)
def on_hold(case: Case) -> None:
    hold(case, some_subject(case))


@fault(Family.STATUS, kinds=SIGNATURES)
def entry_has_unknown_critical_extension(case: Case) -> None:
    subject = some_subject(case)
    enter(subject.crls, subject, case.chain.time - 9 * DAY, None)
    for crl in subject.crls:
        crl.entries[-1].unknown_extension_critical = True


@fault(Family.STATUS, kinds=SIGNATURES)
def other_entry_has_unknown_critical_extension(case: Case) -> None:
    for crl in some_subject(case).crls:
        date = case.chain.time - 9 * DAY
        crl.entries.append(Entry(sound.serial(case.random), date, None, crl.issuer.subject, True))


@twin(Family.STATUS, kinds=SIGNATURES, weight=2)
def negative_serial_resembles_revoked_one(case: Case) -> None:
    subject = some_subject(case)
    subject.serial = -subject.serial
    octets = subject.serial.to_bytes(subject.serial.bit_length() // 8 + 1, signed=True)
    for serial in [-subject.serial, int.from_bytes(octets)]:
        revoke(case, replace(subject, serial=serial))


@fault(Family.STATUS, kinds=SIGNATURES)
def negative_serial_revoked(case: Case) -> None:
    subject = some_subject(case)
    subject.serial = -subject.serial
    revoke(case, subject)


def add_deltas(case: Case, subject: Certificate) -> list[Crl]:
    """Gives each of the certificate's lists an empty delta (RFC 5280 section 5.2.4)."""
    deltas = []
    for base in subject.crls:
        delta = replace(base, entries=[], number=base.number + 2)
        delta.base_number = base.number - case.random.randrange(2)
        delta.this_update = case.chain.time - DAY
        base.has_freshest_crl = True
        deltas.append(delta)
    subject.crls += deltas
    return deltas


@twin(Family.STATUS, kinds=SIGNATURES)
def empty_delta(case: Case) -> None:
    add_deltas(case, some_subject(case))


@fault(Family.STATUS, kinds=SIGNATURES, weight=2)
def revoked_on_delta(case: Case) -> None:
    subject = some_subject(case)
    reason = case.random.choice([*LASTING_REASONS, "certificate_hold"])
    enter(add_deltas(case, subject), subject, case.chain.time - 2 * DAY, reason)


@fault(Family.STATUS, kinds=SIGNATURES)
def revoked_on_base_of_delta(case: Case) -> None:
    subject = some_subject(case)
    revoke(case, subject)
    add_deltas(case, subject)


def lift_hold(case: Case) -> list[Crl]:
    subject = some_subject(case)
    hold(case, subject)
    deltas = add_deltas(case, subject)
    enter(deltas, subject, case.chain.time - 2 * DAY, "remove_from_crl")
    return deltas


@twin(Family.STATUS, kinds=SIGNATURES, weight=2)
def hold_lifted_by_delta(case: Case) -> None:
    lift_hold(case)


@fault(Family.STATUS, kinds=SIGNATURES)
def hold_lifted_by_forged_delta(case: Case) -> None:
    for delta in lift_hold(case):
        delta.forged = True


@fault(Family.STATUS, kinds=SIGNATURES)
def hold_lifted_by_delta_of_later_base(case: Case) -> None:
    for delta in lift_hold(case):
        delta.base_number = delta.number - 1


@fault(Family.STATUS, kinds=SIGNATURES, solitary=True)
def hold_lifted_by_delta_older_than_base(case: Case) -> None:
    for delta in lift_hold(case):
        delta.number -= 4
        delta.base_number = delta.number - 1
        delta.this_update = case.chain.time - 5 * DAY
        delta.entries[-1].date = case.chain.time - 20 * DAY


@fault(Family.STATUS, kinds=SIGNATURES)
def delta_without_base(case: Case) -> None:
    subject = some_subject(case)
    subject.crls = add_deltas(case, subject)


@fault(Family.STATUS, kinds=SIGNATURES, solitary=True)
def deltas_by_reason_without_base(case: Case) -> None:
    subject = split_by_reason(case)
    subject.crls = add_deltas(case, subject)


@twin(Family.STATUS, kinds=SIGNATURES, solitary=True)
def stale_base_with_current_delta(case: Case) -> None:
    """Section 6.3.3 (a) (1) (i)."""
    subject = some_subject(case)
    add_deltas(case, subject)
    subject.crls[0].next_update = case.chain.time - 2 * DAY


@twin(Family.STATUS, kinds=SIGNATURES, solitary=True)
def announced_delta_missing(case: Case) -> None:
    some_subject(case).crls[0].has_freshest_crl = True


def add_later_lists(case: Case, subject: Certificate) -> list[Crl]:
    """The next edition of the certificate's lists, issued after the time that it is judged at."""
    time = case.chain.time
    later = [
        replace(crl, this_update=time + 8 * DAY, next_update=time + 18 * DAY, number=crl.number + 5)
        for crl in subject.crls
    ]
    for crl in later:
        crl.entries = list(crl.entries)
    subject.crls += later
    return later


@twin(Family.STATUS, kinds=STAMPED, weight=2)
def signer_revoked_after_token(case: Case) -> None:
    signer = case.chain.leaf
    date = case.chain.time + case.random.choice([SECOND, 5 * DAY])
    enter(add_later_lists(case, signer), signer, date, case.random.choice(LASTING_REASONS))


@fault(Family.STATUS, kinds=STAMPED, weight=2)
def only_later_list_shows_revocation_before_token(case: Case) -> None:
    subject = some_subject(case)
    date = case.chain.time - case.random.choice([SECOND, DAY])
    enter(add_later_lists(case, subject), subject, date, case.random.choice(LASTING_REASONS))


@twin(Family.STATUS, kinds=STAMPED, solitary=True)
def only_list_is_from_after_token(case: Case) -> None:
    subject = some_subject(case)
    subject.crls = add_later_lists(case, subject)


@fault(Family.LIST, kinds=SIGNATURES, weight=2)
def list_missing(case: Case) -> None:
    some_subject(case).crls = []


@fault(Family.LIST, kinds=SIGNATURES, weight=2)
def list_stale(case: Case) -> None:
    next_update = case.chain.time - case.random.choice([SECOND, 90 * DAY])
    for crl in some_subject(case).crls:
        crl.this_update = next_update - 10 * DAY
        crl.next_update = next_update


@twin(Family.LIST, kinds=SIGNATURES)
def stale_list_beside_current_one(case: Case) -> None:
    subject = some_subject(case)
    stale = sound.crl(case.random, subject.issuer, case.chain.time - 90 * DAY)
    subject.crls.insert(case.random.randrange(2), replace(stale, number=1))


@fault(Family.LIST, kinds=SIGNATURES)
def old_list_without_next_update(case: Case) -> None:
    for crl in some_subject(case).crls:
        crl.this_update = case.chain.time - 400 * DAY
        crl.next_update = None


@fault(Family.LIST, kinds=SIGNATURES, weight=2)
def list_forged(case: Case) -> None:
    for crl in some_subject(case).crls:
        crl.forged = True


@fault(Family.LIST, kinds=SIGNATURES, cas=1, rollover=True, solitary=True)
def lists_of_ca_with_new_key_forged(case: Case) -> None:
    new_key = next(each for each in case.chain.cas if each.is_self_issued)
    for crl in case.chain.crls:
        crl.forged = crl.issuer.subject == new_key.subject


@twin(Family.LIST, kinds=SIGNATURES, solitary=True)
def forged_revocation_beside_true_list(case: Case) -> None:
    subject = some_subject(case)
    forged = replace(subject.crls[0], entries=[], forged=True, this_update=case.chain.time - DAY)
    enter([forged], subject, case.chain.time - 9 * DAY, "key_compromise")
    subject.crls.append(forged)


@fault(Family.LIST, kinds=SIGNATURES, solitary=True)
def list_signed_by_its_subject(case: Case) -> None:
    subject = some_subject(case)
    subject.crls[0].issuer = replace(subject.issuer, key=subject.key)


@twin(Family.LIST, kinds=SIGNATURES)
def list_has_unknown_extension(case: Case) -> None:
    for crl in some_subject(case).crls:
        crl.unknown_extension_critical = False


@fault(Family.LIST, kinds=SIGNATURES)
def list_has_unknown_critical_extension(case: Case) -> None:
    for crl in some_subject(case).crls:
        crl.unknown_extension_critical = True
