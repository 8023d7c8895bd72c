"""The fast two-qubit synthesis, against Cirq's own analysis and against the matrices."""

import itertools

import cirq
import numpy as np
import pytest
import scipy.linalg

from transpile.ir.program import SWAP, Joint, Pair, Phase, matrix_on
from transpile.native.counting import run_counts
from transpile.native.interaction import cz_layers, interactions

PAULI_PAIRS = [cirq.unitary(gate) for gate in (cirq.XX, cirq.YY, cirq.ZZ)]
CORNERS = list(itertools.product([0, 1, -1, 0.5, 0.3, 2, -1.3], repeat=3))


def dressed(vector, seed):
    rng = np.random.RandomState(seed)
    before, after = (
        np.kron(*(cirq.testing.random_unitary(2, random_state=rng) for _ in "ab")) for _ in "12"
    )
    return after @ scipy.linalg.expm(0.25j * np.pi * np.tensordot(vector, PAULI_PAIRS, 1)) @ before


UNITARIES = [dressed(vector, seed) for seed, vector in enumerate(CORNERS)]


def test_the_interaction_is_cirqs():
    wanted = abs(cirq.kak_vector(UNITARIES)) * 4 / np.pi
    np.testing.assert_allclose(interactions(np.array(UNITARIES)), wanted, atol=1e-7)


def test_a_run_is_counted_alone_and_with_a_swap_as_cirq_counts_it():
    steps = [Joint(0, 1, unitary) for unitary in UNITARIES]
    steps += [Pair(0, 1), *(Phase(0, 1, t) for t in (0.0, 0.3, -0.5, 1.0, -1.0, 1.7, 2.0, 3.0))]
    matrices = [matrix_on(0, step) for step in steps]
    wanted = [(cirq.num_cnots_required(m), cirq.num_cnots_required(SWAP @ m)) for m in matrices]
    assert run_counts([[step] for step in steps], "cz") == wanted


@pytest.mark.parametrize("count", range(4))
def test_the_fewest_cz_give_the_unitary(count):
    chosen = [unitary for unitary in UNITARIES if cirq.num_cnots_required(unitary) == count]
    assert chosen
    for unitary in chosen:
        first, *others = (np.kron(*layer) for layer in cz_layers(unitary, count))
        for layer in others:
            first = layer @ cirq.unitary(cirq.CZ) @ first
        assert len(others) == count
        cirq.testing.assert_allclose_up_to_global_phase(first, unitary, atol=1e-9)
