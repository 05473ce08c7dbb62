"""The jobs of the short report and of the chart."""

from typing import NamedTuple

from results import KIB, MIB, OURS, USUAL_RECORDS, Results, best_rival, speed

RECORDS = rf"\d+/{USUAL_RECORDS}"

# Patterns for the names of cases.
JOBS = {
    "track a 13-bit encoder": f"records/track-le16/{RECORDS}",
    "track quadrature, with jumps": f"records/track-quadrature/{RECORDS}",
    "unpack 10-bit samples": f"records/schema-packed/{RECORDS}",
    "unscramble a 12-bit field": f"records/schema-scrambled/{RECORDS}",
    "keep half of the packets, 4 columns": f"records/schema-packets/{RECORDS}",
    "decode 3-byte records": f"records/decode-be24/{RECORDS}",
    "decode 4-byte records": f"records/decode-be32/{RECORDS}",
    "4-byte records, 64 at a call": r"records/decode-be32/\d+/64",
    "4-byte records, 1% flagged": f"records/decode-status-100/{RECORDS}",
    "decode a field of 8-byte packets": f"records/decode-packet64/{RECORDS}",
    "encode 4-byte records": f"records/encode-be32/{RECORDS}",
    "decode 16 KiB of u32": f"decode/u32/{16 * KIB}/apart",
    "encode 16 KiB of u32": f"encode/u32/{16 * KIB}/apart",
    "decode 512 MiB of u32": f"decode/u32/{512 * MIB}/apart",
    "decode ten image pairs": r"planes/u8/\d+/apart",
}
CURVES = r"decode/u32/\d+/apart"
# For --benchmark_filter, which knows no \d.
CASES = "|".join([*JOBS.values(), CURVES]).replace(r"\d", "[0-9]")
FILTER = f"^({CASES})/({OURS}|memcpy|[^/]*native[^/]*)/"


class Outcome(NamedTuple):
    job: str
    ours: float
    theirs: float
    ratio: float


def outcomes(results: Results) -> list[Outcome]:
    found = []
    for job, pattern in JOBS.items():
        for case, rounds in results.items():
            if case.matches(pattern) and (rival := best_rival(rounds, ".*native.*")):
                ratio, name = rival
                found.append(Outcome(job, speed(rounds, OURS), speed(rounds, name), ratio))
    return found
