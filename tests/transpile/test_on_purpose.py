"""What an experimentalist wrote on purpose: waits, tags and a layout. And the transformer."""

import itertools
import random

import cirq
import cirq_google
import numpy as np
import pytest
import sympy
from cirq_google.engine import create_device_from_processor_id

import harmoniq_cirq as hq
from tests.circuits.qiskit_oracle import read
from tests.oracles import assert_compiles_to, random_signals, two_qubit_gates
from tests.transpile.circuits import T, X

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 5, top=6, left=3)
WILLOW = create_device_from_processor_id("willow_pink")
PHYSICAL = cirq_google.PhysicalZTag()


def wait_moments(circuit):
    return [k for k, m in enumerate(circuit) if any(isinstance(op.gate, cirq.WaitGate) for op in m)]


def tagged(circuit, tag="keep"):
    return [op for op in circuit.all_operations() if tag in op.tags]


@pytest.mark.parametrize("decouple", [False, True])
def test_a_lifetime_experiment(decouple):
    circuit = cirq.Circuit(cirq.X(A), cirq.wait(A, micros=20), cirq.measure(A, key="m"))
    compiled = hq.compile_circuit(circuit, layout={A: ROW[1]}, decouple=decouple)
    flip, wait, reading = compiled.circuit.all_operations()
    assert (flip.qubits, wait) == ((ROW[1],), cirq.wait(ROW[1], micros=20))
    assert reading == cirq.measure(ROW[1], key="m")
    report = compiled.report
    assert (report.waits, report.duration_ns, report.moments) == (1, 20_025, 2)
    assert report.idle_fidelity < 0.9
    assert "keeps 1 wait" in str(report)
    assert hq.compile_circuit(read(compiled.to_qasm())).report.duration_ns == 20_025


def test_a_sweep_of_a_wait():
    name = sympy.Symbol("g0_x")
    circuit = cirq.Circuit(cirq.rx(T)(A), cirq.wait(A, B, nanos=2 * name), cirq.rx(-T)(A))
    compiled = hq.CompiledCircuit.from_json(hq.compile_circuit(circuit).to_json())
    sweep = compiled.resolver(cirq.Points(name, [10, 300]) * cirq.Points(T, [0.4]))
    for point, length in zip(sweep, (20, 600), strict=True):
        native = cirq.resolve_parameters(compiled.circuit, point)
        assert native[1] == cirq.Moment(cirq.wait(*compiled.input_qubits, nanos=length))
    assert_compiles_to(compiled, circuit, {name: 10, T: 0.4})


@pytest.mark.parametrize("seed", range(8))
def test_each_wait_finds_the_state_that_was_written(seed):
    """Swaps may move a qubit, so a Z in each wait's place shows whom it meets, and when."""
    rng, parts = random.Random(seed), []
    for k in range(3):
        parts.append(cirq.testing.random_circuit(LINE, 4, 0.9, random_state=3 * seed + k))
        if k < 2:
            waiting = rng.sample(LINE, 2)
            parts.append(cirq.Circuit(cirq.wait(q, nanos=1 + q.x + 7 * k) for q in waiting))
    circuit = cirq.Circuit.from_moments(*itertools.chain(*parts)) + cirq.I.on_each(LINE)
    compiled = hq.compile_circuit(circuit, "grid:2x3")
    assert len(wait_moments(compiled.circuit)) == 2

    def turn(op):
        is_wait = isinstance(op.gate, cirq.WaitGate)
        return cirq.rz(op.gate.duration.total_nanos())(*op.qubits) if is_wait else op

    class Turned:
        input_qubits, output_qubits = compiled.input_qubits, compiled.output_qubits
        circuit, resolver = compiled.circuit.map_operations(turn), compiled.resolver

    assert_compiles_to(Turned, circuit.map_operations(turn))


def test_gates_stay_on_their_side_of_a_wait_on_another_qubit():
    circuit = cirq.Circuit.from_moments(cirq.CZ(B, C), cirq.wait(A, nanos=90), cirq.CZ(B, C))
    native = hq.compile_circuit(circuit).circuit
    (at,) = wait_moments(native)
    assert (two_qubit_gates(native[:at]), two_qubit_gates(native[at:])) == (1, 1)


def test_waits_in_subcircuits_side_by_side_share_their_moments():
    echo = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.wait(A, nanos=100), cirq.X(A)), 2)
    report = hq.compile_circuit(cirq.Circuit(echo, echo.with_qubits(B))).report
    assert (report.waits, report.one_qubit_gates, report.duration_ns) == (4, 4, 250)


