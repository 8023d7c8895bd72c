"""From settings to a new run: draws the shots, compiles the circuits, and cuts the batches."""

from __future__ import annotations

import dataclasses
import importlib.metadata
from typing import Any

import numpy as np

from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.sampling.ideal import channel_probabilities
from harmoniq_cirq.sampling.planning.batches import executable_of
from harmoniq_cirq.sampling.planning.batching import cut_into_batches
from harmoniq_cirq.sampling.planning.fit_runner import FitRunner
from harmoniq_cirq.sampling.planning.randomizing import randomized
from harmoniq_cirq.sampling.planning.readout_test import draw_patterns
from harmoniq_cirq.sampling.planning.room import check_room_for_counts
from harmoniq_cirq.sampling.records.record import RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import draw_plan
from transpile import (
    LOADERS,
    Pipeline,
    ShotRequest,
    Targets,
    compile_pipelines,
)

# Shifted on the host, each copy of a signal needs its own fit. This many take a few minutes.
_MOST_PRESHIFTED_AMPLITUDES = 2**17


def new_run(settings: Settings, seed: int, run_fits: FitRunner, *, may_roll: bool) -> RunRecord:
    """Returns the record of a run that has not started. `may_roll` is as for a `ShotRequest`."""
    plan, capped = draw_plan(
        settings.ensemble.weights,
        settings.window,
        settings.bases,
        settings.shots,
        settings.max_circuits,
        stream(seed),
    )
    if settings.postselect:
        # Each point's share of kept shots must be known.
        plan = dataclasses.replace(plan, group=np.arange(len(plan)))
    twirl, flips_readout = settings.compiler.twirl, settings.flips_readout
    # Backend sim has no errors to cure, and needs all points of a shift to share their gates.
    if (twirl or flips_readout) and not settings.backend.takes_state:
        plan = randomized(
            plan,
            stream(seed, 0, 1),
            settings.max_circuits,
            twirl=twirl,
            flipped_bits=settings.bits * flips_readout,
        )
    circuits = compile_pipelines(
        settings.chip, settings.compiler, _request(settings, run_fits, may_roll)
    )
    longest = max(circuits, key=lambda pipeline: pipeline.report.moments)
    settings.check_qubits(max(len(executable_of(pipeline).qubits) for pipeline in circuits))
    longest.warn(noisy=settings.backend.noisy)
    capacity = settings.backend.capacity(executable_of(longest))
    plan, batches = cut_into_batches(plan, capacity, one_signal=len(circuits) > 1)
    check_room_for_counts(settings, plan, batches)
    windows = (settings.window, Window.uniform(1))
    exact, unaugmented = (channel_probabilities(settings, window) for window in windows)
    patterns = draw_patterns(settings.bits, capacity.shots, stream(seed, 0, 0))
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
        calibrated_readout_errors=_calibrated_readout_errors(settings, longest),
        plan=plan,
        batches=batches,
        circuits=circuits,
        postselected=settings.postselect,
        flipped=flips_readout,
        unaugmented=None if unaugmented is None else unaugmented.tolist(),
        digests=settings.digests,
        service=settings.backend.pinned_service(),
        readout_plan=patterns if settings.measure_readout else None,
    ).started()


def _request(settings: Settings, run_fits: FitRunner, may_roll: bool) -> ShotRequest:
    backend, ensemble, window = settings.backend, settings.ensemble, settings.window
    load: Any = "given" if backend.takes_state else settings.preparations or "amplitudes"
    states, weights, host = ensemble.states, ensemble.weights, settings.host_shifts
    copies = len(states) * len(host) if settings.preshifted else 0
    can_fit = not backend.perfect and copies << ensemble.n <= _MOST_PRESHIFTED_AMPLITUDES
    loaders = [name for name in LOADERS if can_fit or not ShotRequest.needs_fits(name)]
    loaders = loaders if settings.loader == "auto" else [settings.loader]
    may_fit = load == "amplitudes" and any(map(ShotRequest.needs_fits, loaders))
    if may_fit and (settings.preshifted or settings.folded):
        states, weights = host.all_states()
    is_plain = settings.basis == "time" and settings.downstream is None
    return ShotRequest(
        targets=Targets(states, weights, run_fits),
        load=load,
        loaders=loaders,
        window=None if settings.preshifted else ShotRequest.displacements_of(window),
        downstream=settings.downstream,
        basis=settings.basis,
        postselect=settings.postselect,
        noisy=not backend.perfect,
        comfortable_qubits=backend.comfortable_qubits(),
        axes=settings.grid.bits,
        is_folded=settings.folded,
        may_roll=may_roll and is_plain and isinstance(load, str),
        flips_readout=settings.flips_readout,
    )


def _calibrated_readout_errors(settings: Settings, pipeline: Pipeline) -> list[list[float]] | None:
    chip = settings.chip
    if not settings.backend.noisy or not chip.knows_readout:
        return None
    return [
        list(chip.errors[chip.qubits.index(q)].readout_errors) for q in pipeline.measured_qubits
    ]


def _versions() -> dict[str, str]:
    versions = {}
    for package in ("harmoniq-cirq", "cirq-core", "cirq-google", "numpy", "qsimcirq"):
        try:
            versions[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            continue
    return versions
