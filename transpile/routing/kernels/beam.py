"""One pass of the beam search for swaps.

Gates are taken in a fixed order, so that all states in the beam have done the same gates, and their
costs can be compared. While the next gate's wires are apart, each state is extended by each move
that brings them nearer, and the best distinct layouts survive. A state also runs any later gate
as soon as its wires meet, if all that it does not commute with is done.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from transpile.routing.kernels.jit import helper, kernel

# A gate's columns: its two wires; for each, how many of that wire's gates must come before it, and
# how many are over when those that it commutes with are; its native gates; those that a swap right
# beside it adds; and whether it may be bridged. `link` fills in the next gate on the same pair, and
# for each wire the depth that is still to come after this gate.
WIRE, AFTER, UNTIL, GATES, WITH_SWAP, BRIDGES, NEXT, REST, GATE_COLUMNS = (
    0,
    2,
    4,
    6,
    7,
    8,
    9,
    10,
    12,
)
OVER_CLEAN, OVER_ANY = 1, 2
# A state's first columns: the cost of its moves, a bound on its final depth, its last event in the
# history, and the hash of its layout. The columns that follow begin where `Columns` says.
COST, DEPTH, EVENT, HASH, PLACE = range(5)
# An event is the event before it, a gate or -1, two qubits, and a bridge's middle or one of these.
IN_PLACE, SWAPPED, _RENAMED, _NO_MOVE = -1, -2, -3, -4
_WAITING, _DONE, _SPENT = 0, 1, 2
# The cost of one native gate.
UNIT = 256


class Columns(NamedTuple):
    """Where a state's parts begin. From `PLACE` on, it lists each wire's qubit.

    Attributes:
        done: For each wire, how many of its gates are done.
        held: For each qubit, its wire, or -1 if it is in |0>.
        time: For each qubit, the layer in which it is free again, or 0 if nothing has touched it.
        ring: For the gates near the current one, whether each is done.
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
        wake: The cost of using one more qubit.
        margin: How much worse than the best a state may be.
    """

    swap: int
    move: int
    cz: int
    layer: int
    wake: int
    margin: int


@kernel
def link(gates: np.ndarray, pairs: np.ndarray, rest: np.ndarray) -> None:
    """Fills in the gates' last columns, each pair's first gate, and each wire's depth to come."""
    for gate in range(len(gates) - 1, -1, -1):
        a, b = gates[gate, WIRE], gates[gate, WIRE + 1]
        gates[gate, NEXT] = pairs[0, a, b]
        pairs[0, a, b] = pairs[0, b, a] = gate
        gates[gate, REST], gates[gate, REST + 1] = rest[a], rest[b]
        rest[a] = rest[b] = max(rest[a], rest[b]) + gates[gate, GATES]


@helper
def _record(history: np.ndarray, state: np.ndarray, gate: int, p: int, q: int, via: int) -> None:
    """Row 0 of the history holds the number of its last event."""
    event = history[0, 0] = history[0, 0] + 1
    history[event, 0], history[event, 1] = state[EVENT], gate
    history[event, 2], history[event, 3], history[event, 4] = p, q, via
    state[EVENT] = event


@helper
def _gates_on_pair(
    gates: np.ndarray, pairs: np.ndarray, state: np.ndarray, at: Columns, level: int, a: int, b: int
) -> tuple[int, int]:
    """The last gate that is done on two wires, and the first that is not. -1 is none nearby."""
    last, gate = pairs[1, a, b], pairs[0, a, b]
    while 0 <= gate < level + at.ahead and state[at.ring + (gate & at.mask)] != _WAITING:
        last, gate = gate, gates[gate, NEXT]
    return (
        last if last >= level + at.ahead - at.mask else -1,
        gate if gate < level + at.ahead else -1,
    )


