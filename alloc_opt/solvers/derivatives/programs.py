"""Each shape's registers, and the instructions for its values and for its pieces' own derivatives."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives.operations import COMMON, ONE, VARIABLE, Nodes, Program, Registers, value_program
from alloc_opt.solvers.derivatives.pieces import Cut
from alloc_opt.solvers.derivatives.rules import Recipe, recipe_for
from alloc_opt.solvers.derivatives.shapes import Shapes, numbered, starts_of

_recipe_for = lru_cache(2048)(recipe_for)
STEPS, SLOPES, BENDS, REACH = range(4)
SPARE = len(COMMON)  # the first register for the results of a piece's instructions, which the next piece writes over
_VARIABLE = Recipe(np.empty((0, 4), np.int64), np.empty((0, 3), np.int64))


class Programs(NamedTuple):
    """Of all shapes, one after the other. Registers are numbered within a shape, and pieces throughout."""

    values: Program
    derivatives: Program
    pieces: Indices  # a row for each, and one more: where its STEPS, SLOPES and BENDS start, and its REACH
    partials: Program  # a row for each slope and second derivative: the two inputs' pieces, and its register


class Layout(NamedTuple):
    """A shape's registers are the common and the spare ones, its constants and variables, and its other nodes."""

    programs: Programs
    registers: Registers  # of the patterns' nodes
    sizes: Indices  # how many registers each shape has
    steps: Indices  # where each shape starts in `values`, and where the last one ends
    pieces: Indices  # the same, among the pieces


def layout_of(recorded: Nodes, shapes: Shapes, cut: Cut) -> Layout:
    patterns, shape, order = shapes.patterns, shapes.of_pattern_node, cut.order
    first, second = _common(recorded.first, shapes), _common(recorded.second, shapes)
    described = np.column_stack([patterns.code, cut.slots, first == ONE])[order]
    kind, examples = numbered(described, cut.starts)
    counts = (cut.inputs >= 0).sum(axis=1)
    recipes = [
        _recipe_for(tuple(map(tuple, described[start:end].tolist())), inputs) if inputs else _VARIABLE
        for start, end, inputs in zip(cut.starts[examples], cut.starts[examples + 1], counts[examples], strict=True)
    ]
    steps, partials = np.array([list(map(len, each)) for each in recipes], np.int64).reshape(-1, 2)[kind].T

    nodes = np.searchsorted(shape, np.arange(shape.max(initial=-1) + 2))
    pieces, leaf = np.searchsorted(cut.starts, nodes), patterns.code == VARIABLE
    given, inner = starts_of(leaf.astype(np.int64) + (first < 0) + (second < 0)), starts_of(~leaf)
    reserved = SPARE + np.maximum.reduceat(steps, pieces[:-1])
    sizes = reserved + np.diff(given[nodes]) + np.diff(inner[nodes])
    own = given[:-1] + (reserved - given[nodes[:-1]])[shape]
    value = np.where(leaf, own, inner[:-1] + (sizes - inner[nodes[1:]])[shape])
    at = Registers(value, np.where(first < 0, own, first), np.where(second < 0, own + (first < 0), second))

    slopes = starts_of(partials)
    table = np.column_stack([starts_of(steps), slopes, slopes + np.append(counts, 0), np.append(cut.reach, 0)])
    empty = np.empty((steps.sum(), 4), np.int32), np.empty((partials.sum(), 3), np.int32)
    programs = Programs(value_program(patterns, at), empty[0], table, empty[1])
    by_kind = np.split(np.argsort(kind, kind="stable"), np.cumsum(np.bincount(kind)))
    for recipe, chosen in zip(recipes, by_kind, strict=False):
        _write(programs, recipe, chosen, cut, at)
    return Layout(programs, at, sizes, inner[nodes], pieces)


def _common(constants: Array, shapes: Shapes) -> Indices:
    """For each node of a pattern, the common register that has its constant in every block, or else -1."""
    found = np.full(len(constants), -1, np.int8)
    for register, number in enumerate(COMMON):
        found[constants == number] = register
    agreed = np.empty(len(shapes.of_pattern_node), np.int64)
    agreed[shapes.pattern_node] = found
    agreed[shapes.pattern_node[agreed[shapes.pattern_node] != found]] = -1
    return agreed


def _write(programs: Programs, recipe: Recipe, pieces: Indices, cut: Cut, at: Registers) -> None:
    """Copy the recipe for each of these pieces, with their registers in place of its own."""
    nodes = cut.order[cut.starts[pieces, None] + np.arange(cut.starts[pieces[0] + 1] - cut.starts[pieces[0]])]
    inputs, (program, partials) = cut.inputs[pieces], recipe
    common, spare = np.split(np.tile(np.arange(SPARE + len(program)), (len(pieces), 1)), [SPARE], axis=1)
    real = np.hstack([common, at.value[inputs], at.value[nodes], at.first[nodes], spare])
    steps = programs.pieces[pieces, STEPS, None] + np.arange(len(program))
    programs.derivatives[steps, 0], programs.derivatives[steps, 1:] = program[:, 0], real[:, program[:, 1:]]
    rows = programs.pieces[pieces, SLOPES, None] + np.arange(len(partials))
    programs.partials[rows, :2], programs.partials[rows, 2] = (
        cut.piece[inputs[:, partials[:, :2]]],
        real[:, partials[:, 2]],
    )
