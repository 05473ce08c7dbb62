"""What the benchmark scripts share."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence


def median_ratio(tops: Sequence[float], bottoms: Sequence[float]) -> float:
    """The median over the rounds of one contestant's figure to another's in the same round."""
    return statistics.median(top / bottom for top, bottom in zip(tops, bottoms, strict=True))


def time_in_turn(
    contestants: Mapping[str, Callable[[], object]], rounds: int, repeats: int = 1
) -> dict[str, list[float]]:
    """Seconds for one call of each contestant, in each round."""
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(rounds):
        for name, work in contestants.items():
            start = time.perf_counter()
            for _ in range(repeats):
                work()
            seconds[name].append((time.perf_counter() - start) / repeats)
    return seconds


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table that reads well in a terminal too. Empty if no row has a figure."""
    body = [row for row in rows if any(row[1:])]
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    lines = [header, ["-" * width for width in widths], *body]
    text = "".join("| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in lines)
    return f"{title}\n\n{text}\n" if body else ""


def size_name(size: float) -> str:
    for unit, name in ((2**30, "GiB"), (2**20, "MiB"), (2**10, "KiB")):
        if size >= unit:
            return f"{size / unit:g} {name}"
    return f"{size:g} B"