@helper
def _run_what_is_ready(
    gates: np.ndarray,
    pairs: np.ndarray,
    neighbours: np.ndarray,
    tolls: np.ndarray,
    history: np.ndarray,
    stack: np.ndarray,
    state: np.ndarray,
    at: Columns,
    level: int,
) -> None:
    """Runs the gates of the two wires on the stack, and those that they make ready."""
    top = 2
    while top:
        top -= 1
        wire = stack[top]
        if wire < 0:
            continue
        p = state[PLACE + wire]
        for side in range(neighbours.shape[1]):
            q = neighbours[p, side]
            if q < 0 or state[at.held + q] < 0:
                continue
            gate = _gates_on_pair(gates, pairs, state, at, level, wire, state[at.held + q])[1]
            if gate < 0:
                continue
            a, b = gates[gate, WIRE], gates[gate, WIRE + 1]
            if (
                state[at.done + a] < gates[gate, AFTER]
                or state[at.done + b] < gates[gate, AFTER + 1]
            ):
                continue
            end = max(state[at.time + p], state[at.time + q]) + gates[gate, GATES]
            state[at.time + p] = state[at.time + q] = end
            state[DEPTH] = max(state[DEPTH], end + max(gates[gate, REST], gates[gate, REST + 1]))
            state[COST] += tolls[p, q] * gates[gate, GATES]
            state[at.ring + (gate & at.mask)] = _DONE
            _record(history, state, gate, p, q, IN_PLACE)
            for k in range(2):
                own = gates[gate, WIRE + k]
                state[at.done + own] += 1
                if state[at.done + own] == gates[gate, UNTIL + k]:
                    stack[top] = own
                    top += 1


@helper
def _push(heap: np.ndarray, size: int, key: int) -> None:
    while size and heap[(size - 1) >> 1] > key:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = key


@helper
def _pop(heap: np.ndarray, size: int) -> int:
    """Takes the least key off a heap of `size + 1`."""
    least, key, hole, child = heap[0], heap[size], 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= key:
            break
        heap[hole], hole, child = heap[child], child, 2 * child + 1
    heap[hole] = key
    return least


@helper
def _look_ahead(
    gates: np.ndarray, fading: np.ndarray, outlook: np.ndarray, wires: np.ndarray, level: int
) -> int:
    """Weighs the coming gates, and chains those of each wire. Returns their number.

    A row of `outlook` is a gate's weight and, for each of its wires, that wire's row before.
    `wires[0]` gets each wire's last row, and `wires[1]` how many layers its gates take.
    """
    for wire in range(wires.shape[1]):
        wires[0, wire], wires[1, wire] = -1, 0
    count = min(len(outlook), len(gates) - level)
    for row in range(count):
        a, b = gates[level + row, WIRE], gates[level + row, WIRE + 1]
        layer = max(wires[1, a], wires[1, b])
        outlook[row, 0] = fading[0, row] * fading[1, layer] // UNIT
        outlook[row, 1], outlook[row, 2] = wires[0, a], wires[0, b]
        wires[0, a] = wires[0, b] = row
        wires[1, a] = wires[1, b] = layer + 1
    return count


