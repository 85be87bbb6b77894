"""benchmarks/limits.py measures how fast, and in how much memory, each is refused."""

import pytest

from tests.support.oversized import CASES, ONE


@pytest.mark.parametrize(("files", "words"), CASES.values(), ids=CASES)
def test_each_limit_is_named(write, cli, files, words):
    for name, content in files().items():
        write(name, content)
    assert words in cli("check", "park.yaml", code=2).stderr


def test_too_long_a_log(folder, cli):
    with (folder / "log.csv").open("wb") as file:
        file.truncate(500_000_001)
    assert (
        "limit of 500 MB"
        in cli("calibrate", "log.csv", "--capacity", 1, "--alpha", 1, "--out", "x.yaml", code=2).stderr
    )


def test_too_many_sweep_points(write, cli):
    vary = ["--vary", "rides.A.capacity=2:3:1001", "--vary", "rides.A.arrival_rate=0.5:1:1000"]
    assert "limit of 1,000,000" in cli("sensitivity", write("park.yaml", ONE), *vary, code=2).stderr
