"""Gray codes that come as one image for each bit."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import UINT32, in_range

Coordinates: TypeAlias = NDArray[np.uint16]
Valid: TypeAlias = NDArray[np.bool_]


def decode_planes(
    images: Iterable[ArrayLike],
    references: Iterable[ArrayLike],
    *,
    min_contrast: int = 0,
    checked_bits: int = 0,
    offset: int = 0,
    size: int = 0,
) -> tuple[Coordinates, Valid]:
    """Each pixel's coordinate along one axis, and whether it is valid.

    Args:
        images: 1 to 16 grey images, most significant bit first, as a list or a 3-D array.
        references: The image of each inverse pattern, or one 2-D threshold image for all.
        min_contrast: The least difference between an image and its reference in a valid pixel.
        checked_bits: Only so many of the first images need that contrast; 0 is all.
        offset: Subtracted from the coordinate, for centred patterns.
        size: Valid coordinates are below this; 0 is 2**len(images).
    """
    stack = _core.as_images("images", images, None)
    bits = in_range("the number of images", len(stack), range(1, 17))
    if isinstance(references, np.ndarray) and references.ndim == 2:
        others = _core.as_images("references", [references], stack[0]) * bits
    else:
        others = _core.as_images("references", references, stack[0])
    if len(others) != bits:
        raise ValueError(f"expected {bits} references, or one 2-D array; got {len(others)}")
    return _core.decode_planes(
        stack,
        others,
        in_range("checked_bits", checked_bits, range(bits + 1)),
        in_range("min_contrast", min_contrast, UINT32),
        in_range("offset", offset, UINT32),
        in_range("size", size, UINT32),
    )
