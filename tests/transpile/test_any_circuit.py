"""`compile_circuit` on all kinds of gates: measurements, symbols, placement, files and errors."""

import json
import pathlib
import re

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, two_qubit_gates
from tests.transpile.circuits import T, X, Z

DATA = pathlib.Path(__file__).parents[1] / "data"
A, B, C, D = LINE = cirq.LineQubit.range(4)
STORED = cirq.Circuit(
    hq.WeylGate(3, 2 * X + 1, Z).on(A, B, C),
    cirq.ry(sympy.sin(T) / 3).on(A),
    cirq.CZ(A, D) ** sympy.Piecewise((T, T > 0), (0.25, True)),
    cirq.measure(D, A, key="m"),
)


class OnlyAMatrix(cirq.Gate):
    def _num_qubits_(self):
        return 4

    def _unitary_(self):
        return cirq.testing.random_unitary(16, random_state=1)


class WithAnAncilla(cirq.Gate):
    def _num_qubits_(self):
        return 3

    def _unitary_(self):
        return np.diag(1j ** (np.bitwise_count(np.arange(8)) % 2))

    def _decompose_with_context_(self, qubits, context):
        (parity,) = context.qubit_manager.qalloc(1)
        add = [cirq.CNOT(qubit, parity) for qubit in qubits]
        return [*add, cirq.S(parity), *add]


@pytest.mark.parametrize("gateset", ["cz", "syc", "sqrt_iswap"])
@pytest.mark.parametrize(
    "gate",
    [
        cirq.PhasedXZGate(x_exponent=T, z_exponent=X, axis_phase_exponent=0.2),
        cirq.PhasedFSimGate(T, 0.1, X, 0.3, 0.4),
        cirq.SWAP**T,
        cirq.TwoQubitDiagonalGate([T, X, 0.1, 0.4]),
        cirq.rx(T).controlled(2, control_values=[0, 1]),
        (cirq.Y**T).controlled(3),
        cirq.H.controlled(control_values=[False]),
        hq.WeylGate(2, X, 2 * X).controlled(),
        hq.WeylGate(3, X / 3, X),
        cirq.FSimGate(np.pi / 2 - 1e-6, 1e-5),
        cirq.QubitPermutationGate([2, 0, 1]),
        OnlyAMatrix(),
        WithAnAncilla(),
    ],
    ids=lambda gate: type(gate).__name__,
)
def test_all_kinds_of_gates(gate, gateset):
    circuit = cirq.Circuit(gate.on(*LINE[: gate.num_qubits()]))
    compiled = hq.compile_circuit(circuit, "grid:3x3", gateset=gateset)
    assert_compiles_to(compiled, circuit, {"t": -1.3, "x": 3})


@pytest.mark.parametrize("gate", [cirq_google.SYC, cirq.SQRT_ISWAP])
def test_native_gates_stay_as_few(gate):
    circuit = cirq.Circuit(gate(A, B), cirq.rx(0.3)(A), cirq.ry(0.8)(B), gate(B, A))
    compiled = hq.compile_circuit(circuit, "weber", gateset=gate)
    assert two_qubit_gates(compiled.circuit) == 2
    assert_compiles_to(compiled, circuit)


def test_a_long_run_on_one_pair_shrinks_to_three_gates():
    circuit = cirq.Circuit(
        [cirq.CZ(A, B), cirq.rx(k)(A), cirq.ry(k * k)(B), cirq.H(A), cirq.T(B)] for k in range(1200)
    )
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates == 3
    assert_compiles_to(compiled, circuit)


def test_named_qubits_need_no_path():
    star = [(6, 5), (6, 4), (6, 6), (5, 5)]
    # Cirq's router fails on these: moving A and moving B look equally good for a long way ahead.
    ahead = [[cirq.CNOT(A, B), cirq.CNOT(C, D), cirq.CNOT(A, C), cirq.CNOT(B, D)]] * 6
    circuit = cirq.Circuit(ahead, hq.WeylGate(4, X, 1).on(*LINE), cirq.qft(*LINE))
    compiled = hq.compile_circuit(circuit, qubits=star)
    assert compiled.circuit.all_qubits() == {cirq.GridQubit(*place) for place in star}
    assert_compiles_to(compiled, circuit, {"x": 5})


