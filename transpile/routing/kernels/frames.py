"""A beam search for the moves that run rotations about Pauli strings, and then finish the Clifford.

Each step adds one move to every state. A state holds the strings as they now stand: X, Z and Y of
each wire's end, and then a window of the next rotations. A string's *cost* bounds the moves that
would shrink it to one qubit, and some move always lowers it. A state's *worth* is high if many
rotations have run, and if the strings that come soon cost little.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from transpile.routing.kernels.jit import count_ones, helper, kernel

# A window's bits share one integer, and so do a support and its cost.
WINDOW, COST_BITS = 62, 8
# The rows of `values`: the ends, then the rotations by the longest chain that holds each up.
END, READY, LEVELS = 0, 1, 16
# The columns of `tallies`. The price is in moves, and what is spent in worth.
WORTH, SPENT, PRICE, EVENT, ENTERED, HELD, IDLE, MOVES, DEPTH, CLOCKS = range(10)
# The entries of `status`.
ALIVE, FIRST, EVENTS, BEST_PRICE, STALLED, LUCK, WORK, STATUS_SIZE = range(8)
UNIT = 1 << 12
_CHOICE_BITS = 30
# A unit of work is one string on one pair, and finding a cost takes about this many for each qubit.
_WORK_OF_A_COST = 2


class Prices(NamedTuple):
    """What the search weighs, in `UNIT`s, and how freely it moves.

    Attributes:
        final_layer: The price of a layer, where a move's is 1.
        layer: The worth that a further layer takes.
        delay: The worth that each tick of a qubit's clock takes.
        toll: The worth that one move's price takes.
        ends: The weight of the ends, while many rotations are left.
        last_ends: What that weight gains until none is left.
        pace: What each move must gain on the ends, at a weight of 1, for them not to have stalled.
        ramp: With this many rotations left, it has gained half of that.
        noise: The most that chance adds to a move's worth.
        slack: By how much a rotation's cost may pass the least, for a move to serve it.
        patience: For how many moves that holds with no rotation run, or the ends may stall.
    """

    final_layer: int
    layer: int
    delay: int
    toll: int
    ends: int
    last_ends: int
    pace: int
    ramp: int
    noise: int
    slack: int
    patience: int


class Search(NamedTuple):
    """Everything that the kernels read and write.

    The last two states are the best that has finished, and the one to go on from after a stall.

    Attributes:
        prices: The prices.
        pairs: Rows of two coupled qubits, and by how much a move there is dearer than most.
        balls: For each qubit and distance, the mask of the qubits that are no further away.
        memo: The costs found so far, each below its support.
        rotations: For each rotation, the masks of the ends' X and Z whose product is its string.
        end_values: The worth of an end's string by its cost, at a weight of 1.
        values: The worth of a string, by its row and its cost.
        x: For each state and string, the mask of the qubits with X or Y.
        z: That of the qubits with Z or Y.
        rows: Each string's row of `values`.
        blockers: For each rotation in the window, the mask of those that it must wait for.
        tallies: Each state's figures, and its qubits' clocks.
        allowed: For each pair, a mask of the nine moves.
        sums: What a pair's strings gain if one qubit joins or leaves them, by their letters.
        heap: The moves to choose from, each below its worth.
        seen: The hashes of the states so far.
        history: Rows of the event before, and a move.
        status: Where the search stands.
    """

    prices: Prices
    pairs: np.ndarray
    balls: np.ndarray
    memo: np.ndarray
    rotations: np.ndarray
    end_values: np.ndarray
    values: np.ndarray
    x: np.ndarray
    z: np.ndarray
    rows: np.ndarray
    blockers: np.ndarray
    tallies: np.ndarray
    allowed: np.ndarray
    sums: np.ndarray
    heap: np.ndarray
    seen: np.ndarray
    history: np.ndarray
    status: np.ndarray


def _toggling(side: int) -> np.ndarray:
    """By a string's two letters, the moves under which one qubit joins it or leaves it."""
    masks = np.zeros(16, np.int64)
    for letters, move in np.ndindex(16, 9):
        own, other = divmod(letters, 4)[:: 1 - 2 * side]
        own_axis, other_axis = divmod(move, 3)[:: 1 - 2 * side]
        masks[letters] |= (own in (0, own_axis + 1) and other not in (0, other_axis + 1)) << move
    return masks


