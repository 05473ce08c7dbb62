"""Turns the JSON of simdgray_bench into tables, and into a chart beside the JSON.

Usage: report.py RESULTS.json [BENCHMARK [OPTION...]]   With a benchmark, runs it first.
"""

import json
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from common import median_ratio, size_name, table

KIB, MIB = 2**10, 2**20
WIDTHS = ("u8", "u16", "u32", "u64")
OPERATIONS = ("decode", "encode")
OURS = "simdgray"
USUAL_RECORDS = 32768


class Case(NamedTuple):
    operation: str
    kind: str
    size: int
    variant: str = "apart"


Rounds = dict[str, list[float]]  # by contestant, in bytes a second
Results = dict[Case, Rounds]


def run(command: list[str], output: Path) -> None:
    listing = subprocess.run([*command, "--benchmark_list_tests"], stdout=subprocess.PIPE)
    if listing.returncode:
        sys.exit(listing.returncode)
    total, done, shown = listing.stdout.count(b"\n"), 0, -1
    step, end = (1, "\r") if sys.stderr.isatty() else (10, "\n")
    with subprocess.Popen(
        [*command, f"--benchmark_out={output}"], stdout=subprocess.PIPE, text=True
    ) as process:
        for line in process.stdout or ():
            done += "/round:" in line
            if (percent := 100 * done // max(total, 1) // step * step) != shown:
                print(f"measuring: {percent}% of {total} runs", end=end, file=sys.stderr)
                shown = percent
    if process.returncode:
        sys.exit(process.returncode)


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
    return not name.startswith(OURS) and name != "memcpy"


def lead(rounds: Rounds, rival: Callable[[str], bool] = is_peer, ours: str = OURS) -> float | None:
    """Our median paired ratio to the rival that does best by that measure."""
    rivals = [rounds[name] for name in rounds if rival(name) and ours in rounds]
    return min((median_ratio(rounds[ours], theirs) for theirs in rivals), default=None)


def shown(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.2f}"


def speed(rounds: Rounds, name: str) -> str:
    return f"{statistics.median(rounds[name]) / 1e9:.1f}" if name in rounds else ""


def throughput_table(results: Results, backend: str) -> str:
    columns = [results[Case(op, width, 16 * KIB)] for op in OPERATIONS for width in WIDTHS]
    names = sorted({name for rounds in columns for name in rounds}, key=lambda n: (is_peer(n), n))
    rows = [
        [f"{OURS}:{backend}" if name == OURS else name, *(speed(c, name) for c in columns)]
        for name in names
    ]
    header = ["", *(f"{op[:3]} {width}" for op in OPERATIONS for width in WIDTHS)]
    return table("GB/s on 16 KiB", header, rows)


def ratio_rows(results: Results, op: str, backend: str) -> Iterator[list[str]]:
    def row(
        label: str, size: int, rival: str, ours: str = OURS, variant: str = "apart"
    ) -> list[str]:
        def matches(name: str) -> bool:
            return bool(re.fullmatch(rival, name)) if rival else is_peer(name)

        ratios = (lead(results[Case(op, width, size, variant)], matches, ours) for width in WIDTHS)
        return [f"{op} {size_name(size)}{label}", *map(shown, ratios)]

    yield row(", to the fastest peer", 16 * KIB, "")
    for isa in ("sse2", "avx2", "avx512"):
        ours = OURS if isa == backend else f"{OURS}:{isa}"
        yield row(f", {isa} to the {isa} loops", 16 * KIB, f"(gcc|clang)-{isa}", ours)
    yield row(" misaligned, to aligned", 16 * KIB, "aligned", variant="misaligned")
    for size in (256 * KIB, 8 * MIB, 512 * MIB):
        yield row(", to the fastest peer", size, "")
        yield row(", to memcpy", size, "memcpy")
    yield row(", two threads to one", 512 * MIB, OURS, f"{OURS}:2threads")
    for size in (16 * KIB, 512 * MIB):
        yield row(" in place, to the fastest peer", size, "", variant="in-place")
    worst = []
    for width in WIDTHS:
        cases = [c for c in results if (c.operation, c.kind, c.variant) == (op, width, "short")]
        worst.append(min(filter(None, (lead(results[case]) for case in cases)), default=None))
    yield [f"{op} 1 to 64 values, to plain loops, at worst", *map(shown, worst)]


def other_table(results: Results, backend: str) -> str:
    cases = {c: r for c, r in results.items() if c.operation not in (*OPERATIONS, "records")}
    others = sorted({n for rounds in cases.values() for n in rounds if n.startswith(f"{OURS}:")})
    rows = []
    for case, rounds in cases.items():
        items = case.size * 8 // int(case.kind[1:])
        time = 1e9 * case.size / statistics.median(rounds[OURS]) / items if OURS in rounds else 0
        ratios = (shown(lead(rounds, ours=name)) for name in (OURS, *others))
        rows.append([f"{case.operation} {case.kind}", f"{time:.3f}", *ratios])
    header = ["", "ns an item", backend, *(name.split(":")[1] for name in others)]
    return table("Sequences and wide numbers: speed to the fastest peer's", header, rows)


def records_table(results: Results, backend: str) -> str:
    cases = {(c.kind, int(c.variant)): r for c, r in results.items() if c.operation == "records"}
    counts = sorted({count for _, count in cases})
    narrower = {"avx512": "avx512", "avx2": "avx2", "sse2": "sse2", "scalar": "O2"}

    def row(job: str) -> list[str]:
        usual = cases.get((job, USUAL_RECORDS), {})
        size = next(c.size / int(c.variant) for c in results if c.kind == job)
        time = f"{1e9 * size / statistics.median(usual[OURS]):.3f}" if usual else ""
        by_count = (lead(cases.get((job, n), {}), lambda name: "native" in name) for n in counts)
        by_backend = (
            lead(usual, partial(ends_with, flags), OURS if isa == backend else f"{OURS}:{isa}")
            for isa, flags in narrower.items()
        )
        return [job, time, *map(shown, by_count), *map(shown, by_backend)]

    header = ["", "ns a record", *(f"{count:,}" for count in counts), *narrower]
    title = "Records: our speed to the best loop's, by count; then each backend to its own peers"
    return table(title, header, map(row, dict.fromkeys(job for job, _ in cases)))


def ends_with(flags: str, name: str) -> bool:
    return is_peer(name) and name.endswith(flags)


def draw(results: Results, title: str, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, NullFormatter

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    figure.suptitle(title)
    for axes, operation in zip(figure.subplots(1, 2, sharey=True), OPERATIONS, strict=True):
        sizes = sorted(c.size for c in results if c == Case(operation, "u32", c.size))
        names = {name for size in sizes for name in results[Case(operation, "u32", size)]}
        for name in [OURS, *sorted(n for n in names if n.endswith("native")), "memcpy"]:
            points = [
                (s, r[name]) for s in sizes if name in (r := results[Case(operation, "u32", s)])
            ]
            axes.plot(
                [size for size, _ in points],
                [statistics.median(speeds) / 1e9 for _, speeds in points],
                "--" if name == "memcpy" else "o-",
                label=name,
                color={OURS: "crimson", "memcpy": "grey"}.get(name),
                linewidth=2.5 if name == OURS else 1.2,
                markersize=4,
                zorder=3 if name == OURS else 2,
            )
        axes.set(title=f"{operation}, 32 bits", xlabel="buffer size", xscale="log", yscale="log")
        axes.set_xticks([KIB, 16 * KIB, 256 * KIB, 8 * MIB, 512 * MIB])
        axes.set_xticks([], minor=True)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda size, _: size_name(size)))
        low, high = axes.get_ylim()
        axes.set_yticks([t for t in (1, 2, 5, 10, 20, 50, 100, 200, 500) if low <= t <= high])
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("GB/s of input")
    figure.axes[0].legend()
    figure.savefig(path, dpi=100)


def main(path: Path, command: list[str]) -> None:
    if command:
        run(command, path)
    context, results = load(path)
    backend = context["backend"]
    title = f"{context['cpu']}, {backend} backend"
    print(f"\n{title}\n{context['compilers']}\npeers left out: {context['peers_left_out']}\n")
    print(throughput_table(results, backend), end="")
    rows = (row for op in OPERATIONS for row in ratio_rows(results, op, backend))
    print(table("Our speed to another's: medians of paired rounds", ["", *WIDTHS], rows), end="")
    print(records_table(results, backend), end="")
    print(other_table(results, backend), end="")
    if any(results[Case(operation, "u32", 16 * KIB)] for operation in OPERATIONS):
        draw(results, title, path.with_suffix(".png"))
        print(f"chart: {path.with_suffix('.png')}")
    print(f"JSON:  {path}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
