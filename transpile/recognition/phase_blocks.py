"""Finds blocks of controlled phases, such as a QFT or a chirp, that a network can compile."""

from __future__ import annotations

import collections
import functools
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from transpile.ir.one_qubit import Exponent, is_diagonal
from transpile.ir.program import Phase, Program, Single
from transpile.recognition.patterns import NetworkPattern, Operation, operation_wires, written_out

# On three wires, routing always takes fewer gates.
_FEWEST_WIRES = 4
# About what a controlled phase costs in CZ when it is routed. These only pick blocks to try.
_ROUTED_PHASE, _ROUTED_CZ = 4.0, 2.5


def find_networks(operations: Sequence[Operation]) -> list[Operation]:
    """Replaces each block that is dense enough with a pattern, the most promising first."""
    best = _best_block(operations)
    if best is None:
        return list(operations)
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
    return [*find_networks(before), best.pattern(), *find_networks(after)]


def as_one_network(operations: Sequence[Operation]) -> list[Operation] | None:
    """Takes all two-qubit gates for one network, however sparse, if they have that form."""
    block = _Growth(operations)
    joined = [i for i, op in enumerate(operations) if not isinstance(op, Single)]
    if not all(map(block.try_to_add, joined)) or len(block.partners) < _FEWEST_WIRES:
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


