"""Values, gradients and Hessians of batches: the chain rule across pieces, by forward mode and reverse mode over it.

A tangent is the gradient of a value, an adjoint the derivative of the result in it, and a dual the adjoint's gradient.
A piece is live in the lanes where some row varies with it. Elsewhere its derivatives count as 0, even if not finite.
"""

from typing import Any, NamedTuple

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import lean_kernel, unsigned
from alloc_opt.solvers.derivatives import tape as at
from alloc_opt.solvers.derivatives.lanes import filled, is_zero, load, only_where, store
from alloc_opt.solvers.derivatives.operations import Program, carry_out
from alloc_opt.solvers.derivatives.programs import BENDS, REACH, SLOPES, SPARE, STEPS, Programs
from alloc_opt.solvers.derivatives.shares import Share


class Local(NamedTuple):
    """What is known of the pieces at the last point."""

    live: Array  # a vector for each, which is not 0 in the lanes where it is live
    partials: Array  # of the live ones


@lean_kernel
def values(program: Program, batches: Indices, registers: Array) -> None:
    for batch in range(len(batches)):
        start, end = batches[batch, at.FIRST_STEP], batches[batch, at.END_STEP]
        carry_out(program, start, end, registers, batches[batch, at.REGISTERS], batches[batch, at.FIRST_VALUE])


@lean_kernel
def _add_run(target: Array, to: int, factor: Any, source: Array, start: int, length: int) -> None:
    """That many vectors of the source, times the factor, are added to the target's."""
    for k in range(0 if is_zero(factor) else length):
        store(target, to + k, load(target, to + k) + only_where(factor, factor * load(source, start + k)))


@lean_kernel
def _tangents(programs: Programs, local: Local, share: Share, batch: int) -> int:
    """Each live piece's tangent in its block's variables. Returns how many vectors they take."""
    pieces, sources, (live, partials), (batches, starts, tangents, _) = programs.pieces, programs.partials, local, share
    first_piece, used = batches[batch, at.FIRST_PIECE], 0
    figures, kept = batches[batch, at.FIGURES] - first_piece, batches[batch, at.PARTIALS] - pieces[first_piece, SLOPES]
    for piece in range(first_piece, batches[batch, at.END_PIECE]):
        if is_zero(load(live, figures + piece)):
            continue
        row = unsigned(piece)
        own = starts[row] = used
        used += pieces[row, REACH]
        for vector in range(own, used):
            store(tangents, vector, filled(0.0))
        if pieces[row, SLOPES] == pieces[row, BENDS]:
            store(tangents, used - 1, filled(1.0))
        for slope in range(pieces[row, SLOPES], pieces[row, BENDS]):
            source = unsigned(sources[unsigned(slope), 0])
            _add_run(tangents, own, load(partials, kept + slope), tangents, starts[source], pieces[source, REACH])
    return used


@lean_kernel
def gradients(programs: Programs, results: Indices, registers: Array, local: Local, share: Share, out: Array) -> None:
    """Each live piece's own derivatives, and then each result's gradient. At first only the results are live."""
    (_, derivatives, pieces, sources), (live, partials), (batches, starts, tangents, _) = programs, local, share
    for batch in range(len(batches)):
        base, first_piece = batches[batch, at.REGISTERS], batches[batch, at.FIRST_PIECE]
        figures, kept = (
            batches[batch, at.FIGURES] - first_piece,
            batches[batch, at.PARTIALS] - pieces[first_piece, SLOPES],
        )
        for piece in range(batches[batch, at.END_PIECE] - 1, first_piece - 1, -1):
            lanes, row, after = load(live, figures + piece), unsigned(piece), unsigned(piece + 1)
            if is_zero(lanes):
                continue
            carry_out(derivatives, pieces[row, STEPS], pieces[after, STEPS], registers, base, base + SPARE)
            for each in range(pieces[row, SLOPES], pieces[after, SLOPES]):
                one, other = figures + sources[unsigned(each), 0], figures + sources[unsigned(each), 1]
                partial = only_where(lanes, load(registers, base + sources[unsigned(each), 2]))
                store(partials, kept + each, partial)
                store(live, one, load(live, one) + abs(partial))
                store(live, other, load(live, other) + abs(partial))
        _tangents(programs, local, share, batch)
        written = batches[batch, at.GRADIENTS]
        for result in range(batches[batch, at.FIRST_RESULT], batches[batch, at.END_RESULT]):
            piece = results[result]
            for k in range(pieces[piece, REACH]):
                store(out, written + k, load(tangents, starts[piece] + k))
            written += pieces[piece, REACH]


@lean_kernel
def hessians(programs: Programs, local: Local, adjoints: Array, share: Share, out: Array) -> None:
    """For each batch, the lower triangle of the Hessian of its pieces' sum, weighted by `adjoints`. `out` starts as 0.

    A variable's row ends at the diagonal, so no dual is needed beyond its piece's reach.
    """
    (_, _, pieces, sources), (live, partials), (batches, starts, tangents, duals) = programs, local, share
    for batch in range(len(batches)):
        first_piece = batches[batch, at.FIRST_PIECE]
        figures, kept = (
            batches[batch, at.FIGURES] - first_piece,
            batches[batch, at.PARTIALS] - pieces[first_piece, SLOPES],
        )
        for vector in range(_tangents(programs, local, share, batch)):
            store(duals, vector, filled(0.0))
        for piece in range(batches[batch, at.END_PIECE] - 1, first_piece - 1, -1):
            if is_zero(load(live, figures + piece)):
                continue
            row, after, adjoint = unsigned(piece), unsigned(piece + 1), load(adjoints, figures + piece)
            own, reach = starts[row], pieces[row, REACH]
            if pieces[row, SLOPES] == pieces[row, BENDS]:
                _add_run(out, batches[batch, at.HESSIAN] + reach * (reach - 1) // 2, filled(1.0), duals, own, reach)
            for each in range(pieces[row, SLOPES], pieces[row, BENDS]):
                source, slope = sources[unsigned(each), 0], load(partials, kept + each)
                store(adjoints, figures + source, load(adjoints, figures + source) + only_where(slope, adjoint * slope))
                _add_run(duals, starts[unsigned(source)], slope, duals, own, pieces[unsigned(source), REACH])
            for each in range(pieces[row, BENDS], pieces[after, SLOPES]):
                one, other = unsigned(sources[unsigned(each), 0]), unsigned(sources[unsigned(each), 1])
                bend, length = load(partials, kept + each), min(pieces[one, REACH], pieces[other, REACH])
                factor = only_where(bend, adjoint * bend)
                _add_run(duals, starts[one], factor, tangents, starts[other], length)
                if one != other:
                    _add_run(duals, starts[other], factor, tangents, starts[one], length)
