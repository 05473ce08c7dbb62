"""Output files, pipes and terminals: nothing is lost, and nothing waits."""

import contextlib
import os
import pty
import resource
import select
import signal
import stat
import threading
import time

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


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_keeps_the_old_file(program, old, number):
    def listen():
        signal.signal(number, signal.SIG_DFL)

    with program.start("decode --bits 8 -o", old, preexec_fn=listen) as process:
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


@pytest.mark.parametrize(
    "arguments", ["decode --bits 8", "sequence --bits 2", "backends", "--help"]
)
def test_every_failed_write_is_reported(program, arguments):
    with open("/dev/full", "wb") as full:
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
