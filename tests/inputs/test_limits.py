"""benchmarks/limits.py measures how fast, and in how much memory, each is refused."""

import re

import pytest

from alloc_opt import InputError, build_model
from tests.support.oversized import CASES, ONE, large_day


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


def test_a_day_too_large_to_plan_is_refused_by_all_that_would_plan_it_and_by_nothing_else(write, cli):
    """At about 8 MB for each such ride, 3,000 of them need over 12 GB, and 1,200 less."""
    for name, content in large_day(3000).items():
        write(name, content)
    counts = write("counts.csv", "name,inline,offline,alpha\n" + "".join(f"r{n},0,0,1\n" for n in range(3000)))
    quoted = ["--ride", "r1", "--inline", 0, "--offline", 0, "--at", "10:00"]
    for words in (
        ["check"],
        ["solve"],
        ["sensitivity"],
        ["quote", *quoted],
        ["replan", "--at", "10:00", "--counts", counts],
    ):
        assert "limit of 12 GB" in cli(words[0], "park.yaml", *words[1:], code=2).stderr
    cli("check", "park.yaml", "--steady")
    cli("evaluate", "park.yaml", "--alpha", 1, "--no-simulate", "--no-report")
    most = int(re.search(r"at most ([\d,]+) rides", cli("check", "park.yaml", code=2).stderr)[1].replace(",", ""))
    for count, code in ((most + 1, 2), (most, 0), (1200, 0)):
        write("rides.csv", large_day(count)["rides.csv"])
        cli("check", "park.yaml", code=code)
    with pytest.raises(InputError, match="The whole Pyomo model of this day for 1,200 rides"):
        build_model("park.yaml")
