"""Runs the three validators on seeds. As a program, it rebuilds one case in a folder:

python tests/differential/compare.py SEED FOLDER
"""

import argparse
import logging
import re
from dataclasses import dataclass
from pathlib import Path

import files
import validators
from generate import generate, with_effect
from known_differences import KNOWN_DIFFERENCES, OPENSSL, PYHANKO, Difference, OnlySigsweepAccepts
from model import Case
from validators import Verdict
from variations import Effect


def applies(entry: Difference, case: Case, verdict: Verdict) -> bool:
    if isinstance(entry, OnlySigsweepAccepts):
        return not verdict.accepted and re.search(entry.words, verdict.words) is not None
    return verdict.accepted and (entry.condition is None or entry.condition(case))


@dataclass
class Comparison:
    case: Case
    sigsweep: Verdict
    peers: dict[str, Verdict]

    def explanations(self, peer: str) -> set[tuple[Difference, str]]:
        """The entries that say why `peer` disagrees, each with the variation that it applies to."""
        verdict = self.peers[peer]
        found = {
            (entry, variation)
            for entry in KNOWN_DIFFERENCES
            if entry.peer == peer and applies(entry, self.case, verdict)
            for variation in entry.variations.split()
            if variation in self.case.variations
        }
        # One fault that a peer is known to let through does not explain a second.
        faults = set(with_effect(self.case, Effect.FAULT))
        is_complete = not verdict.accepted or faults <= {variation for _, variation in found}
        return found if is_complete else set()

    def __str__(self) -> str:
        case = self.case
        verdicts = {"sigsweep": self.sigsweep} | self.peers
        lines = [
            f"seed {case.seed}: {case.kind.value} with {', '.join(case.variations)}",
            *(f"{name} {verdict}" for name, verdict in verdicts.items()),
            f"rebuild it with: python tests/differential/compare.py {case.seed} FOLDER",
        ]
        return "\n    ".join(lines)


def compare(seeds: range, folder: Path) -> list[Comparison]:
    batch = [files.write(generate(seed), folder / str(seed)) for seed in seeds]
    comparisons = []
    for each, verdict in zip(batch, validators.sigsweep(batch), strict=True):
        peers = {OPENSSL: validators.openssl(each), PYHANKO: validators.pyhanko(each)}
        comparisons.append(Comparison(each.case, verdict, peers))
    return comparisons


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild one case, and print the verdicts on it.")
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path, help="where to make a folder named after the seed")
    arguments = parser.parse_args()
    validators.LOG.addHandler(logging.StreamHandler())
    validators.LOG.setLevel(logging.INFO)
    [comparison] = compare(range(arguments.seed, arguments.seed + 1), arguments.folder)
    print(comparison)


if __name__ == "__main__":
    main()
