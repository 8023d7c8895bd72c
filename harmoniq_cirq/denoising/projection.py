"""The paper's projection, and the choice of whichever of its two settings is left open."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from harmoniq_cirq.analysis.pca import leading_eigenpairs
from harmoniq_cirq.analysis.window import Window, joint_window, windows_by_axis
from harmoniq_cirq.denoising.stein import draw_probe
from harmoniq_cirq.signals.encoding import encode
from harmoniq_cirq.signals.grid import Grid

# Larger than for soft weights: a projection jumps where two eigenvalues cross.
_DISTURBANCE = 0.3
_HALF_SIDES = [(x, z) for x in (0, 1, 2, 4, 8, 16) for z in (0, 1, 3)]
_FIRST_COUNT, _MOST_COPIES = 32, 1000


@dataclasses.dataclass(frozen=True)
class Projection:
    """Projects centred signals, padded with zeros, on `vectors`, and adds the mean back.

    The mean is in multiples of `unit`.
    """

    vectors: np.ndarray
    mean: np.ndarray
    windows: tuple[Window, ...]
    unit: float
    grid: Grid

    def apply(self, rows: np.ndarray) -> np.ndarray:
        visible = self.grid.cropped(self.vectors.T).T
        centered = rows / np.float64(self.unit) - self.mean
        cleaned = (centered @ visible.conj() @ visible.T + self.mean) * self.unit
        return cleaned if np.iscomplexobj(rows) else cleaned.real

    def choices(self) -> dict[str, Any]:
        components = self.vectors.shape[1]
        window = " by ".join(map(str, self.windows))
        return {"weights": "projection", "components": components, "window": window}


def choose_projection(
    centered: np.ndarray,
    grid: Grid,
    freedom: int,
    components: int | None,
    window: tuple[Window, ...] | None,
) -> tuple[int, tuple[Window, ...]]:
    """Fills in the settings that are None, for rows whose noise has unit variance."""
    d, rows, probe = grid.size, grid.padded(centered), grid.padded(draw_probe(centered, freedom))
    if window is None:
        assert components is not None
        sides = (half for half in _HALF_SIDES if 2 * max(half) < min(grid.sides))
        candidates = [Window.gaussian(2 * x + 1, 2 * z + 1) for x, z in sides]
        # The copies of an image grow with the square of the window.
        few = (one for one in candidates if len(one) ** len(grid.shape) <= _MOST_COPIES)
        windows = [windows_by_axis(one, grid.bits) for one in (*few, None)]
        return components, min(
            windows, key=lambda w: _risks(rows, probe, grid, freedom, components, w)[-1]
        )
    count = min(_FIRST_COUNT, d)
    while True:
        best = 1 + int(np.argmin(_risks(rows, probe, grid, freedom, count, window)))
        if count == d or best <= 3 * count // 4:
            return best, window
        count = min(4 * count, d)


def _risks(
    rows: np.ndarray,
    probe: np.ndarray,
    grid: Grid,
    freedom: int,
    count: int,
    windows: tuple[Window, ...],
) -> np.ndarray:
    """Stein's estimate of the error, less a constant, for 1 to `count` components."""
    window = joint_window(windows, grid.sides)
    disturbed = rows + _DISTURBANCE * probe
    vectors, moved = (
        leading_eigenpairs(encode(version.reshape(-1, *grid.sides), center=False), count, window)[1]
        for version in (rows, disturbed)
    )

    def response(basis: np.ndarray) -> np.ndarray:
        return (
            ((probe @ basis.conj()).conj() * (disturbed @ basis.conj())).real.sum(axis=0).cumsum()
        )

    learned = ((response(moved) - response(vectors)) / _DISTURBANCE).clip(min=0)
    size = (abs(grid.cropped(vectors.T)) ** 2).sum(axis=1).cumsum()
    kept = (abs(rows @ vectors.conj()) ** 2).sum(axis=0).cumsum()
    return 2 * (freedom * size + learned) - kept
