"""One pass of the beam search for swaps.

Gates are taken in a fixed order, so that all states in the beam have done the same gates, and their
costs can be compared. While the next gate's wires are apart, each state is extended by each move
that brings them nearer, and the best distinct layouts survive. A state also runs any later gate
as soon as its wires meet, if all that it does not commute with is done.

`level` is the first gate that some state has not done. A state is one row of integers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from transpile.routing.kernels.jit import helper, kernel

# A gate's columns. The first three are pairs: its wires; how many of each wire's gates must come
# before it; and how many are over when all that it commutes with are.
WIRE, AFTER, UNTIL = 0, 2, 4
# Its native gates, those that a swap right beside it adds, and what it may be bridged over.
GATES, WITH_SWAP, BRIDGES = 6, 7, 8
OVER_CLEAN, OVER_ANY = 1, 2
# `begin` adds the next gate on the same pair, and each wire's depth that is still to come after it.
NEXT, REST = 9, 10
# Barriers part the gates into stages, and none may leave its own.
STAGE, GATE_COLUMNS = 12, 13

# A state's first columns: the cost of its moves, a bound on its final depth, its last event in the
# history, and the hash of its layout. From `PLACE` on, it lists each wire's qubit.
COST, DEPTH, EVENT, HASH, PLACE = range(5)
_WAITING, _DONE, _SPENT = range(3)

# A move's columns: its state, its kind, two qubits, the gate that it merges with or -1, the layer
# in which it ends, its cost, and the state's new bound on the depth and new hash.
_STATE, _VIA, _P, _Q, _MERGED, _END, _COST, _DEPTH, _HASH, MOVE_COLUMNS = range(10)
# The kind of a move or an event is the middle qubit of a bridge, or one of these.
IN_PLACE, SWAPPED, _RENAMED, _NO_MOVE = -1, -2, -3, -4
# For each side of a qubit: either wire steps to the other, either jumps beside it, or a bridge.
MOVES_A_SIDE = 5

# A coming gate's columns: its weight, its two wires, and the row before on each of them.
_WEIGHT, _ENDS, _EARLIER, OUTLOOK_COLUMNS = 0, 1, 3, 5

# Numba checks whether a signed index counts from the end, which slows the inner loops.
_Index = np.uintp

# The cost of one native gate.
UNIT = 256


class Columns(NamedTuple):
    """Where a state's further parts begin.

    Attributes:
        done: For each wire, how many of its gates are done.
        held: For each qubit, its wire, or -1 if it is in |0>.
        time: For each qubit, the layer in which it is free again, or 0 if nothing has touched it.
        ring: For the gates near `level`, whether each waits, is done, or has also had its swap.
        mask: The ring's length, a power of two, less 1.
        ahead: How many gates in the ring lie ahead.
    """

    done: int
    held: int
    time: int
    ring: int
    mask: int
    ahead: int


class Prices(NamedTuple):
    """What the search weighs.

    Attributes:
        swap: The native gates in a swap of two wires.
        move: Those in a swap with a qubit in |0>.
        cz: Those in a CZ, of which a bridge adds two over such a qubit, and three over a wire.
        layer: The cost of one more layer.
        final_layer: That cost when finished routes are compared.
        delay: The cost of each gate in a move that keeps the other wire waiting.
        wake: The cost of using one more qubit.
        margin: How much worse than the best a state may be.
    """

    swap: int
    move: int
    cz: int
    layer: int
    final_layer: int
    delay: int
    wake: int
    margin: int


class Search(NamedTuple):
    """All that one pass works on.

    Attributes:
        prices: The costs.
        at: The columns of a state.
        neighbours: Each qubit's neighbours, filled up with -1.
        steps: The distance between each two qubits.
        tolls: For each pair of qubits, what a native gate costs beyond `UNIT`.
        keys: A random number for each wire on each qubit. The last row, for no wire, is 0.
        fading: The cost of one step between a coming gate's wires, by its row and by its layer.
        gates: A row for each gate, in their order.
        pairs: For each two wires, their first gate from `level` on, and their last before it.
        rest: Each wire's depth that is still to come. The last entry, for no wire, is 0.
        outlook: A row for each coming gate.
        chains: Each wire's last row in `outlook`, and how many layers its gates there take.
        states: Room for twice the beam's width.
        slots: The rows of `states`, with the living ones first; and two more rows to work in.
        moves: The moves that are being weighed.
        heap: Their scores, with their rows in the low bits.
        stack: Wires whose gates may be ready.
        history: Events: the event before, a gate or -1, two qubits and a kind. Row 0 counts them.
    """

    prices: Prices
    at: Columns
    neighbours: np.ndarray
    steps: np.ndarray
    tolls: np.ndarray
    keys: np.ndarray
    fading: np.ndarray
    gates: np.ndarray
    pairs: np.ndarray
    rest: np.ndarray
    outlook: np.ndarray
    chains: np.ndarray
    states: np.ndarray
    slots: np.ndarray
    moves: np.ndarray
    heap: np.ndarray
    stack: np.ndarray
    history: np.ndarray


@kernel
def begin(
    s: Search, table: np.ndarray, order: np.ndarray, held: np.ndarray, is_fixed: bool
) -> None:
    """Takes the table's gates in this order, and makes the one state that a pass starts from."""
    at, gates, pairs, rest, state = s.at, s.gates, s.pairs, s.rest, s.states[0]
    for a in range(pairs.shape[1]):
        rest[a] = 0
        for b in range(pairs.shape[1]):
            pairs[0, a, b] = pairs[1, a, b] = -1
    rest[-1] = s.history[0, 0] = 0
    for gate in range(len(gates) - 1, -1, -1):
        for column in range(GATE_COLUMNS):
            gates[gate, column] = table[order[gate], column]
        a, b = gates[gate, WIRE], gates[gate, WIRE + 1]
        gates[gate, NEXT] = pairs[0, a, b]
        pairs[0, a, b] = pairs[0, b, a] = gate
        gates[gate, REST], gates[gate, REST + 1] = rest[a], rest[b]
        rest[a] = rest[b] = max(rest[a], rest[b]) + gates[gate, GATES]
    for slot in range(len(s.states)):
        s.slots[0, slot] = slot
    for column in range(len(state)):
        state[column] = 0
    for qubit in range(len(held)):
        state[at.held + qubit] = held[qubit]
        if held[qubit] >= 0:
            state[PLACE + held[qubit]], state[at.time + qubit] = qubit, is_fixed


