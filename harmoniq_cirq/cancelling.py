"""Cancels the jobs that a run has left on Quantum Engine."""

from __future__ import annotations

import os
from collections.abc import Sequence

from harmoniq_cirq._files import PathLike, stored_format
from harmoniq_cirq.execution.backends.engine import EngineBackend
from harmoniq_cirq.execution.ledger import Ledger
from harmoniq_cirq.grid_sampling import run_file
from harmoniq_cirq.sampling.records.storage import read_runs


def cancel_run(path: PathLike, backend: EngineBackend | None = None) -> list[str]:
    """Cancels the jobs of a run file that are still waiting or running on Quantum Engine.

    The file is not changed. If you resume the run later, a cancelled job is sent anew.

    Args:
        path: The run file, from `sample` or from a `GridSampler`.
        backend: The way to reach the service. By default, the project that the file names.

    Returns:
        The ids of the jobs that were cancelled.
    """
    ledgers: Sequence[Ledger]
    if stored_format(os.fspath(path)) == run_file.FORMAT:
        file = run_file.RunFile(path).refresh(repairs=False)
        name, ledgers = file.head["backend"], file.calls
    else:
        runs = read_runs(path)
        name, ledgers = runs[0].backend, runs[:1]
    if name != EngineBackend.name:
        raise ValueError(
            f"{os.fspath(path)!r} ran on {name}, where nothing goes on after the command ends. "
            "Only runs on backend engine have jobs to cancel."
        )
    project = next((ledger.service.get("project") for ledger in ledgers), None)
    backend = backend or EngineBackend(project=project)
    jobs = (ledger.job(index) for ledger in ledgers for index in ledger.missing())
    return [job_id for job_id, was_sent in jobs if was_sent and backend.cancel(job_id)]
