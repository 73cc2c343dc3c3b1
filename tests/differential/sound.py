"""Random material with nothing wrong in it, which variations start from."""

from datetime import datetime
from random import Random

from model import (
    ANCHOR_KEY,
    DAY,
    FIRST_PATH_KEY,
    LONG_AGO,
    Attribute,
    Certificate,
    Chain,
    Crl,
    DistributionPoint,
    Entry,
    GeneralName,
    Name,
    Scope,
)


def serial(random: Random) -> int:
    """From 3 to 20 octets, which is the most that RFC 5280 section 4.1.2.2 allows."""
    bits = random.choice([23, 24, 63, 64, 128, 159])
    return 1 << (bits - 1) | random.getrandbits(bits - 1)


def sibling_name(name: Name, common_name: str) -> Name:
    return (*name[:2], Attribute("common_name", common_name))


def url(file: str) -> GeneralName:
    return GeneralName("uri", f"http://crl.example.com/{file}.crl")


def crl(random: Random, issuer: Certificate, time: datetime, scope: Scope | None = None) -> Crl:
    """A list that is in force at `time`, and may revoke certificates that are on no path."""
    entries = [
        Entry(serial(random), LONG_AGO + DAY, random.choice([None, "superseded"]), issuer.subject)
        for _ in range(random.randrange(3))
    ]
    return Crl(issuer, time - 3 * DAY, time + 7 * DAY, entries, scope=scope)


def give_own_crl(random: Random, certificate: Certificate, time: datetime) -> None:
    """Puts a certificate on a list whose scope has no other certificate of the case."""
    name = url(f"{certificate.serial:x}")
    certificate.points = [DistributionPoint(name)]
    certificate.crls = [crl(random, certificate.issuer, time, Scope(name))]


def chain(random: Random, owner: str, cas: int, rollover: bool, time: datetime) -> Chain:
    """An anchor, `cas` CAs and a signer. With `rollover`, one CA also certifies its next key."""
    unit = (Attribute("organization_name", owner), Attribute("organizational_unit_name", "Staff"))
    names = [sibling_name(unit, f"TEST CA {number}") for number in range(cas + 1)]
    if rollover:
        index = random.randint(1, cas)
        names.insert(index, names[index])

    path: list[Certificate] = []
    for index, name in enumerate(names):
        key = FIRST_PATH_KEY + index if path else ANCHOR_KEY
        parent = path[-1] if path else None
        usage = {"key_cert_sign", "crl_sign"}
        path.append(Certificate(name, key, serial(random), parent, is_ca=True, key_usage=usage))
    leaf = Certificate(
        sibling_name(unit, "TEST SIGNER"),
        FIRST_PATH_KEY,
        serial(random),
        path[-1],
        is_ca=random.choice([False, None]),
        key_usage={"digital_signature", "non_repudiation"},
    )
    path.append(leaf)

    # OpenSSL wants a status for the anchor too. A list of its own keeps that demand apart from
    # what the variations do to the anchor's other list.
    give_own_crl(random, path[0], time)
    for certificate in path[1:]:
        certificate.crls = [crl(random, certificate.issuer, time)]
    return Chain(path, time, trusted=[path[0]])


def make_authority(certificate: Certificate) -> None:
    """RFC 3161 section 2.3."""
    certificate.purposes = ["time_stamping"]
    certificate.purposes_critical = True
