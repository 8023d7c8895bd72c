"""Cancels the jobs that a run has left on Quantum Engine."""

from __future__ import annotations

import os

from harmoniq_cirq._files import PathLike
from harmoniq_cirq.execution.backends.engine import EngineBackend
from harmoniq_cirq.sampling.records.storage import read_runs


def cancel_run(path: PathLike, backend: EngineBackend | None = None) -> list[str]:
    """Cancels the jobs of a run file that are still waiting or running on Quantum Engine.

    The file is not changed. If you resume the run later, a cancelled job is sent anew.

    Args:
        path: The run file.
        backend: The way to reach the service. By default, the project that the file names.

    Returns:
        The ids of the jobs that were cancelled.
    """
    run = read_runs(path)[0]
    if run.backend != EngineBackend.name:
        raise ValueError(
            f"{os.fspath(path)!r} ran on {run.backend}, where nothing goes on after the command "
            "ends. Only runs on backend engine have jobs to cancel."
        )
    backend = backend or EngineBackend(project=run.service.get("project"))
    sent = [job_id for job_id, was_sent in map(run.job, run.missing()) if was_sent]
    return [job_id for job_id in sent if backend.cancel(job_id)]