@kernel
def go_on(s: Search, level: int, stop: int, alive: int) -> tuple[int, int]:
    """Routes up to gate `stop`, or until the history is full. Returns `level` and `alive`."""
    at, gates = s.at, s.gates
    while level < stop and s.history[0, 0] + len(s.states) * (at.ahead + 1) < len(s.history):
        a, b, is_over = gates[level, WIRE], gates[level, WIRE + 1], True
        for k in range(alive):
            state = s.states[s.slots[0, k]]
            if _waits(at, state, level) and s.steps[state[PLACE + a], state[PLACE + b]] == 1:
                s.stack[0], s.stack[1] = -1, a
                _run_what_is_ready(s, state, level)
            is_over &= not _waits(at, state, level)
        if is_over:
            for k in range(alive):
                s.states[s.slots[0, k], at.ring + ((level + at.ahead) & at.mask)] = _WAITING
            s.pairs[0, a, b] = s.pairs[0, b, a] = gates[level, NEXT]
            s.pairs[1, a, b] = s.pairs[1, b, a] = level
            s.rest[a], s.rest[b] = gates[level, REST], gates[level, REST + 1]
            level += 1
        else:
            alive = _make_the_best(s, level, alive, _score_moves(s, level, alive))
    return level, alive


@kernel
def trace_back(
    s: Search,
    alive: int,
    order: np.ndarray,
    held: np.ndarray,
    is_taken: np.ndarray,
    events: np.ndarray,
) -> tuple[int, int]:
    """Lists the best state's events, the last first, and each qubit's wire before and after them.

    A gate that a swap has merged with is listed only there. Returns the state's score, and the
    number of events.
    """
    at, history, best, least = s.at, s.history, 0, 1 << 62
    for k in range(alive):
        state, depth = s.states[s.slots[0, k]], 0
        for column in range(at.time, at.ring):
            depth = max(depth, state[column])
        score = state[COST] + s.prices.final_layer * depth
        if score < least:
            best, least = s.slots[0, k], score
    for qubit in range(held.shape[1]):
        held[0, qubit] = held[1, qubit] = s.states[best, at.held + qubit]
    event, count = s.states[best, EVENT], 0
    while event:
        gate, p, q = history[event, 1], history[event, 2], history[event, 3]
        if gate < 0 or not is_taken[gate]:
            events[count, 0] = order[gate] if gate >= 0 else -1
            events[count, 1], events[count, 2], events[count, 3] = p, q, history[event, 4]
            count += 1
        if gate >= 0:
            is_taken[gate] = 1
        if history[event, 4] == SWAPPED:
            held[0, p], held[0, q] = held[0, q], held[0, p]
        event = history[event, 0]
    return least, count


