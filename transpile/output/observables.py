"""Observables in Cirq's or Qiskit's form, and where they stand on the chip."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cirq

_PAULIS = {"X": cirq.X, "Y": cirq.Y, "Z": cirq.Z}


def mapped_observable(
    observable: Any,
    place_of: Callable[[cirq.Qid], cirq.Qid | None],
    places: Sequence[cirq.Qid | None],
    declared: int,
) -> cirq.PauliSum:
    """Moves an observable. A qubit whose place is None is in |0>, where Z is 1, and X and Y are 0.

    Args:
        observable: A Cirq observable, or Qiskit's `SparsePauliOp` or `Pauli`.
        place_of: Gives the place of each of Cirq's qubits.
        places: The place of each of Qiskit's, by its number.
        declared: How many qubits the circuit had in Qiskit or OpenQASM, or 0.
    """
    strings = []
    for coefficient, factors in _terms(observable, place_of, places, declared):
        if all(pauli == cirq.Z for place, pauli in factors if place is None):
            paulis = {place: pauli for place, pauli in factors if place is not None}
            strings.append(cirq.PauliString[cirq.Qid](paulis, coefficient=coefficient))
    return cirq.PauliSum.from_pauli_strings(strings)


def _terms(
    observable: Any,
    place_of: Callable[[cirq.Qid], cirq.Qid | None],
    places: Sequence[cirq.Qid | None],
    declared: int,
) -> list[tuple[Any, list[tuple[cirq.Qid | None, cirq.Pauli]]]]:
    if not type(observable).__module__.startswith("qiskit"):
        is_pauli = isinstance(observable, cirq.PauliSum | cirq.PauliString | int | float | complex)
        if not is_pauli and getattr(observable, "gate", None) != cirq.I:
            raise _no_observable(observable)
        return [
            (string.coefficient, [(place_of(qubit), pauli) for qubit, pauli in string.items()])
            for string in cirq.PauliSum.wrap(observable if is_pauli else 1)
        ]
    if hasattr(observable, "to_label"):
        letters = observable.to_label().lstrip("-i")
        terms = [(letters, (-1j) ** int(observable.phase))]
    elif hasattr(observable, "paulis"):
        terms = observable.to_list()
    else:
        raise _no_observable(observable)
    if observable.num_qubits > len(places):
        raise ValueError(
            f"The observable has {observable.num_qubits} qubits, and the circuit {len(places)}. "
            "Write it for the circuit as it was before compiling."
        )
    if observable.num_qubits < declared:
        raise ValueError(
            f"The observable is {observable.num_qubits} wide, and the circuit has {declared} "
            "qubits. If Qiskit has transpiled the circuit, use "
            "observable.apply_layout(circuit.layout). Otherwise, write I for the other qubits."
        )
    if any(getattr(coefficient, "parameters", None) for _, coefficient in terms):
        raise ValueError("The observable has parameters. Assign them first.")
    # Qiskit writes qubit 0 last.
    return [
        (complex(weight), [(places[k], _PAULIS[p]) for k, p in enumerate(label[::-1]) if p != "I"])
        for label, weight in terms
    ]


def _no_observable(given: Any) -> ValueError:
    return ValueError(
        f"A {type(given).__name__} is no observable. Give a cirq.PauliSum or cirq.PauliString, "
        "such as cirq.Z(a) * cirq.X(b), or Qiskit's SparsePauliOp."
    )
