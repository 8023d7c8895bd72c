"""Defers measurements to the end of a circuit, which is the only place where Willow has them.

To measure a qubit is to copy its bit onto a fresh one, which can be read at any later time, and
which can control gates until then (Nielsen and Chuang, section 4.4). If nothing changes the qubit's
bit afterwards, the copy is left out, and the qubit itself is read.
"""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

import cirq

from transpile.decomposition.matrices import matrix_of
from transpile.decomposition.own_parts import is_unitary
from transpile.ir.operations import Operation, changed_wires, is_idle, on_wires, operation_wires
from transpile.ir.program import controlled_x
from transpile.ir.reading import Measurement
from transpile.limits import UnreadableError
from transpile.reading.conditions import Bit, terms_of
from transpile.reading.wires import Wires


@dataclasses.dataclass
class _Copy:
    """The CNOT, at `position` among the operations, that copies a measured wire."""

    position: int
    source: int
    is_needed: bool = False
    controls_gates: bool = False


class Deferrer:
    """Takes a circuit's measurements as they are read. Until `finish`, copy k is on wire `~k`."""

    def __init__(self, operations: list[Operation], wires: Wires) -> None:
        self._operations, self._wires = operations, wires
        self._copies: list[_Copy] = []
        self._measurements: list[Measurement] = []
        self._records: dict[cirq.MeasurementKey, list[list[Bit]]] = collections.defaultdict(list)

    def measure(
        self, gate: cirq.MeasurementGate, tags: tuple[Hashable, ...], wires: Sequence[int]
    ) -> None:
        if gate.confusion_map:
            raise UnreadableError("a confusion map is simulated noise", "Leave the map out.")
        bits = []
        for wire, is_inverted in zip(wires, gate.full_invert_mask(), strict=True):
            stand_in = cirq.ops.CleanQubit(len(self._copies), prefix="harmoniq_bit")
            self._wires[stand_in] = ~len(self._copies)
            self._copies.append(_Copy(len(self._operations), wire))
            self._operations.append(controlled_x(wire, self._wires[stand_in]))
            bits.append(Bit(stand_in, bool(is_inverted)))
        self._records[gate.mkey].append(bits)
        self._measurements.append(
            Measurement(gate, tags, tuple(self._wires[bit.qubit] for bit in bits))
        )

    def controlled(
        self, op: cirq.Operation, conditions: Iterable[cirq.Condition]
    ) -> Iterator[cirq.Operation]:
        """Yields gates that apply `op` under these conditions, with the copies as controls."""
        targets = {self._wires[qubit] for qubit in op.qubits}
        terms = terms_of(conditions, self._records, is_own_inverse=_is_own_inverse(op))
        for wishes, power in sorted((sorted(wishes), power) for wishes, power in terms.items()):
            for qubit, _ in wishes:
                copy = self._copies[~self._wires[qubit]]
                copy.is_needed |= copy.source in targets
                copy.controls_gates = True
            flips = [cirq.X(qubit) for qubit, value in wishes if not value]
            controls = [qubit for qubit, _ in wishes]
            yield from flips
            yield from (factor.controlled_by(*controls) for factor in _power(op, power))
            yield from flips

    def finish(self, ends: Collection[int]) -> tuple[list[Operation], list[Measurement], int]:
        """Returns the gates, the measurements, and how many measured bits were not final."""
        if not self._copies:
            return self._operations, [], 0
        copy_at = {copy.position: k for k, copy in enumerate(self._copies)}
        wire_of: dict[int, int] = {}
        kept: list[Operation] = []
        deferred = 0
        # The wires on which anything happens from here on, and those whose bit may change.
        used, changed = set(range(self._wires.width)).difference(ends), set[int]()
        for position in reversed(range(self._copies[0].position, len(self._operations))):
            op = self._operations[position]
            if (k := copy_at.get(position)) is None:
                changed.update(changed_wires(op))
                kept.append(op)
            else:
                copy = self._copies[k]
                deferred += copy.controls_gates or copy.source in used
                if copy.is_needed or copy.source in changed:
                    kept.append(op)
                else:
                    wire_of[~k] = copy.source
                    # A qubit is read only once, so an earlier measurement of it needs its copy.
                    changed.add(copy.source)
            if not is_idle(op):
                used.update(operation_wires(op))
        # An ancilla that is clean at the end may have been busy when the copy was made.
        for k in range(len(self._copies)):
            if ~k not in wire_of:
                wire_of[~k] = self._wires.width
                self._wires.width += 1
        wire_of |= {wire: wire for wire in range(self._wires.width)}
        operations = self._operations[: self._copies[0].position]
        operations += [
            on_wires(op, wire_of) if min(operation_wires(op)) < 0 else op for op in reversed(kept)
        ]
        measurements = [
            found._replace(wires=tuple(wire_of[wire] for wire in found.wires))
            for found in self._measurements
        ]
        return operations, measurements, deferred


def _is_own_inverse(op: cirq.Operation) -> bool:
    if len(op.qubits) > 3 or not cirq.has_unitary(op):
        return False
    matrix = cirq.unitary(op)
    return cirq.allclose_up_to_global_phase(matrix, matrix.conj().T, rtol=0, atol=1e-12)


def _power(op: cirq.Operation, power: int) -> list[cirq.Operation]:
    if power > 0:
        return [op] * power
    inverse = cirq.inverse(op, None)
    if inverse is None and is_unitary(op):
        inverse = cirq.MatrixGate(matrix_of(op).conj().T).on(*op.qubits)
    if inverse is None:
        raise UnreadableError(
            "its condition needs its inverse, which Cirq does not know", "Resolve its symbols."
        )
    return [inverse] * -power
