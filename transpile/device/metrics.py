"""Reads a calibration under today's metric names and the older ones, and deals with its gaps.

A qubit or pair that lacks a figure which the others have is left out, since it is probably not in
working order. A figure that no qubit has is taken as nominal, with a warning.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import cirq
import cirq_google
import numpy as np
from cirq_google.engine.calibration_to_noise_properties import GATE_PREFIX_PAIRS

# About Willow's medians.
NOMINAL_T1_NS, NOMINAL_TPHI_NS = 70e3, 75e3
NOMINAL_READOUT_ERRORS = (0.003, 0.008)
_NOMINAL_GATE_ERROR = 4e-4
# Cirq's noise model divides by readout errors.
_SMALLEST_READOUT_ERRORS = 1e-12

_T1, _INCOHERENT = "single_qubit_idle_t1_micros", "single_qubit_rb_incoherent_error_per_gate"
_GATE = "single_qubit_rb_pauli_error_per_gate"
_READOUT = ("single_qubit_p00_error", "single_qubit_p11_error")
_PAIR_GATES = [f"{prefix}_xeb_pauli_error_per_cycle" for prefix in GATE_PREFIX_PAIRS.values()]
# For a name that Cirq's converter knows, the names that take precedence. All qubits of a shot are
# read at once, which is what the first two readout figures describe.
_PREFERRED = {
    _READOUT[0]: ("zero_error", "parallel_p00_error"),
    _READOUT[1]: ("one_error", "parallel_p11_error"),
    _GATE: ("sq_rb_pauli_error",),
    "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle": ("cz_inferred_gate_error_pauli",),
}


def noise_from_calibration(
    calibration: cirq_google.Calibration, gate_times_ns: dict[type[cirq.Gate], float]
) -> tuple[cirq_google.GoogleNoiseProperties, list[str]]:
    """Returns the noise properties, and what was taken as nominal. `completed` does the rest."""
    metrics = {name: _figures(calibration[name]) for name in calibration}
    for known, names in _PREFERRED.items():
        for name in reversed(names):
            metrics[known] = metrics.get(known, {}) | metrics.get(name, {})
    pairs = {pair for name in _PAIR_GATES for pair in metrics.get(name, ())}
    if not pairs:
        keys = ", ".join(sorted(calibration)) or "none"
        raise ValueError(
            "The calibration has no two-qubit errors under a name that this release knows, such as "
            f"cz_inferred_gate_error_pauli. Its keys are: {keys}. "
            "If Google has renamed them, upgrade harmoniq-cirq, or give a GoogleNoiseProperties."
        )
    qubits, nominal = {(qubit,) for pair in pairs for qubit in pair}, []
    for name, value, words in (
        (_T1, NOMINAL_T1_NS / 1000, f"T1 = {NOMINAL_T1_NS / 1000:g} us"),
        (_GATE, _NOMINAL_GATE_ERROR, f"a one-qubit gate error of {_NOMINAL_GATE_ERROR:.2%}"),
    ):
        if not metrics.get(name):
            metrics[name] = {qubit: [value] for qubit in qubits}
            nominal.append(words)
    metrics[_T1] = {qubit: value for qubit, value in metrics[_T1].items() if value[0] > 0}
    # The converter takes a missing readout figure for 0, so a qubit must have both or neither.
    both = metrics[_READOUT[0]].keys() & metrics[_READOUT[1]].keys()
    metrics |= {name: {qubit: metrics[name][qubit] for qubit in both} for name in _READOUT}
    # It works T-phi out from this error, and fails on a gap.
    incoherent, pulse_ns = metrics.get(_INCOHERENT, {}), gate_times_ns[cirq.PhasedXZGate]
    if metrics[_T1].keys() - incoherent.keys():
        nominal.append(f"T-phi = {NOMINAL_TPHI_NS / 1000:g} us")
    metrics[_INCOHERENT] = {
        qubit: incoherent.get(qubit, [pulse_ns / 3 * (1e-3 / t1 + 1 / NOMINAL_TPHI_NS)])
        for qubit, (t1,) in metrics[_T1].items()
    }
    complete = cirq_google.Calibration(metrics=metrics)
    noise = cirq_google.noise_properties_from_calibration(complete, gate_times_ns=gate_times_ns)
    return noise, nominal


def completed(
    noise: cirq_google.GoogleNoiseProperties,
) -> tuple[cirq_google.GoogleNoiseProperties, list[str]]:
    """Returns noise whose readout errors Cirq's model can use, and what was taken as nominal."""
    noise = _without_gaps(noise)
    if not noise.readout_errors:
        nominal = {qubit: list(NOMINAL_READOUT_ERRORS) for qubit in noise.t1_ns}
        words = "readout errors of {:.1%} for 0 and {:.1%} for 1".format(*NOMINAL_READOUT_ERRORS)
        return dataclasses.replace(noise, readout_errors=nominal), [words]
    if min(map(min, noise.readout_errors.values())) > 0:
        return noise, []
    positive = {
        qubit: [max(error, _SMALLEST_READOUT_ERRORS) for error in errors]
        for qubit, errors in noise.readout_errors.items()
    }
    return dataclasses.replace(noise, readout_errors=positive), []


def _without_gaps(noise: cirq_google.GoogleNoiseProperties) -> cirq_google.GoogleNoiseProperties:
    """Leaves out each figure that is NaN, and with it the qubit or pair that needs it."""
    tables = ("t1_ns", "tphi_ns", "readout_errors", "gate_pauli_errors")
    known = {
        name: {key: v for key, v in getattr(noise, name).items() if not np.isnan(v).any()}
        for name in tables
    }
    if all(len(known[name]) == len(getattr(noise, name)) for name in tables):
        return noise
    alive = known["t1_ns"].keys() & known["tphi_ns"].keys()
    for name in tables[:2]:
        known[name] = {qubit: time for qubit, time in known[name].items() if qubit in alive}
    gates = known["gate_pauli_errors"].items()
    known["gate_pauli_errors"] = {key: v for key, v in gates if alive.issuperset(key.qubits)}
    return dataclasses.replace(noise, **known)  # type: ignore[arg-type]


def _figures(metric: Mapping[Any, Any]) -> dict[Any, list[Any]]:
    """A metric's numbers. The service gives NaN for a qubit or pair that it has not measured."""
    return {
        target: [values[0]]
        for target, values in metric.items()
        if values and isinstance(values[0], int | float) and math.isfinite(values[0])
    }