@pytest.mark.parametrize("extra", [[], [cirq.CNOT(A, C)]], ids=["as it is", "with swaps"])
def test_routed_gates_are_placed_by_calibration(extra):
    circuit = cirq.Circuit(cirq.CNOT(A, B), cirq.CNOT(B, C), extra, cirq.CNOT(C, D))
    qubit = hq.compile_circuit(circuit).output_qubits[1]
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    moved = hq.compile_circuit(circuit, calibration=noise.with_params(t1_ns={qubit: 500}))
    assert qubit not in moved.output_qubits


def test_measurements_and_sweeps():
    circuit = cirq.Circuit(
        cirq.X(D),
        cirq.measure(D, key="early", invert_mask=(True,)),
        cirq.X(C) ** T,
        hq.WeylGate(3, X, 1).on(A, B, C),
        cirq.SWAP(A, C),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.measure(C, B, A, key="k"))),
    )
    original, compiled = circuit.copy(), hq.compile_circuit(circuit.freeze())
    assert circuit == original
    assert [m for m in compiled.circuit if cirq.is_measurement(m)] == [compiled.circuit[-1]]
    sweep = cirq.Points("t", [0, 1]) * cirq.Linspace("x", 1, 7, 7)
    for points in (compiled.resolver(sweep), compiled.resolver([p.param_dict for p in sweep])):
        results = cirq.Simulator(seed=1).run_sweep(compiled.circuit, points)
        assert [r.data["k"][0] for r in results] == [
            (t + x) % 8 for t in (0, 1) for x in range(1, 8)
        ]
        assert {r.data["early"][0] for r in results} == {0}
    assert list(points) == [compiled.resolver(point) for point in sweep]


def test_readout_counts_only_measured_qubits():
    gates = cirq.Circuit(cirq.CZ(A, B))
    compiled = hq.compile_circuit(gates + cirq.measure(B))
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    wanted = 1 - np.mean(noise.readout_errors[compiled.output_qubits[1]])
    assert compiled.report.readout_fidelity == pytest.approx(wanted)
    assert "paper" not in str(compiled.report)


def test_idle_qubits_and_no_symbols():
    compiled = hq.compile_circuit(
        cirq.Circuit(cirq.I(A), cirq.X(B), cirq.global_phase_operation(1j))
    )
    assert compiled.circuit.all_qubits() == set(compiled.input_qubits)
    assert compiled.resolve() == compiled.circuit
    assert len(compiled.resolver(cirq.Linspace("unused", 0, 1, 3))) == 3