_TOGGLES_A, _TOGGLES_B = _toggling(0), _toggling(1)


@helper
def _lowest(mask: int) -> int:
    return count_ones((mask & -mask) - 1)


@helper
def _tree_cost(balls: np.ndarray, support: int) -> int:
    """Counts the moves that fill the gaps in a support, nearest first, and then clear its qubits.

    Each choice depends on the support alone, so the first move leads to a cost that is one less.
    """
    gaps, tree, near, found = 0, 0, 0, support & -support
    while found:
        tree |= found
        while found:
            near |= balls[_lowest(found), 1]
            found &= found - 1
        rest, best = support & ~tree, -(1 << 30)
        found = near & rest
        if rest and not found:
            gaps, border = gaps + 1, near & ~tree
            while border:
                qubit, steps = _lowest(border), 1
                while not balls[qubit, steps] & rest:
                    steps += 1
                # Of equally near qubits, the one that leads towards the most others is best.
                merit = 64 * count_ones(balls[qubit, steps] & rest) - 4096 * steps
                merit += count_ones(balls[qubit, steps + 2] & rest)
                if merit > best:
                    best, found = merit, 1 << qubit
                border &= border - 1
    return max(count_ones(tree) + gaps - 1, 0)


@helper
def _cost(s: Search, support: int) -> int:
    slot = (support ^ (support >> 16) * 40503 ^ (support >> 32) * 30011) & (len(s.memo) - 1)
    if s.memo[slot] >> COST_BITS != support:
        s.memo[slot] = support << COST_BITS | _tree_cost(s.balls, support)
        s.status[WORK] += _WORK_OF_A_COST * len(s.balls)
    return int(s.memo[slot] & ((1 << COST_BITS) - 1))


@helper
def _cost_with_root(s: Search, support: int, root: int) -> int:
    """A string must reach the root before it shrinks."""
    steps = 0
    while root and support and not s.balls[_lowest(root), steps] & support:
        steps += 1
    return steps << COST_BITS | _cost(s, support)


@helper
def _random(s: Search) -> int:
    s.status[LUCK] = (s.status[LUCK] * 1103515245 + 12345) & 0x7FFFFFFF
    return int(s.status[LUCK] >> 15)


@helper
def _letters(x: int, z: int, a: int, b: int) -> int:
    return (x >> a & 1) << 2 | (z >> a & 1) << 3 | x >> b & 1 | (z >> b & 1) << 1


@helper
def _run_rotations(s: Search, state: int) -> None:
    """Runs those that can, fills the window up, and finds how long each must wait."""
    x, z, blockers, tally = s.x[state], s.z[state], s.blockers[state], s.tallies[state]
    first, held, k = 3 * len(s.balls), tally[HELD], 0
    while k < held or (held < WINDOW and tally[ENTERED] < len(s.rotations)):
        if k == held:
            new_x = new_z = blocking = 0
            for side in range(2):
                factors = s.rotations[tally[ENTERED], side]
                while factors:
                    new_x ^= x[3 * _lowest(factors) + side]
                    new_z ^= z[3 * _lowest(factors) + side]
                    factors &= factors - 1
            for j in range(held):
                blocking |= (count_ones(new_x & z[first + j] ^ new_z & x[first + j]) & 1) << j
            x[first + k], z[first + k], blockers[k] = new_x, new_z, blocking
            held += 1
            tally[ENTERED] += 1
        if blockers[k] or count_ones(x[first + k] | z[first + k]) > 1:
            k += 1
            continue
        held, below, tally[IDLE] = held - 1, (1 << k) - 1, 0
        for j in range(k, held):
            x[first + j], z[first + j] = x[first + j + 1], z[first + j + 1]
            blockers[j] = blockers[j + 1] & below | blockers[j + 1] >> 1 & ~below
    tally[HELD] = held
    if not tally[IDLE]:
        at_level, top = s.sums[0], 0
        for level in range(LEVELS):
            at_level[level] = 0
        for k in range(held):
            level = top if blockers[k] else 0
            while level and not blockers[k] & at_level[level - 1]:
                level -= 1
            at_level[min(level, LEVELS - 2)] |= 1 << k
            top = min(max(top, level + 1), LEVELS - 1)
            s.rows[state, first + k] = READY + level


