"""Gray-code patterns for a projector, and their decoding, with OpenCV's conventions."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import UINT32, in_range
from ._planes import Coordinates, Valid, as_images, decode_planes
from ._sequence import sequence

__all__ = ["decode", "patterns"]


def _bits(width: int, height: int) -> tuple[int, int]:
    sizes = range(1, 2**16 + 1)
    return (in_range("width", width, sizes) - 1).bit_length(), (
        in_range("height", height, sizes) - 1
    ).bit_length()


def patterns(width: int, height: int) -> NDArray[np.uint8]:
    """The columns' images, then the rows', coarsest first, each followed by its inverse."""
    x_bits, y_bits = _bits(width, height)
    columns, rows = sequence(width, dtype=np.uint16), sequence(height, dtype=np.uint16)[:, None]
    stripes = [
        codes >> bit & 1
        for codes, bits in ((columns, x_bits), (rows, y_bits))
        for bit in reversed(range(bits))
    ]
    frames = np.empty((2 * len(stripes), height, width), np.uint8)
    for number, stripe in enumerate(stripes):
        frames[2 * number], frames[2 * number + 1] = 255 * stripe, 255 - 255 * stripe
    return frames


def decode(
    frames: Iterable[ArrayLike],
    width: int,
    height: int,
    white: ArrayLike | None = None,
    black: ArrayLike | None = None,
    white_threshold: int = 5,
    black_threshold: int = 40,
) -> tuple[Coordinates, Coordinates, Valid]:
    """The projector's x and y at each of the camera's pixels, and whether they are valid.

    Args:
        frames: A photograph of each of `patterns(width, height)`, of uint8 or uint16.
        width: The projector's.
        height: The projector's.
        white: A photograph with the projector all white, given together with `black`.
        black: One with it all black.
        white_threshold: The least difference between a pattern and its inverse in a valid pixel.
        black_threshold: White and black differ by more than this in a valid pixel.
    """
    x_bits, y_bits = _bits(width, height)
    stack, expected = as_images("frames", frames), 2 * (x_bits + y_bits)
    if expected == 0:
        raise ValueError("a projector of one pixel has no patterns")
    if len(stack) != expected:
        raise ValueError(
            f"expected {expected} frames for a projector of {width} x {height}, "
            f"without white and black; got {len(stack)}"
        )
    if (white is None) != (black is None):
        raise ValueError("expected both white and black, or neither")
    contrast = in_range("white_threshold", white_threshold, UINT32)

    def axis(first: int, bits: int, size: int) -> tuple[Coordinates, Valid]:
        if bits == 0:
            return np.zeros(stack[0].shape, np.uint16), np.ones(stack[0].shape, np.bool_)
        pairs = stack[2 * first : 2 * (first + bits)]
        return decode_planes(pairs[::2], pairs[1::2], min_contrast=contrast, size=size)

    (x, valid), (y, valid_y) = axis(0, x_bits, width), axis(x_bits, y_bits, height)
    valid &= valid_y
    if white is not None and black is not None:
        lit = as_images("(white, black)", (white, black), stack[0])
        least = in_range("black_threshold", black_threshold, range(2**32 - 1)) + 1
        valid &= decode_planes(lit[:1], lit[1:], min_contrast=least)[1]
    return x, y, valid