@helper
def _score_moves(s: Search, level: int, alive: int) -> int:
    """Puts the moves of all states on the heap, and returns their number."""
    coming, count, least = _look_ahead(s, level), 0, 1 << 40
    for k in range(alive):
        state = s.states[s.slots[0, k]]
        base, waits = int(state[COST]), _waits(s.at, state, level)
        for row in range(coming):
            a, b = _place(state, s.outlook[row, _ENDS]), _place(state, s.outlook[row, _ENDS + 1])
            base += (
                s.outlook[row, _WEIGHT] * (_steps(s, a, b) - 1) * _waits(s.at, state, level + row)
            )
        for kind in range(MOVES_A_SIDE if waits else 1):
            if waits and not _allows(s, state, level, kind):
                continue
            for side in range(s.neighbours.shape[1] if waits else 1):
                move = s.moves[_Index(count)]
                move[_STATE], move[_VIA], move[_COST] = s.slots[0, k], _NO_MOVE, 0
                move[_DEPTH], move[_HASH] = state[DEPTH], state[HASH]
                if waits and not _plan_move(s, state, level, kind, side, move):
                    continue
                score = base + move[_COST] + s.prices.layer * int(move[_DEPTH])
                score += _change_in_outlook(s, state, level, move) if waits else 0
                if score <= least + s.prices.margin:
                    least = min(least, score)
                    _push(s.heap, count, score << 16 | count)
                    count += 1
    return count


@helper
def _allows(s: Search, state: np.ndarray, level: int, kind: int) -> bool:
    """Only a wire that has had no gate can jump, and a bridge spans two steps."""
    p = _place(state, s.outlook[0, _ENDS + (kind & 1)])
    if kind < 4:
        return kind < 2 or state[_Index(s.at.time + p)] == 0
    return s.gates[level, BRIDGES] > 0 and _steps(s, p, _place(state, s.outlook[0, _ENDS + 1])) == 2


@helper
def _plan_move(
    s: Search, state: np.ndarray, level: int, kind: int, side: int, move: np.ndarray
) -> bool:
    """Fills in a move for the gate at `level`. Tells whether there is such a move."""
    at, prices, gate = s.at, s.prices, s.gates[level]
    mover = gate[WIRE + (kind & 1)]
    p, goal = _place(state, mover), _place(state, gate[WIRE + 1 - (kind & 1)])
    q = s.neighbours[_Index(goal if 2 <= kind < 4 else p), side]
    if q < 0 or _steps(s, q, goal) >= _steps(s, p, goal):
        return False
    other, start = (
        state[_Index(at.held + q)],
        max(state[_Index(at.time + p)], state[_Index(at.time + q)]),
    )
    waking = prices.wake * (other < 0 and state[_Index(at.time + q)] == 0)
    move[_P], move[_Q], move[_MERGED], move[_END] = p, q, -1, 0
    if kind == 4:
        if gate[BRIDGES] < (OVER_CLEAN if other < 0 else OVER_ANY):
            return False
        added = prices.cz * (2 if other < 0 else 3)
        move[_VIA], move[_Q], move[_MERGED] = q, goal, level
        move[_COST] = added * (UNIT + s.tolls[p, q]) + gate[GATES] * s.tolls[q, goal] + waking
        move[_END] = max(start, state[_Index(at.time + goal)]) + added + gate[GATES]
        move[_DEPTH] = max(state[DEPTH], move[_END] + max(gate[REST], gate[REST + 1]))
        return True
    move[_HASH] ^= s.keys[mover, p] ^ s.keys[mover, q] ^ s.keys[other, p] ^ s.keys[other, q]
    if start == 0:
        # Neither has had a gate, so they may as well have started there.
        move[_VIA] = _RENAMED
        return True
    if kind >= 2:
        return False
    merged = _gate_to_merge_with(s, state, level, mover, other) if other >= 0 else -1
    added = s.gates[merged, WITH_SWAP] if merged >= 0 else prices.move if other < 0 else prices.swap
    each = UNIT + s.tolls[p, q] + prices.delay * (start >= state[_Index(at.time + goal)])
    move[_VIA], move[_MERGED], move[_END], move[_COST] = (
        SWAPPED,
        merged,
        start + added,
        added * each + waking,
    )
    move[_DEPTH] = max(state[DEPTH], start + added + max(s.rest[mover], s.rest[other]))
    return True


