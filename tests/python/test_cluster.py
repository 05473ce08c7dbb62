"""The Dask examples, on two worker processes."""

import importlib

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from simdgray import Layout, Tracker


@pytest.fixture
def client(root, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_packets_are_read_in_blocks(client, root, vmm3):
    path, answers = vmm3
    schema = (root / "examples/schemas/vmm3.schema").read_text()
    blocks = importlib.import_module("dask_packets").read_blocks(str(path), schema, 8968, 30_000)
    hits, expected = pd.concat(client.compute(blocks, sync=True)), pd.read_csv(answers)
    assert len(blocks) == 7
    assert_array_equal(hits[hits.chip == 5][expected.columns], expected)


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
