"""Output files, pipes and terminals: nothing is lost, and nothing waits."""

import contextlib
import os
import pty
import resource
import select
import shutil
import signal
import socket
import stat
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pytest


def read_within(descriptor, count, seconds=20):
    data = b""
    while len(data) < count and select.select([descriptor], [], [], seconds)[0]:
        if not (more := os.read(descriptor, count - len(data))):
            break
        data += more
    return data


@pytest.fixture
def old(tmp_path):
    """An output file that must still be as it was, and alone, after the test."""
    path = tmp_path / "out"
    path.write_bytes(b"old")
    yield path
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_bad_input_keeps_the_old_file(program, old):
    assert "line 3" in program.error("decode --from dec -o", old, data="1\n2\n3.5\n")
    assert "offset" in program.error("decode --bits 16 -o", old.with_name("new"), data=b"\0")
    assert "absent" in program.error("decode --bits 8 absent -o", old)


def test_a_full_disk_keeps_the_old_file(program, old):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    assert "cannot write" in program.error(
        "decode --bits 8 -o", old, data=bytes(5000), preexec_fn=limit
    )


@pytest.mark.parametrize("name", ["INT", "TERM", "HUP", "USR1", "USR2", "ALRM", "PROF", "ABRT"])
def test_a_fatal_signal_keeps_the_old_file(program, old, name):
    number = signal.Signals[f"SIG{name}"]

    def listen():
        signal.signal(number, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    files = ("-o", old, "--faults", old.with_name("faults"))
    with program.start("decode --bits 8", *files, preexec_fn=listen) as process:
        process.stdin.write(bytes(1 << 20))  # more than a pipe holds, so the work has begun
        process.send_signal(number)
        assert process.wait(20) == -number


def test_the_input_is_not_appended_to(program, old):
    with old.open("ab") as file:
        assert "-o" in program.error("decode --bits 8", old, stdout=file)


def test_in_place_through_a_link_keeps_link_and_permissions(program, tmp_path):
    target, link = tmp_path / "data.txt", tmp_path / "link.txt"
    target.write_text("5\n")
    target.chmod(0o640)
    link.symlink_to("data.txt")
    program.output("decode", link, "-o", link)
    assert link.is_symlink()
    assert target.read_text() == "6\n"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_dangling_link_gets_its_file_with_the_usual_permissions(program, tmp_path):
    (tmp_path / "link").symlink_to("new")
    assert program.run("sequence --bits 1 -o", tmp_path / "link", umask=0o027).returncode == 0
    assert (tmp_path / "new").read_text() == "0\n1\n"
    assert stat.S_IMODE((tmp_path / "new").stat().st_mode) == 0o640


def test_pipes_and_descriptors_are_written_directly(program, tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with program.start("sequence --bits 1 -o", fifo):
        assert fifo.read_text() == "0\n1\n"
    with (tmp_path / "log").open("a+") as log:
        print("kept", file=log, flush=True)
        assert program.run("sequence --bits 1 -o /dev/stdout", stdout=log).returncode == 0
        log.seek(0)
        assert log.read() == "kept\n0\n1\n"


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/stderr", "/dev/fd/{}"])
def test_an_inherited_descriptor_is_used_as_it_is(program, tmp_path, name):
    def run(file):
        path = name.format(file.fileno())
        stream = {} if "fd" in name else {name.removeprefix("/dev/"): file}
        result = program.run("sequence --bits 1 -o", path, pass_fds=[file.fileno()], **stream)
        assert result.returncode == 0

    with (tmp_path / "out").open("wb", buffering=0) as file:
        file.write(b"a\n")
        run(file)
        file.write(b"z\n")
    assert (tmp_path / "out").read_text() == "a\n0\n1\nz\n"
    ours, theirs = socket.socketpair()
    with ours, theirs:
        run(theirs)
        assert ours.recv(9) == b"0\n1\n"


def test_standard_input_by_its_name_goes_on_where_it_stands(program, tmp_path):
    (tmp_path / "in").write_bytes(b"\4\5")
    with (tmp_path / "in").open("rb", buffering=0) as file:
        file.read(1)
        assert program.run("decode --bits 8 /dev/stdin", data=None, stdin=file).stdout == b"\6"


@pytest.mark.parametrize("input_first", [True, False])
def test_two_fifos_may_be_opened_in_either_order(program, tmp_path, input_first):
    source, target = tmp_path / "in", tmp_path / "out"
    os.mkfifo(source)
    os.mkfifo(target)
    steps = f"printf 5 >{source}; cat {target}"
    if not input_first:
        steps = f"exec 3<{target}; printf 5 >{source}; cat <&3"
    with program.start("decode --from dec", source, "-o", target) as process:
        try:
            assert subprocess.check_output(["sh", "-c", steps], timeout=20) == b"6\n"
            assert process.wait(20) == 0
        finally:
            process.kill()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can set up a file of another group")
def test_a_group_that_cannot_be_kept_passes_on_no_rights(program):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out"
        path.write_text("old")
        path.chmod(0o664)
        os.chown(path, 54321, 54322)
        os.chown(folder, 54321, 54321)
        # The build folder may be closed to that user.
        build = Path(program.command[-1]).parent
        for file in [build / "simdgray", *build.glob("libsimdgray.so.0")]:
            shutil.copy(file, folder)
        program.command[-1] = f"{folder}/simdgray"
        user = {"user": 54321, "group": 54321, "extra_groups": []}
        assert program.run("sequence --bits 1 -o", path, **user).returncode == 0
        assert (path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)) == (54321, 0o644)


@pytest.mark.parametrize(
    "arguments", ["decode --bits 8", "sequence --bits 2", "backends", "--help"]
)
def test_every_failed_write_is_reported(program, arguments, full_disk):
    with open(full_disk, "wb") as full:
        assert "No space" in program.error(arguments, data=b"\0", stdout=full)


def test_unusable_paths(program, tmp_path):
    assert "directory" in program.error("decode --bits 8", tmp_path)
    assert "directory" in program.error("decode --bits 8 -o", tmp_path)
    assert "No such" in program.error("decode --bits 8 -o", tmp_path / "absent" / "out")


@pytest.mark.parametrize(
    ("arguments", "exchanges"),
    [
        ("decode --bits 16", [(b"\5\0\4", b"\6\0"), (b"\0", b"\7\0")]),
        ("decode --from dec", [(b"5\n", b"6\n"), (b"4\r1", b"7\n"), (b"0\r", b"12\n")]),
        (
            "decode --column b",
            [(b"a,b\r", b"a,b\r"), (b'\n1,5\n"\n', b"\n1,6\n"), (b'",4\n', b'"\n",7\n')],
        ),
        ("read -e 'record 12 bits; gray v 11:0'", [(b"\5\x40", b"v\n6\n"), (b"\0", b"7\n")]),
        ("read --from hex -e 'record 1 byte; gray v 7:0'", [(b"5\n", b"v\n6\n"), (b"4\n", b"7\n")]),
        ("decode --column 2", [(b"0 5\n1 4\n", b"0 6\n1 7\n"), (b"2 5\n", b"2 6\n")]),
        ("decode --column 2 --separator space", [(b"0 5\n", b"0 6\n")]),
        ("decode --from dec", [(b"\xff\xfe5\0\n\0004", b"6\n"), (b"\0\n\0", b"7\n")]),
    ],
)
def test_a_live_stream_is_answered_at_once(program, arguments, exchanges):
    with program.start(arguments) as process:
        for sent, answer in exchanges:
            process.stdin.write(sent)
            assert read_within(process.stdout.fileno(), len(answer)) == answer
        process.stdin.close()
        assert process.wait(20) == 0


def test_a_closed_pipe_ends_it_quietly(program):
    with program.start("sequence --bits 64") as process:
        assert read_within(process.stdout.fileno(), 65) == b"0" * 64 + b"\n"
        process.stdout.close()
        assert (process.wait(20), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("start", [b"", b'"'])
def test_an_endless_line_is_refused(program, start):
    with program.start("decode --from dec") as process:

        def feed():
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(b"5\n" + start + b"1" * (5 << 20))

        feeder = threading.Thread(target=feed)
        feeder.start()
        assert process.wait(60) == 1  # with its input still open
        feeder.join()
        assert b"line 2: the line is longer than the limit of 4 MiB" in process.stderr.read()


@pytest.fixture
def terminal():
    ends = pty.openpty()
    yield ends
    for end in ends:
        os.close(end)


def test_raw_bytes_never_reach_a_terminal(program, terminal):
    screen, device = terminal
    assert "terminal" in program.error("decode --bits 8", data=b"\5", stdout=device, status=2)
    assert "terminal" in program.error(
        "decode --bits 8 -o", os.ttyname(device), data=b"\5", status=2
    )
    assert program.run("decode --bits 8 --to dec", data=b"\5", stdout=device).returncode == 0
    assert read_within(screen, 3) == b"6\r\n"


def test_long_work_shows_progress_on_a_terminal(program, terminal):
    screen, device = terminal
    with program.start("decode --bits 8 -o /dev/null", stderr=device) as process:
        process.stdin.write(bytes(1 << 20))
        time.sleep(0.7)
        process.stdin.write(bytes(1 << 20))
    assert b"MiB" in os.read(screen, 1000)


def test_no_progress_beside_a_pipe(program, terminal):
    screen, device = terminal
    with program.start("decode --bits 8", stderr=device) as process:
        for _ in range(2):
            time.sleep(0.7)
            process.stdin.write(b"\0")
            assert read_within(process.stdout.fileno(), 1) == b"\0"
    assert read_within(screen, 1, seconds=0) == b""
