"""Grows one block of controlled phases from a given one, while it has the form of a QFT."""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from transpile.ir.one_qubit import Exponent, is_diagonal
from transpile.ir.operations import Operation, operation_wires, written_out
from transpile.ir.patterns import NetworkPattern
from transpile.ir.program import Phase, Program, Single

# On three wires, routing always takes fewer gates.
FEWEST_WIRES = 4
# So it does for plain CZ on fewer than these, which spares Toffoli gates a long search.
_FEWEST_WIRES_OF_CZ = 6
# A block that finds no phase in this many layers of the circuit is over.
_PATIENCE = 50


class Lines:
    """What each block's search needs to know of the operations, worked out once.

    Attributes:
        operations: The operations.
        wires: The wires of each.
        singles: For each phase and each of its wires, the one-qubit gates right before it.
        gates: Those of them from the first that is no Z rotation to the last.
        crowds: For each phase and each of its wires, how many phases lie between each two of that
            wire's gates, and the phase's own place in that list.
        width: How many wires have a gate with another.
        routed_phase: About what a controlled phase costs when it is routed, in CZ and in depth.
    """

    def __init__(self, operations: Sequence[Operation]) -> None:
        self.operations, self.wires = operations, list(map(operation_wires, operations))
        self.singles: dict[tuple[int, int], list[int]] = {}
        self.gates: dict[tuple[int, int], list[int]] = {}
        self.crowds: dict[int, list[tuple[list[int], int]]] = {}
        waiting: dict[int, list[int]] = collections.defaultdict(list)
        tilting: set[int] = set()
        sizes: dict[int, list[int]] = collections.defaultdict(lambda: [0, 0, 0])
        for index, (op, wires) in enumerate(zip(operations, self.wires, strict=True)):
            if isinstance(op, Single):
                waiting[op.wire].append(index)
                if not is_diagonal([op.factor]):
                    tilting.add(index)
                continue
            for wire in wires:
                if singles := waiting.pop(wire, None):
                    self.singles[index, wire] = singles
                    if turning := [k for k, i in enumerate(singles) if i in tilting]:
                        self.gates[index, wire] = singles[turning[0] : turning[-1] + 1]
                if (index, wire) in self.gates or not isinstance(op, Phase):
                    sizes[wire].append(0)
                sizes[wire][-2] += isinstance(op, Phase)
            if isinstance(op, Phase):
                self.crowds[index] = [(sizes[wire], len(sizes[wire]) - 2) for wire in wires]
        self.width = len(sizes)
        self.routed_phase = max(4, 2.6 + 0.4 * math.sqrt(self.width))

    def seeds(self, fewest_wires: int) -> Iterator[int]:
        """The phases with so many others round them that they may open a block."""
        for index, ((first, i), (second, j)) in self.crowds.items():
            fewest = min(first[i] + first[i + 1], second[j] + second[j + 1])
            phase = self.operations[index]
            is_cz = isinstance(phase, Phase) and phase.exponent in (1, -1)
            wires = max(fewest_wires, _FEWEST_WIRES_OF_CZ * is_cz)
            if max(first[i], second[j]) >= wires - 1 and fewest > wires // 3:
                yield index


