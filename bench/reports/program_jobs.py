"""Every pair of command and format, each with its input and with what a user would run instead."""

import subprocess
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

import simdgray

Peer = Callable[[Path, Path], object]

HITS = (
    "record 6 bytes big-endian; plain chip 42:38; plain adc 37:28; gray bcid 27:16; plain tdc 7:0"
)
BISS = "record 4 bytes big-endian; crc 31:0 poly 0x43 invert 0x3F; plain p 31:8; plain ok 7"
DATAGRAMS = "frame offset 16; " + HITS


@dataclass
class Job:
    label: str
    arguments: list[str]
    source: Path | None
    peer: Peer | None = None
    peer_name: str = "polars"
    is_same_text: bool = True  # else the peer's numbers are the same, but spelt another way


def dd(size: int) -> Peer:
    """Writes as much as the job does, from its input as far as that goes."""

    def copy(source: Path, target: Path) -> None:
        has_enough = source.is_file() and source.stat().st_size >= size
        command = [f"if={source if has_enough else '/dev/zero'}", f"of={target}", "bs=128K"]
        subprocess.run(["dd", *command, f"count={size >> 17}", "status=none"], check=True)

    return copy


def column_in_polars(quotes: Any = "necessary", scale: float | None = None) -> Peer:
    def convert(source: Path, target: Any) -> None:
        frame = pl.read_csv(source)
        values = simdgray.decode(frame["position"].to_numpy())
        frame = frame.with_columns(position=values * scale if scale else values)
        frame.write_csv(target, quote_style=quotes)

    return convert


def utf16_in_polars(source: Path, target: Path) -> None:
    frame = pl.read_csv(source.read_bytes().decode("utf-16").encode())
    frame = frame.with_columns(position=simdgray.decode(frame["position"].to_numpy()))
    target.write_bytes(frame.write_csv().encode("utf-16"))


def list_in_polars(function: np.ufunc) -> Peer:
    def convert(source: Path, target: Path) -> None:
        values = pl.read_csv(source, has_header=False).to_series().to_numpy()
        pl.DataFrame({"v": function(values)}).write_csv(target, include_header=False)

    return convert


def saved(path: Path, lines: Iterable[str]) -> Path:
    path.write_text("\n".join(lines) + "\n")
    return path


def table_jobs(folder: Path, rows: int, rng: np.random.Generator) -> Iterator[Job]:
    codes = rng.integers(2**24, size=rows)
    columns = {"time": np.arange(rows), "position": codes, "load": rng.integers(1000, size=rows)}
    frame = pl.DataFrame(columns).with_columns(state=pl.lit("run"))
    table, decode = folder / "table.csv", ["decode", "--column", "position"]
    frame.write_csv(table)
    yield Job("decode, a CSV column", decode, table, column_in_polars())
    yield Job("encode, a CSV column", ["encode", *decode[1:]], table)
    text = table.read_text()
    table.write_text(text, encoding="utf-16")
    yield Job("decode, the same in UTF-16", decode, table, utf16_in_polars)
    for label, separator in (("blanks", "  "), ("a comma and a blank", ", ")):
        table.write_text(text.replace(",", separator))
        yield Job(f"decode, separated by {label}", decode, table)
    frame.write_csv(table, quote_style="always")
    yield Job("decode, all cells quoted", decode, table, column_in_polars("always"))
    frame.with_columns(position=codes >> 11).write_csv(table)
    scaled = [*decode, "--scale", "360/8192"]
    peer = column_in_polars(scale=360 / 8192)
    yield Job("decode --scale 360/8192", scaled, table, peer, is_same_text=False)
    log = (f"[{i / 1000:.3f}] enc: position={code} load={i % 97}" for i, code in enumerate(codes))
    yield Job("decode, a log with labels", decode, saved(table, log))
    pl.DataFrame({"time": np.arange(rows), "A": codes & 1, "B": codes >> 1 & 1}).write_csv(table)
    yield Job("decode --bit-columns", ["decode", "--bit-columns", "A,B"], table)
    words = simdgray.write(BISS, {"p": codes, "ok": codes & 1}).view(">u4").astype(np.uint32)
    frame.with_columns(position=words).write_csv(table)
    yield Job("read --column", ["read", "-e", BISS, "--column", "position"], table)


