"""Layout, decode_records, encode_records and Tracker."""

import array
import pickle
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import simdgray
from simdgray import Fault, FaultError, Layout, Tracker, decode_records, encode_records


@pytest.mark.parametrize(
    ("layout", "record", "value", "dtype"),
    [
        (Layout(13, shift=2, big_endian=True), "0014", 6, "u2"),
        (Layout(24, word_bytes=3, signed=True), "0000c0", -8388608, "i4"),
        (Layout(9, steps=360), "6a01", 359, "u2"),
        (Layout(12, zero=2048), "0000", -2048, "i2"),
        (Layout(8, invert=0xFF), "f8", 5, "u1"),
        (Layout(8, reversed_bits=True, word_offset=1, stride=3), "00a000", 6, "u1"),
        (Layout(8, parity_mask=0xFF, odd_parity=True), "04", 7, "u1"),
        (Layout(7, zero=-1, wrap=True), "40", 0, "u1"),
        (Layout(9, steps=360, zero=350, wrap=True), "6a01", 9, "u2"),
        (Layout(64), "0000000000000080", 2**64 - 1, "u8"),
    ],
)
def test_known_records(layout, record, value, dtype):
    records = bytes.fromhex(record) * 100
    values = decode_records(layout, records)
    assert (values.tolist(), values.dtype) == ([value] * 100, dtype)
    assert encode_records(layout, values).tobytes() == records
    assert encode_records(layout, [value] * 100).tobytes() == records


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"bits": 0}, "bits"),
        ({"bits": 9, "steps": 720}, "steps"),
        ({"bits": 2**32 + 8}, "bits"),
        ({"bits": 8, "shift": -1}, "shift"),
        ({"bits": 8, "zero": 2**63}, "zero"),
        ({"bits": 4, "status_ok": 16}, "status_ok"),
    ],
)
def test_bad_layouts(members, cause):
    with pytest.raises(ValueError, match=cause):
        Layout(**members)


def test_bad_buffers():
    layout, masked = Layout(16), np.ma.array([1, 2], "u2", mask=[0, 1])
    for call, error, cause in [
        (lambda: decode_records(layout, bytes(5)), ValueError, "offset 4"),
        (lambda: Tracker(layout).track(bytes(5)), ValueError, "offset 4"),
        (lambda: decode_records(layout, masked), TypeError, "masked"),
        (lambda: encode_records(layout, masked), TypeError, "masked"),
        (lambda: Tracker(layout).track(masked), TypeError, "masked"),
        (lambda: decode_records(layout, bytes(4), out=masked), TypeError, "masked"),
        (lambda: decode_records(layout, bytes(4), dtype="i2"), ValueError, "cannot hold"),
        (lambda: decode_records(layout, bytes(4), dtype="f4"), TypeError, "integers"),
        (lambda: decode_records(layout, bytes(4), out=np.zeros(1, "u2")), ValueError, "one item"),
        (lambda: Tracker(layout).track(bytes(4), out=np.zeros(2)), TypeError, "int64"),
        (lambda: Tracker(layout, -1).track(bytes(4)), ValueError, "max_step"),
        (lambda: encode_records(layout, np.ones(2)), TypeError, "integers"),
        (lambda: encode_records(layout, [1, 2], out=bytearray(2)), ValueError, "one item"),
        (lambda: encode_records(layout, [1], out=bytes(2)), TypeError, "read-write"),
        (lambda: encode_records(Layout(64), [1], out=np.empty(1, object)), TypeError, "objects"),
    ]:
        with pytest.raises(error, match=cause):
            call()


def test_faults_are_returned_or_raised():
    layout = Layout(4, status_mask=0x80, steps=10)
    records = bytes([0x02, 0x82, 0x00])
    values, faults = decode_records(layout, records, return_faults=True)
    assert (values[:2].tolist(), faults.tolist()) == ([0, 0], [0, Fault.STATUS, Fault.RANGE])
    for call in (
        lambda: decode_records(layout, records),
        lambda: Tracker(layout).track(records),
        lambda: encode_records(layout, [0, 10, -1]),
    ):
        with pytest.raises(FaultError, match=r"2 records .* index 1") as flagged:
            call()
        assert flagged.value.result[0] in (0, 2)