def test_the_sampler_keeps_a_wait_and_tells_its_lengths_apart(tmp_path):
    def run(micros, **options):
        after = cirq.Circuit(cirq.X(A), cirq.X(B), cirq.wait(A, B, micros=micros))
        return hq.sample(random_signals(2, 4), 4000, "qvm", downstream=after, seed=1, **options)

    short, long = run(0, output=tmp_path / "run.json"), run(35)
    assert long.distance > short.distance + 0.05
    assert long.report.waits == 1
    with pytest.raises(ValueError, match="differs in waits"):
        run(35, output=tmp_path / "run.json")


def test_a_physical_z_stays_a_pulse():
    turns = [(cirq.Z(A) ** t).with_tags(PHYSICAL) for t in (0.25, T)]
    circuit = cirq.Circuit(cirq.H(A), turns, cirq.Z(A), cirq.H(A))
    compiled = hq.compile_circuit(circuit)
    kept = tagged(compiled.resolve({"t": 0.5}), PHYSICAL)
    assert [op.gate.exponent for op in kept] == pytest.approx([0.25, 0.5])
    report = compiled.report
    assert (report.physical_z_gates, report.one_qubit_gates, report.duration_ns) == (2, 4, 100)
    assert_compiles_to(compiled, circuit, {"t": 0.5})


@pytest.mark.parametrize("device", ["willow_pink", "weber", "rainbow"])
@pytest.mark.parametrize(
    "gate",
    [
        *(cirq.X(A), cirq.CZ(A, B), cirq.SWAP(A, B), cirq.CX(A, B) ** T, cirq.CCX(A, B, C)),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A), cirq.H(A), cirq.CZ(A, B))),
    ],
    ids=lambda op: type(op.gate).__name__,
)
def test_ignored_operations_are_neither_merged_nor_cancelled(device, gate):
    once = hq.compile_circuit(cirq.Circuit(gate.with_tags("keep")), device, tags_to_ignore=["keep"])
    circuit = cirq.Circuit(
        cirq.CZ(A, B), [gate.with_tags("keep")] * 2, cirq.CZ(A, B), cirq.CZ(B, C), cirq.CZ(A, C)
    )
    compiled = hq.compile_circuit(circuit, device, tags_to_ignore="keep")
    assert len(tagged(compiled.circuit)) == 2 * len(tagged(once.circuit)) > 0
    assert compiled.report.ignored_operations == 2 * once.report.ignored_operations > 0
    assert not tagged(hq.compile_circuit(circuit, device).circuit)
    create_device_from_processor_id(device).validate_circuit(compiled.circuit)
    assert_compiles_to(compiled, circuit, {"t": 0.3})


def test_an_ignored_gate_that_the_device_has_is_left_as_it_is():
    operations = [op.with_tags("keep", 7) for op in (cirq.Y(A), cirq.I(A), cirq.CZ(A, B))]
    compiled = hq.compile_circuit(cirq.Circuit(operations), layout=ROW[:2], tags_to_ignore=[7])
    places = dict(zip(LINE, ROW, strict=True))
    assert tagged(compiled.circuit) == [op.transform_qubits(places) for op in operations]


def test_a_circuit_that_fits_stays_where_it_is():
    chain = [cirq.CX(a, b) for a, b in itertools.pairwise(ROW)]
    circuit = cirq.Circuit(chain, cirq.SWAP(*ROW[1:3]), chain, cirq.ISWAP(*ROW[:2]) ** 0.9)
    compiled = hq.compile_circuit(circuit, layout={qubit: qubit for qubit in ROW})
    assert compiled.input_qubits == compiled.output_qubits == sorted(compiled.circuit.all_qubits())
    assert compiled.input_qubits == ROW
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize(
    "layout",
    [{A: (0, 0), B: (2, 2), C: (0, 2), D: (2, 0)}, {C: (2, 2)}, {3: (1, 1), "q(0)": (0, 0)}],
)
def test_qubits_start_where_the_layout_says(layout):
    circuit = cirq.Circuit(cirq.qft(A, B, C, D), hq.WeylGate(3, X, 1)(D, A, B), cirq.CX(C, A))
    compiled = hq.compile_circuit(circuit, "grid:3x3", layout=layout)
    for key, place in layout.items():
        position = {3: 3, "q(0)": 0}.get(key, getattr(key, "x", None))
        assert compiled.input_qubits[position] == cirq.GridQubit(*place)
    assert_compiles_to(compiled, circuit, {"x": 3})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": [ROW[0], ROW[0]]}, "puts 2 qubits on"),
        ({"layout": [ROW[0], (0, 0)]}, "which willow_pink lacks"),
        ({"layout": ROW[:2], "exclude_qubits": ROW[:1]}, "is excluded"),
        ({"layout": {C: ROW[0]}}, "no qubit of the circuit"),
        ({"layout": {A: "north"}}, "layout must list qubits"),
        ({"layout": ROW[::4], "qubits": ROW[::4]}, "can't be routed .* from this layout"),
        ({"layout": ROW[::4], "max_qubits": 3}, "max_qubits is 3"),
    ],
)
def test_a_layout_that_cannot_be(options, message):
    with pytest.raises(ValueError, match=message):
        hq.compile_circuit(cirq.Circuit(cirq.CZ(A, B)), **options)


