"""Runs the batches that a record still lacks, and writes down each step before the next."""

from __future__ import annotations

import contextlib
import functools
from typing import Any

import tqdm

from harmoniq_cirq._files import PathLike
from harmoniq_cirq.execution.batch import Counts
from harmoniq_cirq.execution.cross_entropy import score_sums
from harmoniq_cirq.execution.flight import arrivals_and_waits
from harmoniq_cirq.sampling.estimation.shift_evidence import MULTIPLES, shift_sums
from harmoniq_cirq.sampling.ideal import intended_displacements, point_probabilities
from harmoniq_cirq.sampling.planning.batches import make_batch
from harmoniq_cirq.sampling.records.record import RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.signals.grid import shifted_indices


def counts_event(settings: Settings, run: RunRecord, index: int, counts: Counts) -> dict[str, Any]:
    """A batch's counts, with their scores against each circuit's own ideal outcome."""
    outcomes = counts.outcome ^ run.points(index).flip[counts.point]
    if offset := run.pipeline(index).offset:
        outcomes = shifted_indices(outcomes, offset, settings.grid.sides, -1)
    counts = counts._replace(outcome=outcomes)
    event = run.counts_event(index, counts)
    if index >= 0 and (ideal := point_probabilities(settings, run.points(index), MULTIPLES)):
        event["scores"] = score_sums(counts, *ideal[:2])
        intended = intended_displacements(settings, run.points(index))
        event["shifts"] = shift_sums(counts, intended, ideal)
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
    batch_of = functools.partial(make_batch, settings, run)
    sizes = {index: int(run.points(index).repetitions.sum()) * (index >= 0) for index in missing}
    with (
        contextlib.closing(
            arrivals_and_waits(backend, run, batch_of, path, workers, scheduler)
        ) as steps,
        tqdm.tqdm(
            desc=f"{run.basis} basis on {backend.name}",
            total=run.shots,
            initial=run.shots - sum(sizes.values()),
            unit="shot",
            unit_scale=True,
            disable=not progress,
        ) as bar,
    ):
        for step in steps:
            if callable(step):
                step()
                continue
            index, reply = step
            event = counts_event(settings, run, index, reply.counts)
            run.note(event | ({"time": reply.time} if reply.time else {}), path)
            bar.update(sizes[index])