class Growth:
    """A block that takes in controlled phases for as long as its wires still have an order.

    A wire's gate comes after its phases with earlier wires, and before those with later ones.

    Attributes:
        members: The indices of its operations.
        phases: Those of its controlled phases.
        partners: For each wire, the routed cost of its phase with each other wire.
    """

    def __init__(self, lines: Lines, wires: Collection[int] = ()) -> None:
        self.members: set[int] = set()
        self.phases: list[int] = []
        self.partners: dict[int, dict[int, float]] = {}
        self._lines, self._operations, self._allowed = lines, lines.operations, wires
        self._gates: dict[int, list[int]] = {}
        # For each wire, those that must come before it, as a bit mask.
        self._earlier: dict[int, int] = {}
        self._followed: set[int] = set()

    def grown_from(self, seed: int) -> Growth:
        """Takes in what it can from the seed on. A gate that it leaves out closes its wires."""
        closed: set[int] = set()
        skipped = []
        self.try_to_add(seed)
        for index in range(seed + 1, len(self._operations)):
            if index > self.phases[-1] + _PATIENCE * self._lines.width:
                break
            wires = self._lines.wires[index]
            if closed.isdisjoint(wires) and self.partners.keys().isdisjoint(wires):
                skipped.append(index)
            elif len(wires) == 1:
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
        if not isinstance(op, Phase) or (
            self._allowed and not (op.a in self._allowed and op.b in self._allowed)
        ):
            return False
        joined = [wire for wire in op[:2] if wire in self.partners]
        gates = {wire: gate for wire in joined if (gate := self._lines.gates.get((index, wire)))}
        order = []
        for wire, gate in gates.items():
            if wire in self._gates or not self._is_constant(gate):
                return False
            order += [(other, wire) for other in self.partners[wire]]
        order += [(w, op.a + op.b - w) for w in joined if w in gates or w in self._gates]
        if order and not self._try_to_order(order):
            return False
        self._gates |= gates
        for wire in joined:
            self.members.update(self._lines.singles.get((index, wire), ()))
        self._record(index, op)
        return True

    def _take_back(self, skipped: list[int]) -> None:
        """Adds the phases that were passed over because their wires joined only later."""
        closed: set[int] = set()
        for index in reversed(skipped):
            op, wires = self._operations[index], self._lines.wires[index]
            if closed.isdisjoint(wires) and all(wire in self.partners for wire in wires):
                if isinstance(op, Single) and is_diagonal([op.factor]):
                    self.members.add(index)
                    continue
                order = [(sum(wires) - wire, wire) for wire in wires if wire in self._gates]
                if isinstance(op, Phase) and self._try_to_order(order):
                    self._record(index, op)
                    continue
            closed.update(wires)

    def _is_constant(self, singles: list[int]) -> bool:
        return all(isinstance(factor, np.ndarray) for factor in self._factors(singles))

    def _factors(self, singles: Iterable[int]) -> list[np.ndarray]:
        return [self._operations[index].factor for index in singles]  # type: ignore[union-attr,misc]

    def _try_to_order(self, order: Iterable[tuple[int, int]]) -> bool:
        """Requires the first wire of each pair to come before the second, unless that can't be."""
        earlier, firsts = self._earlier, set()
        for first, second in order:
            if earlier.get(second, 0) >> first & 1:
                continue
            ahead = earlier.get(first, 0) | 1 << first
            if ahead >> second & 1:
                return False
            earlier = earlier | {second: earlier.get(second, 0) | ahead}
            if second in self._followed or second in firsts:
                earlier |= {
                    wire: mask | ahead for wire, mask in earlier.items() if mask >> second & 1
                }
            firsts.add(first)
        self._earlier = earlier
        self._followed |= firsts
        return True

    def _record(self, index: int, op: Phase) -> None:
        self.members.add(index)
        self.phases.append(index)
        cost = self._lines.routed_phase - 1.5 * (op.exponent in (1.0, -1.0))
        self.partners.setdefault(op.a, {})[op.b] = self.partners.setdefault(op.b, {})[op.a] = cost

    def gain(self, wires: Collection[int]) -> float:
        """About how many CZ a network on these wires saves over routing."""
        routed = sum(cost for a in wires for b, cost in self.partners[a].items() if b in wires)
        return routed / 2 - (len(wires) ** 2 - 1)

    def dense_core(self) -> set[int]:
        """The wires that gain the most, found by dropping the least connected one by one."""
        degrees = {wire: sum(costs.values()) for wire, costs in self.partners.items()}
        gain, most, core = self.gain(degrees), 0.0, set()
        while len(degrees) >= FEWEST_WIRES:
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
