"""Gate counts against their formulas."""

import numpy as np
import pytest

import harmoniq_cirq as hq
from transpile.constructions.strategies.ripple import ripple_shift
from transpile.ir.program import count_pairs


def count_and_depth(circuit):
    layers = [sum(len(op.qubits) == 2 for op in moment) for moment in circuit]
    return sum(layers), np.count_nonzero(layers)


@pytest.mark.parametrize("n", [4, 5, 12, 20])
def test_qft_formula_on_a_line(n):
    compiled = hq.compile_weyl(n, f"line:{n}", "qft")
    assert count_and_depth(compiled.circuit) == (2 * n * n - 2 * n - 1, 8 * n - 12)
    assert len(compiled.circuit.all_qubits()) == n


@pytest.mark.parametrize("n", range(4, 13))
def test_ripple_on_willow(n):
    count, depth = count_and_depth(hq.compile_weyl(n, strategy="ripple").circuit)
    assert count <= 9 * n - 21
    assert depth <= 4 * n - 5


@pytest.mark.parametrize(("n", "most", "deepest"), [(20, 160, 85), (32, 265, 180)])
def test_long_ripple_bends_on_willow(n, most, deepest):
    count, depth = count_and_depth(hq.compile_weyl(n, strategy="ripple").circuit)
    assert count <= most
    assert depth <= deepest


@pytest.mark.parametrize("helpers", [0, 2, 5])
def test_ripple_formula(helpers):
    n = 8
    assert (
        count_pairs(ripple_shift([k < helpers for k in range(5)]).program) == 8 * n - 18 + helpers
    )
    report = hq.compile_weyl(n, "grid:5x9", "ripple", max_qubits=2 * n - 3 + helpers).report
    assert report.two_qubit_depth == 6 * n - 13 - 2 * helpers


@pytest.mark.parametrize("device", ["weber", "rainbow"])
@pytest.mark.parametrize(("gateset", "count"), [("sqrt_iswap", 46), ("syc", 48)])
def test_sycamore_blocks_are_compiled_whole(device, gateset, count):
    assert count_and_depth(hq.compile_weyl(5, device, "qft", gateset).circuit)[0] == count
