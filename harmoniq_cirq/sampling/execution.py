"""Runs the batches that a record still lacks, and writes down each step before the next."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import tqdm

from harmoniq_cirq._errors import JobFailedError
from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import append_record
from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq.sampling.planning import make_batch
from harmoniq_cirq.sampling.record import RunRecord
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.storage import read_runs


def stored_run(settings: Settings, seed: int | None, path: PathLike) -> RunRecord | None:
    """Returns the run in the file, if there is one, and refuses that of another task."""
    if not (os.path.exists(path) and os.path.getsize(path)):
        return None
    run, *merged = read_runs(path)
    differences = {
        "merged runs": bool(merged),
        "a run with other signals or settings": run.experiment != settings.fingerprint,
        f"a run of {run.shots:,} shots": run.shots != settings.shots,
        f"a run with max_circuits {run.max_circuits}": run.max_circuits != settings.max_circuits,
        f"a run with seed {run.seed}": seed not in (None, run.seed),
    }
    for difference, found in differences.items():
        if found:
            raise ValueError(
                f"{os.fspath(path)!r} holds a different task: {difference}. It is left as it is. "
                "Name a new file, or repeat the first command to resume."
            )
    return run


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
        arrivals = _run_remotely(settings, run, missing, record)
    else:
        batches = ((index, make_batch(settings, run, index)) for index in missing)
        pool = (workers, scheduler) if backend.parallel else (1, None)
        arrivals = run_tasks(backend.run, batches, *pool)
    sizes = {index: int(run.points(index).repetitions.sum()) for index in missing}
    with tqdm.tqdm(
        desc=f"{run.basis} basis on {backend.name}",
        total=run.shots,
        initial=run.shots - sum(sizes.values()),
        unit="shot",
        unit_scale=True,
        disable=not progress,
    ) as bar:
        for index, histograms in arrivals:
            record(run.counts_event(index, histograms))
            bar.update(sizes[index])


def _run_remotely(
    settings: Settings, run: RunRecord, missing: list[int], record: Callable[[dict[str, Any]], None]
) -> Iterator[tuple[int, Any]]:
    for index in missing:
        batch = make_batch(settings, run, index)
        if not batch.was_submitted:
            # Before sending: a kill in between costs one look-up, and the other order a job.
            record({"batch": index, "event": "submitted"})
        try:
            yield index, settings.backend.run(batch)
        except JobFailedError:
            record({"batch": index, "event": "failed"})
            raise
