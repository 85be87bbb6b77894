"""A recording, laid out for the kernels.

Up to four blocks of one shape make a batch, in which each has a lane. A place is a position in an array of vectors,
counted in numbers.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives.lanes import LANES, aligned
from alloc_opt.solvers.derivatives.operations import COMMON, MULTIPLY, POWER, RECIPROCAL, VARIABLE, Nodes
from alloc_opt.solvers.derivatives.pieces import cut
from alloc_opt.solvers.derivatives.programs import SLOPES, Programs, layout_of
from alloc_opt.solvers.derivatives.shapes import shapes_of, spans, starts_of

Operand = int | float  # a node's position, or a constant

# A batch's row has its shape's range of value instructions, of pieces and of results, and the vector at which it
# starts among the registers, the pieces' figures, their partials, the gradients and the Hessians.
FIRST_STEP, END_STEP, FIRST_PIECE, END_PIECE, FIRST_RESULT, END_RESULT = range(6)
REGISTERS, FIGURES, PARTIALS, GRADIENTS, HESSIAN = range(6, 11)
FIRST_VALUE = 11  # the vector that its first instruction's result goes to


class Terms(NamedTuple):
    """The rows' nonlinear summands."""

    row: Indices
    weight: Array
    block: Indices
    reach: Indices  # the length of its gradient
    value: Indices  # its place among the registers
    piece: Indices  # that of the piece that it ends, among the pieces' figures
    gradient: Indices  # where that starts


class Blocks(NamedTuple):
    variables: Indices  # where each block starts in `columns`, and where the last one ends
    columns: Indices
    leaves: Indices  # the variables' places among the registers
    hessian: Indices  # the place where each block's lower triangle starts


@dataclass(frozen=True)
class Tape:
    """Row r is constant[r] + its linear part + its weighted terms."""

    programs: Programs
    results: Indices  # the pieces that end in a term
    batches: Indices
    lengths: dict[int, int]  # how many vectors the array has that each of those columns points into
    registers: Array  # which hold the constants from the start
    blocks: Blocks
    terms: Terms
    variables: list[Any]
    constant: Array
    linear: tuple[Indices, Indices, Array]  # row, variable, coefficient
    defined: list[tuple[Any, Operand]]  # substituted variables, each with its place among the registers or its constant


def laid_out(
    recorded: list[float],
    variables: list[Any],
    constant: list[float],
    linear: list[tuple[int, int, float]],
    terms: list[tuple[int, int, float]],
    defined: list[tuple[Any, Operand]],
) -> Tape:
    """The tape of a recording, which has five numbers a node. A term is a node, a row and a weight."""
    nodes, (summands, rows, weights) = _nodes(recorded), _columns(terms)
    shapes = shapes_of(nodes, summands)
    pieces = cut(shapes)
    layout, pattern_node, block = layout_of(nodes, shapes, pieces), shapes.pattern_node, shapes.block

    results, result_shape = pieces.piece[shapes.results], shapes.of_pattern_node[shapes.results]
    first_result = np.searchsorted(result_shape, np.arange(len(layout.sizes) + 1))
    gradients = starts_of(pieces.reach[results])
    widths = np.bincount(shapes.of_pattern_node[shapes.patterns.code == VARIABLE], minlength=len(layout.sizes))
    edges = (layout.pieces, layout.programs.pieces[layout.pieces, SLOPES], gradients[first_result])
    sizes = (layout.sizes, *map(np.diff, edges), widths * (widths + 1) // 2)
    shape, batch, lane = _batched(shapes.of_block)
    starts = np.array([starts_of(each[shape]) for each in sizes])
    ranges = [each[shape + end] for each in (layout.steps, layout.pieces, first_result) for end in (0, 1)]
    of_registers, of_figures, _, of_gradients, of_hessians = starts[:, batch] * LANES + lane  # for each block

    registers, base = aligned(starts[0, -1]), of_registers[block]
    registers.reshape(-1, LANES)[starts[0, :-1, None] + np.arange(len(COMMON))] = np.array(COMMON)[:, None]
    registers[base + LANES * layout.registers.first[pattern_node]] = nodes.first
    registers[base + LANES * layout.registers.second[pattern_node]] = nodes.second
    values, piece = base + LANES * layout.registers.value[pattern_node], pieces.piece[pattern_node]

    leaves = np.setdiff1d(np.flatnonzero(nodes.code == VARIABLE), shapes.repeats)
    leaves = leaves[np.lexsort((pieces.reach[piece[leaves]], block[leaves]))]
    owner, result = block[summands], np.searchsorted(shapes.results, pattern_node[summands])
    return Tape(
        layout.programs,
        results,
        np.column_stack([*ranges, *starts[:, :-1], starts[0, 1:] - np.diff(layout.steps)[shape]]),
        dict(enumerate(starts[:, -1].tolist(), REGISTERS)),
        registers,
        Blocks(starts_of(widths[shapes.of_block]), nodes.left[leaves], values[leaves], of_hessians),
        Terms(
            rows,
            weights,
            owner,
            pieces.reach[piece[summands]],
            values[summands],
            of_figures[owner] + LANES * (piece[summands] - layout.pieces[shapes.of_block[owner]]),
            of_gradients[owner] + LANES * (gradients[result] - gradients[first_result[shapes.of_block[owner]]]),
        ),
        variables,
        np.array(constant),
        _columns(linear),
        [(state, at if isinstance(at, float) else int(values[at])) for state, at in defined],
    )


def _nodes(recorded: list[float]) -> Nodes:
    table = np.fromiter(recorded, float, len(recorded)).reshape(-1, 5).T
    (code, left, right), (first, second) = table[:3].astype(np.int64, order="C"), table[3:].copy()
    powers = np.flatnonzero(code == POWER)
    code[powers] = np.select([first[powers] == 2, first[powers] == -1], [MULTIPLY, RECIPROCAL], POWER)
    return Nodes(code, left, np.where(right >= 0, right, left), first, second)


def _batched(shapes: Indices) -> tuple[Indices, Indices, Indices]:
    """Each batch's shape; and each block's batch and lane."""
    counts = np.bincount(shapes)
    batches, turn = -(-counts // LANES), np.empty(len(shapes), np.int64)
    turn[np.argsort(shapes, kind="stable")] = spans(0 * counts, counts)
    return np.repeat(np.arange(len(counts)), batches), starts_of(batches)[shapes] + turn // LANES, turn % LANES


def _columns(triples: list[tuple[int, int, float]]) -> tuple[Indices, Indices, Array]:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2].copy()
