"""Fixtures for the tests that run built programs.

SIMDGRAY_BUILD names the build folder, and SIMDGRAY_EMULATOR a command to run its programs with.
"""

import os
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def shared(name):
    """Real data lies beside the checkout. A strict run may lack all of it, but not a part."""
    folder = ROOT.parent / "shared"
    path = folder / name
    if not path.exists():
        is_strict = os.environ.get("SIMDGRAY_STRICT") == "ON" and folder.exists()
        (pytest.fail if is_strict else pytest.skip)(f"{path} is absent")
    return path


class Program:
    def __init__(self, name):
        build = Path(os.environ.get("SIMDGRAY_BUILD", ROOT / "build" / "release")).resolve()
        self.command = [*shlex.split(os.environ.get("SIMDGRAY_EMULATOR", "")), str(build / name)]

    def argv(self, arguments, *paths):
        return [*self.command, *shlex.split(arguments), *map(str, paths)]

    def run(self, arguments, *paths, data=b"", **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 60, **options}
        data = data.encode() if isinstance(data, str) else data
        return subprocess.run(self.argv(arguments, *paths), input=data, check=False, **options)

    def start(self, arguments, *paths, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(self.argv(arguments, *paths), bufsize=0, **{**pipes, **options})

    def output(self, arguments, *paths, data=b""):
        """The output of a run that succeeds in silence."""
        result = self.run(arguments, *paths, data=data)
        assert (result.returncode, result.stderr) == (0, b"")
        return result.stdout

    def words(self, arguments, *paths, data=b""):
        return self.output(arguments, *paths, data=data).decode().split()

    def doubt(self, arguments, data):
        """The message with which a run stops, and the output of one that is told to go on."""
        result = self.run(f"{arguments} --keep-going", data=data)
        assert result.returncode == 3, result.stderr
        return self.error(arguments, data=data), result.stdout

    def error(self, arguments, *paths, data=b"", status=1, **options):
        result = self.run(arguments, *paths, data=data, **options)
        assert result.returncode == status, result.stderr
        return result.stderr.decode(errors="replace")


@pytest.fixture
def program():
    return Program("simdgray")


@pytest.fixture
def example():
    return lambda name: Program(f"example_{name}")


@pytest.fixture
def full_disk():
    if not os.path.exists("/dev/full"):
        pytest.skip("this system has no /dev/full")
    return "/dev/full"


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(params=[("absolute-8bit", 8, 0), ("quadrature", 2, 0), ("mouse-x", 2, 1)], ids=str)
def capture(request):
    """A logic-analyser capture, its bits and shift, and rows of sample, value and count."""
    name, bits, shift = request.param
    path = shared(f"captures/{name}.bin")
    lines = path.with_suffix(".expected.csv").read_text().split()[1:]
    return path, bits, shift, [tuple(map(int, line.split(","))) for line in lines]


@pytest.fixture
def vmm3():
    """A capture of detector packets, and its authors' list of the hits of chip 5."""
    path = shared("packets/vmm3.bin")
    return path, path.with_suffix(".expected.csv")


@pytest.fixture
def light():
    """A structured-light capture, and OpenCV's answers."""
    return shared("light")


@pytest.fixture
def two_boards():
    """A pcapng capture of VMM3 datagrams, and a check of the columns and faults read from it."""

    def check(hits, missing):
        assert [(hits["board"] == board).sum() for board in (1, 2)] == [74_590, 74_590]
        assert (hits["chip"].sum(), hits["bcid"].sum()) == (78_770, 304_439_040)
        assert (missing, hits["marker"].sum()) == (28_009, 15_410_979_927_896_064)
        last = [hits[name][-1] for name in ("board", "chip", "bcid", "marker")]
        assert last == [2, 1, 3255, 127_183_884_288]

    return shared("packets/vmm3-two-boards.pcapng"), check


@pytest.fixture
def chunks():
    """A Timepix3 file, and a check of the columns read from it."""

    def check(hits):
        assert [(hits["chip"] == chip).sum() for chip in range(4)] == [5, 21, 8, 0]
        assert (hits["x"].sum(), hits["y"].sum()) == (4189, 5427)

    return shared("packets/chunks.tpx3"), check