def list_jobs(folder: Path, rows: int, rng: np.random.Generator) -> Iterator[Job]:
    codes, path = rng.integers(2**24, size=rows).tolist(), folder / "list.txt"
    for radix, form in (("dec", "d"), ("hex", "06X"), ("bin", "024b")):
        saved(path, (format(code, form) for code in codes))
        for function in (simdgray.decode, simdgray.encode):
            peer = list_in_polars(function) if radix == "dec" else None
            arguments = [function.__name__, "--bits", "24", "--from", radix]
            yield Job(f"{function.__name__}, a list of {radix}", arguments, path, peer)
        schema = "record 3 bytes; gray v 23:0"
        yield Job(f"read --from {radix}", ["read", "-e", schema, "--from", radix], path)
    yield Job(
        "decode, a list of bin to raw",
        ["decode", "--bits", "24", "--from", "bin", "--to", "raw"],
        path,
    )


def save_array(columns: dict[str, NDArray[Any]], target: Path) -> None:
    with target.open("wb") as file:
        np.save(file, np.rec.fromarrays(list(columns.values()), names=list(columns)))  # type: ignore[call-overload]


def packet_jobs(folder: Path, rows: int, rng: np.random.Generator) -> Iterator[Job]:
    stream, path, read = rng.bytes(6 * rows), folder / "capture", ["read", "-e", HITS]
    path.write_bytes(stream)
    yield Job(
        "read to CSV", read, path, lambda s, t: pl.DataFrame(simdgray.read(HITS, s)).write_csv(t)
    )
    pl.DataFrame(simdgray.read(HITS, stream)).write_csv(path)
    write = ["write", "-e", HITS]
    yield Job(
        "write from CSV", write, path, lambda s, t: simdgray.write(HITS, pl.read_csv(s)).tofile(t)
    )
    for to in ("dec", "hex", "bin", "dump"):
        yield Job(f"write --to {to}", [*write, "--to", to], path)

    def from_hex(source: Path, target: Path) -> None:
        save_array(simdgray.read(HITS, bytes.fromhex(source.read_text())), target)

    def datagrams_from_hex(source: Path, target: Path) -> None:
        with source.open() as lines:
            save_array(simdgray.read_frames(DATAGRAMS, map(bytes.fromhex, lines)), target)

    dump = ["--from", "dump", "--to", "npy"]
    for label, size, mark in (
        ("a record a line", 6, " "),
        ("as od", 16, " "),
        ("as xxd -p", 30, ""),
    ):
        pieces = (stream[at : at + size] for at in range(0, len(stream), size))
        saved(path, (piece.hex(mark) if mark else piece.hex() for piece in pieces))
        yield Job(
            f"read --from dump, {label}", [*read, *dump], path, from_hex, "bytes.fromhex", False
        )
    sizes = 16 + 6 * rng.integers(1, 230, size=rows // 120)
    saved(path, (rng.bytes(size).hex() for size in sizes))
    arguments = ["read", "-e", DATAGRAMS, *dump]
    yield Job(
        "read --from dump, datagrams", arguments, path, datagrams_from_hex, "bytes.fromhex", False
    )


def raw_jobs(folder: Path, rows: int, rng: np.random.Generator) -> Iterator[Job]:
    size, path = 3 * (rows * 24 >> 17 << 17), folder / "capture"
    rng.integers(2**13, size=size // 2, dtype=np.uint16).tofile(path)

    def job(arguments: list[str], written: int, source: Path | None = path) -> Job:
        label = " ".join(word for word in arguments if word not in ("-e", HITS))
        return Job(label, arguments, source, dd(written), "dd", False)

    for arguments in (
        "decode --bits 8",
        "decode --bits 13",
        "decode --bits 64",
        "encode --bits 13",
    ):
        yield job(arguments.split(), size)
    yield job(["decode", "--bits", "32", "--to", "npy"], size)
    yield job(["read", "-e", HITS, "--to", "npy"], size)
    for to in ("raw", "npy"):
        yield job(["sequence", "--bits", "32", "--to", to, "--count", str(size // 4)], size, None)

    def decimals(source: Path, target: Path) -> None:
        values = simdgray.decode(np.fromfile(source, "<u2"))
        pl.DataFrame({"v": values}).write_csv(target, include_header=False)

    rng.integers(2**13, size=4 * rows, dtype=np.uint16).tofile(path)
    for to in ("dec", "hex", "bin"):
        decode = ["decode", "--bits", "13", "--to", to]
        yield Job(f"decode, raw to {to}", decode, path, decimals if to == "dec" else None)
        yield Job(f"sequence --to {to}", ["sequence", "--bits", "22", "--to", to], None)


def all_jobs(folder: Path, rows: int, seed: int) -> Iterator[Job]:
    """Each job's input lasts until the next job is asked for."""
    for jobs in (table_jobs, list_jobs, packet_jobs, raw_jobs):
        yield from jobs(folder, rows, np.random.default_rng(seed))
