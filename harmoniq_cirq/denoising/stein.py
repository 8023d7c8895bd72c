"""Stein's unbiased risk estimate (SURE), which scores a denoiser without the clean signals.

For noise of unit variance, the squared error is about the energy that was removed, plus twice the
degrees of freedom spent on following the data, less a constant. The degrees of freedom are measured
by disturbing the data with a probe, and seeing how much of it gets through (Ramani, Blu and Unser's
Monte-Carlo SURE).
"""

from __future__ import annotations

import math

import numpy as np

# Small against the noise, but large enough to step over the kinks of a threshold.
DISTURBANCE = 0.1
# The share of its own risk that each member of a mix is charged (Q-aggregation). It keeps the mix
# from fitting the estimate's own scatter.
_CAUTION = 0.2
# No mix is better than the present one by more than the gap between its slopes, in noise variances.
_SETTLED = 1e-4


def unit_noise(like: np.ndarray, seed: int = 0) -> np.ndarray:
    """White noise of unit variance. It is fixed, so that results depend on the signals alone."""
    parts = np.random.default_rng(0x5EED_F00D + seed).standard_normal((2, *like.shape))
    noise = (parts[0] + 1j * parts[1]) / math.sqrt(2) if np.iscomplexobj(like) else parts[0]
    return noise.astype(like.dtype)


def draw_probe(rows: np.ndarray, freedom: int) -> np.ndarray:
    """Noise like that of the rows, which has no mean if they have been centred."""
    probe = unit_noise(rows)
    return probe - probe.mean(axis=0) if freedom < len(rows) else probe


def best_shares(overlaps: np.ndarray, freedoms: np.ndarray) -> np.ndarray:
    """Returns the shares, adding up to 1, of the mix of denoisers with the least estimated error.

    Args:
        overlaps: The inner products of what the denoisers remove.
        freedoms: The degrees of freedom that each spends.
    """
    quadratic = (1 - _CAUTION) * overlaps
    linear = _CAUTION * np.diag(overlaps) + 2 * freedoms
    shares = np.eye(len(linear))[np.argmin(np.diag(quadratic) + linear)]
    # Each step moves share from the member with the worst slope to the one with the best.
    for _ in range(300):
        slopes = 2 * quadratic @ shares + linear
        best, worst = int(np.argmin(slopes)), int(np.argmax(np.where(shares > 0, slopes, -np.inf)))
        if slopes[worst] - slopes[best] < _SETTLED:
            break
        curvature = quadratic[best, best] - 2 * quadratic[best, worst] + quadratic[worst, worst]
        step = min(shares[worst], (slopes[worst] - slopes[best]) / max(2 * curvature, 1e-12))
        shares[best] += step
        shares[worst] -= step
    return shares
