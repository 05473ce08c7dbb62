"""Tables to records."""

import zlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from simdgray import Fault, FaultError, Layout, encode_bits, encode_records, read, write

PAIR = "record 6 bits big-endian; gray a 5:3; gray b 2:0"
SERIAL = "record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8"


def test_known_answers():
    records = write(PAIR, {"a": [2, 7], "b": [4, 2]})
    assert (records.dtype, records.tobytes()) == (np.uint8, b"\x7a\x30")
    assert write("record 2 bits; gray p 1:0 unwrap", {"p": [3, 4, 5, -1]}) == 0b10_01_00_10
    assert write("record 1 byte; parity even 7:0; gray p 6:0", {"p": [5]}) == 0x87
    assert write("record 1 byte; plain on 7", {"on": np.array([True])}) == 0x80
    assert write(PAIR, {"a": [], "b": []}).size == 0


def test_a_structured_array_and_a_schema_file(tmp_path):
    table = np.array([(4, 0.5, 2), (2, 1.5, 7)], [("b", ">i4"), ("t", "f4"), ("a", "u2")])
    (tmp_path / "pair.schema").write_text(PAIR)
    assert write(tmp_path / "pair.schema", table).tobytes() == b"\x7a\x30"


@pytest.mark.parametrize(
    ("module", "maker"), [("pandas", "DataFrame"), ("polars", "DataFrame"), ("pyarrow", "table")]
)
def test_data_frames(module, maker):
    make = getattr(pytest.importorskip(module), maker)
    assert (
        write(PAIR, make({"note": ["x", "y"], "b": [4, 2], "a": [2, 7]})).tobytes() == b"\x7a\x30"
    )
    with pytest.raises(TypeError, match="column 'a' must hold integers"):
        write(PAIR, make({"a": [2, None], "b": [4, 2]}))


@pytest.mark.parametrize(
    "values",
    [
        np.array([4, 8192], np.uint16),
        np.array([4, 65540], np.uint32),
        np.array([4, -1], np.int8),
        np.array([4, 0, 2**63 + 4], ">u8")[::2],
        [4, 2**70 + 4],
        [4, -(2**63) - 1],
    ],
)
def test_a_value_that_does_not_fit_is_a_fault_and_is_never_cut(values):
    records, faults = write(SERIAL, {"p": values}, return_faults=True)
    assert (records.tobytes().hex(), faults.tolist()) == ("aa000655aa000055", [0, Fault.RANGE])
    with pytest.raises(FaultError, match="the first at index 1 with a range fault") as flagged:
        write(SERIAL, {"p": values})
    assert_array_equal(flagged.value.result, records)


def test_fields_that_fill_their_types():
    schema = "record 9 bytes; gray a 71:64 invert 0x5A; plain b 63:0"
    records, faults = write(schema, {"a": [256, 0], "b": [-1, 2**64 - 1]}, return_faults=True)
    assert (records.tobytes(), faults.tolist()) == (bytes(9) + b"\xff" * 8 + b"\x5a", [4, 0])


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("gray a 8:0 steps 360 wrap zero -100", -1),
        ("gray a 8:0 steps 360 unwrap", 2**63),
        ("gray a 7:0 steps 200 zero 7 as i64", 2**70),
        ("plain a 7:0 signed invert 0x33", 128),
        ("gray a 0:7 wrap zero 9", 256),
    ],
)
def test_a_value_that_its_type_cannot_hold_leaves_zeros_and_a_right_parity(column, value):
    schema = (
        f"record 12 bits big-endian; {column}; plain b 10; parity odd 11,10,8:0; check 7:0 != 0"
    )
    records, faults = write(schema, {"a": [value, value], "b": [0, 1]}, return_faults=True)
    assert records.tobytes().hex() == "800400"
    assert faults.tolist() == [Fault.RANGE | Fault.STATUS] * 2


