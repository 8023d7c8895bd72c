import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.noise import willow_with_only_readout_errors
from tests.oracles import literal_channel, literal_state, overlap, random_signals

WINDOW = hq.Window({(0, 0): 12, (1, 2): 1})


def shadow_error(n, shots):
    """A snapshot's squared norm is 5^n, so this bounds the estimate's root mean square error."""
    return np.sqrt(5**n / shots)


@pytest.mark.parametrize(
    ("n", "backend", "options"),
    [
        (4, "sim", {}),
        (3, "sim", {"device": "weber", "strategy": "ripple"}),
        (2, "sim", {"preshifted": True}),
        (2, "qsim", {}),
        (1, cirq.Simulator(seed=1), {}),
    ],
)
def test_estimate_is_a_state_near_the_exact_one(n, backend, options):
    signals, shots = random_signals(3, 2**n), 10**6 if backend == "sim" else 200_000
    rho = hq.sample(
        signals, shots, backend, basis="pauli", window=WINDOW, seed=1, **options
    ).density_matrix()
    assert np.linalg.norm(rho - literal_channel(literal_state(signals), WINDOW)) < 2 * shadow_error(
        n, shots
    )
    assert np.trace(rho) == pytest.approx(1)
    assert np.linalg.eigvalsh(rho).min() > -1e-12


def test_top_three_components_at_four_qubits():
    signals = np.linalg.qr(random_signals(3, 16).T)[0].T * np.sqrt([[0.5], [0.3], [0.2]])
    wanted = np.linalg.eigh(literal_channel(literal_state(signals, False), WINDOW))
    values, vectors = hq.pca_from_shots(signals, 3, WINDOW, 1, shots=200_000, center=False)
    assert overlap(vectors, wanted[1][:, -3:]) > 0.95
    np.testing.assert_allclose(values, wanted[0][::-1][:3], atol=shadow_error(4, 200_000))


def test_readout_correction_on_the_virtual_machine():
    signals, calibration = random_signals(3, 4), willow_with_only_readout_errors()
    result = hq.sample(
        signals, 10**6, "qvm", basis="pauli", window=WINDOW, seed=1, calibration=calibration
    )
    wanted = literal_channel(literal_state(signals), WINDOW)
    raw, corrected = (
        np.linalg.norm(result.density_matrix(correct_readout=on) - wanted) for on in (False, True)
    )
    assert corrected < 2 * shadow_error(2, 10**6) < raw / 10
