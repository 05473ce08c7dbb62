"""llvm-mca's estimates for the array kernels' inner loops, for CPUs that are not at hand.

It models a core's ports, and takes every load and store to hit the first-level cache.
"""

import functools
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from common import table

ROOT = Path(__file__).resolve().parents[2]
MANGLED = {"u8": "h", "u16": "t", "u32": "j", "u64": "m"}
AVX512 = (
    "-mavx512f -mavx512cd -mavx512bw -mavx512dq -mavx512vl "
    "-mavx512vbmi -mavx512vbmi2 -mavx512ifma -mgfni"
)


class Target(NamedTuple):
    cpu: str
    backend: str
    triple: str
    flags: str
    gcc_cpu: str  # the nearest that GCC 12 knows


TARGETS = [
    Target("neoverse-n1", "neon", "aarch64-linux-gnu", "", "-mcpu=neoverse-n1"),
    Target("neoverse-v2", "neon", "aarch64-linux-gnu", "", "-mcpu=neoverse-n1"),
    Target("icelake-server", "avx512_gfni", "x86_64-linux-gnu", AVX512, "-march=icelake-server"),
    Target("znver4", "avx512_gfni", "x86_64-linux-gnu", AVX512, "-march=icelake-server"),
    Target("alderlake", "avx2_gfni", "x86_64-linux-gnu", "-mavx2 -mgfni", "-march=alderlake"),
]


@functools.cache
def assembly(compiler: str, source: str) -> str:
    options = f"-std=c++20 -O3 -DNDEBUG -S -o - -Isrc -Iinclude -idirafter /usr/include {source}"
    command = [*compiler.split(), *options.split(), "-DPEER=peer", '-DPEER_NAME=""']
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def bytes_stored(line: str) -> int:
    if match := re.match(r"vmov\w+\s+%([xyz])mm\d+, .*\(", line):
        return {"x": 16, "y": 32, "z": 64}[match[1]]
    if match := re.match(r"st(r|ur|p)\s+q", line):
        return 32 if match[1] == "p" else 16
    return 0


def main_loop(text: str, symbol: str) -> list[str]:
    """The straight loop of that function which stores the most."""
    function = re.search(rf"^_Z\w*{symbol}\w*:.*?\.cfi_endproc", text, re.M | re.S)
    if not function:
        sys.exit(f"no function matches {symbol}")
    loops = []
    for label, block in re.findall(r"^(\.L\w+):(.*?)(?=^\.L\w+:|\Z)", function[0], re.M | re.S):
        lines = [line.strip() for line in block.splitlines() if re.match(r"\t[a-z]", line)]
        loops += [lines[: i + 1] for i, line in enumerate(lines) if line.endswith(label)]
    return max(loops, key=lambda loop: sum(map(bytes_stored, loop)))


def bytes_a_cycle(target: Target, loop: list[str]) -> float:
    command = ["llvm-mca-19", f"-mtriple={target.triple}", f"-mcpu={target.cpu}", "-iterations=500"]
    report = subprocess.run(
        command, input="\n".join(loop), capture_output=True, text=True, check=True
    )
    cycles = int(report.stdout.split("Total Cycles:")[1].split()[0])
    return 500 * sum(map(bytes_stored, loop)) / cycles


def row(target: Target, operation: str) -> list[str]:
    gcc, arm = f"{target.triple}-g++", target.backend == "neon"
    clang = f"clang++-19 --target={target.triple} -{'mcpu' if arm else 'march'}={target.cpu}"
    wide = "" if arm else "-mprefer-vector-width=512"
    peers = [
        f"{gcc} {target.gcc_cpu} {wide}",
        f"{gcc} {target.gcc_cpu} {wide} -funroll-loops",
        f"{clang} {wide}",
    ]
    ours = assembly(
        f"{gcc} -fno-ivopts {target.flags}", f"src/kernels/backends/{target.backend}.cpp"
    )
    cells = [f"{target.cpu}, {operation}"]
    for letter in MANGLED.values():
        direction, formula = (1, "from_gray") if operation == "decode" else (0, "to_gray")
        our_loop = main_loop(ours, rf"convert_cached\w*E{letter}L\w*DirectionE{direction}E")
        their_loops = (
            main_loop(assembly(peer, "bench/peers/loops.cpp"), rf"4eachI{letter}\w*{formula}")
            for peer in peers
        )
        best = max(bytes_a_cycle(target, loop) for loop in their_loops)
        cells.append(f"{bytes_a_cycle(target, our_loop) / best:.2f}")
    return cells


if __name__ == "__main__":
    rows = [row(target, operation) for target in TARGETS for operation in ("decode", "encode")]
    title = "ESTIMATES by llvm-mca: our speed to that of the best of GCC's and Clang's loops"
    print(table(title, ["", *MANGLED], rows), end="")
