"""Unwrap a raw capture block by block on a Dask cluster, with the result of a single pass.

A first pass finds how far each block moves. Summing those, with the moves across the edges, gives
each block its starting point for the second. Every worker must see the file at the same path.

Usage: python dask_unwrap.py CAPTURE BITS [SCHEDULER]
"""

import os
import sys
from typing import Any, NamedTuple

import numpy as np
from dask.array.core import Array, concatenate, from_delayed
from dask.base import compute
from dask.delayed import delayed
from distributed import Client
from numpy.typing import NDArray

from simdgray import Fault, Layout, Tracker


class Block(NamedTuple):
    path: str
    layout: Layout
    first: int
    length: int

    def records(self) -> NDArray[np.uint8]:
        size = self.layout.record_size
        return np.memmap(self.path, np.uint8, "r", self.first * size, (self.length, size))


class Ends(NamedTuple):
    """A block's first and last sound record, and the distance between them."""

    first: bytes
    last: bytes
    distance: int


class Anchor(NamedTuple):
    """The last sound record before a block, and its position."""

    record: bytes
    position: int


def track(tracker: Tracker, records: Any) -> NDArray[np.int64]:
    return tracker.track(records, return_faults=True)[0]


def find_ends(block: Block) -> Ends | None:
    records = block.records()
    positions, faults = Tracker(block.layout).track(records, return_faults=True)
    sound = np.flatnonzero((faults == 0) | (faults == Fault.JUMP))
    if sound.size == 0:
        return None
    first, last = sound[0], sound[-1]
    distance = int(positions[last]) - int(positions[first])
    return Ends(records[first].tobytes(), records[last].tobytes(), distance)


def positions_after(layout: Layout, anchor: Anchor | None, records: Any) -> NDArray[np.int64]:
    tracker = Tracker(layout)
    offset = anchor.position - int(track(tracker, anchor.record)[0]) if anchor else 0
    return track(tracker, records) + offset


def unwrap_block(block: Block, anchor: Anchor | None) -> NDArray[np.int64]:
    return positions_after(block.layout, anchor, block.records())


def unwrap(path: str, layout: Layout, block_records: int = 1 << 24) -> Array:
    """The positions as a lazy array. A faulty record repeats the position before it."""
    total, rest = divmod(os.path.getsize(path), layout.record_size)
    if rest or not total:
        raise ValueError(f"{path} is empty, or ends inside a record")
    starts = range(0, total, block_records)
    blocks = [Block(path, layout, first, min(block_records, total - first)) for first in starts]
    parts = []
    anchor = None
    for block, ends in zip(blocks, compute(*map(delayed(find_ends), blocks)), strict=True):
        parts.append(from_delayed(delayed(unwrap_block)(block, anchor), (block.length,), np.int64))
        if ends:
            start = int(positions_after(layout, anchor, ends.first)[0])
            anchor = Anchor(ends.last, start + ends.distance)
    whole: Array = concatenate(parts)
    return whole


if __name__ == "__main__":
    with Client(*sys.argv[3:4], **({} if sys.argv[3:] else {"dashboard_address": None})):
        positions = unwrap(os.path.abspath(sys.argv[1]), Layout(bits=int(sys.argv[2])))
        print("from {} to {}".format(*compute(positions[0], positions[-1])))
