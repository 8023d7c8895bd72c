"""The kinds of source, behind one face."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import cirq
import sympy

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq.circuits.weyl import WeylGate
from harmoniq_cirq.verification.branches import Values
from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.cirq_reading import cirq_expressions, read_cirq
from harmoniq_cirq.verification.qiskit_reading import is_qiskit, qiskit_expressions, read_qiskit
from harmoniq_cirq.verification.steps import Reading
from harmoniq_cirq.verification.symbols import names_in


class Source(NamedTuple):
    """`integers` are the symbols of its shifts. `gate` or `qiskit` is itself, if of that kind."""

    qubits: list[cirq.Qid]
    expressions: Collection[sympy.Expr]
    read: Callable[[Values, Budget], Reading]
    integers: frozenset[str] = frozenset()
    gate: WeylGate | None = None
    qiskit: Any = None

    @property
    def names(self) -> set[str]:
        return names_in(self.expressions)


def source_of(source: Any) -> Source:
    if is_qiskit(source):
        qubits = list[cirq.Qid](cirq.LineQubit.range(source.num_qubits))
        read = functools.partial(read_qiskit, source)
        return Source(qubits, list(qiskit_expressions(source)), read, qiskit=source)
    if isinstance(source, WeylGate):
        circuit = cirq.Circuit(source.on(*cirq.LineQubit.range(source.num_qubits())))
        return source_of(circuit)._replace(gate=source)
    if not isinstance(source, cirq.AbstractCircuit):
        raise WrongTypeError(
            f"source takes a Cirq or Qiskit circuit or a WeylGate, not a {type(source).__name__}. "
            "Give the circuit as it was before compiling, and then the compiled one."
        )
    qubits = sorted(source.all_qubits())
    integers = frozenset(names_in(cirq_expressions(source, WeylGate)))
    read = functools.partial(read_cirq, source, qubits)
    return Source(qubits, cirq_expressions(source), read, integers)