@helper
def _worth(s: Search, state: int) -> int:
    tally = s.tallies[state]
    total = UNIT * (tally[ENTERED] - tally[HELD])
    for j in range(3 * len(s.balls) + tally[HELD]):
        total += s.values[s.rows[state, j], _cost(s, s.x[state, j] | s.z[state, j])]
    return int(total)


@helper
def _allow_shortening(s: Search, x: int, z: int, root: int) -> None:
    """Allows the moves that bring a string nearer to one qubit, which must be in `root`, if any."""
    support = x | z
    cost = _cost_with_root(s, support, root)
    for p in range(len(s.pairs)):
        a, b = s.pairs[p, 0], s.pairs[p, 1]
        letters = _letters(x, z, a, b)
        if letters:
            for side in range(2):
                changed = support ^ 1 << s.pairs[p, side]
                if _cost_with_root(s, changed, root) < cost:
                    s.allowed[p] |= _TOGGLES_B[letters] if side else _TOGGLES_A[letters]


@helper
def _allow_moves(s: Search, state: int, wire: int, root: int) -> None:
    """With a `root`, they bring a wire's end there: first its X, and then its Z."""
    x, z, tally, first = s.x[state], s.z[state], s.tallies[state], 3 * len(s.balls)
    for p in range(len(s.pairs)):
        s.allowed[p] = 0
    start, stop, most = first, first + tally[HELD], 1 << COST_BITS
    if root:
        start = 3 * wire + (x[3 * wire] | z[3 * wire] == root)
        stop = start + 1
    else:
        for j in range(start, stop):
            if s.rows[state, j] == READY:
                most = min(most, _cost(s, x[j] | z[j]))
        most += s.prices.slack * (tally[IDLE] < s.prices.patience)
    for j in range(start, stop):
        if root or (s.rows[state, j] == READY and _cost(s, x[j] | z[j]) <= most):
            _allow_shortening(s, x[j], z[j], root)
    if root and start > 3 * wire:
        for p in range(len(s.pairs)):
            letters = _letters(x[3 * wire], z[3 * wire], s.pairs[p, 0], s.pairs[p, 1])
            s.allowed[p] &= ~(_TOGGLES_A[letters] | _TOGGLES_B[letters])
    elif start == stop:
        unfinished = 0
        for j in range(first):
            unfinished |= (x[j] | z[j]) * (count_ones(x[j] | z[j]) > 1)
        for p in range(len(s.pairs)):
            s.allowed[p] = 511 * ((unfinished >> s.pairs[p, 0] | unfinished >> s.pairs[p, 1]) & 1)


