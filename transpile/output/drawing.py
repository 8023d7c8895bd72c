"""What a picture of a layout needs to know of its chip, and that picture as text."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import cirq

from transpile.device.chip import Chip

LEGEND = (
    "The numbers are the input's bits, where 0 is the most significant. The letter a marks a\n"
    "helper qubit, which starts in 0. A dot is an unused qubit, and lines carry two-qubit gates."
)


@dataclasses.dataclass(frozen=True)
class ChipMap:
    """Each qubit's readout error, or None if it is unusable, and each usable pair's error."""

    qubits: dict[cirq.GridQubit, float | None]
    pairs: dict[tuple[cirq.GridQubit, cirq.GridQubit], float]

    @classmethod
    @functools.lru_cache(maxsize=8)
    def of(cls, chip: Chip) -> ChipMap:
        readout = {q: errors.readout for q, errors in zip(chip.qubits, chip.errors, strict=True)}
        pairs = {
            (chip.qubits[a], chip.qubits[b]): errors.total
            for a, others in enumerate(chip.pairs)
            for b, errors in others.items()
            if a < b
        }
        return cls({q: readout.get(q) for q in sorted(chip.device.metadata.qubit_set)}, pairs)

    def to_dict(self) -> dict[str, Any]:
        return {
            "qubits": [[q.row, q.col, error] for q, error in self.qubits.items()],
            "pairs": [[a.row, a.col, b.row, b.col, error] for (a, b), error in self.pairs.items()],
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> ChipMap:
        at = cirq.GridQubit
        return cls(
            {at(row, column): error for row, column, error in fields["qubits"]},
            {(at(*pair[:2]), at(*pair[2:4])): pair[4] for pair in fields["pairs"]},
        )


def used_pairs(circuit: cirq.AbstractCircuit) -> set[frozenset[cirq.Qid]]:
    return {
        frozenset(op.qubits)
        for op in circuit.all_operations()
        if len(op.qubits) == 2 and not isinstance(op.gate, cirq.MeasurementGate | cirq.WaitGate)
    }


def layout_labels(circuit: cirq.Circuit, register: Sequence[cirq.Qid]) -> dict[cirq.Qid, str]:
    return dict.fromkeys(circuit.all_qubits(), "a") | {q: str(i) for i, q in enumerate(register)}


def draw_layout(
    device_qubits: Collection[cirq.GridQubit], circuit: cirq.Circuit, register: Sequence[cirq.Qid]
) -> str:
    """Draws every qubit of the device, and the pairs that the circuit uses."""
    labels, pairs = layout_labels(circuit, register), used_pairs(circuit)
    rows = range(min(q.row for q in device_qubits), max(q.row for q in device_qubits) + 1)
    columns = range(min(q.col for q in device_qubits), max(q.col for q in device_qubits) + 1)
    lines = ["    " + "".join(f"{column:<4}" for column in columns)]
    for row in rows:
        across, down = f"{row:>2}  ", "    "
        for column in columns:
            qubit = cirq.GridQubit(row, column)
            right, below = cirq.GridQubit(row, column + 1), cirq.GridQubit(row + 1, column)
            label = labels.get(qubit, "." if qubit in device_qubits else "")
            across += label.ljust(4, "-" if {qubit, right} in pairs else " ")
            down += "|   " if {qubit, below} in pairs else "    "
        lines += [across, down]
    return "\n".join(line.rstrip() for line in [*lines, LEGEND])
