"""No gate merges or moves across a barrier, and all others stay free."""

import functools
import json
import pathlib
import random
import types

import cirq
import cirq_google
import pytest
import qiskit
import qsimcirq

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, two_qubit_gates
from tests.transpile.circuits import T, textbook_qft

A, B, C, D, *_ = LINE = cirq.LineQubit.range(6)
CZ = cirq.CZ(A, B)
# It commutes with nothing, so in a barrier's place it shows whatever has crossed.
PROBE = cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=5))


def gates(*operations, **options):
    return hq.compile_circuit(cirq.Circuit(operations), **options).report.two_qubit_gates


def assert_nothing_crosses(compiled, circuit, values=None):
    moments = [[moment] for moment in compiled.circuit] + [[]]
    for before, qubits in json.loads(compiled.to_json())["barriers"]:
        probes = cirq.Moment(PROBE.on_each(cirq.GridQubit(*at) for at in qubits))
        moments[before].insert(0, probes)
    probed = types.SimpleNamespace(
        circuit=cirq.Circuit(moments),
        **{name: getattr(compiled, name) for name in ("input_qubits", "output_qubits", "resolver")},
    )
    source = circuit.map_operations(
        lambda op: PROBE.on_each(op.qubits) if isinstance(op.gate, hq.BarrierGate) else op
    )
    assert_compiles_to(probed, source, values)


def random_circuit(seed, *, qubits=LINE, length=40, waits=False):
    rng = random.Random(seed)
    kinds = [cirq.H, cirq.T, cirq.X, cirq.Z**T, cirq.CZ, cirq.CNOT, cirq.CNOT, cirq.CZ**0.3]
    kinds += [cirq.SWAP, cirq.CCX, cirq.QuantumFourierTransformGate(4), hq.WeylGate(3, 3, 1)]
    kinds += [hq.BarrierGate(size) for size in (1, 2, 3, len(qubits))]
    kinds += [cirq.WaitGate(cirq.Duration(nanos=9))] * waits
    drawn = [rng.choice(kinds) for _ in range(length)] + [hq.BarrierGate(2)]
    return cirq.Circuit(
        cirq.H.on_each(qubits), (gate(*rng.sample(qubits, gate.num_qubits())) for gate in drawn)
    )


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 3, 13, *(pytest.param(k, marks=pytest.mark.slow) for k in range(18, 39))]
)
def test_nothing_crosses_a_barrier_in_a_random_circuit(seed):
    options = [
        {},
        {"gateset": "sqrt_iswap"},
        {"decouple": True},
        {"layout": cirq.GridQubit.rect(2, 3)},
        {"simplify": False, "gateset": "syc"},
        {"twirl": True},
        {"device": "line:6"},
    ][seed % 7]
    circuit = random_circuit(seed, waits=seed % 3 == 0)
    compiled = hq.compile_circuit(circuit, **{"device": "grid:2x4"} | options)
    count = sum(isinstance(op.gate, hq.BarrierGate) for op in circuit.all_operations())
    assert compiled.report.barriers == compiled.to_qasm({T: 1}).count("\nbarrier ") == count
    assert_nothing_crosses(compiled, circuit, {T: 0.37})


@pytest.mark.parametrize("seed", [0, 35])
def test_groups_that_share_only_barriers_agree_on_their_order(seed):
    """Routed apart, the groups of seed 35 pass the two shared barriers in opposite orders."""
    rng, qubits = random.Random(seed), cirq.LineQubit.range(10)
    left, right = qubits[:5], qubits[:4:-1]

    def mixed(side):
        return [(cirq.CNOT(*rng.sample(side, 2)), cirq.H(rng.choice(side))) for _ in range(12)]

    circuit = cirq.Circuit(
        (mixed(left), mixed(right), [hq.barrier(left[4]), hq.barrier(right[4])] * 2),
        (hq.barrier(left[0], right[4]), hq.barrier(left[4], right[0])),
        (mixed(left[:4]), mixed(right[:4]), mixed(left), mixed(right)),
    )
    assert_nothing_crosses(hq.compile_circuit(circuit, "line:24", max_qubits=10), circuit)


