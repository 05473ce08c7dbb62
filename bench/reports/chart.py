"""The chart: each job's ratio as a bar, beside throughput against size."""

import math
from pathlib import Path

from common import size_name
from jobs import CURVES, outcomes
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from results import KIB, MIB, OURS, Results, speed

BEST, AVX2, NEUTRAL = "#1b7f4d", "#8fc7a8", "#999999"


def draw_ratios(axes: Axes, results: Results, backend: str) -> None:
    found = outcomes(results)
    series = [(backend, BEST, [outcome.ratio for outcome in found])]
    if any(outcome.avx2_ratio for outcome in found):
        ratios = [outcome.avx2_ratio or math.nan for outcome in found]
        series.append(("avx2, against loops for AVX2", AVX2, ratios))
    height = 0.8 / len(series)
    for number, (label, colour, ratios) in enumerate(series):
        places = [row - 0.4 + (number + 0.5) * height for row in range(len(found))]
        bars = axes.barh(places, ratios, height, color=colour, label=label)
        axes.bar_label(bars, fmt="%.2f", padding=4, size=8, bbox={"color": "white", "pad": 0})
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(found)), [outcome.job for outcome in found])
    axes.invert_yaxis()
    axes.margins(x=0.12, y=0.02)
    axes.legend(frameon=False, loc="lower right")
    axes.set(
        title="Large buffers in memory, against the best loop at -O3",
        xlabel="our speed to the loop's; above 1 we are faster",
    )


def draw_curves(axes: Axes, results: Results) -> None:
    cases = sorted((case.size, rounds) for case, rounds in results.items() if case.matches(CURVES))
    peers = sorted({name for _, rounds in cases for name in rounds if name.endswith("native")})
    for name in [OURS, *peers, "memcpy"]:
        axes.plot(
            [size for size, rounds in cases if name in rounds],
            [speed(rounds, name) for _, rounds in cases if name in rounds],
            "--" if name == "memcpy" else "o-",
            label=name,
            color={OURS: BEST, "memcpy": NEUTRAL, "highway-native": "orchid"}.get(name),
            linewidth=2.5 if name == OURS else 1.2,
            markersize=4,
            zorder=3 if name == OURS else 2,
        )
    axes.set(
        title="Decoding an array of u32",
        xlabel="buffer size",
        ylabel="GB/s",
        xscale="log",
        yscale="log",
    )
    axes.set_xticks([KIB, 16 * KIB, 256 * KIB, 8 * MIB, 512 * MIB])
    axes.set_xticks([], minor=True)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda size, _: size_name(size)))
    low, high = axes.get_ylim()
    axes.set_yticks([t for t in (1, 2, 5, 10, 20, 50, 100, 200, 500) if low <= t <= high])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def draw(results: Results, cpu: str, backend: str, path: Path) -> None:
    figure = Figure(figsize=(11.5, 6.2), layout="constrained")
    figure.suptitle(cpu)
    bars, curves = figure.subplots(1, 2, width_ratios=[5, 4])
    draw_ratios(bars, results, backend)
    draw_curves(curves, results)
    for axes in (bars, curves):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)
