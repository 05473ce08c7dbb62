"""The tables of the long report."""

from collections.abc import Iterator

from common import size_name, table
from results import KIB, MIB, OURS, Case, Results, Rounds, best_rival, speed

WIDTHS = ("u8", "u16", "u32", "u64")
OPERATIONS = ("decode", "encode")
# Each backend that has peers built for its instruction set alone, and a pattern for their names.
OWN_PEERS = {"avx512": ".*-avx512", "avx2": ".*-avx2", "sse2": ".*-sse2", "scalar": ".*-O2"}


def lead(rounds: Rounds, rivals: str = "", ours: str = OURS) -> str:
    best = best_rival(rounds, rivals, ours)
    return f"{best[0]:.2f}" if best else ""


def own_lead(rounds: Rounds, isa: str, backend: str) -> str:
    return lead(rounds, OWN_PEERS[isa], OURS if isa == backend else f"{OURS}:{isa}")


def array_rows(results: Results, op: str, backend: str) -> Iterator[list[str]]:
    def cases(size: int, variant: str = "apart") -> list[Rounds]:
        return [results.get(Case(op, width, size, variant), {}) for width in WIDTHS]

    def row(
        label: str, size: int, rivals: str = "", ours: str = OURS, variant: str = "apart"
    ) -> list[str]:
        return [
            f"{op} {size_name(size)}{label}",
            *(lead(c, rivals, ours) for c in cases(size, variant)),
        ]

    for size in (8 * KIB, 16 * KIB):
        yield row("", size)
        for isa in ("avx512", "avx2", "sse2"):
            yield [
                f"{op} {size_name(size)}, {isa} to its own peers",
                *(own_lead(c, isa, backend) for c in cases(size)),
            ]
    yield row(" misaligned, to aligned", 16 * KIB, "aligned", variant="misaligned")
    for size in (256 * KIB, 8 * MIB, 512 * MIB):
        yield row("", size)
    yield row(", to memcpy", 512 * MIB, "memcpy")
    yield row(", avx2 to memcpy", 512 * MIB, "memcpy", f"{OURS}:avx2")
    yield row(", two threads to one", 512 * MIB, OURS, f"{OURS}:2threads")
    short = (
        [lead(r) for c, r in results.items() if c.matches(f"{op}/{width}/.*/short")]
        for width in WIDTHS
    )
    yield [
        f"{op} 1 to 64 values, at worst",
        *(min(filter(None, leads), key=float, default="") for leads in short),
    ]


def record_rows(results: Results, backend: str) -> Iterator[list[str]]:
    cases = {(c.kind, int(c.variant)): r for c, r in results.items() if c.operation == "records"}
    for (job, count), rounds in cases.items():
        yield [
            f"{job}, {count:,}",
            lead(rounds, ".*native.*|memcpy"),
            *(own_lead(rounds, isa, backend) for isa in OWN_PEERS),
            lead(rounds, OURS, f"{OURS}:2threads"),
        ]


def thread_rows(results: Results) -> Iterator[list[str]]:
    for case, rounds in results.items():
        if case.operation == "threads":
            best, avx2 = f"{OURS}:2threads", f"{OURS}:avx2:2threads"
            rivals = (("pair", best), ("pair-avx2", avx2), (OURS, best), (f"{OURS}:avx2", avx2))
            yield [case.kind, *(lead(rounds, *each) for each in rivals)]


def details(results: Results, backend: str) -> str:
    arrays = (row for op in OPERATIONS for row in array_rows(results, op, backend))
    others = (
        [
            f"{case.operation} {size_name(case.size)} of {case.kind} {case.variant}".removesuffix(
                " apart"
            ),
            f"{speed(rounds, OURS):.1f}",
            lead(rounds),
            own_lead(rounds, "avx2", backend),
        ]
        for case, rounds in results.items()
        if OURS in rounds
        and (
            case.variant == "in-place" or case.operation not in (*OPERATIONS, "records", "threads")
        )
    )
    return (
        table("Arrays: our speed to the fastest peer's", ["", *WIDTHS], arrays)
        + table(
            "Records: the same; each backend to its own peers; two threads to one",
            ["", "best", *OWN_PEERS, "threads"],
            record_rows(results, backend),
        )
        + table(
            "Two threads",
            ["", "to the pair", "on avx2", "to one thread", "on avx2"],
            thread_rows(results),
        )
        + table("The rest", ["", "GB/s", "ratio", "avx2"], others)
    )
