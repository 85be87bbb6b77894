"""Days of the plans that are known early, simulated on spare cores while the solver looks for the plan.

A replica's days do not depend on when they are run, or in what slices. So a head start changes no figure.
"""

from collections.abc import Hashable
from typing import Any

from alloc_opt.simulate.crew import Task


class HeadStart:
    """The replicas that were begun, each known by its run and key. Nobody follows their guests."""

    def __init__(self) -> None:
        self._replicas: dict[Hashable, Any] = {}

    def begin(self, name: Hashable, replica: Any, days: float) -> Task:
        """The task may be given up after any slice."""
        if self._replicas.setdefault(name, replica) is replica:
            yield from replica.extend(days)

    def take(self, name: Hashable, most_days: float) -> Any:
        """The replica, unless there is none or it has gone too far. No task may be running any more."""
        replica = self._replicas.pop(name, None)
        return replica if replica and replica.units <= most_days else None
