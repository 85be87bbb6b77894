"""What a result was made from."""

import platform
from functools import cache
from importlib import metadata
from typing import Any

from alloc_opt.domain.record import Record
from alloc_opt.domain.schema import Scenario
from alloc_opt.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "pyomo", "cyipopt-wheels", "cyipopt", "highspy")


class Provenance(Record):
    """Enough to get the same result again."""

    scenario: Scenario  # with defaults, the ride table and overrides resolved
    input_hashes: dict[str, str]
    overrides: tuple[str, ...]
    seed: int
    options: dict[str, Any]
    versions: dict[str, str]

    @classmethod
    def of(cls, scenario: Scenario, seed: int, **options: Any) -> "Provenance":
        source = scenario.source
        return cls(
            scenario=scenario,
            input_hashes=source.hashes,
            overrides=source.overrides,
            seed=seed,
            options=options,
            versions=versions(),
        )


@cache
def versions() -> dict[str, str]:
    found = {"alloc-opt": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:  # only one of the two cyipopt builds is installed
            continue
    return found
