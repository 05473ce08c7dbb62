"""Every public function of the Python package, beside the best NumPy that we could write for it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import simdgray
from simdgray import Layout, structured_light

Array = NDArray[Any]


class Job(NamedTuple):
    """Both calls give the same arrays."""

    name: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]


def to_gray(values: Array) -> Array:
    codes = values >> 1
    codes ^= values
    return codes


def from_gray(codes: Array, bits: int) -> Array:
    """With one temporary, and only the shifts that so many bits need."""
    values, scratch = to_gray(codes), np.empty(codes.shape, codes.dtype)
    for step in range(1, (bits - 1).bit_length()):
        values ^= np.right_shift(values, 1 << step, out=scratch)
    return values


def table_for(bits: int) -> Array:
    """The value of each code. Up to 16 bits, a look-up is NumPy's fastest way on short arrays."""
    return np.argsort(to_gray(np.arange(1 << bits, dtype=np.uint16))).astype(np.uint16)


def best_decoder(bits: int, count: int) -> Callable[[Array], Array]:
    return table_for(bits).take if count < 10_000 else partial(from_gray, bits=bits)


def arrays(count: int, rng: np.random.Generator) -> Iterator[Job]:
    wide = rng.integers(1 << 62, size=2 * count)
    inputs: dict[str, Array] = {
        "uint16": wide[:count].astype(np.uint16),
        "int64": wide[:count],
        "a strided uint32": wide.astype(np.uint32)[::2],
        "uint32 in Fortran order": np.asfortranarray(wide[:count].astype(np.uint32).reshape(-1, 8)),
    }
    for name, given in inputs.items():
        bits = 8 * given.itemsize
        decoder = best_decoder(bits, count) if bits == 16 else partial(from_gray, bits=bits)
        yield Job(f"encode {name}", partial(simdgray.encode, given), partial(to_gray, given))
        yield Job(f"decode {name}", partial(simdgray.decode, given), partial(decoder, given))
    yield Job(
        "sequence",
        partial(simdgray.sequence, count),
        lambda: to_gray(np.arange(count, dtype=np.uint64)),
    )


