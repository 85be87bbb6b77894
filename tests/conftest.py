import json
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from alloc_opt.cli.commands import app
from alloc_opt.runtime.libraries import collect_rarely
from tests.support.commands import check_ending

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
collect_rarely()  # as the command line does


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write_file(name, content):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def cli(folder):
    """Run a command, check its exit code, and return what it printed. A crash fails unless `crash` is set."""

    def run(*arguments, code=0, crash=False):
        done = CliRunner().invoke(app, list(map(str, arguments)), prog_name="alloc-opt", catch_exceptions=False)
        check_ending(arguments, done.exit_code, done.stderr, code, crash)
        if "--json" in arguments and done.stdout:
            done.json = json.loads(done.stdout, parse_constant=pytest.fail)
        return done

    return run


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not on PATH, and CHROMIUM is not set")
    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=path)
        yield opened
        opened.close()
