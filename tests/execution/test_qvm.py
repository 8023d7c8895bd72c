import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.noise import googles_virtual_machine, willow_with_only_readout_errors
from tests.oracles import assert_within_shot_noise, random_signals

PROCESSORS = [("willow_pink", "cz")] + [
    (p, g) for p in ("weber", "rainbow") for g in ("syc", "sqrt_iswap")
]
ONE_CIRCUIT = {"window": hq.Window({(3, 1): 1}), "center": False, "basis": "frequency", "seed": 1}
SIGNAL = random_signals(1, 8)


@pytest.mark.parametrize(("processor", "gateset"), PROCESSORS)
@pytest.mark.parametrize("strategy", ["qft", "ripple"])
def test_every_emitted_gate_receives_noise(processor, gateset, strategy):
    options = {"strategy": strategy, "gateset": gateset, "decouple": True}
    circuit = next(
        hq.Experiment(SIGNAL, 1, "qvm", processor, **ONE_CIRCUIT, **options).jobs()
    ).circuit
    # With no decay the model can't subtract it, so each gate's whole error shows as depolarizing.
    noise = cirq_google.engine.load_device_noise_properties(processor)
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(
        noise.with_params(t1_ns=1e15, tphi_ns=1e15, fsim_errors=cirq.PhasedFSimGate(0))
    )
    examples = {(type(op.gate), op.qubits): op for op in circuit[:-1].all_operations()}
    for op in examples.values():
        added = cirq.Circuit(op).with_noise(model).all_operations()
        depolarized = [set(o.qubits) for o in added if isinstance(o.gate, cirq.DepolarizingChannel)]
        assert depolarized == ([] if model.is_virtual(op) else [set(op.qubits)])
        assert model.is_virtual(op) == (type(op.gate) is cirq.ZPowGate)


@pytest.mark.parametrize(
    ("processor", "strategy"), [("willow_pink", "ripple"), ("weber", "qft"), ("rainbow", "ripple")]
)
def test_matches_googles_own_virtual_machine(processor, strategy):
    shots = 200_000
    experiment = hq.Experiment(SIGNAL, 10**9, "qvm", processor, **ONE_CIRCUIT, strategy=strategy)
    ours, job = experiment.run(), next(experiment.jobs())
    theirs = googles_virtual_machine(processor, job, shots)
    frequencies = np.bincount(theirs.measurements["m"] @ [4, 2, 1], minlength=8) / shots
    assert abs(frequencies - ours.probabilities).max() < 5 * np.sqrt(0.25 / shots)
    assert abs(frequencies - ours.exact).max() > 10 * np.sqrt(0.25 / shots)


def test_trajectories_match_the_density_matrix():
    results = [
        hq.sample(SIGNAL, shots, hq.QvmBackend(method), "rainbow", **ONE_CIRCUIT)
        for method, shots in (("trajectories", 4000), ("density", 10**8))
    ]
    assert_within_shot_noise(results[0], results[1].probabilities)
    assert results[0].distance > 3 * results[0].expected_distance


def test_readout_correction_undoes_only_readout():
    only_readout = willow_with_only_readout_errors()
    result = hq.sample(random_signals(3, 8), 10**7, "qvm", seed=1, calibration=only_readout)
    assert result.distance > 0.03
    # Inverting three qubits' errors magnifies the shot noise by less than 2.
    assert abs(result.corrected_probabilities() - result.exact).max() < 10 * np.sqrt(0.25e-7)
    with pytest.raises(ValueError, match="no calibrated readout errors"):
        hq.sample(random_signals(3, 8), 10).corrected_probabilities()


@pytest.mark.parametrize(
    ("qubits", "advice"), [(24, "sim goes to 24"), (25, "needs backend engine")]
)
def test_a_noiseless_simulator_is_advised_only_where_it_would_do(qubits, advice):
    with pytest.raises(ValueError, match=advice):
        hq.sample(
            SIGNAL, 1, "qvm", center=False, downstream=cirq.Circuit(cirq.X(cirq.q(qubits - 1)))
        )


@pytest.mark.parametrize(
    ("calibration", "remedy"),
    [
        (cirq.NO_NOISE, "DensityMatrixSimulator"),
        ({"t1": object()}, "is a dict. Give a cirq_google"),
    ],
)
def test_a_calibration_of_the_wrong_type_is_named(calibration, remedy):
    with pytest.raises(ValueError, match=remedy):
        hq.sample(SIGNAL, 1, "qvm", center=False, calibration=calibration)
    with pytest.raises(ValueError, match=remedy):
        hq.compile_weyl(2, calibration=calibration)
