"""Give Timepix4 hits whole times: a hit has 16 bits of the clock, and a heartbeat has 48.

Usage: python extend_times.py CAPTURE
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import simdgray

SCHEMAS = Path(__file__).parent / "schemas"


def whole_times(capture: NDArray[Any]) -> NDArray[np.int64]:
    """Right for every hit that is within 2**15 ticks of the latest heartbeat, early or late."""
    hits = simdgray.read(SCHEMAS / "timepix4-hits.schema", capture)
    beats = simdgray.read(SCHEMAS / "timepix4-heartbeats.schema", capture)
    if beats["time"].size == 0:
        raise ValueError("the capture has no heartbeat")
    # Both index columns count the same packets. Hits before the first heartbeat use that one.
    latest = np.maximum(np.searchsorted(beats["packet"], hits["packet"]) - 1, 0)
    base = beats["time"][latest].astype(np.int64)
    times: NDArray[np.int64] = base + (hits["toa"] - base).astype(np.int16)
    return times


if __name__ == "__main__":
    np.savetxt(sys.stdout, whole_times(np.memmap(sys.argv[1], mode="r")), "%d")
