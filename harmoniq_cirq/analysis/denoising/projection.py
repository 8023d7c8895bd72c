"""The paper's projection, and the choice of whichever of its two settings is left open."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from harmoniq_cirq.analysis.denoising.stein import draw_probe
from harmoniq_cirq.analysis.pca import leading_eigenpairs
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.signals.encoding import encode, qubits_for

# Larger than for soft weights: a projection jumps where two eigenvalues cross.
_DISTURBANCE = 0.3
_HALF_SIDES = [(x, z) for x in (0, 1, 2, 4, 8, 16) for z in (0, 1, 3)]
_FIRST_COUNT = 32


@dataclasses.dataclass(frozen=True)
class Projection:
    """Projects centred signals, padded with zeros, on `vectors`, and adds the mean back.

    The mean is in multiples of `unit`.
    """

    vectors: np.ndarray
    mean: np.ndarray
    window: Window
    unit: float

    def apply(self, rows: np.ndarray) -> np.ndarray:
        visible = self.vectors[: rows.shape[1]]
        centered = rows / np.float64(self.unit) - self.mean
        cleaned = (centered @ visible.conj() @ visible.T + self.mean) * self.unit
        return cleaned if np.iscomplexobj(rows) else cleaned.real

    def choices(self) -> dict[str, Any]:
        components = self.vectors.shape[1]
        return {"weights": "projection", "components": components, "window": str(self.window)}


def choose_projection(
    centered: np.ndarray, freedom: int, components: int | None, window: Window | None
) -> tuple[int, Window]:
    """Fills in the settings that are None, for rows whose noise has unit variance."""
    d = 1 << qubits_for(centered.shape[1])
    padding = ((0, 0), (0, d - centered.shape[1]))
    rows, probe = np.pad(centered, padding), np.pad(draw_probe(centered, freedom), padding)
    if window is None:
        assert components is not None
        windows = [
            Window.gaussian(2 * x + 1, 2 * z + 1) for x, z in _HALF_SIDES if 2 * max(x, z) < d
        ]
        windows.append(Window.paper(d.bit_length() - 1))
        length = centered.shape[1]
        return components, min(
            windows, key=lambda w: _risks(rows, probe, length, freedom, components, w)[-1]
        )
    count = min(_FIRST_COUNT, d)
    while True:
        best = 1 + int(np.argmin(_risks(rows, probe, centered.shape[1], freedom, count, window)))
        if count == d or best <= 3 * count // 4:
            return best, window
        count = min(4 * count, d)


def _risks(
    rows: np.ndarray, probe: np.ndarray, length: int, freedom: int, count: int, window: Window
) -> np.ndarray:
    """Stein's estimate of the error, less a constant, for 1 to `count` components."""
    disturbed = rows + _DISTURBANCE * probe
    vectors, moved = (
        leading_eigenpairs(encode(version, center=False), count, window)[1]
        for version in (rows, disturbed)
    )

    def response(basis: np.ndarray) -> np.ndarray:
        return (
            ((probe @ basis.conj()).conj() * (disturbed @ basis.conj())).real.sum(axis=0).cumsum()
        )

    learned = ((response(moved) - response(vectors)) / _DISTURBANCE).clip(min=0)
    size = (abs(vectors[:length]) ** 2).sum(axis=0).cumsum()
    kept = (abs(rows @ vectors.conj()) ** 2).sum(axis=0).cumsum()
    return 2 * (freedom * size + learned) - kept
