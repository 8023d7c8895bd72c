"""Routes too wide for a state vector: Clifford circuits against their tableau, and reversible ones
against integers."""

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.transpile.circuits import adder
from tests.transpile.wide_simulators import amplitude_of

pytestmark = pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")

ONE_QUBIT = [cirq.H, cirq.S, cirq.X, cirq.Y**0.5, cirq.Z, cirq.X**-0.5]
TWO_QUBIT = [cirq.CNOT] * 4 + [cirq.CZ] * 3 + [cirq.ISWAP, cirq.SWAP, cirq.XX**0.5]
PAULIS = [cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z)]
STRINGS = {1: np.array(PAULIS), 2: np.array([np.kron(a, b) for a in PAULIS for b in PAULIS])}


def tableau(circuit, qubits, inputs):
    """What becomes of X and Z on each input, and of Z on each other qubit: Paulis, and signs."""
    starts = [(q, p) for q in inputs for p in (1, 3)] + [(q, 3) for q in qubits if q not in inputs]
    columns = {q: np.array([p * (q == own) for own, p in starts]) for q in qubits}
    signs = np.ones(len(starts), dtype=int)
    for op in circuit.all_operations():
        matrix, strings = cirq.unitary(op), STRINGS[len(op.qubits)]
        images = matrix @ strings @ matrix.conj().T
        table = np.einsum("aij,bji->ab", images, strings).real / len(matrix)
        np.testing.assert_allclose(abs(table).max(axis=1), 1, err_msg=f"{op} is no Clifford gate.")
        old = columns[op.qubits[-1]] + 4 * columns[op.qubits[0]] * (len(op.qubits) - 1)
        new = abs(table).argmax(axis=1)[old]
        signs *= np.rint(table[old, new]).astype(int)
        columns[op.qubits[0]], columns[op.qubits[-1]] = new // 4, new % 4
    return columns, signs


def random_clifford(width, gates, reach, seed):
    rng, line = np.random.default_rng(seed), cirq.LineQubit.range(width)
    operations = list(cirq.I.on_each(line))
    for _ in range(gates):
        first = rng.integers(width)
        pair = [line[first], line[(first + rng.integers(1, reach + 1)) % width]]
        for _ in range(rng.choice([1, 1, 1, 2, 4])):
            operations.append(rng.choice(TWO_QUBIT).on(*rng.permutation(pair)))
            operations += [rng.choice(ONE_QUBIT).on(q) for q in pair if rng.random() < 0.4]
    return cirq.Circuit(operations)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("width", "gates", "reach", "device"),
    [
        (100, 400, 99, "willow_pink"),
        (100, 600, 3, "willow_pink"),
        (105, 150, 10, "willow_pink"),
        (60, 70, 59, "willow_pink"),
        (100, 150, 4, "line:120"),
        (150, 300, 20, "grid:20x20"),
    ],
)
def test_a_clifford_circuit_keeps_its_tableau(width, gates, reach, device):
    circuit = random_clifford(width, gates, reach, seed=gates)
    compiled = hq.compile_circuit(circuit, device, gateset="cz")
    line, used = sorted(circuit.all_qubits()), sorted(compiled.circuit.all_qubits())
    wanted, wanted_signs = tableau(circuit, line, line)
    found, signs = tableau(compiled.circuit, used, compiled.input_qubits)
    spare = len(used) - width
    np.testing.assert_array_equal(signs, [*wanted_signs, *[1] * spare])
    for qubit, output in zip(line, compiled.output_qubits, strict=True):
        np.testing.assert_array_equal(found.pop(output), [*wanted[qubit], *[0] * spare])
    # Z on a qubit in |0> does nothing, and is all that a spare qubit may see.
    assert all(set(column) <= {0, 3} for column in found.values())
    assert all(
        a.is_adjacent(b)
        for op in compiled.circuit.all_operations()
        for a, b in zip(op.qubits, op.qubits[1:], strict=False)
    )


@pytest.mark.parametrize(("bits", "device"), [(48, "willow_pink"), (12, "weber")])
def test_an_adder_adds(bits, device):
    compiled = hq.compile_circuit(adder(bits), device)
    rng, d = np.random.default_rng(bits), 2**bits
    amplitudes = []
    for a, b in [(d - 1, 1), *rng.integers(d, size=(2, 2)).tolist()]:
        start, end = ((a * d + value) * 2 for value in (b, (a + b) % d))
        amplitudes.append(amplitude_of(compiled, compiled.circuit, start, end))
    # The same phase for each input shows that the Toffolis' phases have cancelled.
    np.testing.assert_allclose(amplitudes, amplitudes[0] / abs(amplitudes[0]), atol=1e-7)


def test_a_random_reversible_circuit_acts_on_integers_as_its_source():
    rng, line = np.random.default_rng(1), cirq.LineQubit.range(80)
    gates = [cirq.X, cirq.CNOT, cirq.CCX, cirq.CCX, cirq.CSWAP]

    def some(count):
        chosen = [(rng.choice(gates), rng.integers(75)) for _ in range(count)]
        return [g.on(*rng.permutation(line[k : k + 6])[: g.num_qubits()]) for g, k in chosen]

    compute = some(70)
    circuit = cirq.Circuit(cirq.X.on_each(line), compute, some(15), compute[::-1])
    compiled, amplitudes = hq.compile_circuit(circuit), []
    for bits in rng.integers(2, size=(3, 80)).tolist():
        values = dict(zip(line, bits, strict=True))
        for op in circuit.all_operations():
            before = cirq.big_endian_bits_to_int(values[q] for q in op.qubits)
            after = int(abs(cirq.unitary(op)[:, before]).argmax())
            values |= zip(
                op.qubits, cirq.big_endian_int_to_bits(after, bit_count=len(op.qubits)), strict=True
            )
        start, end = map(cirq.big_endian_bits_to_int, (bits, values.values()))
        amplitudes.append(amplitude_of(compiled, compiled.circuit, start, end))
    np.testing.assert_allclose(amplitudes, amplitudes[0] / abs(amplitudes[0]), atol=1e-7)
