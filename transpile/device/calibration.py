"""Error rates and durations, read as Cirq's noise model for Google's processors reads them."""

from __future__ import annotations

import cmath
import dataclasses
import functools
import math
import os
import statistics
from typing import NamedTuple

import cirq
import cirq_google
from cirq_google.engine import calibration_to_noise_properties, virtual_engine_factory

from transpile.device.calibration_files import read_calibration
from transpile.device.devices import PROCESSORS
from transpile.device.metrics import (
    NOMINAL_READOUT_ERRORS,
    NOMINAL_T1_NS,
    NOMINAL_TPHI_NS,
    completed,
    noise_from_calibration,
)
from transpile.native.synthesis import NATIVE_GATES

CalibrationLike = (
    cirq_google.Calibration | cirq_google.GoogleNoiseProperties | str | os.PathLike[str]
)


@dataclasses.dataclass(frozen=True)
class QubitErrors:
    """One qubit's errors. The defaults are about Willow's medians.

    Attributes:
        gate: A one-qubit gate's Pauli error, less the decay during it.
        t1_ns: Relaxation time.
        tphi_ns: Pure dephasing time.
        readout_errors: The chances to read 0 as 1, and 1 as 0.
    """

    gate: float = 1e-4
    t1_ns: float = NOMINAL_T1_NS
    tphi_ns: float = NOMINAL_TPHI_NS
    readout_errors: tuple[float, float] = NOMINAL_READOUT_ERRORS

    @property
    def decay_per_ns(self) -> float:
        """The rate of Pauli errors on a waiting qubit."""
        return (1 / self.t1_ns + 1 / self.tphi_ns) / 2

    @property
    def readout(self) -> float:
        return sum(self.readout_errors) / 2

    @functools.cached_property
    def rates(self) -> tuple[float, float, float, float]:
        """The losses in a pulse, a ns of relaxation, a ns of dephasing, and a reading."""
        return loss_of(self.gate), 0.5 / self.t1_ns, 0.5 / self.tphi_ns, loss_of(self.readout)


@dataclasses.dataclass(frozen=True)
class PairErrors:
    """A two-qubit gate's errors. The defaults are about Willow's medians.

    Attributes:
        total: The calibration's Pauli error.
        random: The depolarizing part, which leaves out the decay during the gate.
        coherent: The part that is a wrong rotation angle.
    """

    total: float = 0.0034
    random: float = 0.002
    coherent: float = 0.0002

    @functools.cached_property
    def loss(self) -> float:
        """The loss in one gate, less the decay during it."""
        return loss_of(self.random + self.coherent)


def loss_of(error: float) -> float:
    """Minus the logarithm of the chance of no error. Unlike errors, losses add up."""
    return -math.log1p(-min(error, 1 - 1e-9))


class Noise(NamedTuple):
    """A calibration as noise properties.

    Attributes:
        properties: The noise, or None if there is no calibration.
        nominal: In words, each figure that the calibration lacks and that was taken as nominal.
        knows_readout: Whether the readout errors were measured.
    """

    properties: cirq_google.GoogleNoiseProperties | None
    nominal: list[str]
    knows_readout: bool


def checked_calibration(
    found: object,
) -> cirq_google.Calibration | cirq_google.GoogleNoiseProperties:
    if isinstance(found, cirq_google.Calibration | cirq_google.GoogleNoiseProperties):
        return found
    message = (
        f"The calibration is a {type(found).__name__}. Give a cirq_google.Calibration or "
        "GoogleNoiseProperties, or a file that cirq.to_json made of one."
    )
    if isinstance(found, cirq.NoiseModel):
        message += (
            " A noise model does not list the errors that the compiler needs, so give the "
            "properties that it was made from. To simulate with the model itself, use "
            "backend=cirq.DensityMatrixSimulator(noise=model)."
        )
    raise ValueError(message)


def find_noise(
    name: str, device: cirq_google.GridDevice, calibration: CalibrationLike | None
) -> Noise:
    """Returns the user's calibration, or else the bundled one."""
    if calibration is None:
        return (
            Noise(_bundled_noise(name), [], True) if name in PROCESSORS else Noise(None, [], False)
        )
    nominal: list[str] = []
    found: object = calibration
    if isinstance(calibration, str | os.PathLike):
        found = read_calibration(calibration)
    if isinstance(found := checked_calibration(found), cirq_google.Calibration):
        found, nominal = noise_from_calibration(found, _gate_times(name, device))
    complete, more = completed(found)
    return Noise(complete, nominal + more, bool(found.readout_errors))


