"""Finds out which of a circuit's barriers part gates, and so which swaps must stay gates."""

from __future__ import annotations

import collections
from collections.abc import Collection, Sequence

from transpile.ir.fences import fence_in
from transpile.ir.operations import Operation, is_idle, operation_wires
from transpile.ir.program import is_controlled_x
from transpile.ir.stops import Fence


class Swaps:
    """A SWAP only renames its wires, which moves it to the circuit's end, past any barrier.

    Whether one follows shows only later. So the circuit is read again, with those swaps `kept`.
    """

    def __init__(self, kept: Collection[int]) -> None:
        self._kept, self._count = kept, 0
        # By the number of operations before them, the renamed swaps' numbers and wires.
        self._renamed: dict[int, list[tuple[int, Sequence[int]]]] = collections.defaultdict(list)

    def may_rename(self, position: int, wires: Sequence[int]) -> bool:
        self._count += 1
        if self._count not in self._kept:
            self._renamed[position].append((self._count, wires))
        return self._count not in self._kept

    def against_barriers(self, operations: Sequence[Operation]) -> tuple[set[Fence], set[int]]:
        """Returns the barriers that no gate follows, and the swaps that cross any other."""
        final: set[Fence] = set()
        crossing: set[int] = set()
        # The wires that have a gate from here on, and those that have a barrier between gates.
        busy, fenced = set[int](), set[int]()
        for position in reversed(range(len(operations) + 1)):
            for number, wires in self._renamed.get(position, ()):
                busy.update(wires)
                if not fenced.isdisjoint(wires):
                    crossing.add(number)
            if not position:
                break
            wires = operation_wires(op := operations[position - 1])
            if fence := fence_in(op):
                if busy.isdisjoint(wires):
                    final.add(fence)
                else:
                    fenced.update(wires)
                    busy.update(wires)
            elif not (is_idle(op) or (is_controlled_x(op) and wires[1] < 0)):
                # A CNOT onto a wire below 0 stands for a measurement.
                busy.update(wires)
        return final, crossing
