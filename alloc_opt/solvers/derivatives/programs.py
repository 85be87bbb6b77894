"""The patterns' pieces, and the recipes that they follow, as tables for the kernels."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives.operations import COMMON, Nodes, Program
from alloc_opt.solvers.derivatives.pieces import Cut
from alloc_opt.solvers.derivatives.rules import recipe_for
from alloc_opt.solvers.derivatives.shapes import Shapes, numbered, starts_of

RECIPE, INPUTS, CONSTANTS, REACH = range(4)
FIRST_STEP, FIRST_PARTIAL, ALL_STEPS, PARTIAL_COUNT, INPUT_COUNT, CONSTANT_COUNT, VALUE_STEPS, VALUE = range(8)


class Programs(NamedTuple):
    """A day's ride has thousands of pieces, and they follow a hundred or two recipes."""

    pieces: Program  # a row for each: its RECIPE, where its INPUTS and its CONSTANTS start, and its REACH
    inputs: Program  # each is a piece
    recipes: Indices  # a row for each, from FIRST_STEP to VALUE
    steps: Program  # the recipes' instructions
    partials: Program


def programs_of(recorded: Nodes, shapes: Shapes, cut: Cut) -> tuple[Programs, Indices]:
    """And for each node of a pattern, the position of its two constants, or -1 for one that is `COMMON`."""
    common = np.column_stack([_common(recorded.first, shapes), _common(recorded.second, shapes)])
    described = np.column_stack([shapes.patterns.code, cut.slots, common])[cut.order]
    kinds, examples = numbered(described, cut.starts)
    counts, own = (cut.inputs >= 0).sum(axis=1), common[cut.order] < 0
    recipes = [
        recipe_for(tuple(map(tuple, described[cut.starts[each] : cut.starts[each + 1]].tolist())), int(counts[each]))
        for each in examples
    ]
    ends, positions = starts_of(own.ravel()), np.empty_like(common)
    positions[cut.order] = np.where(own, ends[:-1].reshape(-1, 2), -1)
    sizes = np.array([(len(each.program), len(each.partials), *each[2:]) for each in recipes], np.int64).reshape(-1, 6)
    programs = Programs(
        np.column_stack([kinds, starts_of(counts)[:-1], ends[2 * cut.starts[:-1]], cut.reach]).astype(np.int32),
        cut.piece[cut.inputs[cut.inputs >= 0]].astype(np.int32),
        np.column_stack([np.cumsum(sizes[:, :2], axis=0) - sizes[:, :2], sizes]),
        np.array([step for each in recipes for step in each.program], np.int32).reshape(-1, 4),
        np.array([partial for each in recipes for partial in each.partials], np.int32).reshape(-1, 3),
    )
    return programs, positions


def _common(constants: Array, shapes: Shapes) -> Indices:
    """For each node of a pattern, the common register that has its constant in every block, or else -1."""
    found = np.full(len(constants), -1, np.int8)
    for register, number in enumerate(COMMON):
        found[constants == number] = register
    agreed = np.empty(len(shapes.of_pattern_node), np.int64)
    agreed[shapes.pattern_node] = found
    agreed[shapes.pattern_node[agreed[shapes.pattern_node] != found]] = -1
    return agreed
