"""The Dask examples, on two worker processes."""

import gzip
import importlib

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from simdgray import Layout, Tracker, flatten, read


@pytest.fixture
def client(root, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_each_file_is_a_partition(client, root, chunks, tmp_path):
    path, check = chunks
    (tmp_path / "0.tpx3").write_bytes(path.read_bytes())
    (tmp_path / "1.tpx3.gz").write_bytes(gzip.compress(path.read_bytes()))
    schema = (root / "examples/schemas/timepix3.schema").read_text()
    read_files = importlib.import_module("dask_packets").read_files
    hits = read_files(schema, f"file://{tmp_path}/*.tpx3*", block_bytes=1000)
    assert (hits.npartitions, hits["x"].sum().compute()) == (2, 2 * 4189)
    for partition in hits.partitions:
        check(partition.compute())


@pytest.mark.parametrize(
    ("schema", "partitions"),
    [
        ("record 10 bits; keep 0 = 1; gray v 9:0  # from a data sheet", 10),
        ("frame 0x14 offset 2 count 6; record 3 bytes; plain board h7:0; gray v 9:0", 10),
        ("record 2 bytes; gray v 9:0 unwrap forward", 1),
        ("record 2 bytes; index i", 1),
        ("record 2 bytes; channels 5; gray v 9:0", 10),
        ("record 10 bits; channels 2; gray v 9:0", 10),
        ("frame 20 offset 4 count 8; record 2 bytes; channels 4; plain id h7:0; gray v 9:0", 10),
    ],
)
def test_a_file_is_cut_only_where_that_is_exact(client, tmp_path, schema, partitions):
    data = np.random.default_rng(1).bytes(10_000)
    (tmp_path / "run").write_bytes(data)
    table = importlib.import_module("dask_packets").read_files(schema, str(tmp_path / "run"), 1003)
    assert table.npartitions == partitions
    assert_array_equal(table.compute(), pd.DataFrame(flatten(read(schema, data))))


def test_blocks_unwrap_as_one_pass(client, tmp_path):
    unwrap = importlib.import_module("dask_unwrap").unwrap
    rng = np.random.default_rng(1)
    positions = np.cumsum(rng.integers(-3000, 4000, 10_500))
    readings = positions % 8192
    clean = (readings ^ readings >> 1).astype(">u2")
    damaged = clean.copy()
    for faulty in (np.s_[:1200], np.s_[2990:3010], np.s_[4000:6000], rng.integers(10_500, size=99)):
        damaged[faulty] |= 0x8000  # across block edges, and whole blocks
    clean.tofile(tmp_path / "clean")
    damaged.tofile(tmp_path / "damaged")
    layout = Layout(13, big_endian=True, status_mask=0x8000, zero=100)

    results = [
        unwrap(str(tmp_path / name), layout, 1000).compute() for name in ("clean", "damaged")
    ]
    assert_array_equal(results[0], positions - positions[0] + readings[0] - 100)
    assert_array_equal(results[1], Tracker(layout).track(damaged, return_faults=True)[0])
