"""Writes encoder.bin: a 13-bit encoder that speeds up through a few turns, in 16-bit words."""

import struct
import sys

STEPS = 1 << 13


def main(path: str) -> None:
    positions = [8180 + 4 * sample + sample * sample // 50 for sample in range(1000)]
    readings = [position % STEPS for position in positions]
    with open(path, "wb") as file:
        file.write(b"".join(struct.pack("<H", reading ^ reading >> 1) for reading in readings))


if __name__ == "__main__":
    main(sys.argv[1])
