"""Read a packet capture by a schema, block by block on a Dask cluster.

Each block is a stream of its own, so this suits only a schema whose records lie at fixed places
and do not depend on each other:

- It has no frame, or one of a fixed SIZE. With a stated `length` or an open frame, nothing tells
  where a block's first frame begins. With `sync`, the file must be undamaged; a block that skips
  bytes raises an error here.
- No column has `from` or `unwrap`, which would begin anew in each block; dask_unwrap.py shows how
  to carry a position across. An `index` counts from the start of its block.

Every worker must see the file at the same path.

Usage: python dask_packets.py CAPTURE SCHEMA FRAME_BYTES [SCHEDULER]
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from dask.base import compute
from dask.delayed import Delayed, delayed
from distributed import Client

import simdgray


def read_block(path: str, schema: str, start: int, end: int) -> pd.DataFrame:
    reader = simdgray.Reader(schema)
    columns = reader.read(np.memmap(path, mode="r")[start:end])
    if reader.skipped or reader.end_frame():
        raise ValueError(f"the block at offset {start} is not whole frames; read the file at once")
    return pd.DataFrame(columns, copy=False)


def read_blocks(
    path: str, schema: str, frame_bytes: int, block_bytes: int = 1 << 26
) -> list[Delayed]:
    """A lazy table for each block of whole frames, as `dask.dataframe.from_delayed` takes them.

    For a stream without frames, give the size of a record.
    """
    step = max(block_bytes // frame_bytes, 1) * frame_bytes
    starts = range(0, os.path.getsize(path), step)
    return [delayed(read_block)(path, schema, start, start + step) for start in starts]


if __name__ == "__main__":
    with Client(*sys.argv[4:5], **({} if sys.argv[4:] else {"dashboard_address": None})):
        blocks = read_blocks(
            os.path.abspath(sys.argv[1]), Path(sys.argv[2]).read_text(), int(sys.argv[3])
        )
        print(sum(compute(*map(delayed(len), blocks))), "rows in", len(blocks), "blocks")