def rows_of_bits(count: int, rng: np.random.Generator) -> Iterator[Job]:
    values, decoder = rng.integers(1 << 16, size=count), best_decoder(16, count)

    def unpack(given: Array) -> Array:
        codes = to_gray(given.astype(np.uint16, copy=False)).astype(">u2")
        return np.unpackbits(codes.view(np.uint8)).reshape(-1, 16)

    def pack(rows: Array) -> Array:
        return decoder(np.packbits(rows).view(">u2").astype(np.uint16))

    for given in (values.astype(np.uint16), values):
        name = f"encode_bits from {given.dtype}"
        yield Job(name, partial(simdgray.encode_bits, given, 16), partial(unpack, given))
    for rows in (unpack(values), unpack(values[: count // 8]).astype(np.int64)):
        name = f"decode_bits from {rows.dtype}"
        yield Job(name, partial(simdgray.decode_bits, rows), partial(pack, rows))


def records(count: int, rng: np.random.Generator) -> Iterator[Job]:
    layout, decoder = Layout(13, shift=2), best_decoder(13, count)
    positions = np.cumsum(rng.integers(-900, 1000, count)) % 8192
    words = (to_gray(positions) << 2).astype("<u2")
    packets = np.zeros((count, 3), "<u2")
    packets[:, 1] = words

    def decode(given: Array) -> Array:
        return decoder(given >> 2 & 8191)

    def encode(given: Array) -> Array:
        codes = to_gray(given.astype("<u2", copy=False))
        codes <<= 2
        return codes.view(np.uint8)

    def unwrap() -> Array:
        readings = decode(words).view(np.int16)
        moves = np.empty(count, np.int16)
        np.subtract(readings[1:], readings[:-1], out=moves[1:])
        moves <<= 3
        moves >>= 3
        moves[0] = readings[0]
        return np.cumsum(moves, dtype=np.int64)

    for name, given in (("", words), (" of a strided view", packets[:, 1])):
        ours = partial(simdgray.decode_records, layout, given)
        yield Job(f"decode_records{name}", ours, partial(decode, given))
    for given in (positions.astype(np.uint16), positions):
        ours = partial(simdgray.encode_records, layout, given)
        yield Job(f"encode_records from {given.dtype}", ours, partial(encode, given))
    yield Job("Tracker.track", lambda: simdgray.Tracker(layout).track(words), unwrap)


def packets(count: int, rng: np.random.Generator) -> Iterator[Job]:
    schema = "record 4 bytes; gray p 12:0; plain a 22:13; plain k 31:24"
    wide = {"p": rng.integers(8192, size=count), "a": rng.integers(1024, size=count)}
    wide["k"] = rng.integers(256, size=count)
    decoder = best_decoder(13, count)

    def pack(table: Any) -> Array:
        p, a, k = (np.asarray(table[name]).astype("<u4") for name in "pak")
        p ^= p >> 1
        a <<= 13
        k <<= 24
        p |= a
        p |= k
        return p.view(np.uint8)

    def unpack(words: Array) -> list[Array]:
        p, a = words.astype(np.uint16), (words >> 13).astype(np.uint16)
        p &= 8191
        a &= 1023
        return [decoder(p), a, words.view(np.uint8)[3::4].copy()]

    words = pack(wide).view("<u4")
    yield Job("read", partial(simdgray.read, schema, words), partial(unpack, words))
    yield Job("Reader.read", partial(simdgray.Reader(schema).read, words), partial(unpack, words))
    yield Job(
        "read_batches",
        lambda: next(simdgray.read_batches(schema, words, size=words.nbytes)),
        partial(unpack, words),
    )
    yield Job(
        "read with keep",
        partial(simdgray.read, schema + "; keep 22 = 1", words),
        lambda: unpack(words.compress(words & 1 << 22 != 0)),
    )
    tables = {"": simdgray.read(schema, words), " from int64": wide}
    for name, table in {**tables, " from a DataFrame": pd.DataFrame(wide)}.items():
        yield Job(f"write{name}", partial(simdgray.write, schema, table), partial(pack, table))


def channels(count: int, rng: np.random.Generator) -> Iterator[Job]:
    schema = "frame 20 offset 4 count 8; record 2 bytes; channels 8; plain id h31:0; gray v 11:0"
    frame, decoder = np.dtype([("id", "<u4"), ("v", "<u2", 8)]), best_decoder(12, count)
    wide = {"id": np.arange(count // 8), "v": rng.integers(4096, size=(count // 8, 8))}
    names = [f"v[{channel}]" for channel in range(8)]

    def pack(table: Any) -> Array:
        frames = np.empty(count // 8, frame)
        values = table["v"] if isinstance(table, dict) else table[names].to_numpy()
        frames["id"], frames["v"] = table["id"], to_gray(values.astype(np.uint16, copy=False))
        return frames.view(np.uint8)

    def unpack(frames: Array) -> list[Array]:
        return [frames["id"].copy(), decoder(frames["v"] & 4095)]

    frames = pack(wide).view(frame)
    own = simdgray.read(schema, frames.view(np.uint8))
    reading = partial(simdgray.read, schema, frames.view(np.uint8))
    yield Job("read with channels", reading, partial(unpack, frames))
    for name, table in {
        "": own,
        " from int64": wide,
        " in Fortran order": {**own, "v": np.asfortranarray(own["v"])},
        " from a DataFrame": pd.DataFrame(simdgray.flatten(wide)),
    }.items():
        ours = partial(simdgray.write, schema, table)
        yield Job(f"write with channels{name}", ours, partial(pack, table))
    yield Job(
        "flatten",
        partial(simdgray.flatten, own),
        lambda: {"id": own["id"], **{f"v[{i}]": own["v"][:, i] for i in range(8)}},
    )


def datagrams(count: int, rng: np.random.Generator) -> Iterator[Job]:
    schema = "frame offset 8; record 2 bytes; plain id h31:0; gray v 11:0"
    decoder = best_decoder(12, count)

    def join(frames: list[bytes], in_each: int) -> list[Array]:
        frame = np.dtype([("id", "<u4"), ("rest", "<u4"), ("v", "<u2", in_each)])
        joined = np.frombuffer(b"".join(frames), frame)
        return [joined["id"].repeat(in_each), decoder(joined["v"] & 4095).ravel()]

    for size in (1400, 56):
        in_each = (size - 8) // 2
        frames = [rng.bytes(size) for _ in range(-(-count // in_each))]
        ours = partial(simdgray.read_frames, schema, frames)
        yield Job(f"read_frames of {size:,} bytes", ours, partial(join, frames, in_each))


def planes(count: int, rng: np.random.Generator) -> Iterator[Job]:
    shape = (count // 200, 200 if count < 10_000 else 50)
    frames = rng.integers(256, size=(40, *shape), dtype=np.uint8)
    decoder = best_decoder(10, count)

    def axis(images: Array, inverses: Array) -> tuple[Array, Array]:
        code, contrast = np.zeros(shape, np.uint16), np.full(shape, 255, np.uint8)
        for image, inverse in zip(images, inverses, strict=True):
            code += code
            code += image > inverse
            difference = np.maximum(image, inverse)
            difference -= np.minimum(image, inverse)
            np.minimum(contrast, difference, out=contrast)
        code = decoder(code)
        return code, (contrast >= 5) & (code < 1000)

    def both_axes() -> tuple[Array, Array, Array]:
        x, valid_x = axis(frames[:20:2], frames[1:20:2])
        y, valid_y = axis(frames[20::2], frames[21::2])
        return x, y, valid_x & valid_y

    def stripes(width: int, height: int) -> Array:
        x_bits, y_bits = (width - 1).bit_length(), (height - 1).bit_length()
        images = np.empty((x_bits + y_bits, 2, height, width), np.uint8)
        for size, part, across in ((width, images[:x_bits], 2), (height, images[x_bits:], 3)):
            bits = to_gray(np.arange(size)) >> np.arange(len(part))[::-1, None] & 1
            levels = np.array([[0, 255], [255, 0]], np.uint8)[bits].transpose(0, 2, 1)
            part[...] = np.expand_dims(levels, across)
        return images.reshape(-1, height, width)

    pairs = frames[:20:2], frames[1:20:2]
    ours = partial(simdgray.decode_planes, *pairs, min_contrast=5, size=1000)
    yield Job("decode_planes", ours, partial(axis, *pairs))
    yield Job(
        "structured_light.decode", partial(structured_light.decode, frames, 1000, 1000), both_axes
    )
    size = (40, 25) if count < 10_000 else (1920, 1080)
    patterns = partial(structured_light.patterns, *size)
    yield Job("structured_light.patterns", patterns, partial(stripes, *size))


GROUPS = (arrays, rows_of_bits, records, packets, channels, datagrams, planes)
