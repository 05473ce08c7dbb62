"""The inspect command claims what a capture shows, and no more."""

import os
import re

import numpy as np
import pytest

COUNT = int(os.environ.get("SIMDGRAY_TEST_CAPTURES", "12"))
SEED = int(os.environ.get("SIMDGRAY_TEST_SEED", "1"))
FAULT = re.compile(r"swapped|invert")


def gray(values):
    return values ^ values >> 1


def sine(middle, amplitude, period, count, phase=0):
    wave = np.sin(2 * np.pi * np.arange(count) / period + phase)
    return np.rint(middle + amplitude * wave).astype(np.int64)


def inspected(program, data):
    """The report with any refusal, and its statements."""
    result = program.run("inspect --from raw", data=bytes(data))
    report = result.stdout.decode()
    statements = [" ".join(line.split()) for line in report.splitlines() if line[0] != "#"]
    assert result.returncode == (0 if statements else 1)
    return report + result.stderr.decode(), statements


# ---- Captures without Gray code. Those of a logic analyser have a line in each bit. ----


def sampled(rng, *lines):
    """Side by side or apart, and each item of them held for some samples."""
    places = rng.permutation(len(lines) + rng.integers(2)) + rng.integers(3)
    length = min(map(len, lines))
    byte = sum(np.array(line[:length]) << at for line, at in zip(lines, places, strict=False))
    return np.repeat(byte, rng.integers(1, 3, length) + rng.integers(8)).astype("u1")


def bits_of(rng, count):
    """Of random bytes, of text, or of one short message again and again."""
    data = [rng.bytes(count), b"Hello world!\r\n" * count, rng.bytes(3) * count][rng.integers(3)]
    return np.unpackbits(np.frombuffer(data[:count], "u1")).reshape(-1, 8).astype(int)


def i2c(rng):
    states, length = [], rng.integers(1, 6)
    for message in bits_of(rng, 120 * length).reshape(-1, length, 8):
        states += [(1, 1), (1, 0), (0, 0)]
        for bit in np.pad(message, [(0, 0), (0, 1)]).flat:
            states += [(0, bit), (1, bit), (0, bit)]
        states += [(0, 0), (1, 0), (1, 1)]
    return sampled(rng, *zip(*states, strict=True))


def spi(rng):
    states, length, idle = [], rng.integers(1, 5), rng.integers(2)
    sent, answered = (bits_of(rng, 200 * length).reshape(200, -1) for _ in range(2))
    for message in zip(sent, answered, strict=True):
        states += [(idle, 0, 1, 0), (idle, 0, 0, 0)]
        for out, back in zip(*message, strict=True):
            states += [(clock, out, 0, back) for clock in (idle, 1 - idle, idle)]
        states += [(idle, out, 1, back)]
    return sampled(rng, *list(zip(*states, strict=True))[: rng.integers(2, 5)])


def uart(rng):
    def line():
        framed = np.pad(bits_of(rng, 400), [(0, 0), (1, 2)], constant_values=[(0, 0), (0, 1)])
        return np.roll(np.repeat(framed.ravel(), 4), rng.integers(99))

    return sampled(rng, line(), line())


def usb(rng):
    states = []
    for packet in bits_of(rng, 900).reshape(-1, 24):
        for level in np.cumsum(1 - packet) % 2:
            states += [(level, states[-1][1] if states else 0), *[(level, 1 - level)] * 3]
        states += [(0, 0)] * 8 + [(1, 0)] * 20
    return sampled(rng, *zip(*states, strict=True))


def unrelated_lines(rng):
    rates = rng.choice([0.003, 0.02, 0.05, 0.2], size=rng.integers(2, 6))
    return sampled(rng, *(np.cumsum(rng.random(20_000) < rate) % 2 for rate in rates))


