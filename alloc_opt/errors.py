"""The ways a run can fail, and the pieces of their messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

_MOST_SHOWN = 20


class InputError(ValueError):
    """Bad input. `problems` holds every one found, each naming its place and cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.first_problems)

    @property
    def first_problems(self) -> list[str]:
        """No more than a screen of them."""
        lines = list(self.problems)
        if len(lines) > _MOST_SHOWN + 1:
            lines[_MOST_SHOWN:] = [f"And {len(lines) - _MOST_SHOWN:,} more problems; --debug lists them all."]
        return lines


class SolverError(RuntimeError):
    """The solver found no plan, and nothing proves that none exists."""

    nearest: Any = None  # where a day has no plan: the `Result` of the one that comes nearest


class NoPlanError(SolverError):
    """No day plan was found. That is no fault of the solver's: the limits may well leave none."""

    def __init__(self, message: str, nearest: Any = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class ClusterError(SolverError):
    """A Dask cluster could not do the work. Neither the scenario nor the solver is to blame."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the nearest choice, or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=0.6)
    return f" Did you mean {shown(by_folded[nearest[0]])}?" if nearest else ""


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with control characters escaped."""
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def exact(value: float | bool | tuple[float, ...] | None) -> str:
    """An input, as it could be typed back."""
    if value is None:
        return ""
    if isinstance(value, tuple):
        return ", ".join(map(exact, value))
    return str(value).lower() if isinstance(value, bool) else f"{value:.12g}"


def listed(names: Sequence[str], most: int = 5) -> str:
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
