"""pyproject.toml names every library that the package imports, and bounds those whose private parts it uses."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires, version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.parks import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DECLARED = {
    canonicalize_name(each.name): each
    for each in map(Requirement, [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["cluster"]])
}
PINS = dict(line.lower().split("==") for line in (ROOT / "constraints.txt").read_text().splitlines()[1:])


def imported_packages():
    for path in (ROOT / "alloc_opt").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Import(names):
                    yield from (each.name for each in names)
                case ast.ImportFrom(name) | ast.Call(ast.Name("import_module"), [ast.Constant(name)]):
                    yield name


def test_every_library_that_is_imported_is_declared():
    libraries = {name.partition(".")[0] for name in imported_packages()} - {"alloc_opt", *sys.stdlib_module_names}
    extras = {name for name in DECLARED["dask"].extras if any(each.startswith(name) for each in requires("dask"))}
    providers = packages_distributions()
    assert "numpy" in libraries
    assert [name for name in libraries if not {*DECLARED, *extras} & set(map(canonicalize_name, providers[name]))] == []


def test_every_pin_lies_within_its_bounds():
    assert [name for name, each in DECLARED.items() if not each.specifier.contains(PINS[name], True)] == []


@pytest.mark.parametrize("name", ["llvmlite", "numba", "pyomo"])
def test_a_library_whose_private_parts_are_used_is_bounded_at_the_release_that_is_tested(name):
    major, minor = map(int, PINS[name].split(".")[:2])
    assert DECLARED[name].specifier.contains(version(name))
    assert not DECLARED[name].specifier.contains(f"{major}.{minor + 1}")


def test_loky_is_new_enough_to_let_a_worker_keep_a_days_model():
    """Before 3.7 it has no LOKY_MAX_MEMORY_LEAK_SIZE, and restarts a worker that has grown by 300 MB."""
    assert not DECLARED["loky"].specifier.contains("3.6.0")
