"""Splits a circuit into groups of wires that share no gate, and so can be mapped apart."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from transpile.ir.fences import Barrier, fence_across
from transpile.ir.operations import Operation, operation_wires, written_out
from transpile.ir.program import count_pairs
from transpile.ir.reading import Reading


class Group(NamedTuple):
    """Wires that are mapped together. Unless `is_connected`, none has a gate with another."""

    wires: list[int]
    operations: list[Operation]
    is_connected: bool = True
    stays_in_place: bool = False


def groups_of(reading: Reading, *, with_ends: bool = False) -> list[Group]:
    """The groups of connected wires, those with the most gates first, and last all lone wires.

    `with_ends` connects also the wires on which a qubit starts and ends.
    """
    joined = {wire: {wire} for wire in range(reading.width)}
    # A barrier joins no wires. Each group gets its own part of it.
    acted_on = [() if isinstance(op, Barrier) else operation_wires(op) for op in reading.operations]
    for wires in {*acted_on, *(enumerate(reading.ends) if with_ends else ())}:
        for wire in wires[1:]:
            smaller, larger = sorted((joined[wires[0]], joined[wire]), key=len)
            if smaller is not larger:
                larger |= smaller
                joined |= dict.fromkeys(smaller, larger)
    # Two wires alone stay where they are, as users expect, unless the circuit swaps them itself.
    swapped = {wire for wire, end in enumerate(reading.ends) if wire != end}
    groups = {
        min(wires): Group(sorted(wires), [], True, len(wires) == 2 and not wires & swapped)
        for wires in {id(wires): wires for wires in joined.values()}.values()
    }
    group_of = {wire: group for group in groups.values() for wire in group.wires}
    for op, wires in zip(reading.operations, acted_on, strict=True):
        if isinstance(op, Barrier):
            for group in groups.values():
                group.operations.extend(operations_on(group.wires, [op]))
        else:
            group_of[wires[0]].operations.append(op)
    found = [group for group in groups.values() if len(group.wires) > 1]
    if len(found) > 1:
        found.sort(key=lambda group: (-count_pairs(written_out(group.operations)), group.wires))
    lone = [group for group in groups.values() if len(group.wires) == 1]
    rest = Group([g.wires[0] for g in lone], [op for g in lone for op in g.operations], False)
    return [*found, rest] if lone else found


def operations_on(wires: Collection[int], operations: Iterable[Operation]) -> list[Operation]:
    """The part of a circuit on wires that share no gate with the others."""
    found: list[Operation] = []
    for op in operations:
        if own := [wire for wire in operation_wires(op) if wire in wires]:
            found.append(fence_across(own, op.fence) if isinstance(op, Barrier) else op)
    return found
