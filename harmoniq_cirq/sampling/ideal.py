"""What a perfect machine would measure, worked out from the definitions and not from a circuit."""

from __future__ import annotations

import cirq
import numpy as np

from harmoniq_cirq.analysis.channel import displace, outcome_probabilities
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import ShotPlan

# Past this many amplitudes after a downstream circuit, the comparison would outweigh the run.
_MAX_AMPLITUDES = 2**24


def channel_probabilities(settings: Settings, window: Window) -> np.ndarray | None:
    """The distribution of all shots, or None for random bases or if that is too much work."""
    ensemble = settings.ensemble
    if settings.basis == "pauli":
        return None
    if settings.downstream is None:
        return outcome_probabilities(ensemble, window, settings.basis)
    m = len(ensemble.states)
    if m * len(window) << settings.downstream.width > _MAX_AMPLITUDES:
        return None
    shifted = [
        displace(ensemble.states, np.full(m, x), np.full(m, z), settings.grid.sides)
        for x, z in window.displacements
    ]
    return np.kron(window.weights, ensemble.weights) @ _measure(settings, np.concatenate(shifted))


def point_probabilities(
    settings: Settings, points: ShotPlan
) -> tuple[np.ndarray, np.ndarray] | None:
    """Each point's distribution with and without its shift, or None if that is too much work."""
    if settings.downstream and len(points) << settings.downstream.width > _MAX_AMPLITUDES:
        return None
    states = settings.ensemble.states[points.signal]
    shifted = displace(states, points.x, points.z, settings.grid.sides)
    return _measure(settings, shifted, points.setting), _measure(settings, states, points.setting)


def _measure(settings: Settings, states: np.ndarray, bases: np.ndarray | None = None) -> np.ndarray:
    """Returns `[state, outcome]` after the downstream circuit and the change of basis."""
    amplitudes, bits = states[..., None], settings.bits
    if (downstream := settings.downstream) is not None:
        width = downstream.width
        tensor = np.zeros((*states.shape, 1 << width - settings.ensemble.n), dtype=complex)
        tensor[..., 0] = states
        tensor = tensor.reshape(-1, *(2,) * width)
        arguments = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(1, width + 1))
        operations = downstream.circuit.all_operations()
        final = np.asarray(cirq.apply_unitaries(operations, cirq.LineQubit.range(width), arguments))
        amplitudes = np.moveaxis(final, [1 + w for w in downstream.measured], range(1, bits + 1))
    if settings.basis == "pauli" and bases is not None:
        for bit, rotations in enumerate(setting_rotations(bases, bits).swapaxes(0, 1)):
            low, high = np.moveaxis(amplitudes.reshape(len(states), 1 << bit, 2, -1), 2, 0)
            rows = rotations[:, None, :, :, None]
            amplitudes = rows[..., 0, :] * low[:, :, None] + rows[..., 1, :] * high[:, :, None]
    amplitudes = amplitudes.reshape(len(states), 1 << bits, -1)
    if settings.basis == "frequency":
        axes = downstream.measured_axes(settings.grid.bits) if downstream else settings.grid.bits
        split = amplitudes.reshape(len(states), *(1 << n for n in axes), -1)
        amplitudes = np.fft.fftn(split, axes=range(1, len(axes) + 1), norm="ortho")
        amplitudes = amplitudes.reshape(len(states), 1 << bits, -1)
    return (abs(amplitudes) ** 2).sum(axis=2)
