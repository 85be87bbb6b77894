"""A recording, laid out for the kernels.

Up to four blocks of one shape make a batch, in which each has a lane. A place is a position in an array of vectors,
counted in numbers.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives.lanes import LANES, aligned
from alloc_opt.solvers.derivatives.operations import MULTIPLY, POWER, RECIPROCAL, VARIABLE, Nodes
from alloc_opt.solvers.derivatives.pieces import cut
from alloc_opt.solvers.derivatives.programs import INPUT_COUNT, PARTIAL_COUNT, RECIPE, Programs, programs_of
from alloc_opt.solvers.derivatives.shapes import shapes_of, spans, starts_of

Operand = int | float  # a node's position, or a constant

# A batch's row has its shape's range of pieces and of results, and how many variables it has.
FIRST_PIECE, END_PIECE, FIRST_RESULT, END_RESULT, WIDTH = range(5)
# Then comes the vector at which it starts in each of these arrays. The first two are less the number of its first
# piece and of that piece's first constant, so that any piece's or constant's number can be added.
VALUES, CONSTANTS, SLOPES, BENDS, RESULTS, GRADIENTS, HESSIAN = range(5, 12)


class Terms(NamedTuple):
    """The rows' nonlinear summands."""

    row: Indices
    weight: Array
    block: Indices
    reach: Indices  # the length of its gradient
    value: Indices  # its place among the pieces' values
    result: Indices  # and among the results
    gradient: Indices  # where that starts


class Blocks(NamedTuple):
    variables: Indices  # where each block starts in `columns`, and where the last one ends
    columns: Indices
    leaves: Indices  # the variables' places among the pieces' values
    hessian: Indices  # the place where each block's lower triangle starts


@dataclass(frozen=True)
class Tape:
    """Row r is constant[r] + its linear part + its weighted terms."""

    programs: Programs
    results: Indices  # the pieces that end in a term
    batches: Indices
    lengths: dict[int, int]  # how many vectors the array has that each of those columns points into
    constants: Array
    blocks: Blocks
    terms: Terms
    variables: list[Any]
    constant: Array
    linear: tuple[Indices, Indices, Array]  # row, variable, coefficient
    defined: list[tuple[Any, Operand]]  # substituted variables, each with its place among the values or its constant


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
    states = np.array([at for _, at in defined if not isinstance(at, float)], np.int64)
    shapes = shapes_of(nodes, summands, states)
    pieces, pattern_node, block = cut(shapes), shapes.pattern_node, shapes.block
    (programs, positions), piece = programs_of(nodes, shapes, pieces), pieces.piece[pattern_node]

    # Where each shape starts among the pieces, the results and the constants, and where the last one ends.
    shape, batch, lane = _batched(shapes.of_block)
    first_node = np.searchsorted(shapes.of_pattern_node, np.arange(shape.max(initial=-1) + 2))
    first_piece, (results, result) = np.searchsorted(pieces.starts, first_node), np.unique(piece[summands], False, True)
    first_result = np.searchsorted(results, first_piece)
    first_constant = starts_of((positions >= 0).sum(axis=1))[first_node]
    recipes, gradients = programs.pieces[:, RECIPE], starts_of(pieces.reach[results])
    slopes, partials = programs.recipes[recipes, INPUT_COUNT], programs.recipes[recipes, PARTIAL_COUNT]
    widths = np.diff(starts_of(slopes == 0)[first_piece])
    edges = (
        first_piece,
        first_constant,
        starts_of(slopes)[first_piece],
        starts_of(partials - slopes)[first_piece],
        first_result,
        gradients[first_result],
        starts_of(widths * (widths + 1) // 2),
    )
    starts = np.array([starts_of(np.diff(each)[shape]) for each in edges])
    starts[3] += starts[2, -1]  # the second derivatives follow all slopes, in the same array
    shifts = starts[:, :-1] - np.array([each[shape] for each in edges])
    of_values, of_constants, _, _, of_results, of_gradients, _ = shifts[:, batch] * LANES + lane  # for each block
    ranges = [each[shape + end] for each in (first_piece, first_result) for end in (0, 1)]

    constants, values = aligned(starts[1, -1]), of_values[block] + LANES * piece
    for numbers, position in zip(nodes[3:], positions.T, strict=True):
        own = np.flatnonzero((position >= 0)[pattern_node])
        constants[of_constants[block[own]] + LANES * position[pattern_node[own]]] = numbers[own]
    leaves, owner = np.setdiff1d(np.flatnonzero(nodes.code == VARIABLE), shapes.repeats), block[summands]
    leaves = leaves[np.lexsort((pieces.reach[piece[leaves]], block[leaves]))]
    places = iter(values[states].tolist())
    return Tape(
        programs,
        results,
        np.column_stack([*ranges, widths[shape], *shifts[:2], *starts[2:, :-1]]),
        dict(enumerate(starts[:, -1].tolist(), VALUES)),
        constants,
        Blocks(
            starts_of(widths[shapes.of_block]), nodes.left[leaves], values[leaves], starts[-1, batch] * LANES + lane
        ),
        Terms(
            rows,
            weights,
            owner,
            pieces.reach[piece[summands]],
            values[summands],
            of_results[owner] + LANES * result,
            of_gradients[owner] + LANES * gradients[result],
        ),
        variables,
        np.array(constant),
        _columns(linear),
        [(state, at if isinstance(at, float) else next(places)) for state, at in defined],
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
