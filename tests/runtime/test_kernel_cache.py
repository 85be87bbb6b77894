"""The cache of compiled kernels, on a tiny package. Each run is a new process, as a user's next run is."""

import os
import subprocess
import sys

import pytest

from tests.support.parks import ROOT

# The kernel reaches its constants through each form of import, and two of them only through other modules.
PACKAGE = {
    "__init__.py": "",
    "base.py": "UNITS = 1",
    "unrelated.py": "OTHER = 1",
    "domain/__init__.py": "from .sizes import TENS",
    "domain/sizes.py": "from tiny.base import UNITS\nTENS = 20 + UNITS",
    "domain/state.py": "HUNDREDS = 300",
    "domain/helpers.py": """
import tiny.domain.state
from alloc_opt.runtime.compiled import inlined

@inlined
def hundreds():
    return tiny.domain.state.HUNDREDS
""",
    "simulate/__init__.py": "",
    "simulate/kernels/__init__.py": "",
    "simulate/kernels/thousands.py": "THOUSANDS = 4000",
    "simulate/kernels/total.py": """
from alloc_opt.runtime.compiled import kernel
from tiny.domain.helpers import hundreds
from ...domain import TENS
from . import thousands as at

@kernel
def total(start):
    return start + at.THOUSANDS + hundreds() + TENS
""",
}
PROGRAM = "{}; from tiny.simulate.kernels.total import total; print(total(0), len(total.stats.cache_misses))"


@pytest.fixture
def package(folder):
    for name, source in PACKAGE.items():
        (folder / "tiny" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "tiny" / name).write_text(source)
    return folder / "tiny"


def run(first="pass", **variables):
    """The kernel's value, and whether it had to be compiled."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
    command = [sys.executable, "-B", "-W", "error", "-c", PROGRAM.format(first)]
    done = subprocess.run(
        command, env=inherited | {"PYTHONPATH": str(ROOT)} | variables, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    value, compiles = map(int, done.stdout.split())
    return value, compiles > 0


def test_a_change_in_any_module_that_a_kernel_reaches_compiles_it_again(package):
    assert run() == (4321, True)
    (package / "unrelated.py").write_text("OTHER = 2")
    assert run() == (4321, False)
    for name, source, expected in [
        ("base.py", "UNITS = 5", 4325),
        ("domain/state.py", "HUNDREDS = 600", 4625),
        ("simulate/kernels/thousands.py", "THOUSANDS = 7000", 7625),
    ]:
        (package / name).write_text(source)
        assert run() == (expected, True)


def test_machine_code_is_not_loaded_on_another_processor_or_after_an_upgrade(package):
    run()
    assert run(NUMBA_CPU_NAME="generic") == (4321, True)
    upgrades = []
    for library in ("numba", "llvmlite"):
        upgrades.append(f"import {library}; {library}.__version__ += '1'")
        assert run("; ".join(upgrades)) == (4321, True)


def test_a_damaged_cache_heals(package):
    def cut_short(content):
        return content[: len(content) // 2]

    def with_another_constant(content):
        """This still unpickles and loads, and would give a wrong number."""
        return content.replace((4321).to_bytes(4, "little"), (1234).to_bytes(4, "little"))

    run()
    for damage in (with_another_constant, cut_short):
        for path in package.rglob("__pycache__/*"):
            path.write_bytes(damage(path.read_bytes()))
        assert run() == (4321, True)
    assert run() == (4321, False)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not take the user's cache folder from HOME")
def test_a_kernel_runs_where_no_cache_folder_can_be_made(package, write):
    """A file stands in the way of each folder, since permissions do not stop root."""
    for inner in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (inner / "__pycache__").write_text("")
    home = str(write("home", ""))
    assert run(HOME=home) == (4321, True)
    assert [run(HOME=home, NUMBA_CACHE_DIR="elsewhere") for _ in range(2)] == [(4321, True), (4321, False)]


def test_a_kernel_runs_when_its_cache_cannot_be_saved(package):
    pytest.importorskip("resource")
    assert run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == (4321, True)
