"""sigsweep agrees with OpenSSL and pyHanko on random paths, CRLs and tokens, or we know why not.

DIFFERENTIAL_ROUNDS makes the run longer, and `pytest -s` shows its counts.
"""

import os
import shutil
from collections import Counter

import pytest

import files
from compare import compare
from generate import SCHEDULE, generate, with_effect
from known_differences import KNOWN_DIFFERENCES, OPENSSL, PYHANKO
from model import Kind
from variations import VARIATIONS, Effect

ROUNDS = int(os.environ.get("DIFFERENTIAL_ROUNDS", "4"))
SEEDS = range(ROUNDS * len(SCHEDULE))
# The cases that share one run of sigsweep, and so one trust store.
BATCH = 40

each_peer = pytest.mark.parametrize("peer", [OPENSSL, PYHANKO])


@pytest.fixture(scope="session")
def comparisons(tmp_path_factory):
    done = []
    for start in SEEDS[::BATCH]:
        folder = tmp_path_factory.mktemp("cases")
        done += compare(SEEDS[start : start + BATCH], folder)
        shutil.rmtree(folder)
    return done


def disagreements(comparisons, peer):
    return [each for each in comparisons if each.peers[peer].accepted != each.sigsweep.accepted]


def assert_none(failures):
    if failures:
        pytest.fail("\n".join(map(str, failures)), pytrace=False)


@each_peer
def test_every_disagreement_is_explained(comparisons, peer):
    differing = disagreements(comparisons, peer)
    print(f"\n{peer} disagrees on {len(differing)} of {len(comparisons)} cases")
    assert_none([each for each in differing if not each.explanations(peer)])


@each_peer
def test_every_known_difference_is_met(comparisons, peer):
    met = {pair for each in disagreements(comparisons, peer) for pair in each.explanations(peer)}
    stale = []
    for entry in (each for each in KNOWN_DIFFERENCES if each.peer == peer):
        names = entry.variations.split()
        assert set(names) <= set(VARIATIONS), entry
        # Under a condition, the first variation always meets it, and the others do so by chance.
        required = names[:1] if getattr(entry, "condition", None) else names
        stale += [f"{name}: {entry.reason}" for name in required if (entry, name) not in met]
    assert_none(stale)


@each_peer
def test_the_same_time_is_proven(comparisons, peer):
    accepted = [
        each for each in comparisons if each.sigsweep.accepted and each.peers[peer].accepted
    ]
    assert_none([each for each in accepted if each.sigsweep != each.peers[peer]])


def test_every_fault_is_refused(comparisons):
    """This also holds where both peers let the fault through."""
    faulty = [each for each in comparisons if with_effect(each.case, Effect.FAULT)]
    assert_none([each for each in faulty if each.sigsweep.accepted])


def test_every_sound_case_is_accepted(comparisons):
    """So a fault is refused for what it is, and not for what it is mixed with."""
    sound = [
        each for each in comparisons if with_effect(each.case, Effect.SOUND) == each.case.variations
    ]
    assert_none([each for each in sound if not each.sigsweep.accepted])


def test_every_variation_is_met_alone(comparisons):
    alone = {each.case.variations[0] for each in comparisons if len(each.case.variations) == 1}
    assert alone == set(VARIATIONS)


@pytest.mark.parametrize("kind", Kind)
def test_all_three_often_accept_and_often_refuse(comparisons, kind):
    cases = [each for each in comparisons if each.case.kind is kind]
    votes = Counter(
        sum(verdict.accepted for verdict in [each.sigsweep, *each.peers.values()]) for each in cases
    )
    print(f"\n{kind.value}: of {len(cases)} cases all accept {votes[3]}, and all refuse {votes[0]}")
    assert min(votes[0], votes[3]) > len(cases) / 6


@pytest.mark.parametrize("name", [n for n, v in VARIATIONS.items() if v.effect is Effect.OPEN])
def test_open_ended_variations_go_both_ways(comparisons, name):
    verdicts = [each.sigsweep.accepted for each in comparisons if each.case.variations == [name]]
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_a_seed_always_gives_the_same_document(tmp_path):
    for seed in SEEDS[:: len(SEEDS) // 10]:
        first = files.write(generate(seed), tmp_path / "first")
        second = files.write(generate(seed), tmp_path / "second")
        assert first.document.read_bytes() == second.document.read_bytes()
