"""What a tolerance buys a whole shot, against simulation."""

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.qvm import restrict_noise
from tests.oracles import (
    state_of_job,
    weyl_matrix,
)

NOISE = cirq_google.engine.load_device_noise_properties("willow_pink")
LOPSIDED = hq.Window({(1, 2): 3, (-2, 1): 1})


def noisy_fidelity(circuit, outputs, wanted, before=()):
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(
        restrict_noise(NOISE, circuit.all_qubits())
    )
    undo = cirq.inverse(hq.prepare_state(wanted, outputs))
    program = DensityProgram(cirq.Circuit(before) + circuit.with_noise(model) + undo, outputs)
    return program.probabilities({}, 1)[0, 0]


@pytest.mark.slow
def test_the_loss_of_a_whole_shot_is_exact_for_its_signals():
    signals = hq.generate_signals(7, 3, seed=1)
    ensemble = hq.encode(signals)
    experiment = hq.Experiment(signals, 9999, "qvm", window=LOPSIDED, seed=1, tolerance=0.25)
    (job,), report = experiment.jobs(), experiment.report
    points = [
        (xz, w * p, s)
        for xz, w in LOPSIDED.items()
        for p, s in zip(ensemble.weights, ensemble.states, strict=True)
    ]
    fidelity = sum(
        weight * abs(np.vdot(weyl_matrix(7, *xz) @ state, state_of_job(job, point))) ** 2
        for point, (xz, weight, state) in enumerate(points)
    )
    assert report.tolerance_loss == pytest.approx(1 - fidelity, abs=1e-9)
    assert 0.01 < report.tolerance_loss <= 0.25
    assert report.carry_bits < 7
    assert report.stages["load"].two_qubit_depth < 22
    assert "for these signals" in str(report)


@pytest.mark.filterwarnings("ignore:With no project")
@pytest.mark.slow
def test_a_whole_shot_survives_as_estimated():
    n, most_qubits, least = 6, 11, 0.75
    state = cirq.testing.random_superposition(2**n, random_state=0)
    options = {"center": False, "tolerance": 0.2, "max_qubits": most_qubits}
    experiment = hq.Experiment(state[None], 1, "engine", window=hq.Window({(3, 1): 1}), **options)
    (job,) = experiment.jobs()
    circuit = cirq.resolve_parameters(job.circuit[:-1], job.params[0])
    found = noisy_fidelity(
        circuit, job.circuit[-1].operations[0].qubits, weyl_matrix(n, 3, 1) @ state
    )
    assert found >= least
    assert experiment.report.fidelity == pytest.approx(found, abs=0.03)
