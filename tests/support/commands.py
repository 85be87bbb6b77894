"""Run the command line as a user does, and judge how it ended."""

import functools
import inspect
import os
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.parks import ROOT

CRASH = "alloc-opt failed:"
COVERED = set()  # the (command, flag) pairs that `covers` holds a test to
_judged = []  # the arguments of each command that the current test has run


def without_progress(stderr):
    """Whether these lines come depends on the machine's speed."""
    return re.sub(r"(?m)^([A-Z][a-z ]+(\.\.\.|: \d+%)|Compiling for this machine.*)\n", "", stderr)


def check_ending(arguments, returncode, stderr, code=0, crash=False):
    """A crash and a solver's failure share exit code 4, so the message must tell them apart."""
    assert returncode == code, stderr
    assert (CRASH in stderr) == crash, stderr
    assert "--debug" in arguments or "Traceback" not in stderr, stderr
    _judged.append([str(word) for word in arguments])


@contextmanager
def running(module, *arguments, env=None, **options):
    """`python -m module` on this source tree, in a process of its own that does not outlive the block."""
    env = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
    command = [sys.executable, "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(command, env=env, encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process, code=0, crash=False):
    """Wait for a running alloc-opt, judge its ending, and return what it printed."""
    stdout, stderr = process.communicate(timeout=240)
    check_ending(process.args[3:], process.returncode, stderr, code, crash)
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, without_progress(stderr))


def run_process(*arguments, code=0, crash=False, **options):
    with running("alloc_opt", *arguments, **options) as process:
        return ended(process, code, crash)


def covers(commands, flags):
    """Declare that a test checks these flags of these commands. The test fails if it does not give them.

    Both are lists with spaces between the words, and `alloc-opt` stands for the place before any command's name.
    A test with the argument `command` runs once for each command.
    """

    def decorate(test):
        COVERED.update((command, flag) for command in commands.split() for flag in flags.split())

        @functools.wraps(test)
        def checked(**given):
            _judged.clear()
            test(**given)
            for command in given.get("command", commands).split():
                used = {word for words in _judged for word in _given_to(command, words)}
                assert used >= set(flags.split()), f"The test does not give {command} the flags that it claims."

        if "command" in inspect.signature(test).parameters:
            return pytest.mark.parametrize("command", commands.split())(checked)
        return checked

    return decorate


def _given_to(command, words):
    name = next((index for index, word in enumerate(words) if not word.startswith("-")), len(words))
    if command == "alloc-opt":
        return words[:name]
    return words[name + 1 :] if words[name : name + 1] == [command] else []
