"""CRCs over bytes, trailers and gaps, against zlib and the CRC catalogue."""

import struct
import warnings
import zlib

import crccheck
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultError, Reader, read, read_frames, write

CRC32 = "poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF reflected"
CATALOGUE = [
    crc
    for crc in crccheck.crc.ALLCRCCLASSES
    if crc.width() <= 32 and crc.reflect_input() == crc.reflect_output()
]


def statement(crc, bits):
    return (
        f"crc {bits} poly {1 << crc.width() | crc.poly()} init {crc.initvalue()} "
        f"invert {crc.xor_output()} {'reflected' * crc.reflect_input()}"
    )


def test_every_crc_of_the_catalogue(backend):
    assert len(CATALOGUE) > 100
    long = np.random.default_rng(1).bytes(333)
    for crc in CATALOGUE:
        for message, value in ((b"123456789", crc.check_result()), (long, crc.calc(long))):
            size = len(message)
            schema = f"frame {size + 4} offset 0 count {size}; record 1 byte; plain v 7:0;"
            schema += statement(crc, f"t{crc.width() - 1}:0")
            frame = message + value.to_bytes(4, "little")
            assert write(schema, {"v": list(message)}).tobytes() == frame, crc
            faults = Reader(schema).read(
                frame + bytes([frame[0] ^ 8]) + frame[1:], return_faults=True
            )[1]
            assert faults.tolist() == [0] * size + [Fault.PARITY] * size, crc


def test_messages_of_every_length_against_zlib(backend):
    data = np.random.default_rng(1).bytes(70_000)
    messages = [data[:size] for size in (*range(400), 4095, 4096, 65_535)]
    stream = b"".join(
        struct.pack("<H", len(message)) + message + struct.pack("<I", zlib.crc32(message))
        for message in messages
    )
    schema = f"frame offset 2 length h15:0 trailer 4; record 1 byte; crc t31:0 {CRC32} skip 2"
    assert read(f"{schema}; plain v 7:0", stream)["v"].tobytes() == b"".join(messages)


def adc_frames(count, samples):
    values = np.random.default_rng(1).integers(0x1000, size=(count, samples), dtype="<u2")
    bodies = [
        struct.pack("<HHI", 0xA55A, 2 * samples, i) + values[i].tobytes() for i in range(count)
    ]
    return [body + struct.pack("<I", zlib.crc32(body)) for body in bodies], values


def adc_schema(frame):
    tests = f"sync h15:0 = 0xA55A; sync crc t31:0 {CRC32}"
    return f"{frame}; record 2 bytes; {tests}; plain n h63:32; plain v 11:0"


@pytest.mark.parametrize("samples", [30, 4500])
@pytest.mark.parametrize("is_fixed", [True, False])
@pytest.mark.parametrize("piece", [1 << 30, 1000])
def test_only_the_damaged_frames_are_lost(backend, samples, is_fixed, piece):
    frames, values = adc_frames(40, samples)
    header = frames[0][:4]
    frames[3] = frames[3][:-9]
    frames[10] = frames[10][:20] + bytes([frames[10][20] ^ 4]) + frames[10][21:]
    frames[11] = frames[11][5:]
    frames[20] = header * 700  # false headers, which overlap each other and the next frame
    fixed = f"frame {12 + 2 * samples} offset 8 count {samples}"
    reader = Reader(adc_schema(fixed if is_fixed else "frame offset 8 length h31:16 trailer 4"))
    stream = b"".join(frames)
    parts = [
        reader.read(stream[at : at + piece], return_faults=True)
        for at in range(0, len(stream), piece)
    ]
    numbers, found = (np.concatenate([part[0][name] for part in parts]) for name in "nv")
    faults = np.concatenate([part[1] for part in parts])
    kept = [i for i in range(40) if i not in (3, 10, 11, 20)]
    assert_array_equal(found, values[kept].ravel())
    assert (numbers[faults != 0].tolist(), set(faults)) == ([4, 12, 21], {0, Fault.GAP})
    assert reader.skipped == sum(len(frames[i]) for i in (3, 10, 11, 20))


def test_false_headers_cost_no_crc_of_a_whole_frame():
    """Else this would work out CRCs of 2 TB."""
    schema = (
        f"frame offset 1 length h7:0 times 4000 trailer 4; record 1 byte; sync crc t31:0 {CRC32}"
    )
    reader = Reader(f"{schema}; index i")
    assert reader.read(b"\xf0" * 3_000_000)["i"].size == 0
    assert reader.skipped > 2_000_000


SMALL = (
    "frame 5 offset 2 count 2; record 1 byte; sync h7:0 = 0xAA; sync crc t7:0 poly 0x107 skip 1;"
    "gray v 7:0"
)
STREAM = bytes.fromhex("AA01060700 AA0205 AA030C0D62")


def test_a_gap_raises_unless_it_is_allowed():
    with pytest.raises(FaultError, match="index 2 with a gap fault") as gap:
        read(SMALL, STREAM)
    assert gap.value.result["v"].tolist() == [4, 5, 8, 9]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(SMALL, STREAM, return_faults=True)[1].tolist() == [0, 0, Fault.GAP, 0]
        assert read(f"{SMALL}; allow gaps", STREAM)["v"].tolist() == [4, 5, 8, 9]
    with pytest.warns(UserWarning, match="skipped 3 bytes"):
        assert read(SMALL, STREAM[5:])["v"].tolist() == [8, 9]


def test_a_damaged_datagram_is_flagged():
    datagrams = [STREAM[:5], b"\xaa\2\5\5\0", STREAM[8:]]
    columns, faults = read_frames(SMALL.replace("sync crc", "crc"), datagrams, return_faults=True)
    assert columns["v"].tolist() == [4, 5, 6, 6, 8, 9]
    assert faults.tolist() == [0, 0, Fault.PARITY, Fault.PARITY, 0, 0]


@pytest.mark.parametrize("schema", [SMALL, "frame 5 offset 2 count 2; record 1 byte; gray v 7:0"])
def test_a_capture_that_ends_inside_a_trailer_is_cut_short(schema):
    with pytest.raises(FaultError, match="partial frame at offset 5"):
        read(schema, STREAM[:5] + STREAM[8:-1])
