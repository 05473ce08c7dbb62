"""The example programs' results."""

import itertools
import re
import subprocess
import sys

import pytest


def test_ssi(example):
    lines = example("ssi").output("").decode().splitlines()
    assert lines == ["16777214", "16777215", "16777215 (held)", "16777217", "16777218"]


def test_axes_go_on_past_one_that_fails(example):
    expected = [[str(5 - axis * cycle) for axis in range(6)] for cycle in range(4)]
    expected[2][2] = "3!"
    assert [line.split() for line in example("axes").output("").decode().splitlines()] == expected


@pytest.mark.parametrize("discs", [1, 2, 3, 8, 9])
def test_hanoi_moves_the_tower_legally_in_the_fewest_moves(example, discs):
    tower = list(reversed(range(discs)))
    pegs = {"from": tower.copy(), "to": [], "spare": []}
    moves = re.findall(r"disc (\d+): (\w+) -> (\w+)", example("hanoi").output(str(discs)).decode())
    for disc, source, target in moves:
        assert pegs[source].pop() == int(disc)
        assert all(below > int(disc) for below in pegs[target])
        pegs[target].append(int(disc))
    assert (pegs["to"], len(moves)) == (tower, 2**discs - 1)


def test_subset_sums_walk_a_hamiltonian_cycle(example):
    weights = [3, 7, 12, 20, 41]
    text = example("subset_sums").output("").decode()
    visits = [(int(a), int(b)) for a, b in re.findall(r"subset +(\d+): sum (\d+)", text)]
    assert sorted(visits) == [
        (s, sum(w for i, w in enumerate(weights) if s >> i & 1)) for s in range(32)
    ]
    cycle = [subset for subset, _ in visits + visits[:1]]
    assert all((a ^ b).bit_count() == 1 for a, b in itertools.pairwise(cycle))
    assert text.endswith("sum 0\n")


def test_genetic_algorithm_finds_the_optimum(example):
    assert example("genetic").words("")[-3:] == ["32768", "1000", "54321"]


def test_the_sample_capture_is_what_its_generator_writes(root, tmp_path):
    subprocess.run([sys.executable, root / "examples/make_capture.py", tmp_path / "x"], check=True)
    assert (tmp_path / "x").read_bytes() == (root / "examples/encoder.bin").read_bytes()