def test_a_tracker_goes_on_after_a_fault():
    tracker = Tracker(Layout(2, status_mask=0x80))
    with pytest.raises(FaultError, match="index 2 with a status fault") as flagged:
        tracker.track(bytes([3, 2, 0x80, 0]))
    assert flagged.value.result.tolist() == [2, 3, 3, 4]
    assert tracker.track(bytes([1])).tolist() == [5]


def test_records_that_are_decoded_in_place_are_decoded_once():
    records = np.array([6, 0x87], np.uint8)
    with pytest.raises(FaultError, match="index 1"):
        decode_records(Layout(7, status_mask=0x80), records, out=records)
    assert records.tolist() == [4, 5]


def test_threads_take_turns_at_one_tracker():
    tracker, turns = Tracker(Layout(2)), bytes([1, 3, 2, 0]) * 50_000
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(tracker.track, [turns] * 60))
    assert tracker.position == 60 * len(turns)


def test_encoding_keeps_other_bits_and_takes_any_integers():
    records = bytearray(b"\x0f\x0f")
    for values in (b"\4\5", array.array("h", [4, 5]), np.array([4, 0, 5], ">i8")[::2]):
        encode_records(Layout(4, shift=4), values, out=records)
        assert records == b"\x6f\x7f"
    assert encode_records(Layout(12), np.array([4], np.int8)).tolist() == [6, 0]


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        (Layout(8), np.array([-1, 1], "i1")),
        (Layout(64), np.array([-1, 1], "i8")),
        (Layout(64), [2**64, 1]),
        (Layout(64, signed=True), np.array([2**63, 1], "u8")),
        (Layout(8, signed=True), np.array([128, 1], "u1")),
    ],
)
def test_a_value_of_any_type_can_be_a_range_fault(layout, values):
    size = layout.record_size
    out = bytearray(b"\xaa" * 2 * size)
    _, faults = encode_records(layout, values, out=out, return_faults=True)
    assert (faults.tolist(), out) == (
        [Fault.RANGE, 0],
        b"\xaa" * size + (1).to_bytes(size, "little"),
    )


def test_a_list_that_no_dtype_holds():
    with pytest.raises(FaultError, match=r"1 record .* index 0") as flagged:
        encode_records(Layout(64), [-1, 2**63])
    assert flagged.value.result.view("<u8").tolist() == [0, 3 << 62]


def test_strided_views_are_taken_in_c_order():
    packets = np.array([[9, 0, 1], [9, 3, 2]], np.uint8)
    payloads = packets[:, 1:]
    assert decode_records(Layout(2), payloads).tolist() == [0, 1, 2, 3]
    assert Tracker(Layout(2)).track(np.asfortranarray(payloads)).tolist() == [0, 1, 2, 3]
    assert decode_records(Layout(2), memoryview(b"\3\0\2")[::2]).tolist() == [2, 3]
    encode_records(Layout(2), [3, 2, 1, 0], out=payloads)
    assert packets.tolist() == [[9, 2, 3], [9, 1, 0]]
    decode_records(Layout(8), b"\4\6", out=packets[:, 0])
    assert packets.tolist() == [[7, 2, 3], [4, 1, 0]]


def test_a_forward_counter_across_a_pickle():
    layout = Layout(16, forward=True)
    tracker = pickle.loads(pickle.dumps(Tracker(layout)))
    assert tracker.track(bytes.fromhex("5600f6d29624")).tolist() == [100, 40100, 80100]
    assert Layout(**vars(tracker.layout)) == layout