@helper
def _gate_to_merge_with(s: Search, state: np.ndarray, level: int, a: int, b: int) -> int:
    """The last gate on two wires, if it commutes with all since, and so can wait until now."""
    gate = _gates_on_pair(s, state, level, a, b)[0]
    if gate < 0 or state[s.at.ring + (gate & s.at.mask)] != _DONE:
        return -1
    if s.gates[gate, STAGE] != s.gates[level, STAGE]:
        return -1
    for k in range(2):
        if state[s.at.done + s.gates[gate, WIRE + k]] > s.gates[gate, UNTIL + k]:
            return -1
    return gate


@helper
def _change_in_outlook(s: Search, state: np.ndarray, level: int, move: np.ndarray) -> int:
    if move[_VIA] >= 0:
        return -s.outlook[0, _WEIGHT]
    change = 0
    for end in range(2):
        old, new = move[_P + end], move[_Q - end]
        wire = state[_Index(s.at.held + old)]
        row = s.chains[0, wire]
        while row >= 0:
            gate = s.outlook[_Index(row)]
            side = _Index(gate[_ENDS] != wire)
            there = _place(state, gate[_ENDS] + gate[_ENDS + 1] - wire)
            counts = (there != new) & _waits(s.at, state, level + row)
            change += counts * gate[_WEIGHT] * (_steps(s, new, there) - _steps(s, old, there))
            row = gate[_Index(_EARLIER) + side]
    return change


@helper
def _look_ahead(s: Search, level: int) -> int:
    """Fills in `outlook` and `chains`, and returns the number of coming gates."""
    chains, coming = s.chains, min(len(s.outlook), len(s.gates) - level)
    for wire in range(chains.shape[1]):
        chains[0, wire], chains[1, wire] = -1, 0
    for row in range(coming):
        a, b = s.gates[level + row, WIRE], s.gates[level + row, WIRE + 1]
        layer = max(chains[1, a], chains[1, b])
        s.outlook[row, _ENDS], s.outlook[row, _ENDS + 1] = a, b
        s.outlook[row, _WEIGHT] = s.fading[0, row] * s.fading[1, layer] // UNIT
        s.outlook[row, _EARLIER], s.outlook[row, _EARLIER + 1] = chains[0, a], chains[0, b]
        chains[0, a] = chains[0, b] = row
        chains[1, a] = chains[1, b] = layer + 1
    return coming


@helper
def _make_the_best(s: Search, level: int, alive: int, count: int) -> int:
    """Makes the best move to each layout, in rows that no state has. Returns the new `alive`."""
    slots, kept, spare, worst = s.slots, 0, alive, (s.heap[0] >> 16) + s.prices.margin
    while count and 2 * kept < len(s.states) and s.heap[0] >> 16 <= worst:
        count -= 1
        move, is_new = s.moves[_pop(s.heap, count) & 0xFFFF], True
        for k in range(kept):
            is_new &= slots[2, k] != move[_HASH]
        if not is_new:
            continue
        slots[1, kept], slots[2, kept] = move[_STATE], move[_HASH]
        if move[_VIA] != _NO_MOVE:
            slots[1, kept] = slots[0, spare]
            _make_move(s, s.states[slots[0, spare]], level, move)
            spare += 1
        kept += 1
    for slot in range(len(s.states)):
        slots[2, slot] = 0
    for k in range(kept):
        slots[0, k], slots[2, slots[1, k]] = slots[1, k], 1
    spare = kept
    for slot in range(len(s.states)):
        if not slots[2, slot]:
            slots[0, spare] = slot
            spare += 1
    return kept


