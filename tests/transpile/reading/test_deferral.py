"""Measurements, resets and classical controls in the middle, against following every branch."""

import collections
import random

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq

A, B, C = QUBITS = cirq.LineQubit.range(3)
M, K = sympy.symbols("m k")
TILTS = [cirq.ry(0.7 + 0.5 * k)(qubit) for k, qubit in enumerate(QUBITS)]


def distribution(circuit):
    """The chance of each record of results. Cirq itself says whether a condition holds."""
    qubits = sorted(circuit.all_qubits())
    branches = [
        (cirq.one_hot(shape=(2,) * len(qubits), index=(0,) * len(qubits), dtype=complex), ())
    ]
    for op in cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None).all_operations():
        axes = [qubits.index(qubit) for qubit in op.qubits]
        branches = [new for state, seen in branches for new in _after(op, axes, state, seen)]
    found = collections.Counter()
    for state, seen in branches:
        found[tuple(sorted(seen, key=lambda entry: entry[0]))] += np.linalg.norm(state) ** 2
    return found


def _after(op, axes, state, seen):
    data = cirq.ClassicalDataDictionaryStore()
    for key, bits in seen if op.classical_controls else ():
        data.record_measurement(key, bits, cirq.LineQubit.range(len(bits)))
    if not all(condition.resolve(data) for condition in op.classical_controls):
        yield state, seen
        return
    op = op.without_classical_controls()
    for index, matrix in enumerate(cirq.kraus(op)):
        part = cirq.targeted_left_multiply(matrix.reshape((2,) * 2 * len(axes)), state, axes)
        if np.linalg.norm(part) > 1e-9 and cirq.is_measurement(op):
            bits = cirq.big_endian_int_to_bits(index, bit_count=len(axes))
            read = tuple(a ^ b for a, b in zip(bits, op.gate.full_invert_mask(), strict=True))
            yield part, (*seen, (op.gate.mkey, read))
        elif np.linalg.norm(part) > 1e-9:
            yield part, seen


def assert_same_results(circuit, wanted=None, device="grid:3x4", **options):
    compiled = hq.compile_circuit(circuit, device, **options)
    assert not cirq.is_measurement(compiled.circuit[:-1])
    found, wanted = distribution(compiled.circuit), distribution(wanted or circuit)
    assert max(abs(found[key] - wanted[key]) for key in {*found, *wanted}) < 1e-8
    return compiled.report


def test_one_bit_conditions_a_phase_on_its_own_qubit_and_then_another_gate():
    gates = (gate.with_classical_controls("m") for gate in (cirq.CZ(A, C), cirq.X(B)))
    circuit = cirq.Circuit(TILTS, cirq.measure(A, key="m"), gates, cirq.H(C))
    assert_same_results(circuit + cirq.measure(B, C, key="k"))


CONDITIONS = [
    "m",
    cirq.KeyCondition(cirq.MeasurementKey("k"), index=0),
    cirq.BitMaskKeyCondition("m", bitmask=2, target_value=0, equal_target=True),
    cirq.BitMaskKeyCondition.create_not_equal_mask(cirq.MeasurementKey("m"), 3),
    sympy.Eq(M, 2),
    sympy.Eq(M, 5),
    M > K,
    sympy.Xor(sympy.Eq(M, 1), K),
    sympy.Or(sympy.Eq(M, 3), sympy.Not(K)),
    sympy.Xor(sympy.IndexedBase("m")[0], sympy.IndexedBase("m")[1]),
]


@pytest.mark.parametrize("condition", CONDITIONS, ids=str)
@pytest.mark.parametrize("gate", [cirq.X(C), cirq.rx(0.9)(A), cirq.reset(B)], ids=str)
def test_every_kind_of_condition(condition, gate):
    circuit = cirq.Circuit(
        TILTS,
        cirq.measure(A, B, key="m", invert_mask=(True, False)),
        cirq.measure(C, key="k"),
        cirq.Moment(gate.with_classical_controls(condition)),
        cirq.measure(*gate.qubits, key="k"),
    )
    assert assert_same_results(circuit).classical_controls == 1


