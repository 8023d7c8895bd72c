"""Circuits with a layout start there."""

import itertools

import cirq
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import X

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 5, top=6, left=3)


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
