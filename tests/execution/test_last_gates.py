import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.execution.last_gates import after_last_gates
from tests.oracles import assert_within_shot_noise, random_signals


@pytest.mark.parametrize(("qubits", "measured"), [(1, 1), (4, 4), (5, 3), (17, 3)])
def test_points_that_share_gates_get_their_own_probabilities(qubits, measured):
    rng, states = np.random.default_rng(0), random_signals(2, 2**qubits)
    choices = np.array([cirq.testing.random_unitary(2, random_state=k) for k in range(2)])
    gates, rows = choices[rng.integers(2, size=(12, measured))], rng.integers(2, size=12)
    wanted = [
        (abs(cirq.kron(*own) @ states[row].reshape(2**measured, -1)) ** 2).sum(axis=1)
        for own, row in zip(gates, rows, strict=True)
    ]
    np.testing.assert_allclose(after_last_gates(states, rows, gates), wanted)


def test_shots_that_are_drawn_one_by_one_follow_their_circuits():
    signals = np.zeros((4000, 256))
    signals[::2, [0, 255]], signals[1::2, 7] = [1, 2], 2
    window = hq.Window({(1, 0): 1})
    result = hq.sample(signals, 2000, device="line:8", window=window, center=False, seed=1)
    wanted = np.zeros(256)
    wanted[[1, 0, 8]] = np.array([1, 4, 4]) / 9
    assert_within_shot_noise(result, wanted)
    assert result.counts[[1, 0, 8]].sum() == 2000
