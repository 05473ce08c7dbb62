"""Whole captures: frames, sync and references."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultError, Reader, read, read_frames, write

DATAGRAMS = "record 2 bytes; frame offset 1; plain unit h7:0; gray p 7:0"
STATED = "record 1 byte; frame offset 2 length h15:8; gray p 7:0"


def udp_payloads(pcapng):
    """Of the IPv4 packets in a little-endian file's enhanced packet blocks."""
    at = 0
    while at < len(pcapng):
        kind, size = struct.unpack_from("<II", pcapng, at)
        packet = pcapng[at + 28 : at + size]
        if kind == 6 and packet[12:14] == b"\x08\x00" and packet[23] == 17:
            udp = packet[14 + 4 * (packet[14] & 15) :]
            yield udp[8 : int.from_bytes(udp[4:6], "big")]
        at += size


def test_vmm3_datagrams(root, two_boards):
    path, check = two_boards
    schema = root / "examples/schemas/vmm3-datagrams.schema"
    hits, faults = read_frames(schema, udp_payloads(path.read_bytes()), return_faults=True)
    check(hits, (faults == Fault.MISSING).sum())
    times = hits["marker"] + 4096 * hits["offset"] + hits["bcid"]
    parts = zip(*(hits[name].tolist() for name in ("marker", "offset", "bcid")), strict=True)
    assert times.tolist() == [marker + 4096 * offset + bcid for marker, offset, bcid in parts]


def test_the_time_of_a_vmm3_hit_does_not_overflow(root):
    schema = root / "examples/schemas/vmm3.schema"
    row = {"chip": 1, "channel": 2, "adc": 3, "tdc": 4, "bcid": 4095, "offset": -15}
    hits = read(schema, write(schema, {name: [value] * 1492 for name, value in row.items()}))
    assert (2**41 + 4096 * hits["offset"] + hits["bcid"])[0] == 2**41 - 14 * 4096 - 1


def test_timepix3_chunks(root, chunks):
    path, check = chunks
    check(read(root / "examples/schemas/timepix3.schema", np.memmap(path, mode="r")))
    triggers = "frame offset 8 length h63:48; record 8 bytes; keep 63:60 = 6; index i"
    assert read(triggers, path.read_bytes())["i"].size == 21_632


def test_a_short_vmm3_payload_loses_no_later_ones(root, vmm3):
    schema, data = root / "examples/schemas/vmm3.schema", vmm3[0].read_bytes()
    hits, faults = read(schema, data[: 2 * 8968 - 3] + data[2 * 8968 :], return_faults=True)
    assert np.count_nonzero(faults & Fault.GAP) == 1
    later = read(schema, data[3 * 8968 :])["bcid"]
    assert_array_equal(hits["bcid"][-later.size :], later)


def test_timepix4_times_are_made_whole(root):
    rng = np.random.default_rng(1)
    chunks, expected = [], []
    for number in range(60):
        half, size = number % 2, rng.integers(1, 200)
        is_hit = np.arange(size) % 20 != 0
        # The halves' clocks are far apart here, and some hits are earlier than their heartbeat.
        times = (half + 1 << 40) + 10**6 * number + np.cumsum(rng.integers(1000, size=size))
        times -= is_hit * rng.integers(3000, size=size)
        short = times & 0xFFFF
        hits = rng.integers(224, size=size) << 55 | (short ^ short >> 1) << 30
        packets = np.where(is_hit, hits, 224 << 55 | times).astype("<u8")
        chunks.append(struct.pack("<4sHH", b"TPX4", half, packets.nbytes) + packets.tobytes())
        expected.extend(times[is_hit])
    hits = read(root / "examples/schemas/timepix4.schema", b"".join(chunks))
    assert list(hits) == ["half", "pixel", "time"]
    assert_array_equal(hits["time"], expected)


def test_a_reader_ends_frames_and_counts_what_it_skips(root):
    reader = Reader(DATAGRAMS)
    assert reader.read(b"\5\6\0\7")["p"].tolist() == [4]
    assert (reader.end_frame(), reader.end_frame()) == (True, False)
    assert reader.read(b"\x09\5\0")["unit"].tolist() == [9]
    serial = Reader(root / "examples/schemas/serial-encoder.schema")
    rows, faults = serial.read(bytes.fromhex("0655 aa000655 aa0755 aa000555"), return_faults=True)
    assert (rows["position"].tolist(), faults.tolist(), serial.skipped) == (
        [4, 6],
        [0, Fault.GAP],
        5,
    )


def test_read_frames():
    buffer = bytearray(3)

    def reused(count):
        for number in range(count):
            buffer[0] = number % 256
            yield buffer

    assert_array_equal(read_frames(DATAGRAMS, reused(1000))["unit"], np.arange(1000) % 256)
    assert read_frames(DATAGRAMS, [bytes(60_001)] * 100)["p"].size == 3_000_000
    assert read_frames(DATAGRAMS, [])["p"].dtype == np.uint8
    with pytest.raises(FaultError, match="5 datagrams were cut short") as cut:
        read_frames("record 1 byte; frame 9 offset 0 count 1; index i", [b"a"] * 5)
    assert cut.value.result["i"].size == 5
    frames = [b"\5\6\0", b"", np.array([9, 5, 0, 1], np.uint8)]
    with pytest.raises(FaultError, match="1 datagram was cut short, the first at index 2") as cut:
        read_frames(DATAGRAMS, frames, return_faults=True)
    assert cut.value.result[0]["p"].tolist() == [4, 6]
    with pytest.warns(UserWarning, match="skipped 1 bytes .* index 1"):
        read_frames(f"{DATAGRAMS}; sync h7:0 = 5", [b"\5", b"\0\5\6\0"])
    with pytest.raises(FaultError, match="index 1 with a gap fault"):
        read_frames(f"{DATAGRAMS}; sync h7:0 = 5", [b"\5\6\0", b"\0\5\6\0"])
    with pytest.raises(FaultError, match="index 1"):
        read_frames(f"{DATAGRAMS}; check 8 = 0", [b"\5\6\0", b"\5\6\1"])
    with pytest.raises(TypeError, match="iterable of buffers"):
        read_frames(DATAGRAMS, b"\5\6\0")


def test_a_capture_that_is_cut_short():
    with pytest.raises(FaultError, match="header at offset 3") as cut:
        read(STATED, b"\0\1\6\0")
    assert cut.value.result["p"].tolist() == [4]
    with pytest.raises(FaultError, match="frame at offset 3") as cut:
        read(f"{STATED}; sync h0 = 0", b"\0\1\6\0\2\6", return_faults=True)
    assert cut.value.result[0]["p"].tolist() == [4, 4]
    with pytest.warns(UserWarning, match="skipped 1 bytes .* offset 3"):
        assert read(f"{STATED}; sync h0 = 0", b"\0\1\6\0")["p"].tolist() == [4]


def test_a_stream_without_a_record_is_refused():
    schema = "record 2 bytes; sync 15:8 = 0xAA; gray v 7:0"
    for call in (lambda: read(schema, bytes(100)), lambda: read_frames(schema, [bytes(100)])):
        with pytest.raises(ValueError, match="found no record"):
            call()
