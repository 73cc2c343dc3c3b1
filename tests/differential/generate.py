"""From a seed to a case.

Seeds go round a schedule, so that a run of whole rounds meets every variation. In even rounds the
variation is alone. In odd rounds up to three others join it, most of them sound, because a second
fault hides the first.
"""

from random import Random

import sound
from model import TOKEN_TIME, VALIDATION_TIME, Case, Kind, Token
from variations import VARIATIONS, Effect, Variation

SCHEDULE = [each for each in VARIATIONS.values() for _ in range(each.weight)]


def companions(random: Random, first: Variation, kind: Kind) -> list[Variation]:
    chosen = [first]
    for _ in range(random.randint(1, 3)):
        is_fault = random.random() < 0.15
        # The family is drawn first, or the many forms of names would crowd out the rest.
        candidates = [
            each
            for each in SCHEDULE
            if kind in each.kinds
            and not each.solitary
            and (each.effect is Effect.FAULT) == is_fault
            and all(each.family != other.family for other in chosen)
        ]
        family = random.choice(sorted({each.family for each in candidates}))
        chosen.append(random.choice([each for each in candidates if each.family == family]))
    return sorted(chosen, key=lambda each: each.family)


def generate(seed: int) -> Case:
    random = Random(seed)
    round_number, place = divmod(seed, len(SCHEDULE))
    first = SCHEDULE[place]
    kind = first.kinds[0] if round_number == 0 else random.choice(first.kinds)
    is_alone = round_number % 2 == 0 or first.solitary
    variations = [first] if is_alone else companions(random, first, kind)

    cas = max(random.randrange(4), *(each.cas for each in variations))
    demands = [each.rollover for each in variations if each.rollover is not None]
    rollover = any(demands) if demands else cas > 0 and random.random() < 0.2
    # The lists of a time-stamped signer have run out by the validation time, so that the
    # signature cannot pass without its token.
    time = TOKEN_TIME if kind is Kind.STAMPED else VALIDATION_TIME
    chain = sound.chain(random, f"Example {seed}", cas, rollover, time)
    authority = chain
    if kind is not Kind.TOKEN:
        owner = f"Example Time {seed}"
        authority = sound.chain(random, owner, random.randrange(2), False, VALIDATION_TIME)
    sound.make_authority(authority.leaf)

    case = Case(
        seed,
        kind,
        random,
        chain,
        authority,
        tokens=[] if kind is Kind.SIGNATURE else [Token()],
        variations=[each.name for each in variations],
        carries_crls=random.random() < 0.5,
    )
    for variation in variations:
        variation.change(case)
    return case


def with_effect(case: Case, effect: Effect) -> list[str]:
    return [name for name in case.variations if VARIATIONS[name].effect is effect]
