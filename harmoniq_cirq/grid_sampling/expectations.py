"""Expectation values of sums of Pauli strings, from shots in a few bases."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq.execution.batch import bits_of
from harmoniq_cirq.grid_sampling.calls import Shots
from harmoniq_cirq.grid_sampling.programs import Program

_ROUNDING = 1e-9


class Observables:
    """The user's observables on the chip. Strings that agree on their common qubits share shots."""

    def __init__(self, program: Program, observables: Sequence[Any]) -> None:
        sums = [_on_the_chip(program, observable) for observable in observables]
        # A qubit that the circuit has measured itself is 0 or 1, where X and Y average to 0.
        collapsed = {qubit for op in program.measurements for qubit in op.qubits}
        terms = [
            (index, string)
            for index, total in enumerate(sums)
            for string in total
            if all(string[qubit] == cirq.Z for qubit in collapsed.intersection(string.qubits))
        ]
        self.qubits = sorted({qubit for _, string in terms for qubit in string.qubits})
        # For each string, as a letter for each qubit, its weight in each observable.
        self._weights: dict[str, np.ndarray] = {}
        for index, string in terms:
            letters = "".join(str(string.get(qubit, cirq.I)) for qubit in self.qubits)
            weights = self._weights.setdefault(letters, np.zeros(len(sums)))
            weights[index] += complex(string.coefficient).real
        self.constants = self._weights.pop("I" * len(self.qubits), np.zeros(len(sums)))
        self.bases = _bases_for(list(self._weights))

    def means(self, shots: Shots, points: int, readout_errors: np.ndarray | None) -> np.ndarray:
        """Returns `[point, observable]`. Each string uses every basis that shows it."""
        rows, width = shots.rows, len(self.qubits)
        signs = 1.0 - 2 * bits_of(shots.read, width)
        if readout_errors is not None:
            # With these in place of 1 and -1, each qubit's mean is the one before its errors.
            zero, one = readout_errors.T
            signs = (signs - (one - zero)) / (1 - zero - one)
        signs *= 1 - 2 * bits_of(rows.flip, width)
        total = np.tile(self.constants, (points, 1))
        for string, weights in self._weights.items():
            shown = np.array([_fits(string, basis) for basis in self.bases])[rows.basis]
            products = signs[shown][:, [letter != "I" for letter in string]].prod(axis=1)
            point, counts = rows.point[shown], rows.shots[shown]
            total += np.outer(
                np.bincount(point, counts * products) / np.bincount(point, counts), weights
            )
        return total


def _on_the_chip(program: Program, observable: Any) -> cirq.PauliSum:
    if program.source is not None and isinstance(observable, cirq.PauliSum | cirq.PauliString):
        observable = _without_strangers(cirq.PauliSum.wrap(observable), program.source.all_qubits())
    mapped = program.compiled.map_observable(observable)
    for string in mapped:
        weight = string.coefficient
        if cirq.is_parameterized(weight) or not abs(complex(weight).imag) <= _ROUNDING:
            raise ValueError(
                f"The observable has the coefficient {weight}, so it is not Hermitian. Give real "
                "numbers, and measure an imaginary part as an observable of its own."
            )
    return mapped


def _without_strangers(total: cirq.PauliSum, own: frozenset[cirq.Qid]) -> cirq.PauliSum:
    """Cirq's samplers take a qubit that the circuit lacks to be in |0>."""
    if not (strangers := sorted(set(total.qubits) - own)):
        return total
    warnings.warn(
        f"The observable acts on {strangers[0]}, which the circuit does not, so it is in |0>. "
        "Write observables on the circuit's own qubits, not on the chip's.",
        stacklevel=5,
    )
    kept = (s for s in total if all(s.get(qubit, cirq.Z) == cirq.Z for qubit in strangers))
    return cirq.PauliSum.from_pauli_strings(
        [
            cirq.PauliString({q: p for q, p in s.items() if q in own}, coefficient=s.coefficient)
            for s in kept
        ]
    )


def _fits(string: str, basis: str) -> bool:
    return all(a == b or "I" in (a, b) for a, b in zip(string, basis, strict=True))


def _bases_for(strings: Sequence[str]) -> list[str]:
    """Puts each string, the longest first, into the first basis that has room for it."""
    bases: list[str] = []
    for string in sorted(strings, key=lambda string: (string.count("I"), string)):
        index = next((k for k, basis in enumerate(bases) if _fits(string, basis)), len(bases))
        earlier = bases[index] if index < len(bases) else string
        bases[index : index + 1] = [
            "".join(b if a == "I" else a for a, b in zip(string, earlier, strict=True))
        ]
    return [basis.replace("I", "Z") for basis in bases]