def test_values_may_be_of_any_type_and_name_other_symbols():
    real = sympy.Symbol("t", real=True)
    compiled = hq.compile_circuit(cirq.resolve_parameters_once(STORED, {"t": real}))
    wanted = compiled.resolver({"x": 3, "z": 3, "t": 0.5})
    found = compiled.resolver({X: np.int8(3), "z": "x", real: np.float32(0.5)})
    assert found == wanted


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"x": 1, "t": 0}, "symbol 'z' has no value"),
        ({"x": 0.2, "z": 0, "t": 0}, "2*x + 1 is a shift, so it must be an integer"),
        ({"x": 0, "z": 0.5, "t": 0}, "z is a shift"),
        ({"x": 0, "z": 0, "t": np.nan}, "real number"),
        ({"x": 0, "z": 0, "t": 1j}, "real number"),
        ({"x": [1, 2], "z": 0, "t": 0}, "real number"),
        (3, "as a dictionary"),
    ],
)
def test_wrong_values(values, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_circuit(STORED).resolver(values)


def test_round_trip(tmp_path):
    compiled = hq.compile_circuit(STORED, "rainbow")
    hq.save_compiled(tmp_path / "c.json", compiled)
    loaded = hq.load_compiled(tmp_path / "c.json")
    assert (loaded, loaded.report, loaded.circuit) == (compiled, compiled.report, compiled.circuit)
    assert cirq.read_json(tmp_path / "c.json")["circuit"] == compiled.circuit
    assert_compiles_to(loaded, STORED, {"x": 2, "z": -1, "t": 0.6})


def test_version_1_file_still_opens():
    compiled = hq.load_compiled(DATA / "compiled-circuit-v1.json")
    for t in (0.6, -0.6):
        assert_compiles_to(compiled, STORED, {"x": 2, "z": -1, "t": t})


@pytest.mark.parametrize("name", ["sympify", "Symbol", "__builtins__"])
def test_a_stored_expression_is_never_run_as_code(name):
    fields = json.loads(hq.compile_circuit(STORED).to_json())
    fields["shifts"] = [{"function": name, "arguments": [{"symbol": "x"}]}]
    with pytest.raises(ValueError, match="none of sympy's own functions"):
        hq.CompiledCircuit.from_json(json.dumps(fields))


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        (cirq.depolarize(0.1)(A), "depolarize(p=0.1)(q(0)): it is not unitary"),
        (hq.WeylChannel(2).on(A, B), "use sample"),
        (cirq.X(B).with_classical_controls("m"), "'m', which no earlier measurement gives"),
        (cirq.MatrixGate(np.ones((2, 2)), unitary_check=False)(A), "away from a unitary one"),
        (cirq.measure(A, confusion_map={(0,): np.eye(2)}), "confusion map"),
        (cirq.IdentityGate(qid_shape=(3,)).on(cirq.LineQid(0, 3)), "acts on a qudit"),
        (cirq.Z(A) ** sympy.Function("f")(T), "Z**f(t)(q(0)): an angle uses f"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A)), repetitions=X), "is a symbol"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CCX(A, B, C)), 10**9), "past 1,000,000"),
        (cirq.X.on_each(cirq.LineQubit.range(106)), "needs 106 qubits, and the device has 105"),
        (cirq.CZ(A, B) ** np.nan, "an angle is infinite or not a number"),
        (cirq.rx(np.inf)(A), "an angle is infinite or not a number"),
        (cirq.rx(np.nan).controlled()(A, B), "an angle is infinite or not a number"),
        ([], "acts on no qubit"),
    ],
)
def test_what_the_device_cannot_run(operations, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_circuit(cirq.Circuit(operations))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_qubits": 3}, "max_qubits is 3"),
        ({"qubits": [(6, 3), (6, 4), (6, 6), (6, 7)]}, "fall into 2 groups"),
        ({"strategy": "ripple", "max_qubits": 4}, "needs 5 qubits"),
        ({"circuit": cirq.X(A)}, "Give a cirq.Circuit"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_circuit(**{"circuit": hq.weyl_circuit(LINE, 1, 1), **options})


@pytest.mark.parametrize("gate", [cirq.SWAP**0.5, cirq.ISWAP**0.7, cirq.FSimGate(np.pi / 2, 1.5)])
def test_no_digits_are_lost_at_the_edge_of_sqrt_iswaps_reach(gate):
    circuit = cirq.Circuit(cirq.CNOT(A, B), cirq.rx(0.3)(B), cirq.CNOT(A, B), cirq.rx(-0.3)(B))
    circuit += [cirq.ry(0.4)(A), gate(A, B)]
    compiled = hq.compile_circuit(circuit, "line:2", gateset="sqrt_iswap")
    assert compiled.report.two_qubit_gates == (2 if isinstance(gate, cirq.ISwapPowGate) else 3)
    found = compiled.circuit.unitary(compiled.input_qubits)
    cirq.testing.assert_allclose_up_to_global_phase(found, circuit.unitary(), rtol=0, atol=1e-11)


@pytest.mark.parametrize("gateset", ["syc", "sqrt_iswap"])
def test_a_long_sweep_gives_the_gates_of_its_points(gateset):
    circuit = cirq.Circuit(cirq.CZ(A, B) ** (T / 3), cirq.ry(sympy.sqrt(T + 9))(A))
    compiled = hq.compile_circuit(circuit, "line:2", gateset=gateset)
    sweep = cirq.Linspace("t", -6, 9, 11)
    for point, resolver in zip(sweep, compiled.resolver(sweep), strict=True):
        cirq.testing.assert_allclose_up_to_global_phase(
            cirq.resolve_parameters(compiled.circuit, resolver).unitary(compiled.input_qubits),
            cirq.resolve_parameters(circuit, point).unitary(),
            atol=1e-7,
        )
    with pytest.raises(ValueError, match="no angle"):
        compiled.resolver(cirq.Linspace("t", -10, 0, 11))


def test_a_chain_that_nearly_fills_the_chip_needs_no_swap():
    line = cirq.LineQubit.range(90)
    circuit = cirq.Circuit(map(cirq.CNOT, line[:-1], line[1:]))
    assert hq.compile_circuit(circuit).report.two_qubit_gates == 89


def test_version_3_file_still_opens():
    compiled = hq.load_compiled(DATA / "compiled-circuit-v3.json")
    native = compiled.resolve({"d": 70})
    assert cirq.Simulator(seed=1).run(native).measurements["c_1"].tolist() == [[1]]
    assert (compiled.report.waits, compiled.report.resets) == (1, 1)
    assert all(line in compiled.to_qasm({"d": 70}) for line in ("creg c[2];", "delay(70)", "a[1]"))
