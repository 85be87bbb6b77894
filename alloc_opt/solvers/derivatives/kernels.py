"""Gradients and Hessians of a tape, by forward mode and reverse mode over it: within each piece, then across them.

A tangent is the gradient of a value, an adjoint the derivative of the result in it, and a dual the adjoint's gradient.
"""

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.runtime.compiled import lean_kernel, unsigned
from alloc_opt.solvers.derivatives.lanes import ALL_LANES, LANES, add_scaled
from alloc_opt.solvers.derivatives.operations import ADD, AFFINE, DIVIDE, MULTIPLY, VARIABLE, Operations, partials
from alloc_opt.solvers.derivatives.pieces import Pieces
from alloc_opt.solvers.derivatives.shares import Share
from alloc_opt.solvers.derivatives.tape import Blocks, Terms


@lean_kernel
def _clear(numbers: Array, start: int, end: int) -> None:
    for place in range(unsigned(start), unsigned(end)):
        numbers[place] = 0.0


@lean_kernel
def within_pieces(
    operations: Operations, pieces: Pieces, values: Array, share: Share, slopes: Array, bends: Array, live: Mask
) -> None:
    """For each input of each piece, the result's slope in it, and a vector with its row of the piece's Hessian.

    `live` marks the terms' pieces, and gains each piece that a live one varies with. The others need no derivatives.
    """
    codes, lefts, rights, firsts, _ = operations
    tangents, duals, adjoints, kept, lanes = share.slots
    left_slots, right_slots = pieces.left_slot, pieces.right_slot
    for slot in range(LANES):
        tangents[slot * LANES + slot], lanes[slot] = 1.0, 1 << slot
    for piece in range(share.pieces[1] - 1, share.pieces[0] - 1, -1):
        start, end = pieces.nodes[piece], pieces.nodes[piece + 1]
        if codes[start] == VARIABLE or not live[piece]:
            continue
        count = LANES + end - start
        _clear(tangents, LANES * LANES, count * LANES)
        _clear(duals, 0, count * LANES)
        _clear(adjoints, 0, count)
        for slot in range(LANES, count):
            node, own = unsigned(start + slot - LANES), unsigned(slot)
            a, b, code = unsigned(left_slots[node]), unsigned(right_slots[node]), codes[node]
            by_a, by_b, aa, ab, bb = partials(
                code, values[unsigned(lefts[node])], values[unsigned(rights[node])], values[node], firsts[node]
            )
            kept[own, 0], kept[own, 1], kept[own, 2], kept[own, 3], kept[own, 4] = by_a, by_b, aa, ab, bb
            lanes[own] = lanes[a] | lanes[b]
            add_scaled(tangents, own, by_a, tangents, a, lanes[a])
            if code <= DIVIDE:
                add_scaled(tangents, own, by_b, tangents, b, lanes[b])
        adjoints[count - 1] = 1.0
        for slot in range(count - 1, LANES - 1, -1):
            node, own = unsigned(start + slot - LANES), unsigned(slot)
            a, b, code, adjoint = unsigned(left_slots[node]), unsigned(right_slots[node]), codes[node], adjoints[own]
            adjoints[a] += adjoint * kept[own, 0]
            add_scaled(duals, a, kept[own, 0], duals, own, ALL_LANES)
            if code <= DIVIDE:
                adjoints[b] += adjoint * kept[own, 1]
                add_scaled(duals, b, kept[own, 1], duals, own, ALL_LANES)
                if code != ADD:
                    add_scaled(duals, a, adjoint * kept[own, 3], tangents, b, lanes[b])
                    add_scaled(duals, b, adjoint * kept[own, 3], tangents, a, lanes[a])
                    if code != MULTIPLY:
                        add_scaled(duals, b, adjoint * kept[own, 4], tangents, b, lanes[b])
            elif code != AFFINE:
                add_scaled(duals, a, adjoint * kept[own, 2], tangents, a, lanes[a])
        first = pieces.links[piece]
        for slot in range(pieces.links[piece + 1] - first):
            slopes[first + slot] = adjoints[slot]
            varies = adjoints[slot] != 0
            for lane in range(LANES):
                bend = bends[unsigned((first + slot) * LANES + lane)] = duals[unsigned(slot * LANES + lane)]
                varies |= bend != 0
            live[unsigned(pieces.inputs[unsigned(first + slot)])] |= varies


