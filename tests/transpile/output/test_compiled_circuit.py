"""A compiled circuit's resolver, and its stored form."""

import json
import pathlib
import re

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T, X, Z

DATA = pathlib.Path(__file__).parents[2] / "data"
A, B, C, D = LINE = cirq.LineQubit.range(4)
STORED = cirq.Circuit(
    hq.WeylGate(3, 2 * X + 1, Z).on(A, B, C),
    cirq.ry(sympy.sin(T) / 3).on(A),
    cirq.CZ(A, D) ** sympy.Piecewise((T, T > 0), (0.25, True)),
    cirq.measure(D, A, key="m"),
)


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


def test_version_3_file_still_opens():
    compiled = hq.load_compiled(DATA / "compiled-circuit-v3.json")
    native = compiled.resolve({"d": 70})
    assert cirq.Simulator(seed=1).run(native).measurements["c_1"].tolist() == [[1]]
    assert (compiled.report.waits, compiled.report.resets) == (1, 1)
    assert all(line in compiled.to_qasm({"d": 70}) for line in ("creg c[2];", "delay(70)", "a[1]"))