@pytest.mark.parametrize("seed", range(20))
def test_random_circuits(seed):
    rng, operations, keys = random.Random(seed), [*TILTS], []
    for _ in range(9):
        a, b, c = rng.sample(QUBITS, 3)
        gate = rng.choice(
            [cirq.H(a), cirq.T(a), cirq.X(a), cirq.CX(a, b), cirq.SWAP(a, b), cirq.CCX(a, b, c)]
        )
        kind = rng.choice(["gate", "gate", "measure", "reset", "control", "wait"])
        if kind == "measure":
            keys.append(f"key{len(keys)}")
            gate = cirq.measure(a, key=keys[-1])
        elif kind == "control" and keys:
            gate = gate.with_classical_controls(*rng.sample(keys, min(len(keys), 2)))
        operations.append({"reset": cirq.reset(a), "wait": cirq.wait(a, nanos=5)}.get(kind, gate))
    layout = [(0, 0), (2, 2), (0, 3)] if seed % 2 else None
    circuit = cirq.Circuit(operations, cirq.measure(*QUBITS, key="end"))
    assert_same_results(circuit, layout=layout, gateset=rng.choice(["cz", "syc", "sqrt_iswap"]))


@pytest.mark.parametrize(
    ("operations", "qubits", "gates", "tally"),
    [
        ([cirq.I(A), cirq.reset(A), cirq.H(A), cirq.measure(A)], 1, 0, (0, 0, 0)),
        ([cirq.SWAP(A, B), cirq.reset(A), cirq.H(A), cirq.measure(A)], 3, 0, (0, 0, 1)),
        ([cirq.H(A), cirq.measure(A, key="m"), cirq.T(A), cirq.CX(A, B)], 2, 1, (1, 0, 0)),
        ([cirq.H(A), cirq.measure(A), cirq.reset(A), cirq.reset(A), cirq.H(A)], 2, 0, (1, 0, 1)),
        ([cirq.measure(A, key="m"), cirq.X(B).with_classical_controls("m")], 2, 1, (1, 1, 0)),
        ([cirq.H(A), cirq.measure(A, key="m"), cirq.H(A), cirq.measure(A)], 2, 1, (1, 0, 0)),
    ],
)
def test_no_qubit_or_gate_is_wasted(operations, qubits, gates, tally):
    report = assert_same_results(cirq.Circuit(operations))
    assert (report.qubits, report.two_qubit_gates) == (qubits, gates)
    assert (report.deferred_measurements, report.classical_controls, report.resets) == tally
    assert ("measures only at the end" in str(report)) == any(tally)


def test_a_loop_that_measures_keeps_cirqs_keys():
    body = cirq.FrozenCircuit(
        cirq.ry(1)(A), cirq.measure(A, key="m"), cirq.H(B).with_classical_controls("m")
    )
    loop = cirq.CircuitOperation(body, repetitions=2, use_repetition_ids=True)
    assert_same_results(cirq.Circuit(loop, cirq.measure(B, key="end")))
    endless = cirq.CircuitOperation(body, repeat_until=cirq.KeyCondition(cirq.MeasurementKey("m")))
    with pytest.raises(ValueError, match="repeats until"):
        hq.compile_circuit(cirq.Circuit(endless))


class CzByAnAnd(cirq.Gate):
    """Uncomputes its ancilla by a measurement, as Qualtran's adders do (arXiv:1709.06648)."""

    def _num_qubits_(self):
        return 2

    def _decompose_with_context_(self, qubits, *, context):
        (ancilla,) = context.qubit_manager.qalloc(1)
        yield cirq.CCX(*qubits, ancilla), cirq.Z(ancilla), cirq.H(ancilla)
        yield cirq.measure(ancilla, key="and"), cirq.CZ(*qubits).with_classical_controls("and")
        yield cirq.reset(ancilla)


def test_a_gate_that_measures_its_own_ancilla():
    ending = [cirq.H.on_each(A, B, C), cirq.measure(A, B, C, key="end")]
    circuit = cirq.Circuit(TILTS, CzByAnAnd()(A, B), CzByAnAnd()(B, C), ending)
    coins = [[cirq.H(q), cirq.measure(q, key="and")] for q in cirq.LineQubit.range(3, 5)]
    assert_same_results(circuit, cirq.Circuit(TILTS, cirq.CZ(A, B), cirq.CZ(B, C), ending, coins))


def test_only_what_does_not_fit_is_refused():
    circuit = cirq.Circuit([cirq.H(A), cirq.measure(A, key=f"m{k}")] for k in range(4))
    assert_same_results(circuit, device="line:4")
    with pytest.raises(ValueError, match=r"take 3 more qubits\. It needs 4 qubits"):
        hq.compile_circuit(circuit, "line:3")
