"""Seeded faults, and an oracle that follows each outcome in Cirq's own matrices."""

import copy
import json

import cirq
import numpy as np


def with_circuit(compiled, circuit):
    """The compiled circuit with other gates, by way of its stored form."""
    fields = json.loads(compiled.to_json()) | {"circuit": json.loads(cirq.to_json(circuit))}
    return type(compiled).from_json(json.dumps(fields))


def with_fault(compiled, share, gate=cirq.T):
    """Adds a gate before or after a two-qubit gate, at this share of the way through them."""
    circuit = compiled.circuit
    pairs = list(circuit.findall_operations(_is_pair))
    index, op = pairs[round(share * (len(pairs) - 1))]
    circuit.insert(index + (share == 1), cirq.Moment(gate.on(op.qubits[0])))
    return with_circuit(compiled, circuit)


def _is_pair(op):
    return len(op.qubits) == 2 and not cirq.is_measurement(op)


def final_mixture(circuit, outputs):
    """For each history of measured bits, the unnormalised state of the outputs."""
    qubits = [*outputs, *sorted(circuit.all_qubits() - set(outputs))]
    start = np.zeros([2] * len(qubits), dtype=complex)
    start.flat[0] = 1
    branches = [(start, cirq.ClassicalDataDictionaryStore())]
    for op in circuit.all_operations():
        axes = list(map(qubits.index, op.qubits))
        branches = [
            b for old in branches for b in _branches(op, axes, *old) if abs(b[0]).max() > 1e-9
        ]
    found = {}
    for state, data in branches:
        history = tuple(sorted((str(key), tuple(bits)) for key, bits in data.records.items()))
        rows = state.reshape(2 ** len(outputs), -1)
        found[history] = found.get(history, 0) + rows @ rows.conj().T
    return found


def _branches(op, axes, state, data):
    if not all(condition.resolve(data) for condition in op.classical_controls):
        yield state, data
        return
    op = op.without_classical_controls()
    for outcome, matrix in enumerate(cirq.kraus(op)):
        after = data
        if cirq.is_measurement(op):
            after = copy.deepcopy(data)
            bits = cirq.big_endian_int_to_bits(outcome, bit_count=len(axes))
            bits = [int(b ^ m) for b, m in zip(bits, op.gate.full_invert_mask(), strict=True)]
            after.record_measurement(op.gate.mkey, bits, op.qubits)
        yield cirq.targeted_left_multiply(matrix.reshape([2, 2] * len(axes)), state, axes), after


def distance(first, second):
    return max(abs(first.get(key, 0) - second.get(key, 0)).max() for key in {*first, *second})


def distance_on(preparation, source, compiled, values=None):
    """How far the two circuits' results are apart on that input."""
    qubits = sorted(source.all_qubits())
    places = dict(zip(qubits, compiled.input_qubits, strict=True))
    return distance(
        final_mixture(preparation + cirq.resolve_parameters(source, values or {}), qubits),
        final_mixture(
            preparation.transform_qubits(places) + compiled.resolve(values), compiled.output_qubits
        ),
    )