def tone(rng, bits):
    period = rng.choice([rng.integers(3, 130), rng.uniform(2.5, 40), rng.uniform(40, 900)])
    middle, count = 1 << (bits - 1), rng.choice([2000, 8000])
    wave = sine(middle, middle * rng.uniform(0.2, 0.95), period, count, rng.choice([0, 1, 2.5]))
    return wave + np.rint(rng.normal(0, rng.choice([0, 0, 1]), count)).astype(int)


def binary_tone(rng):
    bits, dtype = [(8, "u1"), (12, "<u2"), (16, "<u2"), (16, ">u2"), (24, "<u4")][rng.integers(5)]
    return (tone(rng, bits) - rng.integers(2) * (1 << (bits - 1))).astype(dtype)


def floats(rng):
    values = tone(rng, 24) / 1e5 - rng.choice([0, 83.9, -500])
    return values.astype(rng.choice(["<f4", ">f4", "<f8"]))


def text(rng):
    form = rng.choice(["{0},{1}\n", "{0:07d} {1:05d}\r\n", "{1:04X}", "t={0:5} v={1:6.1f};"])
    return "".join(form.format(*row) for row in enumerate(tone(rng, 12).tolist())).encode()


def noise(rng):
    size = rng.integers(1, 9)
    return rng.bytes(rng.choice([60, 400, 5000]) * size) if size > 2 else rng.bytes(40) * 200


def test_what_holds_no_gray_code_is_not_called_gray(program):
    rng, called_gray = np.random.default_rng(SEED), []
    kinds = [i2c, spi, uart, usb, unrelated_lines, binary_tone, floats, text, noise]
    for kind in kinds * COUNT:
        report, statements = inspected(program, kind(rng))
        assert not FAULT.search(report), (kind.__name__, report)
        if any(statement.startswith("gray") for statement in statements):
            called_gray.append((kind.__name__, report))
    print(f"{len(called_gray)} of {len(kinds) * COUNT}")
    assert len(called_gray) <= len(kinds) * COUNT / 50, called_gray


@pytest.mark.parametrize(
    ("kind", "seed", "number"),
    [(binary_tone, 21, 34), (binary_tone, 23, 15), (floats, 21, 90), (text, 21, 38)],
)
def test_sound_captures_that_a_fault_would_make_smoother(program, kind, seed, number):
    rng = np.random.default_rng(seed)
    captures = [kind(rng) for _ in range(number + 1)]
    report, _ = inspected(program, captures[-1])
    assert not FAULT.search(report), report


def test_tones_in_gray_code_have_no_fault_and_no_longer_records(program):
    rng, found = np.random.default_rng(SEED), 0
    for _ in range(3 * COUNT):
        bits, size = [(8, 1), (10, 2), (12, 2), (14, 2)][rng.integers(4)]
        report, statements = inspected(program, gray(tone(rng, bits)).astype(f"<u{size}"))
        assert not FAULT.search(report), report
        assert not statements or statements[0].startswith(f"record {size} byte"), report
        found += statements[1:] == [f"gray value {bits - 1}:0"]
    assert found >= 1.5 * COUNT


@pytest.mark.parametrize("rounded", [np.floor, np.rint])
def test_a_tone_that_repeats_keeps_its_low_bits(program, rounded):
    wave = rounded(512 * (1 + 0.93 * np.sin(2 * np.pi * np.arange(3000) / 74))).astype("<u2")
    assert inspected(program, gray(wave))[1][1:] == ["gray value 9:0"]


# ---- Captures with fields ----

TIME = np.arange(4000)
LITTLE = "record 2 bytes little-endian"


def quadrature(seed, bounces=0):
    """A hand turns it some way, and then back. Each edge bounces up to so many times."""
    rng, position, path = np.random.default_rng(seed), 0, []
    for turn in range(30):
        for _ in range(rng.integers(12, 60)):
            before, position = position, position + (-1) ** turn
            path += [position, before] * rng.integers(bounces + 1)
            path += [position] * rng.integers(5, 40)
    return gray(np.array(path[:15_000]) % 4)


def records_of(values, size):
    return values.astype("<u8").view("u1").reshape(-1, 8)[:, :size].copy()