@functools.cache
def _bundled_noise(name: str) -> cirq_google.GoogleNoiseProperties:
    return cirq_google.engine.load_device_noise_properties(name)


def _gate_times(name: str, device: cirq_google.GridDevice) -> dict[type[cirq.Gate], float]:
    # Sycamore's specifications list CZ at 0 ns and measurement at 4 ms.
    if name in PROCESSORS:
        return dict(_bundled_noise(name).gate_times_ns)
    listed = virtual_engine_factory.extract_gate_times_ns_from_device(device)
    return calibration_to_noise_properties.DEFAULT_GATE_NS | {g: t for g, t in listed.items() if t}


def gate_duration_ns(
    gate: cirq.Gate, device: cirq_google.GridDevice, noise: cirq_google.GoogleNoiseProperties | None
) -> float:
    """The first listed class that the gate belongs to counts, as in `cirq.ThermalNoiseModel`."""
    if noise is not None:
        listed = [ns for kind, ns in noise.gate_times_ns.items() if isinstance(gate, kind)]
    else:
        durations = device.metadata.gate_durations or {}
        listed = [float(t.total_nanos()) for family, t in durations.items() if gate in family]
    return next(filter(None, listed), calibration_to_noise_properties.DEFAULT_GATE_NS[type(gate)])


def qubit_errors(noise: cirq_google.GoogleNoiseProperties) -> dict[cirq.Qid, QubitErrors]:
    """Returns the errors of each qubit that has lifetimes, a gate error and readout errors."""
    errors = {}
    for qubit, t1 in noise.t1_ns.items():
        identifier = cirq.OpIdentifier(cirq.PhasedXZGate, qubit)
        if identifier in noise.gate_pauli_errors and qubit in noise.readout_errors:
            zero, one = noise.readout_errors[qubit]
            gate = max(_beyond_decay(noise, identifier), 0)
            errors[qubit] = QubitErrors(gate, t1, noise.tphi_ns[qubit], (float(zero), float(one)))
    return errors


def pair_errors(
    noise: cirq_google.GoogleNoiseProperties, gateset: str
) -> dict[frozenset[cirq.Qid], PairErrors]:
    """Returns the errors of each pair on which this gate is calibrated."""
    errors = {}
    for identifier, total in noise.gate_pauli_errors.items():
        if identifier.gate_type is type(NATIVE_GATES[gateset]) and all(
            qubit in noise.t1_ns for qubit in identifier.qubits
        ):
            coherent = _coherent_error(noise.fsim_errors.get(identifier))
            random = max(_beyond_decay(noise, identifier) - coherent, 0)
            errors[frozenset(identifier.qubits)] = PairErrors(total, random, coherent)
    return errors


def best_calibrated_gateset(noise: cirq_google.GoogleNoiseProperties, names: list[str]) -> str:
    """Returns the gate with the lowest median error."""
    medians = {
        name: statistics.median(pair.total for pair in pairs.values())
        for name in names
        if (pairs := pair_errors(noise, name))
    }
    if not medians:
        raise ValueError(
            f"The calibration has no errors for the device's two-qubit gates ({', '.join(names)}). "
            "Give the calibration of this device."
        )
    return min(medians, key=medians.__getitem__)


def _beyond_decay(noise: cirq_google.GoogleNoiseProperties, gate: cirq.OpIdentifier) -> float:
    duration = noise.gate_times_ns[gate.gate_type]
    return noise.gate_pauli_errors[gate] - sum(
        cirq.qis.decoherence_pauli_error(noise.t1_ns[q], noise.tphi_ns[q], duration)
        for q in gate.qubits
    )


def _coherent_error(error: cirq.PhasedFSimGate | None) -> float:
    if error is None:
        return 0.0
    swapped = 2 * cmath.exp(-1j * error.gamma) * math.cos(error.theta) * math.cos(error.zeta)
    trace = 1 + swapped + cmath.exp(-1j * (2 * error.gamma + error.phi))
    return 1 - abs(trace / 4) ** 2
