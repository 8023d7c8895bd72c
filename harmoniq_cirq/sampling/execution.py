"""Runs the batches that a record still lacks, and writes down each step before the next."""

from __future__ import annotations

import logging
import os
import shlex
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import scipy.sparse
import tqdm

from harmoniq_cirq._errors import JobCancelledError, JobFailedError
from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import append_record
from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq.sampling.backends.base import Batch
from harmoniq_cirq.sampling.cross_entropy import score_sums
from harmoniq_cirq.sampling.ideal import point_probabilities
from harmoniq_cirq.sampling.planning import make_batch
from harmoniq_cirq.sampling.record import READOUT_BATCH, RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.signals.grid import combined


def counts_event(
    settings: Settings, run: RunRecord, index: int, counts: scipy.sparse.coo_array
) -> dict[str, Any]:
    """A batch's counts, with their scores against each circuit's own ideal outcome."""
    if offset := run.pipeline(index).offset:
        outcomes = combined(counts.col, offset, settings.grid.sides, -1)
        counts = scipy.sparse.coo_array((counts.data, (counts.row, outcomes)), counts.shape)
    event = run.counts_event(index, counts)
    if index != READOUT_BATCH and (ideal := point_probabilities(settings, run.points(index))):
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

    if backend.remote:
        if path is None:
            warnings.warn("Without -o (output=), an interrupted run can't resume.", stacklevel=3)
        arrivals = _run_remotely(settings, run, path, record)
    else:
        batches = ((index, make_batch(settings, run, index)) for index in missing)
        pool = (workers, scheduler) if backend.parallel else (1, None)
        arrivals = run_tasks(backend.run, batches, *pool)
    sizes = {index: int(run.points(index).repetitions.sum()) for index in missing}
    sizes[READOUT_BATCH] = 0
    with tqdm.tqdm(
        desc=f"{run.basis} basis on {backend.name}",
        total=run.shots,
        initial=run.shots - sum(sizes.values()),
        unit="shot",
        unit_scale=True,
        disable=not progress,
    ) as bar:
        for index, histograms in arrivals:
            record(counts_event(settings, run, index, histograms))
            bar.update(sizes[index])


def _run_remotely(
    settings: Settings,
    run: RunRecord,
    path: PathLike | None,
    record: Callable[[dict[str, Any]], None],
) -> Iterator[tuple[int, Any]]:
    # Jobs that are out already go first, so that nothing else can keep them from being collected.
    waiting = sorted(run.missing(), key=lambda index: not run.job(index)[1])
    while waiting:
        batch = make_batch(settings, run, index := waiting.pop(0))
        if not batch.was_submitted:
            # Before sending: a kill in between costs one look-up, and the other order a job.
            record({"batch": index, "event": "submitted"})
        try:
            yield index, settings.backend.run(batch)
        except JobFailedError as error:
            record({"batch": index, "event": "failed"})
            if not (batch.was_submitted and isinstance(error, JobCancelledError)):
                raise
            waiting.append(index)
        except KeyboardInterrupt:
            logging.getLogger("harmoniq_cirq").warning(_how_to_go_on(batch, path))
            raise


def _how_to_go_on(batch: Batch, path: PathLike | None) -> str:
    start = f"Job {batch.job_id} is still on Quantum Engine, and will run."
    if path is None:
        backend = f"hq.EngineBackend(project={batch.service['project']!r})"
        return f"{start} It has no run file. To cancel it: {backend}.cancel({batch.job_id!r})"
    name = shlex.quote(os.fspath(path))
    return f"{start} To collect it, repeat the command. To cancel it: harmoniq cancel -- {name}"
