"""The JSON of simdgray_bench as speeds by case and contestant, and the ratios between those."""

import json
import re
import statistics
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from common import median_ratio

KIB, MIB = 2**10, 2**20
OURS = "simdgray"
USUAL_RECORDS = 32768
FORMAT_RECORDS = 16384  # the lesser count of the real formats


class Case(NamedTuple):
    operation: str
    kind: str
    size: int
    variant: str = "apart"

    def matches(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, "/".join(map(str, self))))


Rounds = dict[str, list[float]]  # by contestant, in bytes a second
Results = dict[Case, Rounds]


def load(path: Path) -> tuple[dict[str, str], Results]:
    document = json.loads(path.read_text())
    results: Results = defaultdict(lambda: defaultdict(list))
    for entry in document["benchmarks"]:
        if entry["run_type"] == "iteration":
            operation, kind, size, variant, contestant = entry["name"].split("/")[:5]
            case = Case(operation, kind, int(size), variant)
            results[case][contestant].append(entry["bytes_per_second"])
    return document["context"], results


def is_peer(name: str) -> bool:
    return not name.startswith((OURS, "memcpy", "limit"))


def best_rival(rounds: Rounds, rivals: str = "", ours: str = OURS) -> tuple[float, str] | None:
    """Our median paired ratio to the rival that does best by that measure, and its name.

    `rivals` is a pattern for their names; without one, every peer is a rival.
    """
    names = [name for name in rounds if (re.fullmatch(rivals, name) if rivals else is_peer(name))]
    ratios = ((median_ratio(rounds[ours], rounds[name]), name) for name in names if ours in rounds)
    return min(ratios, default=None)


def speed(rounds: Rounds, name: str) -> float:
    """In GB/s of input."""
    return statistics.median(rounds[name]) / 1e9
