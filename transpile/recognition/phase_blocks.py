"""Finds blocks of controlled phases, such as a QFT or a chirp, that a network can compile."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from transpile.ir.operations import Operation, operation_wires
from transpile.ir.program import Phase, Single
from transpile.recognition.block_growth import FEWEST_WIRES, Growth, Lines

# How many of a block's first phases get a try of their own, since stray gates can spoil its start.
_RETRIES = 4
# Both sides of each block are searched anew, so a long circuit is first cut into short stretches.
_LONG, _STRETCH = 8192, 512

# A block, with the CZ that it saves.
_Found = tuple[float, Growth]


def find_networks(operations: Sequence[Operation]) -> list[Operation]:
    """Replaces each block that is dense enough with a pattern, the most promising first."""
    # A small network in a long circuit saves less than it costs to bring its wires in line.
    phases = [op for op in operations if isinstance(op, Phase)]
    width = len({wire for phase in phases for wire in phase[:2]})
    worthwhile = min(math.isqrt(len(phases)) // 4, width // 3)
    return _with_networks(operations, max(FEWEST_WIRES, worthwhile))


def _with_networks(operations: Sequence[Operation], fewest_wires: int) -> list[Operation]:
    if not (blocks := _blocks(Lines(operations), fewest_wires)):
        return list(operations)
    if len(operations) > _LONG and (cuts := _cuts_between(blocks)):
        stretches = (operations[a:b] for a, b in itertools.pairwise([0, *cuts, None]))
        return [op for stretch in stretches for op in _with_networks(stretch, fewest_wires)]
    best = _best_of(blocks)
    before: list[Operation] = []
    after: list[Operation] = []
    reached: set[int] = set()
    for index, op in enumerate(operations):
        wires = operation_wires(op)
        if index not in best.members and reached.isdisjoint(wires):
            before.append(op)
            continue
        reached.update(wires)
        if index not in best.members:
            after.append(op)
    return [
        *_with_networks(before, fewest_wires),
        best.pattern(),
        *_with_networks(after, fewest_wires),
    ]


def as_one_network(operations: Sequence[Operation]) -> list[Operation] | None:
    """Takes all two-qubit gates for one network, however sparse, if they have that form."""
    block = Growth(Lines(operations))
    joined = [i for i, op in enumerate(operations) if not isinstance(op, Single)]
    if not all(map(block.try_to_add, joined)) or len(block.partners) < FEWEST_WIRES:
        return None
    starts: dict[int, int] = {}
    for index in joined:
        for wire in operation_wires(operations[index]):
            starts.setdefault(wire, index)
    before: list[Operation] = []
    after: list[Operation] = []
    for index, op in enumerate(operations):
        if isinstance(op, Single) and index not in block.members:
            (before if index < starts.get(op.wire, 0) else after).append(op)
    return [*before, block.pattern(), *after]


def _cuts_between(blocks: Sequence[_Found]) -> list[int]:
    """Indices that lie in no block, each midway between two, which leaves both room to grow."""
    spans = sorted((min(block.members), max(block.members) + 1) for _, block in blocks)
    cuts, reached = [0], spans[0][1]
    for start, end in spans[1:]:
        if start >= reached and (middle := (reached + start) // 2) >= cuts[-1] + _STRETCH:
            cuts.append(middle)
        reached = max(reached, end)
    return cuts[1:]


def _blocks(lines: Lines, fewest_wires: int) -> list[_Found]:
    blocks = []
    covered: set[int] = set()
    for seed in lines.seeds(fewest_wires):
        if seed in covered:
            continue
        block = Growth(lines).grown_from(seed)
        core = block.dense_core()
        found = [block]
        if fewest_wires <= len(core) < len(block.partners) and core.issuperset(lines.wires[seed]):
            # Phases with other wires can cut the core short, so the whole may still gain more.
            found.append(Growth(lines, core).grown_from(seed))
        block = max(found, key=lambda one: one.gain(one.partners))
        if len(block.partners) >= fewest_wires and (gain := block.gain(block.partners)) > 0:
            blocks.append((gain, block))
        # A block without gaps can't be bettered. The other side of its core may be a block too.
        is_whole = 2 * len(block.phases) >= len(block.partners) * (len(block.partners) - 1)
        is_inside = core.issuperset(lines.wires[seed])
        later = sorted(block.phases)[0 if is_whole else _RETRIES :]
        covered.update(i for i in later if core.issuperset(lines.wires[i]) == is_inside)
    return blocks


def _best_of(blocks: Sequence[_Found]) -> Growth:
    most = max(gain for gain, _ in blocks)
    equals: list[Growth] = []
    for gain, block in blocks:
        if gain == most and not (equals and equals[-1].members & block.members):
            equals.append(block)
    # Halving a long row of equal blocks keeps the search short.
    return equals[len(equals) // 2]
