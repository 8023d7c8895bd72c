"""Where a compiled circuit loses its fidelity, qubit by qubit, and when each qubit is at risk."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import cirq

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.native.schedule import Schedule


class QubitBreakdown(NamedTuple):
    """One qubit's part. A loss is minus the logarithm of a fidelity, so that losses add up.

    Attributes:
        two_qubit_gates: Half the loss in each two-qubit gate that acts on it.
        one_qubit_gates: The loss in its one-qubit gates.
        decay: The loss to relaxation and dephasing, in gates and between them.
        readout: The loss in measuring it, or 0 if it is not measured.
        start_ns: When it stops being sure to be |0>.
        stop_ns: When it is |0> again, or the circuit ends.
    """

    two_qubit_gates: float
    one_qubit_gates: float
    decay: float
    readout: float
    start_ns: float
    stop_ns: float


@dataclasses.dataclass(frozen=True)
class Breakdown:
    """Each qubit's part, and how long a layer of one- and of two-qubit gates takes."""

    qubits: dict[cirq.GridQubit, QubitBreakdown]
    one_qubit_ns: float
    two_qubit_ns: float

    @classmethod
    def of(cls, layers: Schedule, usage: Usage, chip: Chip) -> Breakdown:
        starts, _ = layers.times(chip.single_ns, chip.pair_ns)
        in_pairs = dict.fromkeys(layers.live, 0.0)
        for a, b in usage.pair_gates:
            half = usage.pair_weight(a, b) * chip.pairs[a][b].loss / 2
            in_pairs[a], in_pairs[b] = in_pairs[a] + half, in_pairs[b] + half
        qubits = {}
        for wire, (first, _) in layers.live.items():
            errors = usage.wire_errors(wire, chip.errors[wire].rates)
            pulses = usage.harm({kind: e for kind, e in errors.items() if kind.endswith("gates")})
            readout = usage.readout_loss(wire, chip.errors[wire].rates)
            losses = (in_pairs[wire], pulses, usage.harm(errors) - pulses, readout)
            span = (starts[first], starts[first] + usage.live_ns[wire])
            qubits[chip.qubits[wire]] = QubitBreakdown(*map(float, (*losses, *span)))
        return cls(qubits, chip.single_ns, chip.pair_ns)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"qubits": [[q.row, q.col, *part] for q, part in self.qubits.items()]}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any] | None) -> Breakdown | None:
        """Returns None for a file from before breakdowns were stored."""
        if fields is None:
            return None
        qubits = {cirq.GridQubit(*row[:2]): QubitBreakdown(*row[2:]) for row in fields["qubits"]}
        return cls(qubits, fields["one_qubit_ns"], fields["two_qubit_ns"])