def with_a_null(kind):
    pa, pd = pytest.importorskip("pyarrow"), pytest.importorskip("pandas")
    coded = pa.array([7, None, 9]).dictionary_encode()
    masked = np.ma.array([7, 8, 9], mask=[0, 1, 0])
    return {
        "dictionary": lambda: coded,
        "chunks": lambda: pa.chunked_array([coded, coded]),
        "null entry": lambda: pa.array([7, None, 9]).dictionary_encode("encode"),
        "arrow series": lambda: pd.Series(pd.arrays.ArrowExtensionArray(coded)),
        "categories": lambda: pd.Series([7, None, 9], dtype="Int64").astype("category"),
        "dask": lambda: pytest.importorskip("dask.array").from_array(masked, 2),
        "list": lambda: list(masked),
    }[kind]()


@pytest.mark.filterwarnings("ignore:.*masked element")
@pytest.mark.parametrize(
    "kind", ["dictionary", "chunks", "null entry", "arrow series", "categories", "dask", "list"]
)
def test_a_null_is_never_a_value(kind):
    for call in (
        lambda values: write("record 1 byte; plain v 7:0", {"v": values}),
        lambda values: encode_bits(values, 8),
        lambda values: encode_records(Layout(8), values),
    ):
        with pytest.raises(TypeError):
            call(with_a_null(kind))


def test_rows_of_masked_arrays_and_tables_with_nulls_are_refused():
    table = pytest.importorskip("pyarrow").table({"v": with_a_null("dictionary")})
    for values in ([np.ma.array([1, 2], mask=[0, 1])], table):
        with pytest.raises(TypeError, match="missing value"):
            encode_bits(values, 8)


def test_a_crc_is_that_of_zlib():
    schema = (
        "record 8 bytes; crc 0:63 poly 0x104C11DB7 init 0xFFFFFFFF invert 0xFFFFFFFF; plain m 31:0"
    )
    messages = np.random.default_rng(1).integers(1 << 32, size=300, dtype="u4").astype("<u4")
    words = np.array([(m, zlib.crc32(int(m).to_bytes(4, "little"))) for m in messages], "<u4")
    assert write(schema, {"m": messages}).tobytes() == words.tobytes()
    words[::3, 1] ^= 1 << 20
    columns, faults = read(schema, words.tobytes(), return_faults=True)
    assert_array_equal(columns["m"], messages)
    assert faults.tolist() == [Fault.PARITY, 0, 0] * 100


def test_signed_angles_lie_within_half_a_turn_of_home():
    degrees = np.arange(-180, 180, dtype="i2")
    places = (degrees + 90) % 360 + 76
    codes = (places ^ places >> 1).astype("<u2").tobytes()
    schema = "record 2 bytes; gray a 8:0 steps 360 zero 90 signed wrap"
    layout = Layout(9, steps=360, zero=90, signed=True, wrap=True)
    assert_array_equal(read(schema, codes)["a"], degrees, strict=True)
    assert write(schema, {"a": degrees}).tobytes() == codes
    assert encode_records(layout, degrees).tobytes() == codes


def test_what_was_read_gives_the_records_back():
    schema = "record 5 bytes; index i; gray a 39:20 signed; plain b 0:6 zero -3; gray c 19:7 wrap"
    records = np.random.default_rng(1).integers(0, 256, 50_000, np.uint8)
    assert_array_equal(write(schema, read(schema, records)), records)


@pytest.mark.parametrize(
    ("schema", "table", "error", "words"),
    [
        (PAIR, {"a": [1]}, ValueError, "no column 'b'"),
        (PAIR, {"a": [1], "b": [1, 2]}, ValueError, "equally long"),
        (PAIR, {"a": [1.5], "b": [1]}, TypeError, "must hold integers"),
        (PAIR, {"a": ["1"], "b": [1]}, TypeError, "must hold integers"),
        (PAIR, {"a": 1, "b": 1}, ValueError, "one dimension"),
        (PAIR, {"a": np.ma.array([1], mask=[True]), "b": [1]}, TypeError, "masked"),
        (PAIR, np.zeros((2, 2), int), TypeError, "structured array"),
        ("record 1 byte; index i", {}, ValueError, "no gray or plain column"),
        ("record 1 byte\ngray a 3:0\ngray b 4:3", {}, ValueError, "line 3: bit 3 is in two"),
    ],
)
def test_refusals(schema, table, error, words):
    with pytest.raises(error, match=words):
        write(schema, table)
