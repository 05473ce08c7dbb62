"""Runs simdgray_race, and gives each made-up format's ratios, with their medians and the worst.

Usage: race.py RESULTS.json [BENCHMARK [OPTION...]]
"""

import statistics
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from common import table
from jobs import AVX2, AVX2_PEERS
from report import run
from results import FORMAT_RECORDS, OURS, Results, best_rival, load

Groups = dict[str, Callable[[str], bool]]


def number_after(word: str, schema: str) -> int:
    return int(schema.split(word)[1].replace(";", " ").split()[0])


RECORDS: Groups = {
    "all formats": lambda schema: True,
    "records of 3, 5 or 6 bytes": lambda schema: number_after("record", schema) in (3, 5, 6),
    "records of over 8 bytes": lambda schema: number_after("record", schema) > 8,
}
FRAMES: Groups = {
    "all frames": lambda schema: True,
    "tracking": lambda schema: "unwrap" in schema,
    "tracking 2 to 8 axes": lambda schema: (
        "unwrap" in schema and number_after("channels", schema) <= 8
    ),
}
LIMITS = r"limit\d"
# The title, the kind of case, how its formats are named, their groups, and any special rivals.
RACES = (
    ("Reading: our speed to the best loop's", "schema", "made-up-", RECORDS, ""),
    ("Reading: our speed to the limit", "schema", "made-up-", RECORDS, LIMITS),
    ("Writing: our speed to the best loop's", "write", "made-up-", RECORDS, ""),
    ("Reading frames: our speed to the best loop's", "schema", "frame-", FRAMES, ""),
    ("Reading frames: our speed to the limit", "schema", "frame-", FRAMES, LIMITS),
    ("Writing frames: our speed to ours without headers", "write", "frame-", FRAMES, ""),
)


def ratios(results: Results, kind: str, ours: str, rivals: str) -> list[float]:
    """In the cache, and in memory. Empty if the case was not run."""
    cases = [case for case in results if case.kind == kind]
    cases.sort(key=lambda case: int(case.variant) != FORMAT_RECORDS)
    found = (best_rival(results[case], rivals, ours) for case in cases)
    return [rival[0] for rival in found if rival]


def rows(by_schema: dict[str, list[float]], groups: Groups) -> Iterator[list[str]]:
    for schema, figures in by_schema.items():
        yield [schema, *(f"{figure:.2f}" for figure in figures)]
    for group, has in groups.items():
        members = [figures for schema, figures in by_schema.items() if has(schema)]
        for name, summary in (("median", statistics.median), ("worst", min), ("best", max)):
            columns = zip(*members, strict=True)
            if members:
                yield [f"{name} of {group}", *(f"{summary(each):.2f}" for each in columns)]


def main(path: Path, command: list[str]) -> None:
    if command:
        program, *options = command
        run([program, "--benchmark_filter=-2threads", *options], path)
    context, results = load(path)
    print(f"\n{context['cpu']}\n{context['compilers']}\n")
    backends = {context["backend"]: (OURS, "")}  # against every peer
    if any(AVX2 in rounds for rounds in results.values()):
        backends["avx2"] = (AVX2, AVX2_PEERS)
    for title, prefix, named, groups, special in RACES:
        places = ("memory",) if special else ("cache", "memory")
        header = [f"{backend}, {where}" for backend in backends for where in places]
        by_schema = {
            schema: [
                ratio
                for ours, peers in backends.values()
                for ratio in ratios(results, f"{prefix}-{name}", ours, special or peers)
            ]
            for name, schema in context.items()
            if name.startswith(named)
        }
        whole = {schema: found for schema, found in by_schema.items() if len(found) == len(header)}
        print(table(title, ["", *header], rows(whole, groups)), end="")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
