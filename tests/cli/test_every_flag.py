"""No command or flag goes without its help, or without a test that gives it on the command line."""

import importlib
import re
from pathlib import Path

import pytest
import typer

from alloc_opt.cli.commands import app
from tests.support.commands import COVERED, covers

ROOT_COMMAND = typer.main.get_command(app)
COMMANDS = {"alloc-opt": ROOT_COMMAND} | ROOT_COMMAND.commands


def options_of(command):
    return [each for each in COMMANDS[command].params if each.opts[0].startswith("-")]


def test_every_flag_of_every_command_has_a_test():
    for path in Path(__file__).parent.glob("test_*.py"):
        importlib.import_module(f"tests.cli.{path.stem}")
    flags = {(command, flag) for command in COMMANDS for option in options_of(command) for flag in option.opts}
    assert sorted(flags - COVERED) == []


def test_a_test_cannot_claim_a_flag_that_it_does_not_give(cli, monkeypatch):
    monkeypatch.setattr("tests.support.commands.COVERED", set())
    claim = covers("new", "--debug")(lambda: cli("--debug", "new", "park.yaml"))
    with pytest.raises(AssertionError, match="does not give new"):
        claim()


@covers(" ".join(COMMANDS), "--help -h")
def test_help_lists_the_flags_and_commands(command, cli):
    words = [] if command == "alloc-opt" else [command]
    text = cli(*words, "--help").stdout
    assert text.startswith(" ".join(["Usage: alloc-opt", *words]))
    expected = {option.opts[0] for option in options_of(command) if not option.hidden}
    assert set(re.findall(r"^  (\S+)", text, re.MULTILINE)) >= expected | set(() if words else ROOT_COMMAND.commands)
    assert cli(*words, "-h").stdout == text