@pytest.mark.parametrize(("gate", "each"), [(cirq.CZ, 1), (cirq.CNOT, 1), (cirq.CZ**0.3, 2)])
def test_a_folded_gate_stays_folded(gate, each):
    fold = [hq.barrier(A, B), gate(A, B) ** -1, hq.barrier(A), gate(A, B)]
    assert [gates(gate(A, B), fold * k) for k in range(3)] == [each, 3 * each, 5 * each]
    assert gates(gate(A, B), fold * 2, barriers=False) == each


def test_a_swap_before_a_barrier_stays_a_gate():
    swap = cirq.SWAP(A, B)
    assert gates(swap, hq.barrier(A, B), swap, hq.barrier(A, B), cirq.H(A)) == 6
    assert gates(swap, hq.barrier(A, B), swap) == 3
    assert gates(cirq.SWAP(C, D), CZ, hq.barrier(A, B), CZ) == 2
    halves = [cirq.CNOT(A, B), cirq.CNOT(B, A), hq.barrier(A, B)]
    assert gates(halves, halves, cirq.CZ(B, C)) == 5


def test_a_benchmarking_sequence_keeps_each_cliffords_gates():
    cliffords = [qiskit.quantum_info.random_clifford(2, seed=seed) for seed in range(12)]
    cliffords.append(functools.reduce(lambda a, b: a.compose(b), cliffords).adjoint())
    sequence = qiskit.QuantumCircuit(2)
    for clifford in cliffords:
        sequence.compose(clifford.to_circuit(), inplace=True)
        sequence.barrier()
    sequence.x(0)
    wanted = qiskit.transpile(sequence, basis_gates=["cz", "u"], optimization_level=0)
    report = hq.compile_circuit(sequence).report
    assert report.two_qubit_gates == wanted.count_ops()["cz"] > 12
    assert report.without_barriers == (0, 0)


def test_other_qubits_are_free():
    other = cirq.CZ(C, D)
    assert gates(cirq.CZ(B, C), CZ, other, hq.barrier(A, B), CZ, other) == 3
    chain = [(cirq.CZ(C, D), cirq.H(C), cirq.T(C), cirq.H(C), cirq.H(D)) for _ in range(2)]
    circuit = cirq.Circuit(CZ, hq.barrier(A, B), CZ, chain)
    assert hq.compile_circuit(circuit).report.two_qubit_depth == 2
    transform = textbook_qft(LINE[1:])
    assert gates(transform[:4], cirq.X(A), hq.barrier(A), cirq.X(A), transform[4:]) == gates(
        transform
    )


def test_what_follows_a_barrier_waits_for_all_its_qubits():
    before = [(cirq.H(A), hq.barrier(A)) for _ in range(3)]
    compiled = hq.compile_circuit(cirq.Circuit(before, hq.barrier(A, B), cirq.H(B)))
    a, b = compiled.input_qubits
    assert [moment.qubits for moment in compiled.circuit] == [{a}, {a}, {a}, {b}]


def test_a_barrier_before_the_final_measurements_costs_nothing():
    body, reading = cirq.Circuit(cirq.qft(*LINE)), cirq.measure(*LINE, key="m")
    plain = hq.compile_circuit(body + reading)
    fenced = hq.compile_circuit(body + hq.barrier(*LINE) + reading + hq.barrier(A))
    assert fenced.circuit == plain.circuit
    assert (fenced.report.barriers, fenced.report.deferred_measurements) == (2, 0)
    names = [one.name for one in qiskit.qasm2.loads(fenced.to_qasm()).data]
    assert names[-8:] == ["barrier"] * 2 + ["measure"] * 6


def test_the_router_looks_past_barriers():
    qubits, rng = cirq.LineQubit.range(12), random.Random(1)
    layers = []
    for _ in range(8):
        order = rng.sample(qubits, 12)
        pairs = zip(order[::2], order[1::2], strict=True)
        layers.append([*(cirq.CZ(*pair) for pair in pairs), cirq.H.on_each(qubits)])
    fenced = [(layer, hq.barrier(*qubits)) for layer in layers]
    assert gates(fenced) < 1.5 * gates(layers)


@pytest.mark.parametrize(
    ("wrapped", "count"),
    [
        (lambda loop: loop.repeat(2), 4),
        (lambda loop: loop**-1, 2),
        (lambda loop: cirq.inverse(loop.circuit), 2),
        (lambda loop: loop.with_tags("keep"), 2),
    ],
)
def test_barriers_in_subcircuits(wrapped, count):
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(CZ, hq.barrier(A, B), CZ, hq.barrier(B)))
    assert gates(wrapped(loop), tags_to_ignore=["keep"]) == count


