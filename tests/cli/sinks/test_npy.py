"""The .npy format, from every command and to every kind of output."""

import io
import os

import numpy as np
import pytest

READ = "read --to npy -e 'record 2 bytes; gray v 15:0'"


@pytest.mark.parametrize(
    ("command", "data", "dtype", "values"),
    [
        ("decode --bits 13", b"\6\0\7\0", "<u2", [4, 5]),
        ("decode --bits 13", b"", "<u2", []),
        ("decode --bits 2 --unwrap", b"\0\2\3", "<i8", [0, -1, -2]),
        ("decode --from bin --signed", b"0110\n1000\n", "i1", [4, -1]),
        ("encode --bits 16 --big-endian", b"\4\0", ">u2", [6]),
        ("encode --bits 24 --word-bytes 3 --from dec", b"4\n", "V3", [b"\6\0\0"]),
        ("sequence --bits 2", b"", "u1", [0, 1, 3, 2]),
    ],
)
def test_values_and_records(program, tmp_path, command, data, dtype, values):
    path = tmp_path / "x.npy"
    program.output(command, "-o", path, data=data)
    array = np.load(path)
    assert (array.dtype, array.tolist()) == (dtype, values)
    assert program.output(f"{command} --to npy", data=data) == path.read_bytes()
    program.output(f"{command} --to raw -o", path, data=data)
    assert path.read_bytes() == array.tobytes()


@pytest.mark.parametrize("options", ["--column 1", "--from dec --scale 2"])
def test_text_is_not_written_as_npy(program, tmp_path, options):
    assert "--to" in program.error(f"decode {options} -o", tmp_path / "x.npy", status=2)


def test_only_an_output_that_cannot_seek_needs_the_temporary_folder(program, tmp_path):
    folder = tmp_path / "folder"
    options = {"data": b"\6\0", "env": {**os.environ, "TMPDIR": str(folder)}}
    assert "TMPDIR" in program.error(READ, **options)
    with (tmp_path / "out").open("w+b", buffering=0) as file:
        file.write(b"before")
        assert program.run(READ, stdout=file, **options).returncode == 0
        file.write(b"after")
    folder.mkdir()
    piped = program.run(READ, **options).stdout
    assert np.load(io.BytesIO(piped)).tolist() == [(4,)]
    with (tmp_path / "out").open("ab") as file:
        assert program.run(READ, stdout=file, **options).returncode == 0
    assert (tmp_path / "out").read_bytes() == b"before" + piped + b"after" + piped
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    ("command", "data"), [(READ, b"\6\0\7"), (f"{READ} --from hex", b"6\nno\n")]
)
def test_a_pipe_gets_the_rows_before_an_error(program, command, data):
    result = program.run(command, data=data)
    assert (result.returncode, np.load(io.BytesIO(result.stdout)).tolist()) == (1, [(4,)])


def test_a_long_header(program, tmp_path):
    path = tmp_path / "x.npy"
    columns = "".join(f";index {'n' * 245}{i}" for i in range(256))
    warning = program.error(f"read -e 'record 1 byte{columns}' -o", path, data=b"\0", status=0)
    size = int(warning.split("max_header_size=")[1])
    assert np.load(path, max_header_size=size).shape == (1,)
    assert size == path.stat().st_size - 8 * 256 > 65536
    assert f"--skip {size} " in program.error("decode --bits 8", path)
