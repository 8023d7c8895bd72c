"""Runs the batches that a record still lacks, and writes down each step before the next."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Generator
from typing import Any

import scipy.sparse
import tqdm

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import append_record
from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq.execution.backends.base import RemoteBackend, Reply
from harmoniq_cirq.execution.cross_entropy import score_sums
from harmoniq_cirq.execution.flight import Flight
from harmoniq_cirq.sampling.ideal import point_probabilities
from harmoniq_cirq.sampling.planning.batches import make_batch
from harmoniq_cirq.sampling.records.record import RunRecord, now
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.signals.grid import combined


def counts_event(
    settings: Settings, run: RunRecord, index: int, counts: scipy.sparse.coo_array
) -> dict[str, Any]:
    """A batch's counts, with their scores against each circuit's own ideal outcome."""
    outcomes = counts.col ^ run.points(index).flip[counts.row]
    if offset := run.pipeline(index).offset:
        outcomes = combined(outcomes, offset, settings.grid.sides, -1)
    counts = scipy.sparse.coo_array((counts.data, (counts.row, outcomes)), counts.shape)
    event = run.counts_event(index, counts)
    if index >= 0 and (ideal := point_probabilities(settings, run.points(index))):
        event["scores"] = score_sums(counts, *ideal)
    return event


def run_missing(
    settings: Settings,
    run: RunRecord,
    path: PathLike | None,
    progress: bool,
    workers: int,
    scheduler: str | None,
) -> None:
    backend, missing = settings.backend, run.missing()

    def record(event: dict[str, Any]) -> None:
        if path is not None:
            append_record(path, event)
        run.events.append(event)

    arrivals: Generator[tuple[int, Any], None, None]
    if isinstance(backend, RemoteBackend):
        if path is None:
            warnings.warn("Without -o (output=), an interrupted run can't resume.", stacklevel=3)
        arrivals = Flight(settings, backend, run, record).arrivals(path)
    else:
        batches = ((index, make_batch(settings, run, index)) for index in missing)
        pool = (workers, scheduler) if backend.parallel else (1, None)
        arrivals = run_tasks(backend.run, batches, *pool)
    sizes = {index: int(run.points(index).repetitions.sum()) * (index >= 0) for index in missing}
    with (
        contextlib.closing(arrivals),
        tqdm.tqdm(
            desc=f"{run.basis} basis on {backend.name}",
            total=run.shots,
            initial=run.shots - sum(sizes.values()),
            unit="shot",
            unit_scale=True,
            disable=not progress,
        ) as bar,
    ):
        for index, reply in arrivals:
            if isinstance(reply, Reply):
                record(
                    counts_event(settings, run, index, reply.counts) | {"time": reply.time or now()}
                )
            else:
                record(counts_event(settings, run, index, reply))
            bar.update(sizes[index])