@helper
def _spending(s: Search, state: int, pair: int) -> int:
    tally, prices = s.tallies[state], s.prices
    a, b = tally[CLOCKS + s.pairs[pair, 0]], tally[CLOCKS + s.pairs[pair, 1]]
    spent = prices.layer * (max(a, b) == tally[DEPTH]) + prices.delay * abs(a - b)
    return int(spent + prices.toll * s.pairs[pair, 2] // UNIT)


@helper
def _offer_moves(s: Search, state: int, count: int) -> int:
    """Adds each allowed move to the heap, with the worth that it would lead to."""
    x, z, rows, sums = s.x[state], s.z[state], s.rows[state], s.sums
    base = _worth(s, state) - s.tallies[state, SPENT]
    for p in range(len(s.pairs)):
        if not s.allowed[p]:
            continue
        a, b = s.pairs[p, 0], s.pairs[p, 1]
        for letters in range(16):
            sums[0, letters] = sums[1, letters] = 0
        for j in range(3 * len(s.balls) + s.tallies[state, HELD]):
            support = x[j] | z[j]
            if support & (1 << a | 1 << b):
                letters, now = _letters(x[j], z[j], a, b), s.values[rows[j], _cost(s, support)]
                sums[0, letters] += s.values[rows[j], _cost(s, support ^ 1 << a)] - now
                sums[1, letters] += s.values[rows[j], _cost(s, support ^ 1 << b)] - now
        s.status[WORK] += 3 * len(s.balls) + s.tallies[state, HELD]
        before = base - _spending(s, state, p)
        for move in range(9):
            if s.allowed[p] >> move & 1:
                on_a, on_b = move // 3 + 1, move % 3 + 1
                worth = before + (_random(s) * s.prices.noise >> 16)
                for other in range(1, 4):
                    worth += (other != on_b) * (sums[0, other] + sums[0, 4 * on_a + other])
                    worth += (other != on_a) * (sums[1, 4 * other] + sums[1, 4 * other + on_b])
                s.heap[count] = worth << _CHOICE_BITS | (state * len(s.pairs) + p) * 9 + move
                count += 1
    return count


@helper
def _sink(heap: np.ndarray, at: int, count: int) -> None:
    item = heap[at]
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += child + 1 < count and heap[child + 1] > heap[child]
        if heap[child] <= item:
            break
        heap[at], at = heap[child], child
    heap[at] = item


@helper
def _copy(s: Search, source: int, target: int) -> None:
    for j in range(s.x.shape[1]):
        s.x[target, j], s.z[target, j] = s.x[source, j], s.z[source, j]
        s.rows[target, j] = s.rows[source, j]
    for j in range(WINDOW):
        s.blockers[target, j] = s.blockers[source, j]
    for j in range(s.tallies.shape[1]):
        s.tallies[target, j] = s.tallies[source, j]


@helper
def _make_move(s: Search, state: int, pair: int, move: int) -> int:
    """Returns a hash of the strings' supports, which one-qubit gates would not change."""
    x, z, tally = s.x[state], s.z[state], s.tallies[state]
    a, b, on_a, on_b = s.pairs[pair, 0], s.pairs[pair, 1], move // 3 + 1, move % 3 + 1
    xa, za, xb, zb = (on_a & 1) << a, (on_a >> 1) << a, (on_b & 1) << b, (on_b >> 1) << b
    for j in range(3 * len(s.balls) + tally[HELD]):
        flips_b, flips_a = -((x[j] & za ^ z[j] & xa) >> a), -((x[j] & zb ^ z[j] & xb) >> b)
        x[j] ^= flips_a & xa | flips_b & xb
        z[j] ^= flips_a & za | flips_b & zb
    tally[SPENT] += _spending(s, state, pair)
    clock = tally[CLOCKS + a] = tally[CLOCKS + b] = max(tally[CLOCKS + a], tally[CLOCKS + b]) + 1
    tally[PRICE] += UNIT + s.pairs[pair, 2] + s.prices.final_layer * (clock > tally[DEPTH])
    tally[DEPTH] = max(tally[DEPTH], clock)
    tally[IDLE] += 1
    tally[MOVES] += 1
    _run_rotations(s, state)
    key = tally[ENTERED] - tally[HELD]
    for j in range(3 * len(s.balls)):
        key = (key & 0xFFFFFFFFFF) * 1000003 + (key >> 40) + (x[j] | z[j])
    return int(key)


@helper
def _is_finished(s: Search, state: int) -> bool:
    ones = s.tallies[state, HELD]
    for j in range(3 * len(s.balls)):
        ones += count_ones(s.x[state, j] | s.z[state, j]) - 1
    return bool(ones == 0)


@helper
def _take_moves(s: Search, count: int, width: int) -> None:
    """Makes the best moves of the heap, into the other half of the states."""
    status, first, alive = s.status, (len(s.x) - 1) // 2 - s.status[FIRST], 0
    for at in range(count // 2 - 1, -1, -1):
        _sink(s.heap, at, count)
    most_events = status[EVENTS] + width
    while count and status[EVENTS] < most_events:
        choice, count = s.heap[0] & ((1 << _CHOICE_BITS) - 1), count - 1
        s.heap[0] = s.heap[count]
        _sink(s.heap, 0, count)
        pair, state = choice // 9 % len(s.pairs), first + alive
        _copy(s, choice // 9 // len(s.pairs), state)
        key, tally = _make_move(s, state, pair, choice % 9), s.tallies[state]
        slot = (key ^ key >> 20) & (len(s.seen) - 1)
        # The beam must not die of repeats.
        if tally[PRICE] >= status[BEST_PRICE] or (s.seen[slot] == key and (alive or count)):
            continue
        s.seen[slot] = key
        s.history[status[EVENTS], 0] = tally[EVENT]
        s.history[status[EVENTS], 1] = (s.pairs[pair, 0] * 64 + s.pairs[pair, 1]) * 9 + choice % 9
        tally[EVENT] = status[EVENTS]
        status[EVENTS] += 1
        if not tally[HELD] and _is_finished(s, state):
            status[BEST_PRICE] = tally[PRICE]
            _copy(s, state, len(s.x) - 2)
        else:
            alive += 1
    status[FIRST], status[ALIVE] = first, alive


@kernel
def go_on(s: Search, width: int, steps: int, wire: int, root: int) -> bool:
    """Takes up to so many steps, and tells whether the ends have stalled, or reached the `root`.

    If so, the last state is the one to go on from.
    """
    status, kept = s.status, len(s.x) - 1
    if not status[EVENTS]:
        _run_rotations(s, 0)
        if _is_finished(s, 0):
            status[BEST_PRICE], status[ALIVE] = 0, 0
            _copy(s, 0, kept - 1)
    for _ in range(steps):
        if not status[ALIVE]:
            break
        best, count = status[FIRST], 0
        left = len(s.rotations) - s.tallies[best, ENTERED] + s.tallies[best, HELD]
        weight = s.prices.ends + s.prices.last_ends * s.prices.ramp // (s.prices.ramp + left)
        for cost in range(len(s.end_values)):
            s.values[END, cost] = s.end_values[cost] * weight // UNIT
        if not left:
            paid = s.tallies[best, MOVES] * s.prices.pace * weight // UNIT
            s.tallies[best, WORTH] = _worth(s, best) - paid
            ends = s.x[best, 3 * wire] | s.z[best, 3 * wire]
            ends |= s.x[best, 3 * wire + 1] | s.z[best, 3 * wire + 1]
            status[STALLED] += 1
            if root or s.tallies[best, WORTH] > s.tallies[kept, WORTH]:
                _copy(s, best, kept)
                status[STALLED] = 0
            if ends == root or status[STALLED] > s.prices.patience:
                return True
        for state in range(best, best + status[ALIVE]):
            _allow_moves(s, state, wire, root)
            count = _offer_moves(s, state, count)
        _take_moves(s, count, width)
    return False


@kernel
def find_levels(strings: np.ndarray, levels: np.ndarray) -> None:
    """For each rotation, the longest chain of earlier ones that it must wait for."""
    for j in range(len(strings)):
        for i in range(j):
            crossings = strings[i, 0] & strings[j, 1] ^ strings[i, 1] & strings[j, 0]
            levels[j] = max(levels[j], (levels[i] + 1) * (count_ones(crossings) & 1))


@kernel
def anneal(s: Search, supports: np.ndarray, place: np.ndarray, tries: int, heat: int) -> None:
    """Exchanges wires' qubits in `place`, and in the rows of a support and its weight."""
    for attempt in range(tries):
        first, second = _random(s) % len(place), _random(s) % len(place)
        both, change = 1 << place[first] | 1 << place[second], 0
        for j in range(len(supports)):
            if count_ones(supports[j, 0] & both) == 1:
                moved = _cost(s, supports[j, 0] ^ both) - _cost(s, supports[j, 0])
                change += supports[j, 1] * moved
        if first != second and change <= heat * (tries - attempt) // tries * _random(s) >> 16:
            place[first], place[second] = place[second], place[first]
            for j in range(len(supports)):
                supports[j, 0] ^= both * (count_ones(supports[j, 0] & both) == 1)
