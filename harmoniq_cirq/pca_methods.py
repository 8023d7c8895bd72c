"""The ways to find principal components, by the name that `method` gives them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from harmoniq_cirq._limits import check_choice
from harmoniq_cirq.analysis.pca import principal_components

PCA_METHODS = ("exact", "shots", "qpca")


def pca_function(method: str) -> Callable[..., tuple[np.ndarray, np.ndarray]]:
    """Imports the quantum methods only when they are asked for, since they need Cirq."""
    check_choice("method", method, PCA_METHODS)
    if method == "shots":
        from harmoniq_cirq.quantum.shadows import pca_from_shots

        return pca_from_shots
    if method == "qpca":
        from harmoniq_cirq.quantum.qpca import quantum_pca

        return quantum_pca
    return principal_components