@helper
def _make_move(s: Search, state: np.ndarray, level: int, move: np.ndarray) -> None:
    at, parent, via, p, q = s.at, s.states[move[_STATE]], move[_VIA], move[_P], move[_Q]
    for column in range(len(state)):
        state[column] = parent[column]
    state[COST], state[DEPTH], state[HASH] = parent[COST] + move[_COST], move[_DEPTH], move[_HASH]
    state[_Index(at.time + p)] = state[_Index(at.time + q)] = move[_END]
    mover, other = state[_Index(at.held + p)], state[_Index(at.held + q)]
    if via >= 0:
        state[_Index(at.time + via)] = move[_END]
        state[at.done + mover] += 1
        state[at.done + other] += 1
    else:
        state[_Index(at.held + p)], state[_Index(at.held + q)], state[PLACE + mover] = (
            other,
            mover,
            q,
        )
        if other >= 0:
            state[PLACE + other] = p
    if move[_MERGED] >= 0:
        state[at.ring + (move[_MERGED] & at.mask)] = _SPENT
    if via != _RENAMED:
        _record(s.history, state, move[_MERGED], p, q, via)
    s.stack[0], s.stack[1] = other, mover
    _run_what_is_ready(s, state, level)


@helper
def _run_what_is_ready(s: Search, state: np.ndarray, level: int) -> None:
    """Runs the gates of the two wires on the stack, and those that they make ready."""
    at, top = s.at, 2
    while top:
        top -= 1
        wire = s.stack[top]
        for side in range(s.neighbours.shape[1] if wire >= 0 else 0):
            p = _place(state, wire)
            q = s.neighbours[_Index(p), side]
            if q < 0 or state[_Index(at.held + q)] < 0:
                continue
            index = _gates_on_pair(s, state, level, wire, state[_Index(at.held + q)])[1]
            if index < 0 or s.gates[index, STAGE] != s.gates[level, STAGE]:
                continue
            gate = s.gates[_Index(index)]
            if (
                state[at.done + gate[WIRE]] < gate[AFTER]
                or state[at.done + gate[WIRE + 1]] < gate[AFTER + 1]
            ):
                continue
            end = max(state[_Index(at.time + p)], state[_Index(at.time + q)]) + gate[GATES]
            state[_Index(at.time + p)] = state[_Index(at.time + q)] = end
            state[DEPTH] = max(state[DEPTH], end + max(gate[REST], gate[REST + 1]))
            state[COST] += s.tolls[p, q] * gate[GATES]
            state[at.ring + (index & at.mask)] = _DONE
            _record(s.history, state, index, p, q, IN_PLACE)
            for k in range(2):
                state[at.done + gate[WIRE + k]] += 1
                if state[at.done + gate[WIRE + k]] == gate[UNTIL + k]:
                    s.stack[top] = gate[WIRE + k]
                    top += 1


@helper
def _gates_on_pair(s: Search, state: np.ndarray, level: int, a: int, b: int) -> tuple[int, int]:
    """The last gate that is done on two wires, and the first that is not; -1 if beyond the ring."""
    last, gate, beyond = (
        s.pairs[1, _Index(a), _Index(b)],
        s.pairs[0, _Index(a), _Index(b)],
        level + s.at.ahead,
    )
    while 0 <= gate < beyond and not _waits(s.at, state, gate):
        last, gate = gate, s.gates[_Index(gate), NEXT]
    return last if last >= beyond - s.at.mask else -1, gate if gate < beyond else -1


@helper
def _waits(at: Columns, state: np.ndarray, gate: int) -> bool:
    return state[_Index(at.ring + (gate & at.mask))] == _WAITING


@helper
def _place(state: np.ndarray, wire: int) -> int:
    return state[_Index(PLACE + wire)]


@helper
def _steps(s: Search, p: int, q: int) -> int:
    return s.steps[_Index(p), _Index(q)]


@helper
def _record(history: np.ndarray, state: np.ndarray, gate: int, p: int, q: int, via: int) -> None:
    event = history[0, 0] = history[0, 0] + 1
    history[event, 0], history[event, 1] = state[EVENT], gate
    history[event, 2], history[event, 3], history[event, 4] = p, q, via
    state[EVENT] = event


@helper
def _push(heap: np.ndarray, size: int, key: int) -> None:
    while size and heap[_Index((size - 1) >> 1)] > key:
        heap[_Index(size)] = heap[_Index((size - 1) >> 1)]
        size = (size - 1) >> 1
    heap[_Index(size)] = key


@helper
def _pop(heap: np.ndarray, size: int) -> int:
    """Takes the least key off a heap of `size + 1`."""
    least, key, hole, child = heap[0], heap[_Index(size)], 0, 1
    while child < size:
        child += child + 1 < size and heap[_Index(child + 1)] < heap[_Index(child)]
        if heap[_Index(child)] >= key:
            break
        heap[_Index(hole)], hole, child = heap[_Index(child)], child, 2 * child + 1
    heap[_Index(hole)] = key
    return least
