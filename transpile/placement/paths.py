"""Places a row of wires on a path of coupled qubits."""

from __future__ import annotations

import functools
import random
from collections.abc import Iterator

import networkx as nx

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.placement.beam import Partial, grow
from transpile.placement.room import Room, WireLoss

_BEAM_WIDTH = 400
_MOVES = 100_000


def place_on_path(room: Room, block: Block) -> Block | None:
    """Puts a block whose wires `0, 1, ...` form a row on the best path found, if there is one."""
    length = len(block.wires())
    if length > room.budget:
        return None
    path = _best_path(room.chip, Usage.of_block(block, room.chip), length, room.pull_on(block))
    return None if path is None else block.on(path)


def _best_path(chip: Chip, usage: Usage, length: int, pull: WireLoss) -> tuple[int, ...] | None:
    def wire_loss(wire: int, qubit: int) -> float:
        return usage.wire_loss(wire, chip.errors[qubit]) + pull(wire, qubit)

    @functools.cache
    def step_loss(wire: int, previous: int, qubit: int) -> float:
        return wire_loss(wire, qubit) + usage.pair_loss(wire - 1, wire, chip.pairs[previous][qubit])

    def extend(partial: Partial, step: int) -> Iterator[Partial]:
        for qubit in chip.pairs[partial.head]:
            if not partial.used >> qubit & 1:
                loss = partial.loss + step_loss(step + 1, partial.head, qubit)
                yield Partial(loss, partial.used | 1 << qubit, qubit, (*partial.qubits, qubit))

    starts = [Partial(wire_loss(0, q), 1 << q, q, (q,)) for q in chip.free]
    best = grow(chip, starts, extend, length - 1, _BEAM_WIDTH, lambda step: length - 2 - step)
    if best is not None:
        return best.qubits
    # A path that nearly fills the chip leaves no choice to optimize.
    longest = longest_path(chip)
    return longest[:length] if len(longest) >= length else None


def _length_bound(chip: Chip, component: set[int]) -> int:
    """A path has at most two pairs a qubit, and on a chessboard the most such pairs is a flow."""
    flow = nx.DiGraph()
    flow.add_nodes_from(["source", "sink"])
    for q in component:
        if (chip.qubits[q].row + chip.qubits[q].col) % 2:
            flow.add_edge("source", q, capacity=2)
            flow.add_edges_from(((q, other) for other in chip.pairs[q]), capacity=1)
        else:
            flow.add_edge(q, "sink", capacity=2)
    return min(len(component), nx.maximum_flow_value(flow, "source", "sink") + 1)


@functools.lru_cache(maxsize=4)
def longest_path(chip: Chip) -> tuple[int, ...]:
    """The longest path found by Pósa's method: extend an end, or fold it to get a new one."""
    best: list[int] = []
    choose = random.Random(0)
    for component in nx.connected_components(chip.graph()):
        bound, members = _length_bound(chip, component), sorted(component)
        path, exploring = members[:1], False
        for _ in range(min(_MOVES, 200 * len(members) ** 2)):
            if len(path) > len(best):
                best = path.copy()
            if len(best) >= bound:
                break
            used = set(path)
            free = [q for q in chip.pairs[path[-1]] if q not in used]
            exploring |= not free
            luck = choose.random() if exploring else 0.5
            if luck < 0.001:
                path = [choose.choice(members)]
            elif luck < 0.1:
                path.reverse()
            elif free and luck < 0.2:
                path.append(choose.choice(free))
            elif free and luck < 0.9:
                # The neighbour with the fewest other ways in would be cut off first.
                path.append(min(free, key=lambda q: len(chip.pairs[q].keys() - used)))
            elif luck < 0.2:
                del path[max(len(path) - choose.randint(1, 3), 1) :]
            elif touching := [q for q in chip.pairs[path[-1]] if q in used]:
                fold = path.index(choose.choice(touching)) + 1
                path[fold:] = reversed(path[fold:])
    return tuple(best)
