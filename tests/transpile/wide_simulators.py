"""Simulate circuits too wide for a state vector, on basis states, where entanglement stays low."""

import cirq
import numpy as np


def _bits(register, value):
    return dict(
        zip(register, cirq.big_endian_int_to_bits(value, bit_count=len(register)), strict=True)
    )


def amplitude_by_clusters(compiled, x, z, start, end):
    return amplitude_of(compiled, compiled.resolve(x, z), start, end)


def _runs_kept_together(circuit):
    """The gates in an order that finishes each piece of work before it starts the next."""
    lines = {q: [] for q in circuit.all_qubits()}
    for op in reversed(list(circuit.all_operations())):
        for qubit in op.qubits:
            lines[qubit].append(op)
    stack = sorted(lines)
    while stack:
        line = lines[stack.pop()]
        if line and all(lines[q][-1] is line[-1] for q in line[-1].qubits):
            yield (op := line[-1])
            for qubit in op.qubits:
                lines[qubit].pop()
            stack += op.qubits


def amplitude_of(compiled, circuit, start, end):
    """Keeps a product of small clusters, and splits off each qubit that becomes unentangled."""
    before = _bits(compiled.input_qubits, start)
    clusters = {q: ([q], np.eye(2, dtype=complex)[before.get(q, 0)]) for q in circuit.all_qubits()}
    for op in _runs_kept_together(circuit):
        qubits, tensor = clusters[op.qubits[0]]
        if op.qubits[-1] not in qubits:
            more, other = clusters[op.qubits[-1]]
            qubits, tensor = qubits + more, np.multiply.outer(tensor, other)
        matrix = cirq.unitary(op).reshape((2,) * 2 * len(op.qubits))
        tensor = cirq.targeted_left_multiply(matrix, tensor, [qubits.index(q) for q in op.qubits])
        for qubit in op.qubits if len(op.qubits) == 2 else ():
            rows = np.moveaxis(tensor, qubits.index(qubit), 0)
            left, values, right = np.linalg.svd(rows.reshape(2, -1), full_matrices=False)
            if len(qubits) > 1 and values[1] < 1e-8:
                clusters[qubit] = ([qubit], left[:, 0])
                qubits, tensor = [q for q in qubits if q != qubit], right[0].reshape(rows.shape[1:])
        assert len(qubits) <= 16
        clusters.update(dict.fromkeys(qubits, (qubits, tensor)))
    after = _bits(compiled.output_qubits, end)
    return np.prod(
        [t[tuple(after.get(q, 0) for q in qs)] for q, (qs, t) in clusters.items() if q == qs[0]]
    )


def amplitude_along_path(compiled, x, z, start, end):
    """Keeps a matrix product state along the output qubits, which must form a path."""
    path, before = compiled.output_qubits, _bits(compiled.input_qubits, start)
    sites = [np.eye(2, dtype=complex)[before[q]].reshape(1, 2, 1) for q in path]
    for op in compiled.resolve(x, z).all_operations():
        i = min(map(path.index, op.qubits))
        if len(op.qubits) == 1:
            sites[i] = cirq.unitary(op) @ sites[i]
            continue
        # Every native two-qubit gate is symmetric, so its qubits' order does not matter.
        pair = np.einsum("aib,bjc->aijc", sites[i], sites[i + 1])
        pair = cirq.unitary(op) @ pair.reshape(len(pair), 4, -1)
        left, values, right = np.linalg.svd(pair.reshape(2 * len(pair), -1), full_matrices=False)
        root = np.sqrt(values[values > 1e-9 * values[0]])
        sites[i] = (left[:, : len(root)] * root).reshape(-1, 2, len(root))
        sites[i + 1] = (root[:, None] * right[: len(root)]).reshape(len(root), 2, -1)
    after = _bits(path, end)
    return np.linalg.multi_dot(
        [site[:, after[q]] for q, site in zip(path, sites, strict=True)]
    ).item()