@kernel
def search(
    gates: np.ndarray,
    pairs: np.ndarray,
    wires: np.ndarray,
    neighbours: np.ndarray,
    steps: np.ndarray,
    tolls: np.ndarray,
    keys: np.ndarray,
    fading: np.ndarray,
    prices: Prices,
    at: Columns,
    states: np.ndarray,
    slots: np.ndarray,
    history: np.ndarray,
    outlook: np.ndarray,
    moves: np.ndarray,
    heap: np.ndarray,
    stack: np.ndarray,
    level: int,
    stop: int,
    alive: int,
) -> tuple[int, int]:
    """Goes on from gate `level` to `stop`, or until the history is nearly full.

    Args:
        gates: A row for each gate, in their order.
        pairs: For each two wires, their first gate from `level` on, and their last before it.
        wires: Two rows for `_look_ahead`, and each wire's depth to come.
        neighbours: Each qubit's neighbours, filled up with -1.
        steps: The distance between each two qubits.
        tolls: For each pair of qubits, what a native gate costs beyond `UNIT`.
        keys: A random number for each wire on each qubit. The last row, for no wire, is 0.
        fading: The cost of one step between a coming gate's wires, by its row and by its layer.
        prices: The other costs.
        at: The columns of a state.
        states: Room for twice the beam's width.
        slots: The rows of `states`, with the `alive` ones first, and two more rows to work in.
        history: The events of all states.
        outlook, moves, heap, stack: Room to work in.
        level: The first gate that some state has not done.
        stop: The gate to stop at.
        alive: How many states the beam holds.

    Returns:
        The new `level` and `alive`.
    """
    width, degree = len(states) // 2, neighbours.shape[1]
    while level < stop and history[0, 0] + 2 * width * (at.ahead + 1) < len(history):
        a, b, own = gates[level, WIRE], gates[level, WIRE + 1], at.ring + (level & at.mask)
        is_over = True
        for k in range(alive):
            state = states[slots[0, k]]
            if state[own] == _WAITING and steps[state[PLACE + a], state[PLACE + b]] == 1:
                stack[0], stack[1] = -1, a
                _run_what_is_ready(
                    gates, pairs, neighbours, tolls, history, stack, state, at, level
                )
            is_over &= state[own] != _WAITING
        if is_over:
            for k in range(alive):
                states[slots[0, k], at.ring + ((level + at.ahead) & at.mask)] = _WAITING
            pairs[0, a, b] = pairs[0, b, a] = gates[level, NEXT]
            pairs[1, a, b] = pairs[1, b, a] = level
            wires[2, a], wires[2, b] = gates[level, REST], gates[level, REST + 1]
            level += 1
            continue

        # Score each state's moves.
        coming, count, least = _look_ahead(gates, fading, outlook, wires, level), 0, 1 << 40
        for k in range(alive):
            state = states[slots[0, k]]
            base = np.int64(state[COST])
            for row in range(coming):
                gate = level + row
                apart = steps[
                    state[PLACE + gates[gate, WIRE]], state[PLACE + gates[gate, WIRE + 1]]
                ]
                base += (
                    outlook[row, 0] * (apart - 1) * (state[at.ring + (gate & at.mask)] == _WAITING)
                )
            # Each end may step towards the other, or jump beside it; or the gate may be bridged.
            for option in range(5 * degree if state[own] == _WAITING else 1):
                kind, side = option // degree, option % degree
                mover = gates[level, WIRE + (kind & 1)]
                p, goal = state[PLACE + mover], state[PLACE + a + b - mover]
                q = neighbours[goal if 2 <= kind < 4 else p, side]
                via, merged, cost, end, depth, change = _NO_MOVE, -1, 0, 0, state[DEPTH], 0
                layout = state[HASH]
                if state[own] == _WAITING:
                    if q < 0 or steps[q, goal] >= steps[p, goal]:
                        continue
                    other, is_fresh = state[at.held + q], state[at.time + q] == 0
                    end = max(state[at.time + p], state[at.time + q])
                    if kind == 4:
                        if steps[p, goal] != 2 or gates[level, BRIDGES] < (
                            OVER_CLEAN if other < 0 else OVER_ANY
                        ):
                            continue
                        via, q, added = q, goal, prices.cz * (2 if other < 0 else 3)
                        cost = added * (UNIT + tolls[p, via]) + gates[level, GATES] * tolls[via, q]
                        cost += prices.wake * (is_fresh and other < 0)
                        end = max(end, state[at.time + q]) + added + gates[level, GATES]
                        depth = max(depth, end + max(gates[level, REST], gates[level, REST + 1]))
                        change = -outlook[0, 0]
                    elif end == 0:
                        # Neither has had a gate, so they may as well have started there.
                        via = _RENAMED
                    elif kind >= 2:
                        continue
                    else:
                        via, added = SWAPPED, prices.move if other < 0 else prices.swap
                        if other >= 0:
                            gate = _gates_on_pair(gates, pairs, state, at, level, mover, other)[0]
                            if (
                                gate >= 0
                                and state[at.ring + (gate & at.mask)] == _DONE
                                and state[at.done + gates[gate, WIRE]] <= gates[gate, UNTIL]
                                and state[at.done + gates[gate, WIRE + 1]] <= gates[gate, UNTIL + 1]
                            ):
                                merged, added = gate, gates[gate, WITH_SWAP]
                        cost = added * (UNIT + tolls[p, q]) + prices.wake * (is_fresh and other < 0)
                        end += added
                        depth = max(depth, end + max(wires[2, mover], wires[2, other]))
                    for k2 in range(2 if via < 0 else 0):
                        moved, old, new = other if k2 else mover, q if k2 else p, p if k2 else q
                        row = wires[0, moved]
                        while row >= 0:
                            gate = level + row
                            second = 1 if gates[gate, WIRE] == moved else 0
                            there = state[PLACE + gates[gate, WIRE + second]]
                            if there != new and state[at.ring + (gate & at.mask)] == _WAITING:
                                change += outlook[row, 0] * (steps[new, there] - steps[old, there])
                            row = outlook[row, 2 - second]
                        layout ^= keys[moved, old] ^ keys[moved, new]
                score = base + cost + change + prices.layer * depth
                if score <= least + prices.margin:
                    least = min(least, score)
                    move = moves[count]
                    move[0], move[1], move[2], move[3], move[4] = slots[0, k], via, p, q, merged
                    move[5], move[6], move[7], move[8] = cost, end, depth, layout
                    _push(heap, count, score << 16 | count)
                    count += 1

        # Make the best of them, one for each layout, in rows that no state has.
        kept, spare = 0, alive
        while count and kept < width:
            count -= 1
            key = _pop(heap, count)
            if key >> 16 > least + prices.margin:
                break
            move = moves[key & 0xFFFF]
            is_new = True
            for k in range(kept):
                is_new &= slots[2, k] != move[8]
            if not is_new:
                continue
            slot, via, p, q = move[0], move[1], move[2], move[3]
            if via != _NO_MOVE:
                parent, slot = states[slot], slots[0, spare]
                state = states[slot]
                spare += 1
                for column in range(len(state)):
                    state[column] = parent[column]
                state[COST] += move[5]
                state[DEPTH], state[HASH] = move[7], move[8]
                state[at.time + p] = state[at.time + q] = move[6]
                mover, other, gate = state[at.held + p], state[at.held + q], move[4]
                if via >= 0:
                    gate, state[at.time + via] = level, move[6]
                    state[at.done + a] += 1
                    state[at.done + b] += 1
                else:
                    state[at.held + p], state[at.held + q], state[PLACE + mover] = other, mover, q
                    if other >= 0:
                        state[PLACE + other] = p
                if gate >= 0:
                    state[at.ring + (gate & at.mask)] = _SPENT
                if via != _RENAMED:
                    _record(history, state, gate, p, q, via)
                stack[0], stack[1] = other, mover
                _run_what_is_ready(
                    gates, pairs, neighbours, tolls, history, stack, state, at, level
                )
            slots[1, kept], slots[2, kept] = slot, move[8]
            kept += 1
        alive = kept
        _put_first(slots, alive)
    return level, alive


@helper
def _put_first(slots: np.ndarray, count: int) -> None:
    """Orders row 0 so that it begins with the first `count` entries of row 1."""
    for slot in range(slots.shape[1]):
        slots[2, slot] = 0
    for k in range(count):
        slots[0, k] = slots[1, k]
        slots[2, slots[1, k]] = 1
    for slot in range(slots.shape[1]):
        if not slots[2, slot]:
            slots[0, count] = slot
            count += 1


@kernel
def trace_back(
    history: np.ndarray, event: int, held: np.ndarray, is_taken: np.ndarray, events: np.ndarray
) -> int:
    """Lists a state's events, the last first, and takes `held` back to the start.

    A gate that a swap has merged with is listed only there. Returns the number of events.
    """
    count = 0
    while event:
        gate, p, q = history[event, 1], history[event, 2], history[event, 3]
        if gate < 0 or not is_taken[gate]:
            for column in range(4):
                events[count, column] = history[event, 1 + column]
            count += 1
        if gate >= 0:
            is_taken[gate] = 1
        if history[event, 4] == SWAPPED:
            held[p], held[q] = held[q], held[p]
        event = history[event, 0]
    return count
