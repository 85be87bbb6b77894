"""scripts/setup on other platforms, and the pins that scripts/lowest_versions.py installs."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from scripts.lowest_versions import lowest_pins
from tests.support.parks import ROOT

# Python imports this at its start. It poses as another platform, and ends the set-up where that would install.
POSE = """
import os, platform, sys
system, machine, release, bits = {!r}
platform.system, platform.machine = lambda: system, lambda: machine
platform.mac_ver, platform.libc_ver = lambda: (release, (), machine), lambda: (release and "glibc", release)
sys.maxsize = 2 ** (bits - 1) - 1
sys.version += machine
if "venv" in sys.orig_argv:
    os._exit(77)
"""


@pytest.fixture
def set_up_on(folder, write):
    if not shutil.which("bash"):
        pytest.skip("The set-up is a bash script")
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)

    def set_up(platform):
        write("sitecustomize.py", POSE.format(platform))
        variables = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(folder)}
        return subprocess.run(["bash", "scripts/setup"], env=variables, capture_output=True, text=True)

    return set_up


UNSERVED = {
    "an Intel Mac": ("Darwin", "x86_64", "14.5", 64),
    "macOS 11.7": ("Darwin", "arm64", "11.7", 64),
    "a Linux without glibc": ("Linux", "x86_64", "", 64),
    "Linux with glibc 2.17": ("Linux", "x86_64", "2.17", 64),
    "Linux on ppc64le": ("Linux", "ppc64le", "2.36", 64),
    "a 32-bit Python": ("Linux", "aarch64", "2.36", 32),
    "Windows on arm64": ("Windows", "ARM64", "", 64),
}
SERVED = [
    ("Linux", "x86_64", "2.27", 64),
    ("Linux", "aarch64", "2.40", 64),
    ("Darwin", "arm64", "12.0", 64),
    ("Windows", "AMD64", "", 64),
]


@pytest.mark.parametrize("name", UNSERVED)
def test_a_platform_without_wheels_is_named_before_anything_is_made(set_up_on, folder, name):
    done = set_up_on(UNSERVED[name])
    assert done.returncode == 1
    assert done.stderr.startswith(f"alloc-opt cannot be set up on {name}")
    assert "Apple silicon" in done.stderr
    assert not (folder / ".venv").exists()


@pytest.mark.parametrize("platform", SERVED, ids=str)
def test_a_platform_with_wheels_goes_on_to_install(set_up_on, platform):
    done = set_up_on(platform)
    assert (done.returncode, done.stderr) == (77, "")


def test_each_lower_bound_becomes_a_pin():
    pyproject = """
        [project]
        dependencies = ["numpy>=2.1", "python-calamine >= 0.5, <2", "cyipopt-wheels==1.7.0.dev0", "tzdata"]
        optional-dependencies = {cluster = ["dask[distributed]>=2025.1"]}
    """
    assert lowest_pins(pyproject) == [
        "numpy==2.1",
        "python-calamine==0.5",
        "cyipopt-wheels==1.7.0.dev0",
        "dask==2025.1",
    ]


def test_every_dependency_with_code_has_a_lower_bound():
    pyproject = (ROOT / "pyproject.toml").read_text("utf-8")
    pinned = tuple(pin.partition("==")[0] for pin in lowest_pins(pyproject))
    assert [name for name in tomllib.loads(pyproject)["project"]["dependencies"] if not name.startswith(pinned)] == [
        "tzdata"
    ]
