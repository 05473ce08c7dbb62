"""Gray-code patterns for a projector, and their decoding, with OpenCV's conventions."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import UINT32, in_range
from ._planes import Coordinates, Valid, decode_planes

__all__ = ["decode", "patterns"]


def _bits(width: int, height: int) -> tuple[int, int]:
    sizes = range(1, 2**16 + 1)
    return (in_range("width", width, sizes) - 1).bit_length(), (
        in_range("height", height, sizes) - 1
    ).bit_length()


def _stripes(size: int, bits: int) -> NDArray[np.uint8]:
    """For each bit, the level of each place along one axis, and then the inverse."""
    lit = _core.encode_bits(np.arange(size, dtype=np.uint16), bits).T
    levels = np.empty((bits, 2, size), np.uint8)
    np.invert(np.negative(lit, out=levels[:, 0]), out=levels[:, 1])
    return levels


def patterns(width: int, height: int) -> NDArray[np.uint8]:
    """The columns' images, then the rows', coarsest first, each followed by its inverse."""
    x_bits, y_bits = _bits(width, height)
    frames = np.empty((x_bits + y_bits, 2, height, width), np.uint8)
    if x_bits:
        frames[:x_bits] = _stripes(width, x_bits)[:, :, None, :]
    if y_bits:
        frames[x_bits:] = _stripes(height, y_bits)[:, :, :, None]
    return frames.reshape(-1, height, width)


def decode(
    frames: Iterable[ArrayLike],
    width: int,
    height: int,
    white: ArrayLike | None = None,
    black: ArrayLike | None = None,
    white_threshold: int | None = None,
    black_threshold: int | None = None,
) -> tuple[Coordinates, Coordinates, Valid]:
    """The projector's x and y at each of the camera's pixels, and whether they are valid.

    Args:
        frames: A photograph of each of `patterns(width, height)`, of uint8 or uint16.
        width: The projector's.
        height: The projector's.
        white: A photograph with the projector all white, given together with `black`.
        black: One with it all black.
        white_threshold: The least difference between a pattern and its inverse in a valid pixel.
            For uint8 it is 5 by default; for uint16 it is required.
        black_threshold: White and black differ by more than this in a valid pixel. For uint8 it is
            40 by default; for uint16 it is required with those two.
    """
    x_bits, y_bits = _bits(width, height)
    stack, expected = _core.as_images("frames", frames, None), 2 * (x_bits + y_bits)
    if expected == 0:
        raise ValueError("a projector of one pixel has no patterns")
    if len(stack) != expected:
        raise ValueError(
            f"expected {expected} frames for a projector of {width} x {height}, "
            f"without white and black; got {len(stack)}"
        )
    if (white is None) != (black is None):
        raise ValueError("expected both white and black, or neither")

    def threshold(name: str, given: int | None, for_bytes: int) -> int:
        if given is None and stack[0].itemsize > 1:
            raise ValueError(
                f"{name} is required for uint16, where noise would pass the {for_bytes} of uint8; "
                f"for a camera with all 16 bits, that is {256 * for_bytes}"
            )
        return in_range(name, for_bytes if given is None else given, UINT32[:-1])

    contrast = threshold("white_threshold", white_threshold, 5)

    def axis(first: int, bits: int, size: int) -> tuple[Coordinates, Valid]:
        if bits == 0:
            return np.zeros(stack[0].shape, np.uint16), np.ones(stack[0].shape, np.bool_)
        pairs = stack[2 * first : 2 * (first + bits)]
        return decode_planes(pairs[::2], pairs[1::2], min_contrast=contrast, size=size)

    (x, valid), (y, valid_y) = axis(0, x_bits, width), axis(x_bits, y_bits, height)
    valid &= valid_y
    if white is not None and black is not None:
        lit = _core.as_images("(white, black)", (white, black), stack[0])
        least = threshold("black_threshold", black_threshold, 40) + 1
        valid &= decode_planes(lit[:1], lit[1:], min_contrast=least)[1]
    return x, y, valid
