"""The chart: each job's ratio as a bar, beside throughput against size."""

from pathlib import Path

from common import size_name
from jobs import CURVES, outcomes
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from results import KIB, MIB, OURS, Results, speed

AHEAD, TIE, BEHIND = "#1b7f4d", "#999999", "#d1622b"
NOISE = 0.1


def draw_ratios(axes: Axes, results: Results) -> None:
    found = outcomes(results)
    ratios = [outcome.ratio for outcome in found]
    colours = [
        TIE if abs(ratio - 1) <= NOISE else AHEAD if ratio > 1 else BEHIND for ratio in ratios
    ]
    axes.axvline(1, color="black", linewidth=0.8, zorder=0)
    bars = axes.barh([outcome.job for outcome in found], ratios, color=colours)
    axes.bar_label(bars, fmt="%.2f", padding=4, bbox={"color": "white", "pad": 0})
    axes.invert_yaxis()
    axes.margins(x=0.12, y=0.02)
    axes.set(
        title="Against the best loop at -O3 -march=native",
        xlabel="our speed to the loop's; grey is a tie",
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
            color={OURS: AHEAD, "memcpy": TIE, "highway-native": "orchid"}.get(name),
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


def draw(results: Results, title: str, path: Path) -> None:
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    figure.suptitle(title)
    bars, curves = figure.subplots(1, 2)
    draw_ratios(bars, results)
    draw_curves(curves, results)
    for axes in (bars, curves):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)
