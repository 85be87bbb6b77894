"""Run the tests with the lowest version of each dependency that pyproject.toml allows.

Usage: python3.11 -m scripts.lowest_versions [PYTEST ARGUMENTS]

The environment is a temporary one. It needs Python 3.11, since the oldest releases have no wheels for a later one.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def lowest_pins(pyproject: str) -> list[str]:
    """`name==1.2` for each `name>=1.2` among the dependencies and the cluster extra."""
    project = tomllib.loads(pyproject)["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    bounds = (re.match(r"([\w.-]+)(?:\[.*\])? *[>=]= *([\w.]+)", requirement) for requirement in requirements)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def main(arguments: list[str]) -> int:
    pins = lowest_pins((ROOT / "pyproject.toml").read_text("utf-8"))
    print("Installing", *pins, flush=True)
    with tempfile.TemporaryDirectory(prefix="alloc-opt-lowest-") as folder:
        venv.create(folder, with_pip=True)
        python = str(Path(folder, "Scripts" if sys.platform == "win32" else "bin", "python"))
        install = [python, "-m", "pip", "install", "--quiet", "--only-binary", ":all:", "--editable", ".[dev]", *pins]
        if failed := subprocess.call(install, cwd=ROOT):
            return failed
        # Old releases call what their own, newer dependencies have deprecated. That is no fault of this package.
        tests = [python, "-m", "pytest", "-q", "-W", "ignore::DeprecationWarning", *arguments]
        own_cache = {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}  # which leaves the usual one as it is
        return subprocess.call(tests, cwd=ROOT, env=os.environ | own_cache)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
