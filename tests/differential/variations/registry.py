"""A variation is one change to a sound case. Its function's name is its name."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import partial
from typing import TypedDict, Unpack

from model import Case, Kind

Change = Callable[[Case], None]

ALL_KINDS = tuple(Kind)
SIGNATURES = (Kind.SIGNATURE, Kind.STAMPED)
TOKENS = (Kind.TOKEN, Kind.STAMPED)
STAMPED = (Kind.STAMPED,)


class Family(IntEnum):
    """A case has at most one variation of a family, so that none undoes another.

    Variations are applied in this order.
    """

    PATH = auto()
    VALIDITY = auto()
    CONSTRAINTS = auto()
    USAGE = auto()
    EXTENSIONS = auto()
    NAMES = auto()
    POLICIES = auto()
    SCOPE = auto()
    STATUS = auto()
    LIST = auto()
    AUTHORITY = auto()
    TOKEN = auto()


class Effect(Enum):
    SOUND = auto()
    FAULT = auto()
    # The change is random throughout, and only the validators can tell what it comes to.
    OPEN = auto()


@dataclass(frozen=True)
class Variation:
    name: str
    change: Change
    family: Family
    effect: Effect
    kinds: tuple[Kind, ...] = ALL_KINDS
    # The least number of CAs below the anchor.
    cas: int = 0
    # Whether one CA certifies its own next key. None leaves that to chance.
    rollover: bool | None = None
    # How many seeds of each round have it.
    weight: int = 1
    # Whether it would change what other variations come to, and so is never mixed with them.
    solitary: bool = False


class Options(TypedDict, total=False):
    kinds: tuple[Kind, ...]
    cas: int
    rollover: bool
    weight: int
    solitary: bool


VARIATIONS: dict[str, Variation] = {}


def add(variation: Variation) -> None:
    assert variation.name not in VARIATIONS, variation.name
    VARIATIONS[variation.name] = variation


def declare(
    effect: Effect, family: Family, **options: Unpack[Options]
) -> Callable[[Change], Change]:
    def register(change: Change) -> Change:
        add(Variation(change.__name__, change, family, effect, **options))
        return change

    return register


twin = partial(declare, Effect.SOUND)
fault = partial(declare, Effect.FAULT)
open_ended = partial(declare, Effect.OPEN)
