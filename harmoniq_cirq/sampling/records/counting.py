"""A run's counts by setting and outcome, their variance, and the readout errors in them."""

from __future__ import annotations

import numpy as np
import scipy.sparse

from harmoniq_cirq.sampling.records.record import RunRecord


def counts_by_setting(run: RunRecord, weights: np.ndarray | None = None) -> scipy.sparse.csr_array:
    """Returns `[setting, outcome]`, with the shots of each group weighted, if weights are given."""
    cells = run.counts_by_group().tocoo()
    setting_of_group = np.zeros(cells.shape[0], dtype=np.int64)
    setting_of_group[run.plan.group] = run.plan.setting
    values = cells.data if weights is None else cells.data * weights[cells.row]
    shape = (3**run.bits if run.basis == "pauli" else 1, 1 << run.bits)
    return scipy.sparse.csr_array((values, (setting_of_group[cells.row], cells.col)), shape=shape)


def count_variance(run: RunRecord) -> np.ndarray:
    weights = run.shot_weights()
    by_group = run.counts_by_group() * weights[:, None]
    sizes = by_group.sum(axis=1)
    p = by_group.sum(axis=0) / max(sizes.sum(), 1)
    if not run.capped:
        return ((weights @ by_group) * (1 - 2 * p) + (weights @ sizes) * p**2).clip(min=0)
    # The draws of a circuit are independent, and its shots are not: a cluster sample.
    draws = np.count_nonzero(sizes)
    scatter = by_group.power(2).sum(axis=0) - 2 * p * (sizes @ by_group) + p**2 * (sizes @ sizes)
    return scatter.clip(min=0) * draws / max(draws - 1, 1)


def readout_errors_of(run: RunRecord) -> np.ndarray:
    if (errors := run.readout_errors()) is None:
        raise ValueError(
            f"The run on {run.backend} has no calibrated readout errors to correct. On a backend "
            "with noise, measure them in the run with --measure-readout (measure_readout=True), "
            "or give a calibration that has them."
        )
    return errors