CASES = {
    "period 50": (gray(sine(2048, 1900, 50, 2000)).astype("<u2"), [LITTLE, "gray value 11:0"]),
    "period 58": (gray(sine(2048, 1900, 58, 2000)).astype("<u2"), [LITTLE, "gray value 11:0"]),
    "a short cycle": (gray(TIME % 16).astype("u1"), ["record 1 byte", "gray value 3:0"]),
    "320 bytes": (gray(TIME[:320] % 32).astype("u1"), ["record 1 byte", "gray value 4:0"]),
    "quadrature": (gray(TIME // 7 % 4).astype("u1"), ["record 1 byte", "gray value 1:0"]),
    "a knob": ((quadrature(1, 3) << 3).astype("u1"), ["record 1 byte", "gray value 4:3"]),
    "a few turns back": (
        gray(np.cumsum(np.where(np.random.default_rng(1).random(3000) < 0.1, -1, 1)) % 4).astype(
            "u1"
        ),
        ["record 1 byte", "gray value 1:0"],
    ),
    "a dial, to and fro": (
        gray(sine(0, 500, 3000, 6000) % 360 + 76).astype("<u2"),
        [LITTLE, "gray value 8:0 steps 360"],
    ),
    "a clock beside it": (
        records_of(1000 * TIME | gray(TIME) << 32, 6),
        ["record 6 bytes little-endian", "gray value 43:32", "plain value2 21:3"],
    ),
}


@pytest.mark.parametrize(("data", "expected"), CASES.values(), ids=CASES)
def test_fields_that_are_shown(program, data, expected):
    report, statements = inspected(program, data)
    assert statements == expected, report
    assert ("more low bits" in report) == (len(expected) == 3)


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        ((quadrature(1) | quadrature(2) << 2).astype("u1"), {"1:0", "3:2"}),
        ((gray(3 * TIME % 4096) | gray(-7 * TIME % 4096) << 12).astype("<u4"), {"11:0", "23:12"}),
        (
            (gray(3 * TIME % 4096) | gray((1700 - 3 * TIME) % 4096) << 16).astype(">u4"),
            {"11:0", "27:16"},
        ),
    ],
    ids=["mouse", "neighbours", "mirrored"],
)
def test_two_channels_are_two_columns(program, data, fields):
    report, statements = inspected(program, data)
    columns = [statement.split() for statement in statements[1:]]
    assert [column[:2] for column in columns] == [["gray", "value"], ["gray", "value2"]], report
    assert {column[2] for column in columns} == fields
    assert "does not fit" not in report


@pytest.mark.parametrize(("steps", "bits"), [(10, 4), (72, 7), (360, 9), (1000, 10), (3600, 12)])
@pytest.mark.parametrize("speed", [0.3, 1, -1, 2.7])
def test_gray_excess(program, steps, bits, speed):
    speed = speed if steps > 10 else min(speed, 1)
    positions = np.floor(speed * np.arange(10 * steps / abs(speed))).astype(int)
    codes = gray(positions % steps + (2**bits - steps) // 2).astype("<u2")
    report, statements = inspected(program, codes)
    assert statements == [LITTLE, f"gray value {bits - 1}:0 steps {steps}"], report


def test_a_float_is_doubtful(program):
    report, statements = inspected(program, np.sin(TIME / 100).astype("<f4"))
    assert not statements or "doubtful" in report


def test_a_doubt_says_what_was_seen(program):
    lines = np.cumsum(np.random.default_rng(1).random((20_000, 2)) < 0.01, axis=0) % 2
    report, statements = inspected(program, (lines @ [1, 2]).astype("u1"))
    assert (statements, "Bits 1:0" in report, "back and forth" in report) == ([], True, True)


def test_a_fast_tone_is_not_taken_for_long_records(program):
    report, statements = inspected(program, gray(sine(128, 110, 20.7, 8000)).astype("u1"))
    assert statements[:1] == ["record 1 byte"] or (not statements and "sine wave" in report)
