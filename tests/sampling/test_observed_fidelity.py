import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import literal_probabilities, random_signals, weyl_matrix

WINDOW = hq.Window({(1, 2): 3, (-3, -1): 1})
SIGNALS = random_signals(3, 8)
LINE = cirq.LineQubit.range(4)


class Scrambling(cirq.Sampler):
    """Replaces a known share of the shots with random bits."""

    def __init__(self, share, seed):
        self._share, self._rng = share, np.random.default_rng(seed)

    def run_sweep(self, program, params, repetitions=1):
        results = cirq.Simulator(seed=int(self._rng.integers(2**31))).run_sweep(
            program, params, repetitions
        )
        for bits in (result.records["m"] for result in results):
            lost = self._rng.random(repetitions) < self._share
            bits[lost] = self._rng.integers(2, size=bits[lost].shape)
        return results


@pytest.mark.parametrize(
    "options",
    [
        {"basis": "time"},
        {"basis": "frequency"},
        {"basis": "pauli"},
        {"preshifted": True},
        {
            "basis": "pauli",
            "downstream": cirq.Circuit(cirq.CNOT(*LINE[::3]), cirq.measure(*LINE[:0:-2])),
        },
    ],
)
def test_it_finds_the_share_of_good_shots(options):
    result = hq.sample(
        SIGNALS, 60_000, Scrambling(0.3, 1), "line:4", window=WINDOW, seed=1, **options
    )
    assert abs(result.observed_fidelity - 0.7) < 4 * result.observed_fidelity_error < 0.06


@pytest.mark.slow
def test_the_error_bar_is_the_scatter_between_runs():
    runs = [hq.sample(SIGNALS, 500, device="line:3", window=WINDOW, seed=s) for s in range(60)]
    values = [run.observed_fidelity for run in runs]
    claimed = np.mean([run.observed_fidelity_error for run in runs])
    assert np.std(values) == pytest.approx(claimed, rel=4 / np.sqrt(2 * 60))
    merged = sum(runs[1:], runs[0])
    assert abs(merged.observed_fidelity - 1) < 4 * merged.observed_fidelity_error < claimed


def test_it_tells_a_noisy_run_from_not_shifting(tmp_path):
    options = {"window": hq.Window({(3, 0): 1}), "center": False, "seed": 1}
    hq.sample(SIGNALS[:1], 10**6, "qvm", output=tmp_path / "run", **options)
    result, state = hq.load_result(tmp_path / "run"), SIGNALS[0] / np.linalg.norm(SIGNALS[0])
    ideal, still = abs(weyl_matrix(3, 3, 0) @ state) ** 2, abs(state) ** 2
    assert result.unshifted_fidelity == pytest.approx(
        (8 * ideal @ still - 1) / (8 * ideal @ ideal - 1)
    )
    assert result.observed_fidelity == pytest.approx(
        (8 * ideal @ result.probabilities - 1) / (8 * ideal @ ideal - 1)
    )
    assert result.summary()["observed_fidelity"] == result.observed_fidelity
    assert "observed fidelity" in str(result)
    assert f"{result.distance:.4f}" in result._repr_html_().split("<details>")[0]


def test_over_many_bases_it_agrees_with_the_reports_estimate():
    signals = hq.generate_signals(5, 4, noise=0.1, seed=0)
    result = hq.sample(signals, 10**5, "qvm", basis="pauli", max_qubits=5, max_circuits=500, seed=1)
    assert result.report.measured_fidelity < 0.85
    assert result.observed_fidelity == pytest.approx(result.report.measured_fidelity, abs=0.05)


def test_uniform_outcomes_show_nothing():
    result = hq.sample(np.ones((1, 8)), 100, center=False)
    assert (result.observed_fidelity, result.observed_fidelity_error) == (None, None)


def test_the_plots_show_the_unaugmented_curve_and_label_their_axes():
    results = [
        hq.sample(SIGNALS, 999, basis=basis, window=WINDOW, seed=1) for basis in ("time", "pauli")
    ]
    curves, matrix, *_ = hq.plot_results(*results).axes
    (still,) = (line for line in curves.lines if line.get_label() == "no shift")
    np.testing.assert_allclose(
        still.get_ydata(), literal_probabilities(SIGNALS, hq.Window.uniform(1), "time")
    )
    assert "time index" in matrix.get_xlabel()
    assert "time index" in matrix.get_ylabel()
    assert "observed fidelity" in matrix.get_title()
