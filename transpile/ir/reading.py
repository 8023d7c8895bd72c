"""A circuit as it was read: steps on numbered wires, and measurements that follow them all."""

from __future__ import annotations

import types
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import cirq
import sympy

from transpile.ir.fences import fence_in
from transpile.ir.operations import Operation, on_wires, operation_wires
from transpile.ir.patterns import ShiftPattern
from transpile.ir.stops import Fence


class Reading(NamedTuple):
    """A circuit on wires. Its i-th qubit starts on wire i.

    Attributes:
        operations: The gates.
        width: The number of wires. Those past the circuit's qubits start in |0>.
        ends: The wire on which each qubit ends, since a SWAP only renames wires.
        shifts: The expressions that must be integers.
        leftovers: The other wires that do not end in |0>, after a measurement or a reset.
        measurements: The measurements.
        tally: How often each thing was done that the report tells of, by its field there.
        final_barriers: The wires of each barrier that no gate follows, and that so costs nothing.
        final_resets: The qubits, by position, whose last reset is left out. They end on the wire
            that they had before it.
        keeps_symbols_linear: As in its `ReadingRules`.
    """

    operations: list[Operation]
    width: int
    ends: list[int]
    shifts: tuple[sympy.Expr, ...]
    leftovers: Sequence[int] = ()
    measurements: Sequence[Measurement] = ()
    tally: Mapping[str, int] = types.MappingProxyType({})
    final_barriers: Sequence[Sequence[int]] = ()
    final_resets: Sequence[int] = ()
    keeps_symbols_linear: bool = False

    @property
    def outputs(self) -> list[int]:
        """The wires that hold something at the end."""
        return [*self.ends, *self.leftovers]

    def symbolic_time_shifts(self) -> list[sympy.Expr]:
        patterns = (op for op in self.operations if isinstance(op, ShiftPattern))
        return [x for pattern in patterns for x in pattern.time_shifts if x is not None]


def with_barriers_set_aside(reading: Reading, final: Collection[Fence]) -> Reading:
    if not final:
        return reading
    wires = [operation_wires(op) for op in reading.operations if fence_in(op) in final]
    operations = [op for op in reading.operations if fence_in(op) not in final]
    return reading._replace(operations=operations, final_barriers=wires)


def without_wires(reading: Reading, unused: Collection[int]) -> Reading:
    """Takes out wires that hold nothing but pauses, and numbers the others anew."""
    if not (gone := set(unused)):
        return reading
    new = {wire: k for k, wire in enumerate(w for w in range(reading.width) if w not in gone)}

    def kept(wires: Sequence[int]) -> list[int]:
        return [new[wire] for wire in wires if wire in new]

    return reading._replace(
        operations=[on_wires(op, new) for op in reading.operations if kept(operation_wires(op))],
        width=len(new),
        ends=kept(reading.ends),
        leftovers=kept(reading.leftovers),
        measurements=[m._replace(wires=tuple(kept(m.wires))) for m in reading.measurements],
        final_barriers=list(map(kept, reading.final_barriers)),
    )


class Measurement(NamedTuple):
    """A measurement after all gates, of wires that no other one reads."""

    gate: cirq.MeasurementGate
    tags: tuple[Hashable, ...]
    wires: tuple[int, ...]
