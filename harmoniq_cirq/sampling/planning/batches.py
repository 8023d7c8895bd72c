"""Turns a slice of a run's plan into a batch for a backend."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.execution.backends.base import Batch
from harmoniq_cirq.execution.readout import flips
from harmoniq_cirq.sampling.records.record import READOUT_BATCH, RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.signals.grid import combined


def make_batch(settings: Settings, run: RunRecord, index: int) -> Batch:
    points = run.points(index)
    host, offset = settings.host_shifts, run.pipeline(index).offset
    rows = host.rows_of(points)
    distinct, state_of_point = np.unique(rows, return_inverse=True)
    states = host.states(distinct)
    if offset:
        states = states[:, combined(np.arange(states.shape[1]), offset, settings.grid.sides, -1)]
    seed = int(stream(run.seed, index % len(run.indices())).integers(2**31))
    bases = None
    if index <= READOUT_BATCH:
        bases = flips(points.setting, run.bits)
    elif settings.basis == "pauli":
        bases = setting_rotations(points.setting, run.bits)
    return Batch(
        run.pipeline(index),
        # A stored job must be collected whatever has become of the calibration.
        None if settings.backend.remote else settings.chip,
        points,
        states,
        state_of_point,
        rows,
        bases,
        seed,
        *run.job(index),
        run.service,
        {"harmoniq-run": run.id, "harmoniq-batch": str(index), "harmoniq-basis": run.basis},
    )
