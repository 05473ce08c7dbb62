"""decode_planes and structured_light."""

import importlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import decode_planes, structured_light


def test_a_real_capture_gives_opencvs_answers(light):
    frames = np.fromfile(light / "frames.bin", np.uint8).reshape(42, 96, 127)
    expected = np.fromfile(light / "expected.bin", "<u2").reshape(96, 127, 3)
    x, y, valid = structured_light.decode(frames[:40], 1024, 768)
    assert_array_equal(np.dstack([x, y, valid]), expected)
    assert structured_light.decode(frames[:40], 1024, 768, *frames[40:])[2].sum() == 6574

    crop = np.s_[5:50, 7:100:2]
    deep = [(frame * np.uint16(257)).astype(">u2")[crop] for frame in frames[:40]]
    x, y, valid = structured_light.decode(deep, 1024, 768, white_threshold=5 * 257)
    assert_array_equal(np.dstack([x, y, valid]), expected[crop])


def test_patterns_are_coarsest_first_and_followed_by_their_inverses():
    frames = structured_light.patterns(4, 2)
    assert (frames[:4, 0] // 255).tolist() == [
        [0, 0, 1, 1],
        [1, 1, 0, 0],
        [0, 1, 1, 0],
        [1, 0, 0, 1],
    ]
    assert frames[4:, :, 0].tolist() == [[0, 255], [255, 0]]


@pytest.mark.parametrize(("width", "height"), [(2, 1), (1, 9), (64, 32), (100, 37), (65536, 2)])
def test_patterns_decode_to_their_own_coordinates(width, height):
    x, y, valid = structured_light.decode(structured_light.patterns(width, height), width, height)
    assert_array_equal([y, x], np.mgrid[:height, :width])
    assert valid.all()


def test_white_and_black_must_differ_by_more_than_the_threshold():
    white, black = np.array([[50, 51, 0]], "u1"), np.array([[10, 10, 41]], "u1")
    valid = structured_light.decode(structured_light.patterns(3, 1), 3, 1, white, black)[2]
    assert valid.tolist() == [[False, True, True]]


def test_one_threshold_image_and_the_options():
    images = np.array([[[0, 0, 200, 200, 101]], [[0, 101, 200, 0, 0]]], np.uint8)
    options = {"min_contrast": 2, "checked_bits": 1, "offset": 1, "size": 2}
    coordinates, valid = decode_planes(images, np.full((1, 5), 100, np.uint8), **options)
    assert coordinates.tolist() == [[65535, 0, 1, 2, 2]]
    assert valid.tolist() == [[False, True, True, False, False]]


def test_sixteen_bits_need_their_thresholds():
    noise = np.random.default_rng(1).integers(200, size=(6, 30, 30), dtype=np.uint16)
    frames, (white, black) = noise[:4], noise[4:]
    with pytest.raises(ValueError, match="white_threshold is required"):
        structured_light.decode(frames, 2, 2)
    with pytest.raises(ValueError, match="black_threshold is required"):
        structured_light.decode(frames, 2, 2, white, black, white_threshold=1280)
    assert not structured_light.decode(frames, 2, 2, white_threshold=1280)[2].any()


def test_errors_say_what_was_expected():
    grey, decode = np.zeros((4, 3, 5), np.uint8), structured_light.decode
    for call, error, cause in [
        (lambda: decode(grey, 4, 4), ValueError, "expected 8 frames"),
        (lambda: decode([*grey[:3], grey[0].T], 2, 2), ValueError, r"\[3\].*expected \(3, 5\)"),
        (lambda: decode(np.zeros((4, 3, 5, 3), "u1"), 2, 2), ValueError, "grey image"),
        (lambda: decode(grey / 255, 2, 2), TypeError, "uint8 or uint16"),
        (lambda: decode(grey, 2, 2, grey[0]), ValueError, "both white and black"),
        (lambda: decode(grey, 0, 2), ValueError, "width"),
        (lambda: decode_planes(grey, grey.astype("u2")), TypeError, "expected uint8"),
        (lambda: decode_planes(grey, grey[:3]), ValueError, "expected 4 references"),
        (lambda: decode_planes([], []), ValueError, "from 1 to 16"),
    ]:
        with pytest.raises(error, match=cause):
            call()


def test_the_example_recovers_its_scene(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    example = importlib.import_module("scan_scene")
    scene = example.ball_before_a_wall()
    x, y, valid = structured_light.decode(example.photograph(scene), example.WIDTH, example.HEIGHT)
    assert_array_equal(valid, scene.brightness > 0)
    assert_array_equal([x[valid], y[valid]], [scene.x[valid], scene.y[valid]])