def _best_block(operations: Sequence[Operation]) -> _Growth | None:
    blocks = []
    covered: set[int] = set()
    for seed, op in enumerate(operations):
        if not isinstance(op, Phase) or seed in covered:
            continue
        block = _Growth(operations).grown_from(seed)
        core = block.dense_core()
        if op.a in core and op.b in core:
            if len(core) < len(block.partners):
                block = _Growth(operations, core).grown_from(seed)
            if len(block.partners) >= _FEWEST_WIRES and block.gain(block.partners) > 0:
                blocks.append((block.gain(block.partners), block))
                # Stray gates before a block can spoil it, so its first phases get their own try.
                covered.update(sorted(block.phases)[2 * len(block.partners) :])
    most = max((gain for gain, _ in blocks), default=0)
    equals: list[_Growth] = []
    for gain, block in blocks:
        if gain == most and not (equals and equals[-1].members & block.members):
            equals.append(block)
    # Halving a long row of equal blocks keeps the search short.
    return equals[len(equals) // 2] if equals else None


class _Growth:
    """A block that takes in controlled phases for as long as its wires still have an order.

    A wire's gate comes after its phases with earlier wires, and before those with later ones.

    Attributes:
        members: The indices of its operations.
        phases: Those of its controlled phases.
        partners: For each wire, the routed cost of its phase with each other wire.
    """

    def __init__(self, operations: Sequence[Operation], wires: Collection[int] = ()) -> None:
        self.members: set[int] = set()
        self.phases: list[int] = []
        self.partners: dict[int, dict[int, float]] = {}
        self._operations, self._allowed = operations, wires
        self._last_phase: dict[int, int] = {}
        self._gates: dict[int, list[int]] = {}
        # For each wire, those that must come before it, as a bit mask.
        self._earlier: dict[int, int] = {}

    def grown_from(self, seed: int) -> _Growth:
        """Takes in what it can from the seed on. A gate that it leaves out closes its wires."""
        closed: set[int] = set()
        skipped = []
        self.try_to_add(seed)
        for index in range(seed + 1, len(self._operations)):
            op = self._operations[index]
            wires = operation_wires(op)
            if closed.isdisjoint(wires) and self.partners.keys().isdisjoint(wires):
                skipped.append(index)
            elif isinstance(op, Single):
                continue
            elif not (closed.isdisjoint(wires) and self.try_to_add(index)):
                closed.update(wires)
                if closed.issuperset(self.partners):
                    break
        self._take_back(skipped)
        return self

    def try_to_add(self, index: int) -> bool:
        """Adds a controlled phase, with the one-qubit gates since its wires' last ones."""
        op = self._operations[index]
        if not isinstance(op, Phase) or not all(map(self._allows, (op.a, op.b))):
            return False
        between = {wire: self._singles_since_last_phase(wire, index) for wire in (op.a, op.b)}
        gates = {wire: gate for wire in between if (gate := self._gate_in(between[wire]))}
        if any(wire in self._gates or not self._is_constant(gates[wire]) for wire in gates):
            return False
        order = [(other, wire) for wire in gates for other in self.partners[wire]]
        order += [(w, op.a + op.b - w) for w in between if w in gates or w in self._gates]
        if not self._try_to_order(order):
            return False
        self._gates |= gates
        self._last_phase |= dict.fromkeys(between, index)
        self.members.update(*between.values())
        self._record(index, op)
        return True

    def _take_back(self, skipped: list[int]) -> None:
        """Adds the phases that were passed over because their wires joined only later."""
        closed: set[int] = set()
        for index in reversed(skipped):
            op = self._operations[index]
            wires = operation_wires(op)
            if closed.isdisjoint(wires) and all(wire in self.partners for wire in wires):
                if isinstance(op, Single) and is_diagonal([op.factor]):
                    self.members.add(index)
                    continue
                order = [(sum(wires) - wire, wire) for wire in wires if wire in self._gates]
                if isinstance(op, Phase) and self._try_to_order(order):
                    self._record(index, op)
                    continue
            closed.update(wires)

    def _allows(self, wire: int) -> bool:
        return not self._allowed or wire in self._allowed

    def _singles_since_last_phase(self, wire: int, index: int) -> list[int]:
        return [
            i
            for i in range(self._last_phase.get(wire, index) + 1, index)
            if isinstance(op := self._operations[i], Single) and op.wire == wire
        ]

    def _gate_in(self, singles: list[int]) -> list[int]:
        """The one-qubit gates from the first that is no Z rotation to the last."""
        turning = [k for k, f in enumerate(self._factors(singles)) if not is_diagonal([f])]
        return singles[turning[0] : turning[-1] + 1] if turning else []

    def _is_constant(self, singles: list[int]) -> bool:
        return all(isinstance(factor, np.ndarray) for factor in self._factors(singles))

    def _factors(self, singles: Iterable[int]) -> list[np.ndarray]:
        return [self._operations[index].factor for index in singles]  # type: ignore[union-attr,misc]

    def _try_to_order(self, order: Iterable[tuple[int, int]]) -> bool:
        """Requires the first wire of each pair to come before the second, unless that can't be."""
        earlier = self._earlier
        for first, second in order:
            if earlier.get(second, 0) >> first & 1:
                continue
            ahead = earlier.get(first, 0) | 1 << first
            if ahead >> second & 1:
                return False
            earlier = {
                wire: mask | ahead if wire == second or mask >> second & 1 else mask
                for wire, mask in ({second: 0} | earlier).items()
            }
        self._earlier = earlier
        return True

    def _record(self, index: int, op: Phase) -> None:
        self.members.add(index)
        self.phases.append(index)
        cost = _ROUTED_CZ if op.exponent in (1.0, -1.0) else _ROUTED_PHASE
        self.partners.setdefault(op.a, {})[op.b] = self.partners.setdefault(op.b, {})[op.a] = cost

    def gain(self, wires: Collection[int]) -> float:
        """About how many CZ a network on these wires saves over routing."""
        routed = sum(cost for a in wires for b, cost in self.partners[a].items() if b in wires)
        return routed / 2 - (len(wires) ** 2 - 1)

    def dense_core(self) -> set[int]:
        """The wires that gain the most, found by dropping the least connected one by one."""
        degrees = {wire: sum(costs.values()) for wire, costs in self.partners.items()}
        gain, most, core = self.gain(degrees), 0.0, set()
        while len(degrees) >= _FEWEST_WIRES:
            if gain > most:
                most, core = gain, set(degrees)
            weakest = min(degrees, key=degrees.__getitem__)
            gain += 2 * len(degrees) - 1 - degrees.pop(weakest)
            for other in self.partners[weakest].keys() & degrees.keys():
                degrees[other] -= self.partners[weakest][other]
        return core

    def pattern(self) -> NetworkPattern:
        exponents: dict[frozenset[int], Exponent] = collections.defaultdict(int)
        before: Program = []
        after: Program = []
        for index in sorted(self.members):
            op = self._operations[index]
            if isinstance(op, Phase):
                exponents[frozenset((op.a, op.b))] += op.exponent
            elif isinstance(op, Single) and index not in (gate := self._gates.get(op.wire, [])):
                (before if gate and index < gate[0] else after).append(op)
        gates = {
            wire: functools.reduce(np.matmul, self._factors(reversed(singles)))
            for wire, singles in self._gates.items()
        }
        wires = sorted(self.partners, key=lambda w: (self._earlier.get(w, 0).bit_count(), w))
        steps = written_out(self._operations[index] for index in sorted(self.members))
        return NetworkPattern(tuple(wires), gates, dict(exponents), before, after, steps)
