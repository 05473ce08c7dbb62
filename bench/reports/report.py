"""Runs simdgray_bench, and turns its JSON into a table of jobs and a chart.

Usage: report.py RESULTS.json [BENCHMARK [OPTION...]] [--all]

Without a benchmark, it reports on an earlier run. --all measures and shows every case.
"""

import subprocess
import sys
from pathlib import Path

from chart import draw
from common import table
from details import details
from jobs import CURVES, FILTER, outcomes
from results import load


def run(command: list[str], output: Path) -> None:
    listing = subprocess.run([*command, "--benchmark_list_tests"], stdout=subprocess.PIPE)
    if listing.returncode:
        sys.exit(listing.returncode)
    total, done, shown = listing.stdout.count(b"\n"), 0, -1
    if total == 0:
        sys.exit("no case matches the filter")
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


def main(path: Path, command: list[str], everything: bool) -> None:
    if command:
        program, *options = command
        run([program, *([] if everything else [f"--benchmark_filter={FILTER}"]), *options], path)
    context, results = load(path)
    title = f"{context['cpu']}, {context['backend']} backend"
    print(f"\n{title}\n{context['compilers']}\npeers left out: {context['peers_left_out']}")
    print(f"JSON:  {path}")
    if any(case.matches(CURVES) for case in results):
        draw(results, context["cpu"], context["backend"], path.with_suffix(".png"))
        print(f"chart: {path.with_suffix('.png')}")
    rows = [
        [job, f"{ours:.1f}", f"{theirs:.1f}", f"{ratio:.2f}", f"{avx2:.2f}" if avx2 else ""]
        for job, ours, theirs, ratio, avx2 in outcomes(results)
    ]
    # Somebody who picks cases wants to see them.
    if everything or any(option.startswith("--benchmark_filter") for option in command):
        print(f"\n{details(results, context['backend'])}", end="")
    else:
        print()
    header = [
        "job",
        "ours",
        "best peer",
        "ratio",
        "on avx2" if any(row[-1] for row in rows) else "",
    ]
    print(table("GB/s of input, and the median of the rounds' ratios", header, rows), end="")


if __name__ == "__main__":
    arguments = [argument for argument in sys.argv[1:] if argument != "--all"]
    if not arguments:
        sys.exit(__doc__)
    main(Path(arguments[0]), arguments[1:], "--all" in sys.argv)