@lean_kernel
def _add_run(target: Array, to: int, factor: float, source: Array, at: int, length: int) -> None:
    """`add_scaled` for the first `length` numbers, which are at least one, from those vectors on."""
    whole = (length - 1) // LANES
    for vector in range(whole):
        add_scaled(target, to + vector, factor, source, at + vector, ALL_LANES)
    add_scaled(target, to + whole, factor, source, at + whole, ALL_LANES >> ((whole + 1) * LANES - length))


@lean_kernel
def term_gradients(
    pieces: Pieces, terms: Terms, share: Share, slopes: Array, live: Mask, tangents: Array, out: Array
) -> None:
    """Each piece's tangent in its block's variables, and for each term in turn its weighted gradient."""
    _, links, vectors, inputs, reach, _, _ = pieces
    for piece in range(share.pieces[0], share.pieces[1]):
        if not live[piece]:
            continue
        own = vectors[piece]
        _clear(tangents, own * LANES, vectors[piece + 1] * LANES)
        if links[piece] == links[piece + 1]:
            tangents[own * LANES + reach[piece] - 1] = 1.0
        for link in range(unsigned(links[piece]), unsigned(links[piece + 1])):
            source = unsigned(inputs[link])
            if slopes[link] != 0:
                _add_run(tangents, own, slopes[link], tangents, vectors[source], reach[source])
    filled = share.first_slope
    for term in range(share.terms[0], share.terms[1]):
        piece, weight = terms.piece[term], terms.weight[term]
        own = vectors[piece] * LANES
        for k in range(reach[piece]):
            out[unsigned(filled + k)] = weight * tangents[unsigned(own + k)]
        filled += reach[piece]


@lean_kernel
def hessian(
    pieces: Pieces,
    blocks: Blocks,
    slopes: Array,
    bends: Array,
    live: Mask,
    tangents: Array,
    adjoints: Array,
    share: Share,
    out: Array,
) -> None:
    """For each block in turn, the lower triangle of the Hessian of the pieces' sum, weighted by `adjoints`.

    A variable's row ends at the diagonal, so no dual is needed beyond its piece's reach.
    """
    _, links, vectors, inputs, reach, _, _ = pieces
    filled, duals = share.first_bend, share.duals
    for block in range(share.blocks[0], share.blocks[1]):
        start, end = blocks.pieces[block], blocks.pieces[block + 1]
        base = vectors[start]
        _clear(duals, 0, (vectors[end] - base) * LANES)
        for piece in range(end - 1, start - 1, -1):
            own, adjoint, first, last = vectors[piece] - base, adjoints[piece], links[piece], links[piece + 1]
            if first == last:
                row = filled + reach[piece] * (reach[piece] - 1) // 2
                for k in range(reach[piece]):
                    out[unsigned(row + k)] = duals[unsigned(own * LANES + k)]
            if not live[piece]:
                continue
            for link in range(first, last):
                source = unsigned(inputs[unsigned(link)])
                to, length, slope = vectors[source] - base, reach[source], slopes[unsigned(link)]
                adjoints[source] += adjoint * slope
                if slope != 0:
                    _add_run(duals, to, slope, duals, own, length)
                for lane in range(last - first):
                    bend, other = bends[unsigned(link * LANES + lane)], unsigned(inputs[unsigned(first + lane)])
                    if bend != 0 and live[other]:
                        _add_run(duals, to, adjoint * bend, tangents, vectors[other], min(length, reach[other]))
        width = blocks.variables[block + 1] - blocks.variables[block]
        filled += width * (width + 1) // 2