def test_memory_maps_are_not_copied(tmp_path):
    layout = Layout(16)
    values = np.arange(1 << 20).astype(np.uint16)
    out = np.empty_like(values)
    mapped = np.memmap(tmp_path / "capture", np.uint16, "w+", shape=values.shape)
    tracemalloc.start()
    encode_records(layout, values, out=mapped)
    decode_records(layout, np.memmap(tmp_path / "capture", mode="r"), out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(out, values)
    assert peak < values.nbytes / 10


@pytest.mark.parametrize(("bits", "steps"), [(1, 2), (2, 4), (9, 360), (13, 8192), (34, 2**34)])
def test_tracker_matches_numpy_unwrap_across_a_pickle(bits, steps):
    readings = np.random.default_rng(bits).integers(steps, size=5000)
    indices = readings + (2**bits - steps) // 2
    codes = (indices ^ indices >> 1).astype("<u8")
    tracker = Tracker(Layout(bits, steps=steps, word_bytes=8))
    assert tracker.position is None
    head, _ = tracker.track(codes[:1234], return_faults=True)
    tracker = pickle.loads(pickle.dumps(tracker))
    tail, faults = tracker.track(codes[1234:], return_faults=True)
    assert_array_equal(np.concatenate([head, tail]), np.unwrap(readings, period=steps))
    assert_array_equal(faults == Fault.JUMP, abs(np.diff(readings[1233:])) == steps // 2)
    assert tracker.position == tail[-1]


def test_a_tracker_pickled_by_the_first_release_still_loads():
    stored = (
        b"ccopy_reg\n_reconstructor\np0\n(csimdgray\nTracker\np1\nc__builtin__\nobject\n"
        b"p2\nNtp3\nRp4\n(dp5\nVlayout\np6\ng0\n(csimdgray\nLayout\np7\ng2\nNtp8\nRp9\n(dp10\n"
        b"Vbits\np11\nI2\nsVshift\np12\nI1\nsVword_bytes\np13\nI0\nsVword_offset\np14\nI0\ns"
        b"Vstride\np15\nI0\nsVinvert\np16\nI0\nsVsteps\np17\nI0\nsVzero\np18\nI0\nsVstatus_m"
        b"ask\np19\nI0\nsVstatus_ok\np20\nI0\nsVparity_mask\np21\nI0\nsVbig_endian\np22\nI0"
        b"0\nsVreversed_bits\np23\nI00\nsVodd_parity\np24\nI00\nsVsigned\np25\nI00\nsbsVma"
        b"x_step\np26\nI1\nsV_state\np27\n(I4\nI0\nI1\ntp28\nsb."
    )
    tracker = pickle.loads(stored)
    assert (tracker.layout, tracker.max_step) == (Layout(2, shift=1), 1)
    assert tracker.track(bytes([2, 6])).tolist() == [5, 6]


def test_captures(capture):
    path, bits, shift, rows = capture
    samples, values, counts = np.array(rows).T
    layout, records = Layout(bits, shift=shift), np.memmap(path, mode="r")
    positions, _ = Tracker(layout).track(records, return_faults=True)
    assert_array_equal(decode_records(layout, records)[samples], values)
    assert_array_equal(positions[samples] - positions[0], counts)


BIG = np.zeros(1 << 20, np.uint8)


@pytest.mark.parametrize(
    "work",
    [
        lambda: simdgray.decode(BIG, out=BIG),
        lambda: decode_records(Layout(8), BIG, out=BIG),
        lambda: encode_records(Layout(8), BIG, out=BIG),
        lambda: Tracker(Layout(8)).track(BIG),
        lambda: simdgray.sequence(BIG.size),
        lambda: simdgray.read("record 1 bytes; gray v 7:0", BIG),
        lambda: simdgray.decode_planes([BIG[None]], BIG[None]),
    ],
)
def test_the_gil_is_released(work):
    # With forced switches off, the other thread runs only if the work lets go of the GIL.
    interval, go, ran = sys.getswitchinterval(), threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(20_000):
            work()
            if ran:
                break
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize(
    "items",
    [np.array([6, 7, 5], kind) for kind in ("i8", "f8", "f2", ">u2")] + [array.array("q", [6])],
    ids=repr,
)
def test_numbers_are_not_read_as_bytes(items):
    schema = "record 2 bytes; gray v 12:0"
    for call in (
        lambda: decode_records(Layout(13), items, return_faults=True),
        lambda: Tracker(Layout(13)).track(items, return_faults=True),
        lambda: simdgray.read(schema, items),
        lambda: simdgray.Reader(schema).read(items),
        lambda: simdgray.read_frames(schema, [items]),
        lambda: simdgray.read_batches(schema, items),
    ):
        with pytest.raises(TypeError, match=r"\.astype\('<u2'\).*\.view\('u1'\)"):
            call()


def test_items_narrower_than_a_record_are_refused():
    with pytest.raises(TypeError, match="neither bytes nor records of 32 bits"):
        decode_records(Layout(20), np.array([6, 7], np.uint16))


@pytest.mark.parametrize("kind", ["u1", "<u2", ">u2", "V4"])
def test_items_may_be_bytes_or_records(kind):
    items = np.frombuffer(b"\0\6\0\7", kind)
    assert decode_records(Layout(13, big_endian=True), items).tolist() == [4, 5]
