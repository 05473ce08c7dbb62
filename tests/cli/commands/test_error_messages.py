"""A message advises only what its command can do, and only what gives right values."""

import gzip
import io
import re
import resource
import shlex
import sys

import numpy as np
import pytest

BYTES = "-e 'record 1 byte; plain a 7:0'"
COMMANDS = ["decode --bits 8", "decode --column a", "encode --from dec", "inspect"]
COMMANDS += [f"{name} {BYTES}" for name in ("read", "read --from dump", "write", "bench -")]


def npy():
    np.save(file := io.BytesIO(), np.arange(4, dtype="u1"))
    return file.getvalue()


BAD_INPUTS = [
    *(b"a\n1%\n", b"a,a\n1,2\n", b"t (s) x a\n1 2\n3 4\n", b"a b c\n1\n", b"a,t\nx,1\n"),
    *(b"$date\n1\n$end\n", b"<SALEAE>\0\0", b"\xd4\xc3\xb2\xa1\2\0", b"PK\3\4", b"PAR1\x15"),
    *(npy(), gzip.compress(b"abc")),
]


@pytest.mark.parametrize("command", COMMANDS)
def test_only_the_commands_own_options_are_named(program, command):
    own = set(re.findall(r"--[a-z-]+", program.output(f"{command.split()[0]} --help").decode()))
    runs = [("", data) for data in BAD_INPUTS] + [("--from dump --skip 1", b"")]
    for more, data in runs:
        if "dump" in more and command not in ("inspect", f"read {BYTES}"):
            continue
        message = program.run(f"{command} {more}", data=data).stderr.decode()
        assert set(re.findall(r"--[a-z-]+", message)) <= own, message
        assert not (command.startswith("write") and "column's number" in message), message


def test_the_advice_for_reversed_bits_gives_the_mirrored_word(program):
    word = "1000000000000"
    message = program.error("decode --from bin --reversed-bits", data=word)
    assert "pad" not in message
    _, schema = shlex.split(message[message.index(" -e ") :])
    assert program.words("read --from bin -e", schema, data=word) == ["value", "1"]


@pytest.mark.parametrize(
    "dump",
    [
        "000000 04030201 08070605\n000008\n",  # od -Ax -tx4
        "000010 0807060504030201\n000018\n",  # od -Ax -tx8 -j 16
        "100000 04030201 08070605\n100008\n",
        "0000000 04030201 08070605\n0000010\n",  # od -tx4
        "0000000 0201 0403\n0000004\n",  # hexdump
        "00000000 04030201 08070605\n00000008 0c0b0a09\n",
        "0000 04030201\n0004 08070605\n",
        "0000 0201\n0002 0403\n",
    ],
)
def test_offsets_are_refused_whatever_their_length(program, dump):
    message = program.error(f"read --from dump {BYTES}", data=dump)
    assert "xxd -p or od -An -v -tx1" in message
    assert "cut" not in message


def test_a_last_word_may_be_shorter(program):
    assert len(program.words(f"read --from dump {BYTES}", data="04030201 0605\n")) == 1 + 6


@pytest.mark.parametrize("command", ["inspect", "inspect -o /dev/null", f"bench {BYTES}"])
def test_a_report_is_not_added_to_its_capture(program, tmp_path, command):
    capture = tmp_path / "capture"
    capture.write_bytes(bytes(range(256)))
    with capture.open("ab") as output:
        assert "is the output too" in program.error(command, capture, stdout=output)
    assert capture.read_bytes() == bytes(range(256))


def test_rows_are_not_added_to_their_schema(program, tmp_path):
    schema = tmp_path / "schema"
    schema.write_text("record 1 byte; index i")
    with schema.open("ab") as output:
        assert "is the schema" in program.error("read --schema", schema, stdout=output, status=2)


def test_a_last_fixed_frame_that_is_cut_short(program):
    arguments = "read --from dump -e 'frame 5 offset 1 count 3; record 1 byte; plain v 7:0'"
    message, rows = program.doubt(arguments, "aa 01 02 03 00 aa 01")
    assert rows == b"v\n1\n2\n3\n1\n"
    assert "frame at offset 5" in message
    assert program.words(arguments, data="aa 01 02 03 00") == ["v", "1", "2", "3"]


@pytest.fixture
def limit(program):
    """Gives a process 32 MiB."""
    if sys.platform != "linux" or len(program.command) > 1 or "sanitize" in program.command[-1]:
        pytest.skip("the program's memory cannot be limited here")

    return lambda: resource.setrlimit(resource.RLIMIT_AS, (32 << 20, 32 << 20))


def test_an_array_needs_no_heading_for_each_channel(program, limit, tmp_path):
    command = f"read -e 'record 1 byte; channels 65536; plain {'v' * 1000} 7:0' -o"
    result = program.run(command, tmp_path / "v.npy", data=bytes(65536), preexec_fn=limit)
    assert (result.returncode, np.load(tmp_path / "v.npy")["v" * 1000].shape) == (0, (1, 65536))


def test_running_out_of_memory_is_said_in_words(program, limit):
    wide = "a," * 60_000 + "\n"  # each such row is kept, split in every way, until data begins
    message = program.error("decode --column b", data=wide * 60, preexec_fn=limit)
    assert message == "simdgray: there is not enough memory\n"
