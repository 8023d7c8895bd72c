"""Runs the compiler's fits of loaders on the user's workers, and shows their progress."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import tqdm

from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq.sampling.planning.fit_store import FitStore
from transpile import FitTask

FitRunner = Callable[[Sequence[FitTask]], list[np.ndarray]]

# Starting workers takes a few seconds, which is about what fits of this total size take.
_WORK_WORTH_WORKERS = 2_000_000


@contextlib.contextmanager
def fit_runner(
    progress: bool, workers: int, scheduler: str | None, store: FitStore | None = None
) -> Iterator[FitRunner]:
    """Yields the runner. Its progress bar appears with the first fit, and grows with the work."""
    bars: list[tqdm.tqdm] = []

    def run(tasks: Sequence[FitTask]) -> list[np.ndarray]:
        if bars:
            bars[0].total += len(tasks)
        else:
            bars.append(
                tqdm.tqdm(None, "fitting loaders", len(tasks), unit="fit", disable=not progress)
            )
        stored = dict(enumerate(map(store.get, tasks))) if store else {}
        fits = {index: gates for index, gates in stored.items() if gates is not None}
        missing = [(index, task) for index, task in enumerate(tasks) if index not in fits]
        bars[0].update(len(fits))
        is_large = sum(task.brickwork.work for _, task in missing) > _WORK_WORTH_WORKERS
        pool = (workers, scheduler) if is_large else (1, None)
        for index, gates in run_tasks(FitTask.run, missing, *pool):
            if store is not None:
                store.add(tasks[index], gates)
            fits[index] = gates
            bars[0].update()
        return [fits[index] for index in range(len(tasks))]

    try:
        yield run
    finally:
        for bar in bars:
            bar.close()
