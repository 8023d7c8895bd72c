"""Principal components by phase estimation."""

from __future__ import annotations

import warnings

import numpy as np

from harmoniq_cirq._limits import (
    COMPLEX_BYTES,
    MAX_QPCA_QUBITS,
    check_limit,
    check_shots,
)
from harmoniq_cirq._seeds import Seed, seed_to_int, share_out
from harmoniq_cirq.analysis.channel import augmented_state
from harmoniq_cirq.analysis.pca import check_components, with_fixed_phases
from harmoniq_cirq.analysis.window import WindowsLike
from harmoniq_cirq.circuits.phase_estimation import (
    DEFAULT_PRECISION_BITS,
    QpcaCost,
    qpca_cost,
)
from harmoniq_cirq.quantum.simulation import states_by_outcome
from harmoniq_cirq.signals.encoding import SignalsLike, encode

_MAX_SIMULATED_BITS = 12
# Rounding grows with the number of steps, and past this it would show.
_MAX_SIMULATED_COPIES = 10**12


def quantum_pca(
    signals: SignalsLike,
    components: int = 3,
    window: WindowsLike = None,
    seed: Seed = None,
    *,
    precision_bits: int = DEFAULT_PRECISION_BITS,
    copies: int | None = None,
    shots: int = 100_000,
    center: bool = True,
) -> tuple[np.ndarray, np.ndarray]:
    """Finds the principal components of the augmented signals by simulating `qpca_circuit`.

    Eigenvalues come from the sampled phase register. Eigenvectors come from the states that the
    measurement leaves behind, which the simulator reads as perfect tomography would. It warns if
    two eigenvalues are too close to resolve.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        components: How many eigenpairs to return.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        seed: Fixes the shots.
        precision_bits: Qubits in the phase register. Each halves `QpcaCost.resolution`.
        copies: Copies of the state that one shot uses up. By default, enough for an error of 2%.
        shots: How often the circuit runs.
        center: Whether to subtract the mean signal.

    Returns:
        The eigenvalues, largest first, and the eigenvectors as columns.

    Raises:
        ValueError: If the size can't be simulated. The message gives the circuit's cost.
    """
    ensemble = encode(signals, center=center)
    n, cost = ensemble.n, qpca_cost(ensemble.n, precision_bits, copies)
    memory = 4 * COMPLEX_BYTES * 16**n
    check_limit(
        "qubits a state in quantum PCA", n, MAX_QPCA_QUBITS, memory, f"{cost} Use another method."
    )
    check_limit(
        "precision bits to simulate",
        precision_bits,
        _MAX_SIMULATED_BITS,
        memory + (4 * COMPLEX_BYTES * 4**n << precision_bits),
        f"{cost} Use fewer.",
    )
    if cost.copies > _MAX_SIMULATED_COPIES:
        raise ValueError(f"{cost} Rounding allows {_MAX_SIMULATED_COPIES:,} copies. Use fewer.")
    check_shots(shots, "Use fewer.")
    count = check_components(components, 1 << n)

    states = states_by_outcome(augmented_state(ensemble, window), cost)
    chances = np.einsum("kii->k", states).real.clip(min=0)
    counts = share_out(shots, chances, np.random.default_rng(seed_to_int(seed)))
    seen = np.flatnonzero(counts)
    observed = states[seen] * (counts[seen] / shots / chances[seen])[:, None, None]
    values, vectors = _read_peaks(observed, seen, cost)
    _warn_if_unresolved(values[: count + 1], cost)
    return values[:count], with_fixed_phases(vectors[:, :count])


def _read_peaks(
    observed: np.ndarray, outcomes: np.ndarray, cost: QpcaCost
) -> tuple[np.ndarray, np.ndarray]:
    """Takes the strongest direction of any outcome's state, then repeats outside those found."""
    unexplored = np.eye(observed.shape[1], dtype=complex)
    values, vectors = [], []
    while unexplored.size:
        within = unexplored.conj().T @ observed @ unexplored
        strongest = np.argmax(np.linalg.norm(within, axis=(1, 2)))
        directions = unexplored @ np.linalg.eigh(within[strongest])[1]
        vector, unexplored = directions[:, -1], directions[:, :-1]
        histogram = np.zeros(1 << cost.precision_bits)
        histogram[outcomes] = (vector.conj() @ observed @ vector).real.clip(min=0)
        values.append(_eigenvalue_at_peak(histogram, cost))
        vectors.append(vector)
    order = np.argsort(values, kind="stable")[::-1]
    return np.array(values)[order], np.array(vectors).T[:, order]


def _eigenvalue_at_peak(histogram: np.ndarray, cost: QpcaCost) -> float:
    size = len(histogram)
    # Phases in the last eighth of a turn are small eigenvalues that fell below zero.
    bins = (np.arange(size) + size // 8) % size - size // 8
    # Imperfect swaps leave a little of each vector under larger eigenvalues' peaks. A vector's
    # share of the shots is its eigenvalue too, so its own peak can't lie far above that.
    plausible = (bins - 1) * cost.resolution <= 2 * histogram.sum()
    peak = int(np.argmax(histogram * plausible))
    if not histogram[peak]:
        return 0.0
    # Between the bins: a bin's amplitude falls as one over its distance from the phase.
    below, top, above = np.sqrt(histogram[np.array([peak - 1, peak, peak + 1]) % size])
    offset = above / (top + above) if above > below else -below / (top + below)
    return float(np.clip((bins[peak] + offset) * cost.resolution, 0, 1))


def _warn_if_unresolved(values: np.ndarray, cost: QpcaCost) -> None:
    if cost.swap_error > 1:
        warnings.warn(
            f"{cost.copies:,} copies are too few for {cost.precision_bits} precision bits, so the "
            f"peaks are blurred. Use at least {round(cost.copies * cost.swap_error):,}.",
            stacklevel=3,
        )
    for k in np.flatnonzero(-np.diff(values) < cost.resolution):
        warnings.warn(
            f"Eigenvalues {k + 1} and {k + 2} ({values[k]:.3f} and {values[k + 1]:.3f}) are too "
            f"close to resolve at {cost.resolution:.2g}, so their vectors may be mixed. "
            "Use more precision bits, or fewer components.",
            stacklevel=3,
        )
