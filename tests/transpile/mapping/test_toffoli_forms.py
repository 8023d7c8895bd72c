"""Lone Toffoli gates, whose forms are chosen by the gates round them and by brief routes."""

import itertools

import cirq
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 3, top=6, left=4)


@pytest.mark.parametrize("layout", [None, ROW], ids=["anywhere", "in a row"])
@pytest.mark.parametrize("qubits", list(itertools.permutations([A, B, C])))
def test_one_toffoli_takes_seven_cz(qubits, layout):
    circuit = cirq.Circuit(cirq.CCX(*qubits))
    compiled = hq.compile_circuit(circuit, layout=layout)
    assert compiled.report.two_qubit_gates == 7
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize("first", [(A, B), (B, A)])
@pytest.mark.parametrize("second", [(A, C), (C, A)])
def test_two_that_share_a_control_and_the_target_merge_their_phases(first, second):
    circuit = cirq.Circuit(cirq.CCX(*first, D), cirq.CCX(*second, D))
    compiled = hq.compile_circuit(circuit)
    # Four CZ each round a square, one for both phases, and a swap beside a CZ or two.
    assert compiled.report.two_qubit_gates <= 12
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize(
    "options", [{}, {"max_qubits": 5}, {"device": "line:6"}, {"device": "weber"}]
)
def test_a_short_circuit_in_several_groups_with_a_barrier(options):
    circuit = cirq.Circuit(
        cirq.CCX(A, B, C), cirq.CX(D, E), hq.barrier(*LINE), cirq.H(A), cirq.CSWAP(C, A, B)
    )
    assert_compiles_to(hq.compile_circuit(circuit, **options), circuit)


def test_a_toffoli_that_does_not_fit_is_refused_by_the_mapping():
    with pytest.raises(ValueError, match="fall into 2 groups"):
        hq.compile_circuit(cirq.Circuit(cirq.CCX(A, B, C)), qubits=[(6, 4), (6, 5), (4, 7)])