def test_barriers_and_waits_under_a_control():
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.Z(A), hq.barrier(A), cirq.Z(A)))
    for controlled in (loop.controlled_by(B), loop.with_classical_controls("m")):
        assert gates(cirq.H(B), cirq.measure(B, key="m"), controlled) == 2
    waiting = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.wait(A, nanos=5)))
    assert hq.compile_circuit(cirq.Circuit(waiting.controlled_by(B))).report.waits == 1


@pytest.mark.parametrize(
    "nothing", [cirq.identity_each(A, B), cirq.identity_each(A, B, C), CZ**0, cirq.I(A)]
)
def test_a_tagged_identity_is_a_barrier_if_its_tag_is_ignored(nothing):
    assert gates(CZ, nothing.with_tags("k"), CZ, tags_to_ignore=["k"]) == 2
    assert gates(CZ, nothing.with_tags("k"), CZ) == 0


def test_the_report_says_when_ignoring_barriers_would_save_much():
    folded = hq.compile_circuit(cirq.Circuit([CZ, hq.barrier(A, B)] * 5))
    assert folded.report.without_barriers == (1, 1)
    text = " ".join(str(folded.report).split())
    assert "keeps 5 barriers" in text
    assert "would take 1 CZ gates at depth 1" in text
    assert hq.CompiledCircuit.from_json(folded.to_json()).report == folded.report
    chain = cirq.Circuit(CZ, hq.barrier(A, B, C), cirq.CZ(B, C), hq.barrier(C), cirq.CZ(C, D))
    assert "--ignore-barriers" not in str(hq.compile_circuit(chain).report)


def test_barriers_survive_storage_and_openqasm():
    compiled = hq.compile_circuit(cirq.Circuit(CZ, hq.barrier(A, B), CZ, hq.barrier(A), cirq.H(A)))
    text = hq.CompiledCircuit.from_json(compiled.to_json()).to_qasm()
    names = [one.name for one in qiskit.qasm2.loads(text).data if one.name != "rz"]
    assert names == ["cz", "barrier", "cz", "barrier", "u3"]
    cirq_google.engine.create_device_from_processor_id("willow_pink").validate_circuit(
        compiled.circuit
    )


def test_a_file_of_version_4():
    compiled = hq.load_compiled(pathlib.Path(__file__).parents[2] / "data/compiled-circuit-v4.json")
    assert (compiled.report.barriers, compiled.report.without_barriers) == (3, (1, 1))
    assert (compiled.left_out_qubits, compiled.left_out_resets) == ((1,), (0,))
    assert compiled.to_qasm().count("barrier q[0],q[1];") == 3
    assert cirq.Simulator().run(compiled.circuit).histogram(key="m") == {3: 1}


def test_the_transformer_and_the_sampler_keep_barriers():
    folded = cirq.Circuit(CZ, hq.barrier(A, B), CZ, hq.barrier(A, B), CZ)
    assert two_qubit_gates(hq.compile_to_grid(folded)) == 3
    assert two_qubit_gates(hq.compile_to_grid(folded, barriers=False)) == 1
    for barriers, count in ((True, 3), (False, 1)):
        options = {"downstream": folded, "barriers": barriers, "backend": "qsim"}
        stages = hq.Experiment(hq.Preparations([folded]), **options).report.stages
        assert [stages[k].two_qubit_gates for k in ("load", "downstream")] == [count] * 2
    both = hq.Preparations([folded, folded + cirq.H(A)])
    assert hq.Experiment(both, downstream=folded, backend="qsim").report.barriers == 4


def test_the_gate_follows_cirqs_protocols():
    cirq.testing.assert_implements_consistent_protocols(
        hq.BarrierGate(2), setup_code="import cirq, harmoniq_cirq"
    )
    cirq.testing.assert_json_roundtrip_works(hq.barrier(A, C))
    wide = cirq.LineQubit.range(9)
    circuit = cirq.Circuit(cirq.X(wide[7]), hq.barrier(*wide), cirq.measure(*wide, key="m"))
    for kind in (cirq.Simulator, cirq.CliffordSimulator, qsimcirq.QSimSimulator):
        assert kind().run(circuit).histogram(key="m") == {2: 1}
    with pytest.raises(ValueError, match=r"barrier\(\*qubits\)"):
        hq.barrier(wide)
