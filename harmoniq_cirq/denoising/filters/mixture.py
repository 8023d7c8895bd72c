"""Mixes several ways to find the noise, in the shares that leave the least estimated error.

No one way suits all signals, and their errors differ, so a mix beats the best of them.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from harmoniq_cirq.denoising.filters.patches import LongPatches, PatchClasses, SimilarPatches
from harmoniq_cirq.denoising.filters.shared_filter import LONGEST_WHOLE, SharedFilter
from harmoniq_cirq.denoising.filters.shrinkage import Smoothing, SpectrogramWeights, WaveletWeights
from harmoniq_cirq.denoising.frames import power
from harmoniq_cirq.denoising.stein import DISTURBANCE, best_shares, unit_noise

LONGEST_FRAME = 4096
# The widths in frames and in frequencies that suit short sounds, and lasting tones.
_SMOOTHINGS = ((1.3, 0.8), (4.0, 0.0))
# A probe's scatter falls with its size, so small inputs get several.
_SAMPLES_TO_PROBE = 8192
_MOST_PROBES = 4
# The estimate of an error scatters as the root of the degrees of freedom, and the best of many is
# partly lucky. Charging this many such roots makes up for that.
_SCATTER = 3.0
# Each member of a recording's mix takes a pass over all of it, so this bounds the time.
_MEMBERS_FOR_A_RECORDING = 3


class Estimator(Protocol):
    """A way to find white noise of unit variance in a signal, one signal at a time."""

    @property
    def name(self) -> str: ...

    def learn(self, rows: np.ndarray) -> Estimator: ...

    def noise_in(self, rows: np.ndarray) -> np.ndarray: ...


def estimators_for(length: int, is_recording: bool) -> list[Estimator]:
    """The candidates. A recording gets those that take little time for each sample."""
    sizes = [1 << k for k in range(3, min(2 * length, LONGEST_FRAME).bit_length())]
    found: list[Estimator] = [WaveletWeights("haar"), WaveletWeights("sym4")]
    found += [SpectrogramWeights(size, widths) for size in sizes for widths in _SMOOTHINGS]
    found += [Smoothing(size // 8) for size in sizes]
    long = min(max(length // 8 * 4, 16), 64)
    patches: list[PatchClasses | SimilarPatches] = [PatchClasses(48, 12, 8)]
    if not is_recording:
        patches = [PatchClasses(8, 1, 8), PatchClasses(long, 2, 16), SimilarPatches(8, 1)]
    if 8 <= length <= LONGEST_WHOLE:
        found.append(LongPatches(min(length // 4, 64)))
    return found + [chosen for chosen in patches if chosen.size <= length]


@dataclasses.dataclass(frozen=True)
class Mixture:
    """Estimators with their shares. What they leave of a total of 1 goes to doing nothing.

    Attributes:
        members: The estimators that treat each signal by itself.
        shared: Harmoniq's filter, if it was tried.
        shared_share: The share of that filter.
        risk: The estimated squared error, less that of doing nothing.
    """

    members: Sequence[tuple[float, Estimator]] = ()
    shared: SharedFilter | None = None
    shared_share: float = 0.0
    risk: float = 0.0

    def noise_in(self, rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
        noise = np.zeros_like(rows)
        for share, estimator in self.members:
            noise += share * estimator.noise_in(rows)
        if self.shared and self.shared_share:
            noise += self.shared_share * self.shared.noise_in(rows, scales)
        return noise

    def shares(self) -> dict[str, float]:
        """The share of each kind of estimator, largest first."""
        totals = {"harmoniq": self.shared_share}
        for share, estimator in self.members:
            totals[estimator.name] = totals.get(estimator.name, 0) + share
        return {
            name: totals[name] for name in sorted(totals, key=lambda n: -totals[n]) if totals[name]
        }


def tune_mixture(
    rows: np.ndarray,
    in_own_units: Callable[[np.ndarray], np.ndarray],
    is_recording: bool,
    shared: tuple[SharedFilter, Callable[[np.ndarray], np.ndarray]] | None = None,
) -> Mixture:
    """Finds the best mix for rows with white noise of unit variance.

    Args:
        rows: The signals, or a part of them.
        in_own_units: Undoes the scaling and whitening of the rows, since the error counts there.
        is_recording: Whether the mix will run over many more samples than these.
        shared: Harmoniq's filter, and a function that learns it anew from any version of `rows`
            and returns the noise that it finds there.
    """
    estimators = estimators_for(rows.shape[1], is_recording)
    learned = [estimator.learn(rows) for estimator in estimators]

    def noises(version: np.ndarray, members: Sequence[Estimator]) -> np.ndarray:
        found = [member.noise_in(version) for member in members]
        found += [shared[1](version)] if shared else []
        return np.array([in_own_units(noise).ravel() for noise in (*found, 0 * version)])

    removed = noises(rows, learned)
    probes = min(math.ceil(_SAMPLES_TO_PROBE / rows.size), _MOST_PROBES)
    freedoms = np.zeros(len(removed))
    energies = []
    for seed in range(1, probes + 1):
        probe = unit_noise(rows, seed)
        disturbed = rows + DISTURBANCE * probe
        # Learning anew counts what an estimator learns from the very noise that it should remove.
        change = noises(disturbed, [member.learn(disturbed) for member in estimators]) - removed
        own_probe = in_own_units(probe)
        freedoms -= (change @ own_probe.ravel().conj()).real / (DISTURBANCE * probes)
        energies.append(power(own_probe).sum())
    # The freedoms are counted from those of doing nothing, which keeps all of the probes' energy.
    energy = float(np.mean(energies))
    freedoms += _SCATTER * np.sqrt((freedoms + energy).clip(min=0) * energy / rows.size)
    overlaps = (removed.conj() @ removed.T).real.astype(float)
    shares = best_shares(overlaps, freedoms)
    while is_recording and np.count_nonzero(shares[:-1]) > _MEMBERS_FOR_A_RECORDING:
        kept = np.flatnonzero(shares[:-1])
        kept = np.append(np.delete(kept, shares[kept].argmin()), -1)
        shares = np.zeros(len(shares))
        shares[kept] = best_shares(overlaps[np.ix_(kept, kept)], freedoms[kept])
    return Mixture(
        [(float(share), member) for share, member in zip(shares, learned, strict=False) if share],
        shared[0] if shared else None,
        float(shares[-2]) if shared else 0.0,
        float(shares @ overlaps @ shares + 2 * shares @ freedoms),
    )
