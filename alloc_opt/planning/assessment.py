"""What `solve` and `evaluate` find: a result with no sentence in it, and the findings that become its sentences."""

from dataclasses import dataclass, field

from alloc_opt.domain.prediction import Breach
from alloc_opt.optimize.clash import Clash
from alloc_opt.planning.stress.table import StressTable
from alloc_opt.results.findings import Finding
from alloc_opt.results.plan import Result


@dataclass
class Assessment:
    result: Result
    warnings: list[Finding] = field(default_factory=list)
    current_breaks: tuple[Breach, ...] = ()
    clashes: list[Clash] = field(default_factory=list)
    stress: StressTable = field(default_factory=StressTable)
    nearest: "Assessment | None" = None  # of a day that is proven to have no plan
    # By the ride's or the budget's position:
    reasons: dict[int, list[Finding]] = field(default_factory=dict)
    verdicts: dict[int, list[Finding]] = field(default_factory=dict)
    budget_notes: dict[int, list[Finding]] = field(default_factory=dict)
