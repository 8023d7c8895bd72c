"""Principal components from shots in random bases."""

from __future__ import annotations

from typing import Any

import numpy as np

from harmoniq_cirq._seeds import Seed
from harmoniq_cirq.analysis.pca import check_components, with_fixed_phases
from harmoniq_cirq.analysis.window import WindowsLike
from harmoniq_cirq.execution.backends import choose_backend
from harmoniq_cirq.execution.backends.base import BackendLike
from harmoniq_cirq.sampling.experiment import sample
from harmoniq_cirq.sampling.result import state_of
from harmoniq_cirq.signals.encoding import SignalsLike, check_signals, grid_of


def pca_from_shots(
    signals: SignalsLike,
    components: int = 3,
    window: WindowsLike = None,
    seed: Seed = None,
    *,
    shots: int = 200_000,
    backend: BackendLike = "sim",
    correct_readout: bool = False,
    **options: Any,
) -> tuple[np.ndarray, np.ndarray]:
    """Finds the principal components of the augmented signals from shots in random bases.

    `SampleResult.density_matrix` describes the estimate. Its error in the Frobenius norm is about
    `sqrt(5^n / shots)` at most, and the leading components are far better than that. With
    `progress=True`, the shots and the fit each show a progress bar.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        components: How many eigenpairs to return.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        seed: Fixes the shots.
        shots: How many shots to take, each in a random basis on each qubit.
        backend: Where they run, as for `sample`.
        correct_readout: Whether to undo the calibration's readout errors.
        **options: Further arguments of `sample`.

    Returns:
        The eigenvalues, largest first, and the eigenvectors as columns.
    """
    check_signals(signals)
    count = check_components(components, grid_of(signals).size)
    if correct_readout and not choose_backend(backend).noisy:
        raise ValueError(f"Backend {backend!r} has no readout errors to correct. Use qvm.")
    result = sample(
        signals,
        shots,
        backend,
        basis="pauli",
        window=window,
        seed=seed,
        correct_readout=correct_readout,
        **options,
    )
    state = state_of(result, correct_readout, "auto", options.get("progress", False))
    values, vectors = state.eigenpairs(count)
    return values, with_fixed_phases(vectors)
