"""Split each ride's seats between the standby line and a virtual queue, and check the plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from alloc_opt.errors import InputError, SolverError
from alloc_opt.version import __version__

if TYPE_CHECKING:
    from alloc_opt.planning.calibrate import calibrate
    from alloc_opt.planning.evaluate import evaluate
    from alloc_opt.planning.modelling import build_model, solve_model
    from alloc_opt.planning.quote import quote
    from alloc_opt.planning.sensitivity.study import sensitivity
    from alloc_opt.planning.solve import solve
    from alloc_opt.planning.stored import load_result
    from alloc_opt.report.files import write_report
    from alloc_opt.scenario.load import load
    from alloc_opt.scenario.schema import Budget, Day, Ride, Scenario

__all__ = [
    "Budget",
    "Day",
    "InputError",
    "Ride",
    "Scenario",
    "SolverError",
    "__version__",
    "build_model",
    "calibrate",
    "evaluate",
    "load",
    "load_result",
    "quote",
    "sensitivity",
    "solve",
    "solve_model",
    "write_report",
]

# Each name is imported on first use, so that `--help` does not wait for the solvers to load.
_HOMES = {
    **dict.fromkeys(("Budget", "Day", "Ride", "Scenario"), "scenario.schema"),
    **dict.fromkeys(("build_model", "solve_model"), "planning.modelling"),
    **{name: f"planning.{name}" for name in ("calibrate", "evaluate", "quote", "solve")},
    "load": "scenario.load",
    "load_result": "planning.stored",
    "sensitivity": "planning.sensitivity.study",
    "write_report": "report.files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
