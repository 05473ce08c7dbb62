"""Read packet captures by a schema into a Dask DataFrame, on a cluster or on one machine.

The files are named by fsspec paths, such as "run/*.tpx3" or "s3://bucket/run-*.bin.gz", and each
is a partition and a stream of its own. A large one is cut into several partitions only where that
gives exactly the rows of reading it whole.

Usage: python dask_packets.py SCHEMA FILES [SCHEDULER]
"""

import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import fsspec
import pandas as pd
from distributed import Client

import simdgray

# A file, and the bytes of it to read, or None for all.
Part = tuple[Any, range | None]


def period_of(schema: str) -> int | None:
    """After every so many bytes a stream may be cut. None if no place is safe."""
    text = re.sub("#.*", "", schema).lower()
    # With these, where a record lies or what its row holds depends on the bytes before it.
    if re.search(r"\b(sync|from|unwrap|index|frame\s+offset)\b", text):
        return None

    def number(digits: str) -> int:
        return int(digits) if digits.isdigit() else int(digits, 0)

    if frame := re.search(r"(?:^|[;\r\n])\s*frame\s+(\w+)", text):
        return number(frame[1])
    size, unit = re.findall(r"(?:^|[;\r\n])\W*record\s+(\w+)\s+(\w+)", text)[0]
    channels = re.search(r"(?:^|[;\r\n])\s*channels\s+(\w+)", text)
    scan = number(size) * (number(channels[1]) if channels else 1)
    return math.lcm(scan, 8) // 8 if unit.startswith("bit") else scan


def parts_of(file: Any, period: int | None, block_bytes: int) -> Iterator[Part]:
    size = file.fs.size(file.path) if period and not file.compression else 0
    step = max(block_bytes // period, 1) * period if period else block_bytes
    if size <= step:
        yield file, None
    else:
        for start in range(0, size, step):
            yield file, range(start, min(start + step, size))


def read_later_block(schema: str, data: bytes) -> dict[str, Any]:
    """By a Reader, since bytes from the middle of a file may look like the start of anything."""
    reader = simdgray.Reader(schema)
    columns = reader.read(data)
    if reader.end_frame():
        raise ValueError("the file is cut short")
    return columns


def read_part(part: Part, schema: str) -> pd.DataFrame:
    file, block = part
    try:
        if block is None:
            with file as stream:
                columns = simdgray.read(schema, stream)
        else:
            data = file.fs.cat_file(file.path, block.start, block.stop)
            columns = read_later_block(schema, data) if block.start else simdgray.read(schema, data)
    except ValueError as error:
        place = file.path + (f", in the block from offset {block.start}" if block else "")
        raise ValueError(f"{place}: {error}") from error
    return pd.DataFrame(simdgray.flatten(columns), copy=False)


def read_files(
    schema: str, paths: str | list[str], block_bytes: int = 1 << 27, **storage_options: Any
) -> dd.DataFrame:
    """The schema is its text. The rows are in the order of the files."""
    no_rows = pd.DataFrame(simdgray.flatten(simdgray.read(schema, b"")))
    files = fsspec.open_files(paths, compression="infer", **storage_options)
    if not files:
        raise FileNotFoundError(f"no file matches {paths}")
    parts = [part for file in files for part in parts_of(file, period_of(schema), block_bytes)]
    table: dd.DataFrame = dd.from_map(read_part, parts, schema=schema, meta=no_rows)
    return table


if __name__ == "__main__":
    with Client(*sys.argv[3:4], **({} if sys.argv[3:] else {"dashboard_address": None})):
        rows = read_files(Path(sys.argv[1]).read_text(), sys.argv[2])
        print(len(rows), "rows in", rows.npartitions, "partitions")
