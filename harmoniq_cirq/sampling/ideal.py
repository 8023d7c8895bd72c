"""What a perfect machine would measure, worked out from the definitions and not from a circuit."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import numpy as np

from harmoniq_cirq.analysis.channel import displace, outcome_probabilities
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from harmoniq_cirq.signals.grid import coordinates, shifted_indices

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
    settings: Settings, points: ShotPlan, multiples: Sequence[int]
) -> list[np.ndarray] | None:
    """Each point's distribution at these multiples of its shift, or None if that is too costly."""
    columns = np.column_stack([points.signal, points.x, points.z])
    kinds, kind_of_point = np.unique(columns, axis=0, return_inverse=True)
    if settings.downstream and len(kinds) << settings.downstream.width > _MAX_AMPLITUDES:
        return None
    (signal, x, z), sides, rows = kinds.T, settings.grid.sides, kind_of_point.ravel()
    states = settings.ensemble.states[signal]
    versions = (
        displace(states, shifted_indices(0, x, sides, k), shifted_indices(0, z, sides, k), sides)
        for k in multiples
    )
    if settings.basis != "pauli":
        return [_measure(settings, version)[rows] for version in versions]
    # The other bases do not wait for Numba.
    from harmoniq_cirq.execution.last_gates import after_last_gates

    rotations = setting_rotations(points.setting, settings.bits)
    finals = (_after_downstream(settings, one).reshape(len(one), -1) for one in versions)
    return [after_last_gates(final, rows, rotations) for final in finals]


def intended_displacements(settings: Settings, points: ShotPlan) -> np.ndarray:
    """The part of each point's shift that can show: with its sign, or as a length if it has two."""
    parts = {"time": [points.x], "frequency": [points.z]}.get(settings.basis)
    if parts is None or settings.downstream is not None:
        parts = [points.x, points.z]
    sides = settings.grid.sides
    signed = [
        (steps + side // 2) % side - side // 2
        for part in parts
        for steps, side in zip(coordinates(part, sides), sides, strict=True)
    ]
    return np.linalg.norm(signed, axis=0).round(3) if signed[1:] else signed[0]


def _after_downstream(settings: Settings, states: np.ndarray) -> np.ndarray:
    """Returns the amplitudes as `[state, measured qubits, other qubits]`."""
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
    return amplitudes.reshape(len(states), 1 << bits, -1)


def _measure(settings: Settings, states: np.ndarray) -> np.ndarray:
    """Returns `[state, outcome]` in the time or the frequency basis."""
    amplitudes = _after_downstream(settings, states)
    downstream, bits = settings.downstream, settings.bits
    if settings.basis == "frequency":
        axes = downstream.measured_axes(settings.grid.bits) if downstream else settings.grid.bits
        split = amplitudes.reshape(len(states), *(1 << n for n in axes), -1)
        amplitudes = np.fft.fftn(split, axes=range(1, len(axes) + 1), norm="ortho")
        amplitudes = amplitudes.reshape(len(states), 1 << bits, -1)
    return (abs(amplitudes) ** 2).sum(axis=2)
