"""Turns a slice of a run's plan into a batch for a backend."""

from __future__ import annotations

import functools

import numpy as np

from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.execution.batch import Batch, Executable, Values
from harmoniq_cirq.execution.readout import flips
from harmoniq_cirq.sampling.records.record import READOUT_BATCH, RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from harmoniq_cirq.signals.grid import shifted_indices
from transpile import Pipeline


def make_batch(settings: Settings, run: RunRecord, index: int) -> Batch:
    points = run.points(index)
    host, offset = settings.host_shifts, run.pipeline(index).offset
    rows = host.rows_of(points)
    distinct, state_of_point = np.unique(rows, return_inverse=True)
    states = host.states(distinct)
    if offset:
        states = states[
            :, shifted_indices(np.arange(states.shape[1]), offset, settings.grid.sides, -1)
        ]
    seed = int(stream(run.seed, index % len(run.indices())).integers(2**31))
    bases = None
    if index <= READOUT_BATCH:
        bases = flips(points.setting, run.bits)
    elif settings.basis == "pauli":
        bases = setting_rotations(points.setting, run.bits)
    pipeline = run.pipeline(index)
    values = functools.partial(_values, pipeline, points, states, state_of_point, rows, bases)
    shared = np.column_stack([points.signal, points.x, points.twirl])
    return Batch(
        executable_of(pipeline),
        # A stored job must be collected whatever has become of the calibration.
        None if settings.backend.remote else settings.chip,
        points.repetitions,
        values,
        np.unique(shared, axis=0, return_inverse=True)[1].ravel(),
        seed,
        *run.job(index),
        run.service,
        {"harmoniq-run": run.id, "harmoniq-batch": str(index), "harmoniq-basis": run.basis},
        states,
        state_of_point,
    )


@functools.lru_cache(maxsize=8)
def executable_of(pipeline: Pipeline) -> Executable:
    return Executable(pipeline.measured_circuit(), pipeline.report, pipeline.input_qubits)


def _values(
    pipeline: Pipeline,
    points: ShotPlan,
    states: np.ndarray,
    state_of_point: np.ndarray,
    rows: np.ndarray,
    bases: np.ndarray | None,
) -> Values:
    x, z = points.x, points.z
    if (x == x[0]).all() and (z == z[0]).all():
        x, z = x[:1], z[:1]
    states = states[state_of_point] if pipeline.loader else states
    draws = (v if v.any() else v[:1] for v in (points.twirl, points.flip))
    return pipeline.values(x.tolist(), z.tolist(), states, rows, bases, *draws)
