"""Typer before 0.18 lets a missing argument through as None, when it is installed beside a newer Click."""

import pytest


@pytest.mark.parametrize(("words", "missing"), [(["solve"], "argument"), (["calibrate", "log.csv"], "option")])
def test_a_missing_argument_is_bad_input(cli, words, missing):
    assert f"Missing {missing}" in cli(*words, code=2).stderr
