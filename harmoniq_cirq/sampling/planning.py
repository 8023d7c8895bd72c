"""From settings to a new run: draws the shots, compiles the circuits, and cuts the batches."""

from __future__ import annotations

import importlib.metadata

import numpy as np

from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.channel import displace, outcome_probabilities
from harmoniq_cirq.sampling.backends.base import Batch
from harmoniq_cirq.sampling.record import RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import cut_into_batches, draw_plan
from harmoniq_cirq.sampling.user_circuits import downstream_probabilities
from transpile import (
    Load,
    Pipeline,
    compile_pipelines,
    warn_about,
)


def new_run(settings: Settings, seed: int) -> RunRecord:
    """Returns the record of a run that has not started."""
    bases = 3**settings.bits if settings.basis == "pauli" else 1
    plan, capped = draw_plan(
        settings.ensemble.weights,
        settings.window,
        bases,
        settings.shots,
        settings.max_circuits,
        stream(seed),
    )
    circuits = _compile(settings)
    longest = max(circuits, key=lambda pipeline: pipeline.report.moments)
    settings.backend.check_qubits(max(len(pipeline.qubits()) for pipeline in circuits))
    if settings.backend.noisy:
        warn_about(longest.report)
    capacity = settings.backend.capacity(longest)
    plan, batches = cut_into_batches(plan, capacity, one_signal=len(circuits) > 1)
    exact = _exact(settings)
    return RunRecord(
        experiment=settings.fingerprint,
        seed=seed,
        shots=settings.shots,
        max_circuits=settings.max_circuits,
        capped=capped,
        basis=settings.basis,
        backend=settings.backend.name,
        versions=_versions(),
        exact=None if exact is None else exact.tolist(),
        misread=_misread(settings, longest),
        plan=plan,
        batches=batches,
        circuits=circuits,
    ).started()


def _compile(settings: Settings) -> list[Pipeline]:
    n, options, backend = settings.ensemble.n, settings.compiler, settings.backend
    load: Load = "given" if backend.takes_state else settings.preparations or "amplitudes"
    return compile_pipelines(
        settings.chip,
        n,
        options,
        load,
        settings.basis,
        preshifted=settings.preshifted,
        downstream=settings.downstream,
        comfortable_qubits=backend.comfortable_qubits(),
    )


def _exact(settings: Settings) -> np.ndarray | None:
    if settings.basis == "pauli":
        return None
    if settings.downstream is not None:
        return downstream_probabilities(
            settings.ensemble, settings.window, settings.basis, settings.downstream
        )
    return outcome_probabilities(settings.ensemble, settings.window, settings.basis)


def _misread(settings: Settings, pipeline: Pipeline) -> list[list[float]] | None:
    chip = settings.chip
    if not settings.backend.noisy or chip.noise is None:
        return None
    return [list(chip.errors[chip.qubits.index(q)].misread) for q in pipeline.measured_qubits]


def make_batch(settings: Settings, run: RunRecord, index: int) -> Batch:
    points = run.points(index)
    if settings.preshifted:
        states = displace(settings.ensemble.states[points.signal], points.x, points.z)
        state_of_point = np.arange(len(points))
    else:
        signals, state_of_point = np.unique(points.signal, return_inverse=True)
        states = settings.ensemble.states[signals]
    seed = int(stream(run.seed, index).integers(2**31))
    random_bases = settings.basis == "pauli"
    return Batch(
        run.pipeline(index),
        settings.chip,
        points,
        states,
        state_of_point,
        random_bases,
        seed,
        *run.job(index),
    )


def _versions() -> dict[str, str]:
    versions = {}
    for package in ("harmoniq-cirq", "cirq-core", "cirq-google", "numpy", "qsimcirq"):
        try:
            versions[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            continue
    return versions
