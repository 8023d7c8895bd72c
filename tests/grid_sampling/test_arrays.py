"""An array of values binds to the same symbols in every form of a circuit, or is refused."""

import json
import pathlib

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq

qiskit = pytest.importorskip("qiskit")
Parameter, ParameterVector = qiskit.circuit.Parameter, qiskit.circuit.ParameterVector
A, B = cirq.LineQubit.range(2)


def turning_each(parameters):
    circuit = qiskit.QuantumCircuit(len(parameters), len(parameters))
    for k, parameter in enumerate(parameters):
        circuit.rx(parameter, k)
        circuit.measure(k, k)
    return circuit


def from_text(tmp_path, text):
    (tmp_path / "circuit.qasm").write_text(text, "utf-8")
    return hq.read_circuit(tmp_path / "circuit.qasm")


def with_inputs(tmp_path, *names):
    lines = [f"input float {name}; rx({name}) q[{k}];" for k, name in enumerate(names)]
    start = f'OPENQASM 3; include "stdgates.inc"; qubit[{len(names)}] q; bit[{len(names)}] c;'
    return from_text(tmp_path, f"{start} {' '.join(lines)} c = measure q;")


def bound(program, values):
    (result,) = hq.GridSampler().run_sweep(program, values)
    return result


def older(compiled):
    fields = {k: v for k, v in json.loads(compiled.to_json()).items() if "declared" not in k}
    return hq.CompiledCircuit.from_json(json.dumps(fields | {"version": 4}))


@pytest.mark.parametrize(
    "parameters",
    [
        [*ParameterVector("θ", 11)],
        [Parameter("x[2]"), Parameter("x[10]")],
        [*ParameterVector("v", 2), Parameter("a"), Parameter("w")],
    ],
    ids=["vector", "brackets", "mixed"],
)
def test_every_form_binds_as_qiskit_does(tmp_path, parameters):
    circuit = turning_each(parameters)
    exported = from_text(tmp_path, qiskit.qasm3.dumps(circuit))
    compiled = [hq.compile_circuit(one) for one in (circuit, exported)]
    stored = [hq.CompiledCircuit.from_json(one.to_json()) for one in compiled]
    for program in (circuit, exported, *compiled, *stored):
        # Together, these tell every two columns apart.
        for place in range((len(parameters) - 1).bit_length()):
            values = np.pi * (np.arange(len(parameters)) >> place & 1)
            assigned = circuit.assign_parameters(values).data
            wanted = [round(one.params[0] / np.pi) for one in assigned if one.name == "rx"]
            found = bound(program, values).measurements
            assert [found[f"c_{k}"].item() for k in range(len(wanted))] == wanted


def test_a_symbol_without_effect_keeps_its_column():
    a, b, c = sympy.symbols("a b c")
    circuit = cirq.Circuit(cirq.CZ(A, B) ** a, cirq.CZ(A, B) ** -a, cirq.X(A) ** b, cirq.X(B) ** c)
    compiled = hq.compile_circuit(circuit := circuit + cirq.measure(A, B, key="k"))
    for program, values in ((circuit, [0, 1, 0]), (compiled, [0, 1, 0]), (compiled, [1, 0])):
        assert bound(program, values).histogram(key="k") == {2: 1}


def test_a_symbol_that_cirq_misses_has_its_column(harmoniq):
    swap = cirq.PhasedFSimGate(sympy.Symbol("t"))(A, B)
    circuit = cirq.Circuit(cirq.X(A) ** sympy.Symbol("u"), swap, cirq.measure(A, B, key="k"))
    assert bound(circuit, [np.pi / 2, 1]).histogram(key="k") == {1: 1}
    cirq.to_json(circuit, "hidden.json")
    assert "10  1000" in harmoniq(f"run hidden.json --param t={np.pi / 2} --param u=1").out


def test_an_order_that_cant_be_known_is_refused(tmp_path):
    vector = from_text(tmp_path, qiskit.qasm3.dumps(turning_each(ParameterVector("v", 11))))
    renamed = from_text(tmp_path, qiskit.qasm3.dumps(turning_each([*map(Parameter, ("t", "t1"))])))
    brackets = older(hq.compile_circuit(turning_each([*map(Parameter, ("x[2]", "x[10]"))])))
    without_tags = cirq.Circuit(vector.all_operations())
    extended = cirq.Circuit(cirq.X(A) ** sympy.Symbol("a"), vector, tags=vector.tags)
    for program, width in ((renamed, 2), (brackets, 2), (without_tags, 11), (extended, 12)):
        with pytest.raises(ValueError, match=r"can't be known.*by name"):
            bound(program, np.zeros(width))
    assert bound(renamed, {"t_0": np.pi, "t1": 0}).data.values.tolist() == [[1, 0]]


def test_an_older_file_of_a_vector_binds_as_it_did():
    compiled = older(hq.compile_circuit(turning_each(ParameterVector("v", 11))))
    assert bound(compiled, np.arange(11)).params["v[10]"] == 10


def test_a_file_in_another_order_than_qiskits_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="binds to phi, theta, in Qiskit's order"):
        assert bound(with_inputs(tmp_path, "theta", "phi"), [1, 2]).params["phi"] == 1


def test_a_narrow_observable_is_refused_in_every_form(tmp_path):
    circuit, narrow = qiskit.QuantumCircuit(1), qiskit.quantum_info.SparsePauliOp("Z")
    circuit.x(0)
    placed = qiskit.transpile(circuit, coupling_map=[[0, 1], [1, 2]], initial_layout=[2])
    stored = hq.CompiledCircuit.from_json(hq.compile_circuit(placed).to_json())
    means = hq.GridSampler().sample_expectation_values
    for program in (placed, stored, from_text(tmp_path, qiskit.qasm2.dumps(placed))):
        with pytest.raises(ValueError, match="apply_layout"):
            means(program, narrow, num_samples=9)
        assert means(program, narrow.apply_layout(placed.layout), num_samples=9) == [[-1]]
    assert means(cirq.Circuit(cirq.X(A), cirq.H(B)), narrow, num_samples=9) == [[-1]]


def test_a_file_of_version_5():
    compiled = hq.load_compiled(pathlib.Path(__file__).parents[1] / "data/compiled-circuit-v5.json")
    result = bound(compiled, [np.pi, 0])
    assert (result.params["x[10]"], result.data.values.tolist()) == (np.pi, [[0, 1]])
    with pytest.raises(ValueError, match="apply_layout"):
        compiled.map_observable(qiskit.quantum_info.Pauli("Z"))
