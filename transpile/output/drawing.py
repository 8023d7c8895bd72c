"""What a picture of a layout needs to know, and that picture as text."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import cirq

from transpile.cost.breakdown import Breakdown
from transpile.device.chip import Chip

_BITS = (
    "The numbers are the input's bits, where 0 is the most significant. The letter a marks a\n"
    "helper qubit, which starts in 0. A dot is an unused qubit, and lines carry two-qubit gates."
)
_NAMES = (
    "Each of your qubits is named where it starts. A star marks a helper qubit, which starts in "
    "0.\nA dot is an unused qubit, and lines carry two-qubit gates."
)
_LONGEST_LABEL = 8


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


class _Placed(Protocol):
    def _footprint(self) -> Footprint: ...


@dataclasses.dataclass(frozen=True)
class Footprint:
    """Where a circuit lies on its chip.

    Attributes:
        circuit: Its native gates and measurements.
        register: The qubits of its input, in their order.
        chip: The whole chip; None for a run from an older file.
        breakdown: Its losses by qubit; None for any older file.
        names: What the user calls the register's qubits, or None if they are a number's bits.
    """

    circuit: cirq.Circuit
    register: Sequence[cirq.GridQubit]
    chip: ChipMap | None
    breakdown: Breakdown | None
    names: Sequence[str] | None = None

    @staticmethod
    def of(placed: _Placed) -> Footprint:
        """Takes a compiled circuit or a pipeline, whose public classes don't offer this."""
        return placed._footprint()

    def pairs(self) -> set[frozenset[cirq.Qid]]:
        return {
            frozenset(op.qubits)
            for op in self.circuit.all_operations()
            if len(op.qubits) == 2 and not isinstance(op.gate, cirq.MeasurementGate | cirq.WaitGate)
        }

    def labels(self) -> dict[Any, str]:
        """A short label for each qubit in use, the register first."""
        own = map(str, range(len(self.register))) if self.names is None else map(_short, self.names)
        labels = dict[Any, str](zip(self.register, own, strict=True))
        others = sorted(self.circuit.all_qubits().difference(labels))
        return labels | dict.fromkeys(others, "a" if self.names is None else "*")

    def drawing(self) -> str:
        """Draws the chip in text. Long labels leave room only for the part that is in use."""
        labels, pairs = self.labels(), self.pairs()
        on_chip = self.chip.qubits if self.chip else labels
        width = max(4, 2 + max(map(len, labels.values())) * (self.names is not None))
        shown = on_chip if width == 4 else labels
        rows = range(min(q.row for q in shown), max(q.row for q in shown) + 1)
        columns = range(min(q.col for q in shown), max(q.col for q in shown) + 1)
        lines = ["    " + "".join(str(column).ljust(width) for column in columns)]
        for row in rows:
            across, down = f"{row:>2}  ", "    "
            for column in columns:
                qubit = cirq.GridQubit(row, column)
                right, below = cirq.GridQubit(row, column + 1), cirq.GridQubit(row + 1, column)
                label = labels.get(qubit, "." if qubit in on_chip else "")
                across += label.ljust(width, "-" if {qubit, right} in pairs else " ")
                down += ("|" if {qubit, below} in pairs else "").ljust(width)
            lines += [across, down]
        return "\n".join(
            line.rstrip() for line in [*lines, _BITS if self.names is None else _NAMES]
        )


def _short(name: str) -> str:
    """The end of a long name is kept, since that is where its number stands."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= _LONGEST_LABEL else f"{name[:2]}..{name[4 - _LONGEST_LABEL :]}"
