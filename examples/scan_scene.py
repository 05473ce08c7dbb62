"""Photograph Gray-code patterns on a synthetic ball before a wall, decode them, and plot the maps.

Usage: python scan_scene.py PICTURE.png
"""

import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simdgray import structured_light

WIDTH, HEIGHT = 400, 300  # of the projector


class Scene(NamedTuple):
    """For each of the camera's pixels, the projector's pixel that lights it, and how brightly."""

    x: NDArray[Any]
    y: NDArray[Any]
    brightness: NDArray[Any]


def ball_before_a_wall() -> Scene:
    row, column = np.mgrid[:240, :320]

    def ball(centre: int) -> NDArray[Any]:
        distance = np.hypot(column - centre, row - 120) / 75
        return np.asarray(np.sqrt(np.maximum(1 - distance**2, 0)))

    # The projector stands to the right, so what is nearer meets other columns, and casts a shadow.
    height = ball(170)
    nearness = np.where(height > 0, 0.4 + height, 0)
    x, y = 1.2 * column + 5 - 55 * nearness, 1.2 * row + 5 - 12 * nearness
    brightness = np.where(height > 0, 80 + 140 * height, np.where(ball(145) > 0, 0, 150))
    return Scene(x.astype(int), y.astype(int), brightness)


def photograph(scene: Scene) -> NDArray[np.uint8]:
    lit = structured_light.patterns(WIDTH, HEIGHT)[:, scene.y, scene.x] / 255
    noise = np.random.default_rng(1).normal(0, 2, lit.shape)
    frames: NDArray[np.uint8] = (20 + scene.brightness * lit + noise).clip(0, 255).astype(np.uint8)
    return frames


def main(picture: str) -> None:
    from matplotlib.figure import Figure

    frames = photograph(ball_before_a_wall())
    x, y, valid = structured_light.decode(frames, WIDTH, HEIGHT)

    figure = Figure(figsize=(10, 2.6), layout="constrained")
    photo, *maps = figure.subplots(1, 3)
    photo.imshow(frames[8], cmap="gray")
    photo.set_title(f"one of {len(frames)} photographs")
    for axes, name, values in zip(maps, "xy", (x, y), strict=True):
        figure.colorbar(axes.imshow(np.where(valid, values, np.nan), cmap="turbo"), shrink=0.85)
        axes.set_title(f"the projector's {name}")
    for axes in (photo, *maps):
        axes.set_axis_off()
    figure.savefig(picture, dpi=80)


if __name__ == "__main__":
    main(sys.argv[1])
