"""The base of every result: frozen, strict JSON, and traceable to its inputs."""

import math
import platform
from functools import cache
from importlib import metadata
from typing import Any

from pydantic import BaseModel, ConfigDict

from alloc_opt.scenario.schema import Scenario
from alloc_opt.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "pyomo", "cyipopt-wheels", "cyipopt", "highspy")


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"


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


def number(value: Any) -> float | None:
    """A plain float, or None for what JSON cannot hold."""
    return None if value is None or not math.isfinite(value) else float(value) + 0.0


def frame(rows: list[dict[str, Any]]) -> Any:
    import pandas as pd

    return pd.DataFrame(rows)
