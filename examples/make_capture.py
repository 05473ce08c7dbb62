"""Writes encoder.bin: a 13-bit encoder that speeds up through a few turns, in 16-bit words."""

import sys

import numpy as np

import simdgray

# With `unwrap`, the writer takes any position, and keeps what is left after whole turns.
SCHEMA = "record 2 bytes; gray position 12:0 unwrap"


def main(path: str) -> None:
    sample = np.arange(1000)
    simdgray.write(SCHEMA, {"position": 8180 + 4 * sample + sample**2 // 50}).tofile(path)


if __name__ == "__main__":
    main(sys.argv[1])
