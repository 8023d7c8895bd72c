"""Places a row of wires on a path of coupled qubits."""

from __future__ import annotations

import functools
import random
from collections.abc import Sequence

import networkx as nx

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.ir.block import Block
from transpile.placement.beam import Beam, Growth, grow
from transpile.placement.room import Room, WireLoss

_BEAM_WIDTH = 400
_MOVES = 100_000


def place_on_path(room: Room, block: Block) -> Block | None:
    """Puts a block whose wires `0, 1, ...` form a row on the best path found, if there is one."""
    length = len(block.wires())
    if length > room.budget:
        return None
    path = best_path(room.chip, Usage.of_block(block, room.chip), length, room.pull_on(block))
    return None if path is None else block.on(path)


def best_path(chip: Chip, usage: Usage, length: int, pull: WireLoss) -> Sequence[int] | None:
    """The qubits on which a row of wires `0, 1, ...` loses the least, if a path is that long."""
    tables = tables_of(chip)

    def extend(beam: Beam, wire: int) -> Growth:
        losses = usage.wire_loss(wire, tables.rates) + pull(wire)
        if not wire:
            return Growth.from_anywhere(tables, losses)
        parent, qubits, pairs = beam.beside(tables, beam.head)
        loss = losses[qubits] + usage.pair_weight(wire - 1, wire) * pairs
        return Growth(parent, qubits[:, None], loss)

    best, is_whole = grow(tables, extend, length, _BEAM_WIDTH, lambda wire: length - 1 - wire)
    if is_whole:
        return best.qubits[0].tolist()
    # A path that nearly fills the chip leaves no choice to optimize.
    longest = longest_path(chip)
    return longest[:length] if len(longest) >= length else None


def _length_bound(chip: Chip, component: frozenset[int]) -> int:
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
    for component in chip.pieces:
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
