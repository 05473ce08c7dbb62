"""The jobs of the short report and of the chart."""

from typing import NamedTuple

from results import FORMAT_RECORDS, KIB, MIB, OURS, USUAL_RECORDS, Results, best_rival, speed

RECORDS, FORMAT = rf"\d+/{2**24}", rf"\d+/{2**23}"  # so many are in memory
CACHED_RECORDS, CACHED_FORMAT = rf"\d+/{USUAL_RECORDS}", rf"\d+/{FORMAT_RECORDS}"

# Patterns for the names of cases. The jobs in memory come first, as the library is made for those.
JOBS = {
    "decode 512 MiB of u32": f"decode/u32/{512 * MIB}/apart",
    "track a 13-bit encoder": f"records/track-le16/{RECORDS}",
    "an encoder on a serial line": f"records/schema-serial/{FORMAT}",
    "unpack 10-bit samples": f"records/schema-packed/{RECORDS}",
    "Timepix3 hits, 6 columns": f"records/schema-timepix3/{FORMAT}",
    "Timepix4 hits, full timestamps": f"records/schema-timepix4-file/{FORMAT}",
    "VMM3 hits with their markers": f"records/schema-markers/{FORMAT}",
    "frames of 1 or 2 packets": f"records/schema-short-chunks/{FORMAT}",
    "72-byte frames with a CRC-32": "crc/read-32/72/memory",
    "3 fields of every 4-byte record": f"records/schema-two-axes/{FORMAT}",
    "decode 3-byte records": f"records/decode-be24/{RECORDS}",
    "4-byte records, 1% flagged": f"records/decode-status-100/{RECORDS}",
    "encode 4-byte records": f"records/encode-be32/{RECORDS}",
    "ten image pairs, 12 megapixels": rf"planes/u8/\d+/{4096 * 3000}",
    "in the cache: decode 16 KiB of u32": f"decode/u32/{16 * KIB}/apart",
    "in the cache: track an encoder": f"records/track-le16/{CACHED_RECORDS}",
    "in the cache: Timepix3 hits": f"records/schema-timepix3/{CACHED_FORMAT}",
    "in the cache: 3 fields of 4 bytes": f"records/schema-two-axes/{CACHED_FORMAT}",
    "in the cache: 64 records at a call": r"records/decode-be32/\d+/64",
}
CURVES = r"decode/u32/\d+/apart"
NATIVE_PEERS = "[^/]*native[^/]*"
AVX2, AVX2_PEERS = f"{OURS}:avx2", "[^/]*-avx2"
# For --benchmark_filter, which knows no \d.
FILTER = (
    f"^({'|'.join(JOBS.values())})/({OURS}|{NATIVE_PEERS}|{AVX2}|{AVX2_PEERS})/"
    f"|^{CURVES}/({OURS}|{NATIVE_PEERS}|memcpy)/"
).replace(r"\d", "[0-9]")


class Outcome(NamedTuple):
    job: str
    ours: float
    theirs: float
    ratio: float
    avx2_ratio: float | None  # only where the CPU has more than AVX2


def outcomes(results: Results) -> list[Outcome]:
    found = []
    for job, pattern in JOBS.items():
        for case, rounds in results.items():
            if case.matches(pattern) and (rival := best_rival(rounds, NATIVE_PEERS)):
                ratio, name = rival
                on_avx2 = best_rival(rounds, AVX2_PEERS, AVX2)
                speeds = speed(rounds, OURS), speed(rounds, name)
                found.append(Outcome(job, *speeds, ratio, on_avx2[0] if on_avx2 else None))
    return found
