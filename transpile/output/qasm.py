"""OpenQASM 2 for a native circuit, in which each native gate stays one gate."""

from __future__ import annotations

from collections.abc import Sequence

import cirq

from transpile.native.synthesis import NATIVE_GATES

_INCLUDE = 'include "qelib1.inc";\n'
# The standard library lacks Sycamore's gates. These are equal to them up to a global phase.
_DEFINITIONS = {
    "sqrt_iswap": "rx(pi/2) a; rx(pi/2) b; cx a,b; rx(-pi/4) a; rz(-pi/4) b; cx a,b; "
    "rx(-pi/2) a; rx(-pi/2) b;",
    "syc": "sdg a; sdg b; cu1(5*pi/6) a,b; cx a,b; cx b,a; cx a,b;",
}


class _Defined(cirq.Gate):
    """Stands in for a gate that the file defines."""

    def __init__(self, name: str) -> None:
        self._name = name

    def _num_qubits_(self) -> int:
        return 2

    def _qasm_(self, args: cirq.QasmArgs, qubits: Sequence[cirq.Qid]) -> str:
        return args.format(self._name + " {0},{1};\n", *qubits)


def to_qasm(
    circuit: cirq.Circuit,
    gateset: str,
    inputs: Sequence[cirq.Qid],
    outputs: Sequence[cirq.Qid],
    title: str,
) -> str:
    """Writes a resolved circuit with its inputs first, under a header that gives both orders."""
    order = [*inputs, *sorted(circuit.all_qubits() - set(inputs))]
    starts, ends = (" ".join(f"q[{order.index(q)}]" for q in side) for side in (inputs, outputs))

    def writable(op: cirq.Operation) -> cirq.OP_TREE:
        if gateset in _DEFINITIONS and op.gate == NATIVE_GATES[gateset]:
            return _Defined(gateset).on(*op.qubits)
        if isinstance(op.gate, cirq.MeasurementGate):
            # A key goes into a comment, which a control character would end.
            key = "".join(c if c.isprintable() else " " for c in cirq.measurement_key_name(op))
            return op.gate.with_key(cirq.MeasurementKey.parse_serialized(key)).on(*op.qubits)
        return op

    header = f"{title}\ninput: {starts}\noutput: {ends}"
    text = circuit.map_operations(writable).to_qasm(header, precision=15, qubit_order=order)
    if gateset not in _DEFINITIONS:
        return text
    return text.replace(
        _INCLUDE, f"{_INCLUDE}gate {gateset} a,b {{ {_DEFINITIONS[gateset]} }}\n", 1
    )
