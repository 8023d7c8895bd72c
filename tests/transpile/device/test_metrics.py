"""Calibrations under today's names, and calibrations with gaps."""

import dataclasses
import math

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.noise import todays_metrics
from tests.oracles import random_signals

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of .* lacks")
OLD = cirq_google.engine.load_median_device_calibration("willow_pink")


def compiled_with(metrics, device="willow_pink"):
    return hq.compile_weyl(3, device, "qft", calibration=cirq_google.Calibration(metrics=metrics))


def test_todays_names_from_a_file(tmp_path):
    metrics = todays_metrics()
    cirq.to_json(cirq_google.Calibration(metrics=metrics), tmp_path / "c.json")
    with pytest.warns(hq.HardwareWarning, match="T1 = 70 us and T-phi = 75 us"):
        compiled = hq.compile_weyl(3, calibration=tmp_path / "c.json")
    wrong = [
        (metrics["zero_error"][q,][0] + metrics["one_error"][q,][0]) / 2
        for q in compiled.output_qubits
    ]
    assert compiled.report.readout_fidelity == pytest.approx(np.prod(1 - np.array(wrong)))
    assert (
        hq.sample(
            random_signals(2, 8), 10**6, "qvm", calibration=tmp_path / "c.json", seed=1
        ).distance
        > 0.005
    )


@pytest.mark.parametrize("gap", ["missing", "nan"])
@pytest.mark.parametrize(
    "name", ["zero_error", "one_error", "sq_rb_pauli_error", "cz_inferred_gate_error_pauli"]
)
def test_what_lacks_a_figure_that_the_others_have_is_avoided(name, gap):
    metrics = todays_metrics()
    best = compiled_with(metrics).output_qubits
    qubit = best[1]
    for target in [target for target in metrics[name] if qubit in target]:
        metrics[name][target] = [math.nan]
        if gap == "missing":
            del metrics[name][target]
    assert qubit not in compiled_with(metrics).output_qubits
    with pytest.raises(ValueError, match="usable"):
        hq.compile_weyl(3, calibration=cirq_google.Calibration(metrics=metrics), qubits=best)


def test_no_readout_figures_at_all_are_not_perfect_ones():
    metrics = {
        name: table
        for name, table in todays_metrics().items()
        if not name.startswith(("zero", "one"))
    }
    with pytest.warns(hq.HardwareWarning, match="readout errors of 0.3% for 0"):
        assert compiled_with(metrics).report.readout_fidelity < 0.99
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    qubit = hq.compile_weyl(3).output_qubits[0]
    fewer = {q: errors for q, errors in noise.readout_errors.items() if q != qubit}
    assert (
        qubit
        not in hq.compile_weyl(
            3, calibration=dataclasses.replace(noise, readout_errors=fewer)
        ).output_qubits
    )


def test_a_missing_incoherent_error_and_a_readout_error_of_zero():
    metrics = {name: dict(table) for name, table in OLD.items()}
    metrics["single_qubit_rb_incoherent_error_per_gate"].popitem()
    metrics["single_qubit_p11_error"] = {
        qubit: [0.0] for qubit in metrics["single_qubit_p11_error"]
    }
    calibration = cirq_google.Calibration(metrics=metrics)
    with pytest.warns(hq.HardwareWarning, match="T-phi = 75 us"):
        result = hq.sample(random_signals(2, 4), 1000, "qvm", calibration=calibration, seed=1)
    assert result.corrected_probabilities().sum() == pytest.approx(1)


def test_the_parallel_readout_errors_count():
    weber = cirq_google.engine.load_median_device_calibration("weber")
    compiled = compiled_with(weber, "weber")
    wrong = [
        weber[f"parallel_p{b}{b}_error"][q,][0] for q in compiled.output_qubits for b in (0, 1)
    ]
    assert compiled.report.readout_fidelity == pytest.approx(
        np.prod(1 - np.reshape(wrong, (3, 2)).mean(axis=1))
    )


def test_unknown_names_are_listed():
    with pytest.raises(ValueError, match="Its keys are: cz_error_v3, spam"):
        compiled_with(dict.fromkeys(["spam", "cz_error_v3"], OLD["single_qubit_p11_error"]))