def test_the_transformer_keeps_symbols_keys_and_ignored_tags():
    circuit = cirq.Circuit(
        [cirq.X(C).with_tags("keep")] * 3,
        hq.WeylGate(3, X, X + 1)(A, B, C),
        cirq.CX(A, D) ** T,
        cirq.measure(A, B, C, D, key="k"),
        tags=["mine"],
    )
    context = cirq.TransformerContext(cirq.TransformerLogger(), tags_to_ignore=("keep",))
    native = hq.compile_to_grid(circuit.freeze(), context=context)
    WILLOW.validate_circuit(native)
    assert (cirq.parameter_names(native), native.tags) == ({"x", "t"}, ("mine",))
    assert len(tagged(native)) == 3
    sent = cirq_google.CIRCUIT_SERIALIZER.serialize(native)
    results = cirq.Simulator(seed=1).run_sweep(
        cirq_google.CIRCUIT_SERIALIZER.deserialize(sent), [{"x": 2, "t": 1}, {"x": -3, "t": 1}], 5
    )
    assert [result.histogram(key="k") for result in results] == [{0b0110: 5}, {0b1101: 5}]


def test_the_transformer_brings_the_devices_own_qubits_back():
    circuit = cirq.Circuit(cirq.qft(*ROW[:4]), cirq.CX(ROW[0], ROW[3]), cirq.SWAP(ROW[0], ROW[4]))
    native = hq.compile_to_grid(circuit, qubits=ROW)
    WILLOW.validate_circuit(native)
    cirq.testing.assert_allclose_up_to_global_phase(native.unitary(), circuit.unitary(), atol=1e-8)
    assert hq.compile_to_grid(cirq.Circuit()) == cirq.Circuit()


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_matrices_in_single_precision(qubits):
    matrix = cirq.testing.random_unitary(2**qubits, random_state=qubits).astype(np.complex64)
    circuit = cirq.Circuit(cirq.MatrixGate(matrix, unitary_check=False).on(*LINE[:qubits]))
    assert_compiles_to(hq.compile_circuit(circuit), circuit)


@pytest.mark.parametrize("exponent", [0.3, T])
def test_a_pauli_phasor_leaves_its_idle_qubits_alone(exponent):
    wide = cirq.PauliStringPhasor(cirq.Z(A), [A, B], exponent_neg=exponent)
    nothing = cirq.PauliStringPhasor(cirq.PauliString(), [B], exponent_pos=exponent)
    circuit = cirq.Circuit(
        wide,
        wide.controlled_by(C),
        cirq.CircuitOperation(cirq.FrozenCircuit(wide), 2),
        nothing.controlled_by(C),
    )
    plain = cirq.Circuit(cirq.Z(A) ** 0.9, cirq.CZ(A, C) ** 0.3, cirq.Z(C) ** 0.3, cirq.I(B))
    assert_compiles_to(hq.compile_circuit(circuit), plain, {"t": 0.3})


def test_a_boolean_hamiltonian_with_a_symbol():
    def circuit(angle):
        return cirq.Circuit(cirq.BooleanHamiltonianGate(["a", "b"], ["a & b"], angle)(A, B))

    assert_compiles_to(hq.compile_circuit(circuit(T)), circuit(0.7), {"t": 0.7})


def test_a_wait_inside_a_gate_of_your_own_is_kept():
    class Echo(cirq.testing.SingleQubitGate):
        def _decompose_(self, qubits):
            return [cirq.X(*qubits), cirq.wait(*qubits, nanos=70), cirq.X(*qubits)]

    report = hq.compile_circuit(cirq.Circuit(Echo().on(A))).report
    assert (report.waits, report.one_qubit_gates, report.duration_ns) == (1, 2, 120)
