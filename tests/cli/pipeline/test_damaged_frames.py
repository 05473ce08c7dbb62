"""Trailers, CRCs over bytes and gaps, through the program."""

import pytest

FRAMES = "frame 5 offset 2 count 2; record 1 byte; sync h7:0 = 0xAA; gray v 7:0"
SEALED = f"{FRAMES}; sync crc t7:0 poly 0x107 skip 1"
DUMP = "AA 01 06 07 00\nAA 02 05\nAA 03 0C 0D 62\n"
MODBUS = "record 11 bytes big-endian; crc 7:0,15:8 poly 0x18005 init 0xFFFF reflected"


def test_the_summary_counts_places_and_bytes(program, tmp_path):
    command = f"read --from dump -e '{SEALED}; channels 2' --faults"
    result = program.run(command, tmp_path / "faults", data=DUMP)
    assert (result.returncode, result.stdout) == (3, b"v[0],v[1]\n4,5\n8,9\n")
    assert b"1 gap fault, at line 3" in result.stderr
    assert b"skipped 3 bytes" in result.stderr
    assert (tmp_path / "faults").read_text().split()[1:] == ["1,0,3,gap", "1,1,3,gap"]


def test_gaps_may_be_allowed(program):
    command = f"read --from dump -e '{SEALED}; allow gaps'"
    assert program.words(command, data=DUMP) == ["v", "4", "5", "8", "9"]


@pytest.mark.parametrize(("schema", "rows"), [(SEALED, b"v\n4\n5\n"), (FRAMES, b"v\n4\n5\n8\n9\n")])
def test_a_file_that_ends_inside_a_trailer_is_cut_short(program, schema, rows):
    message, output = program.doubt(f"read -e '{schema}'", bytes.fromhex("AA01060700 AA030C0D"))
    assert ("frame at offset 5" in message, output) == (True, rows)


def test_frames_are_written_with_their_trailers(program):
    written = program.output(
        "write -e", f"{SEALED}; plain n h15:8", data="n,v\n1,4\n1,5\n3,8\n3,9\n"
    )
    assert written == bytes.fromhex("AA01060700 AA030C0D62")


def test_a_crc_covers_the_bytes_of_a_record_that_is_given_as_a_number(program):
    schema, word = f"{MODBUS}; plain a 87:56; plain b 55:16", "313233343536373839374B"
    table = f"a,b\n{0x31323334},{0x3536373839}\n"
    assert program.output("read --from hex -e", schema, data=word).decode() == table
    assert program.words("write --to hex -e", schema, data=table) == [word]
    assert "1 parity fault" in program.error(
        "read --from hex -e", schema, data=word[::-1], status=3
    )
