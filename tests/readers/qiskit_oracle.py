"""What Qiskit says that a circuit does, by its own matrices and not by any of our gates."""

import collections
import pathlib
import tempfile

import cirq
import numpy as np
import qiskit.qasm2
import qiskit.qasm3
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector

import harmoniq_cirq as hq


def read(text):
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "in.qasm")
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return hq.read_circuit(path)


def outcome(circuit):
    """Each register's value, for a circuit whose result is certain."""
    found = collections.Counter()
    for key, bits in cirq.Simulator(seed=0).run(circuit).measurements.items():
        name, _, index = key.rpartition("_")
        if name:
            found[name] += int(bits[0, 0]) << int(index)
    return found


def qiskit_reads(text):
    if "OPENQASM 3" in text:
        return qiskit.qasm3.loads(text)
    return qiskit.qasm2.loads(text, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def assert_same_gate(ours, theirs):
    wanted = Operator(theirs).reverse_qargs().data
    cirq.testing.assert_allclose_up_to_global_phase(ours.unitary(), wanted, atol=1e-9)


def distribution(circuit):
    """The exact chance of each value of the classical bits, by following every branch."""
    start = [(Statevector.from_int(0, 2**circuit.num_qubits), (0,) * circuit.num_clbits)]
    found = collections.Counter()
    for state, bits in _run(circuit, range(circuit.num_qubits), range(circuit.num_clbits), start):
        found[bits] += np.vdot(state.data, state.data).real
    return found


def assert_same_counts(compiled_qasm, source):
    written = qiskit_reads(compiled_qasm)
    assert [(r.name, r.size) for r in written.cregs] == [(r.name, r.size) for r in source.cregs]
    state = Statevector(written.remove_final_measurements(inplace=False))
    reads = {
        written.find_bit(step.clbits[0]).index: written.find_bit(step.qubits[0]).index
        for step in written.data
        if step.name == "measure"
    }
    found = collections.Counter()
    for value, chance in enumerate(state.probabilities(list(reads.values()))):
        bits = {bit: value >> k & 1 for k, bit in enumerate(reads)}
        found[tuple(bits.get(bit, 0) for bit in range(written.num_clbits))] += chance
    wanted = distribution(source)
    assert max(abs(found[bits] - wanted[bits]) for bits in {*found, *wanted}) < 1e-7


def _run(circuit, qubits, clbits, branches):
    at = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for step in circuit.data:
        op, on, into = step.operation, [at[q] for q in step.qubits], [at[c] for c in step.clbits]
        if op.name == "if_else":
            taken = [[], []]
            for branch in branches:
                taken[not _value(op.condition, branch[1], at)].append(branch)
            taken[: len(op.blocks)] = (
                _run(block, on, into, part) for block, part in zip(op.blocks, taken, strict=False)
            )
            branches = taken[0] + taken[1]
        elif op.name in ("measure", "reset"):
            branches = [new for branch in branches for new in _collapsed(*branch, on, into)]
        elif op.name not in ("barrier", "delay"):
            branches = [(state.evolve(op, on), bits) for state, bits in branches]
    return branches


def _collapsed(state, bits, on, into):
    for outcome in (0, 1):
        projector = np.zeros((2, 2))
        projector[outcome if into else 0, outcome] = 1
        part = state.evolve(Operator(projector), on)
        if np.linalg.norm(part.data) > 1e-9:
            yield part, tuple(outcome if k in into else bit for k, bit in enumerate(bits))


def _value(node, bits, at):
    if isinstance(node, tuple):
        return _value(node[0], bits, at) == node[1]
    if isinstance(node, qiskit.circuit.Clbit):
        return bits[at[node]]
    if isinstance(node, qiskit.ClassicalRegister):
        return sum(bits[at[bit]] << k for k, bit in enumerate(node))
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Var):
        return _value(node.var, bits, at)
    if isinstance(node, expr.Cast):
        return _value(node.operand, bits, at)
    if isinstance(node, expr.Unary):
        return not _value(node.operand, bits, at)
    a, b = (_value(side, bits, at) for side in (node.left, node.right))
    return {
        "LESS": a < b,
        "GREATER_EQUAL": a >= b,
        "NOT_EQUAL": a != b,
        "EQUAL": a == b,
        "BIT_XOR": a ^ b,
        "BIT_AND": a & b,
        "LOGIC_AND": bool(a and b),
        "LOGIC_OR": bool(a or b),
    }[node.op.name]
