"""The states that a fitted loader must reach, against the literal channel."""

import numpy as np

import harmoniq_cirq as hq
from harmoniq_cirq.sampling.host_shifts import HostShifts
from tests.oracles import literal_channel, literal_state, random_signals


def test_the_shifted_states_and_their_weights_make_up_the_channel():
    signals, window = random_signals(3, 8), hq.Window({(1, 2): 5, (-1, 1): 1, (2, 0): 2})
    shifts = HostShifts(hq.encode(signals), window, preshifted=True, folded=False)
    states, weights = shifts.all_states()
    mixture = states.T @ (weights[:, None] * states.conj())
    np.testing.assert_allclose(mixture, literal_channel(literal_state(signals), window), atol=1e-12)
