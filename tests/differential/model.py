"""What a case says, as plain data. Variations change it, and only then is it encoded."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import Enum
from random import Random
from typing import NamedTuple

SECOND = timedelta(seconds=1)
DAY = timedelta(days=1)
VALIDATION_TIME = datetime(2025, 6, 15, 12, tzinfo=UTC)
TOKEN_TIME = VALIDATION_TIME - 200 * DAY
LONG_AGO = datetime(2015, 1, 1, tzinfo=UTC)
# No certificate expires by accident, whatever the clock says when the test runs.
FAR_AHEAD = datetime(2120, 1, 1, tzinfo=UTC)

ANY_POLICY = "2.5.29.32.0"
REASONS = frozenset(
    {
        "key_compromise",
        "ca_compromise",
        "affiliation_changed",
        "superseded",
        "cessation_of_operation",
        "certificate_hold",
        "privilege_withdrawn",
        "aa_compromise",
    }
)

# Places in the pool of keys. One run of sigsweep has the anchors of many cases in its store, so a
# key that is in the store is never used outside it.
ANCHOR_KEY, STORED_AUTHORITY_KEY, STRANGER_KEY, CRL_KEY, FIRST_PATH_KEY = range(5)


class Kind(Enum):
    SIGNATURE = "a signature"
    STAMPED = "a time-stamped signature"
    TOKEN = "a token by itself"


class Attribute(NamedTuple):
    """A relative distinguished name with one value."""

    type: str
    value: str
    string: str = "utf8_string"


Name = tuple[Attribute, ...]


class GeneralName(NamedTuple):
    form: str
    value: str | Name


# A distribution point has a full name, or one that is relative to the CRL's issuer.
PointName = GeneralName | Attribute


@dataclass
class DistributionPoint:
    name: PointName | None = None
    reasons: frozenset[str] | None = None
    crl_issuer: Name | None = None


@dataclass
class Scope:
    """An issuingDistributionPoint. `only` is "user", "ca" or "attribute"."""

    name: PointName | None = None
    only: str | None = None
    reasons: frozenset[str] | None = None
    indirect: bool = False


@dataclass
class Entry:
    serial: int
    date: datetime
    reason: str | None
    # The CA that issued the certificate, which an indirect CRL must name.
    issuer: Name
    unknown_extension_critical: bool | None = None


@dataclass
class Crl:
    issuer: Certificate
    this_update: datetime
    next_update: datetime | None
    entries: list[Entry]
    number: int = 10
    scope: Scope | None = None
    # Only a delta CRL has this.
    base_number: int | None = None
    has_freshest_crl: bool = False
    unknown_extension_critical: bool | None = None
    forged: bool = False


@dataclass(eq=False)
class Certificate:
    subject: Name
    key: int
    serial: int
    # None if the certificate is self-signed.
    parent: Certificate | None
    # None leaves basicConstraints out.
    is_ca: bool | None
    key_usage: set[str] | None
    not_before: datetime = LONG_AGO
    not_after: datetime = FAR_AHEAD
    path_length: int | None = None
    purposes: list[str] = field(default_factory=list)
    purposes_critical: bool = False
    alt_names: list[GeneralName] = field(default_factory=list)
    permitted: list[GeneralName] = field(default_factory=list)
    excluded: list[GeneralName] = field(default_factory=list)
    policies: list[str] = field(default_factory=list)
    policies_critical: bool = False
    mappings: list[tuple[str, str]] = field(default_factory=list)
    require_explicit_policy: int | None = None
    inhibit_policy_mapping: int | None = None
    inhibit_any_policy: int | None = None
    points: list[DistributionPoint] = field(default_factory=list)
    unknown_extension_critical: bool | None = None
    # How the certificate writes its issuer's name, if not as the issuer does.
    issuer_spelling: Name | None = None
    forged: bool = False
    # The lists that are meant to give this certificate's status.
    crls: list[Crl] = field(default_factory=list)

    @property
    def issuer(self) -> Certificate:
        return self.parent or self

    @property
    def is_self_issued(self) -> bool:
        return self.subject == self.issuer.subject


@dataclass
class Chain:
    """A path from its anchor down, with the time at which its CRLs are in force."""

    path: list[Certificate]
    time: datetime
    crl_issuers: list[Certificate] = field(default_factory=list)
    # The certificates that are in the trust store, and those that nobody is given.
    trusted: list[Certificate] = field(default_factory=list)
    withheld: list[Certificate] = field(default_factory=list)

    @property
    def anchor(self) -> Certificate:
        return self.path[0]

    @property
    def cas(self) -> list[Certificate]:
        return self.path[1:-1]

    @property
    def leaf(self) -> Certificate:
        return self.path[-1]

    @property
    def carried(self) -> list[Certificate]:
        return [each for each in self.path[1:] + self.crl_issuers if each not in self.withheld]

    @property
    def crls(self) -> list[Crl]:
        return [crl for each in self.path + self.crl_issuers for crl in each.crls]

    def below(self, certificate: Certificate) -> list[Certificate]:
        return self.path[self.path.index(certificate) + 1 :]


@dataclass
class Token:
    time: datetime = TOKEN_TIME
    digest: str = "sha256"
    # The version of the signing-certificate attribute, or None to leave it out.
    ess_version: int | None = 2
    wrong_certificate_hash: bool = False
    wrong_certificate_serial: bool = False
    wrong_imprint: bool = False
    altered: bool = False
    forged: bool = False


@dataclass
class Case:
    seed: int
    kind: Kind
    random: Random
    # The path of whoever signed the file: for a token by itself, that is the authority.
    chain: Chain
    # The path of the tokens' authority. A case without tokens does not use it.
    authority: Chain
    tokens: list[Token]
    variations: list[str]
    # Whether the file has the CRLs inside it. Otherwise sigsweep gets them with --crl.
    carries_crls: bool

    @property
    def chains(self) -> list[Chain]:
        return [self.chain, self.authority] if self.kind is Kind.STAMPED else [self.chain]
