"""Given plans, and counts of the lines, read against a scenario."""

from alloc_opt.inputs.plans.counts import GivenCounts, read_counts
from alloc_opt.inputs.plans.plan import GivenPlan, read_plan
from alloc_opt.inputs.plans.sources import Frame, Tabular, with_inputs

__all__ = ["Frame", "GivenCounts", "GivenPlan", "Tabular", "read_counts", "read_plan", "with_inputs"]
