"""Decides whether a stored run belongs to an experiment, and fits it to today's limits."""

from __future__ import annotations

import dataclasses
import datetime
import itertools
import logging
import os
import uuid
import warnings

from harmoniq_cirq._files import PathLike
from harmoniq_cirq.execution.backends.base import RemoteBackend
from harmoniq_cirq.sampling.planning.batches import executable_of
from harmoniq_cirq.sampling.planning.batching import cut_into_batches
from harmoniq_cirq.sampling.records.record import RunRecord
from harmoniq_cirq.sampling.records.storage import read_runs
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from transpile import HardwareWarning

_log = logging.getLogger("harmoniq_cirq")
# Assumed, not measured: how long a processor's errors stay as they were.
_LONG_PAUSE = datetime.timedelta(hours=1)


def stored_run(settings: Settings, seed: int | None, path: PathLike) -> RunRecord | None:
    """Returns the run in the file, if there is one, and refuses that of another task."""
    if not (os.path.exists(path) and os.path.getsize(path)):
        return None
    name, (run, *merged) = repr(os.fspath(path)), read_runs(path)
    other = run.difference_from(settings.fingerprint, settings.digests)
    differences = {
        "merged runs": bool(merged),
        f"a run that differs in {other}": bool(other),
        f"a run of {run.shots:,} shots": run.shots != settings.shots,
        f"a run with max_circuits {run.max_circuits}": run.max_circuits != settings.max_circuits,
        f"a run with seed {run.seed}": seed not in (None, run.seed),
        f"a run with measure_readout={run.readout_plan is not None}": settings.measure_readout
        == (run.readout_plan is None),
    }
    for difference, found in differences.items():
        if found:
            raise ValueError(
                f"{name} holds a different task: {difference}. It is left as it is. "
                "Name a new file, or repeat the first command to resume."
            )
    if "sampler" in settings.digests and not run.digests:
        warnings.warn(
            f"{name} is from an earlier release, and names only its sampler's class. If your "
            "sampler has other settings now, name a new file.",
            stacklevel=3,
        )
    if missing := len(run.missing()):
        _log.warning(
            "Resuming %s: %d of its %d batches are left.", name, missing, len(run.indices())
        )
    else:
        _log.warning("%s is complete already, so these are its counts. Nothing new was run.", name)
    return run


def freshened(backend: RemoteBackend, run: RunRecord) -> RunRecord:
    """Warns if the processor may have drifted since the last job, and tests its readout again."""
    if not (run.events and any(i >= 0 and not run.job(i)[1] for i in run.missing())):
        return run
    times = [datetime.datetime.fromisoformat(e["time"]) for e in run.events if "time" in e]
    pause = datetime.datetime.now(datetime.UTC) - max(times) if times else None
    reasons = []
    if pause is None:
        reasons.append("The run file does not say when its jobs ran.")
    elif pause > _LONG_PAUSE:
        reasons.append(f"The run's last job was {pause.total_seconds() / 3600:,.1f} hours ago.")
    if newer := backend._newer_snapshot(run.service):
        pinned = run.service["snapshot_id"]
        reasons.append(f"The run keeps to snapshot {pinned!r}, but the processor is at {newer!r}.")
    if not reasons:
        return run
    remedy = (
        "Corrections of the readout will use the old figures. For fresh ones, start a run in a new "
        "file with --measure-readout."
    )
    if run.readout_plan is not None:
        remedy = "The readout errors are measured again, for the jobs from here on."
        # A test that has not gone out yet will be fresh anyway.
        latest = run.indices()[0]
        is_old = latest not in run.missing() or run.job(latest)[1]
        run = dataclasses.replace(run, readout_tests=run.readout_tests + is_old)
    message = " ".join([*reasons, "Its errors may have drifted since.", remedy])
    warnings.warn(message, HardwareWarning, stacklevel=4)
    return run


def cut_anew(settings: Settings, run: RunRecord) -> RunRecord:
    """Cuts the batches that are unsent or failed again, if one of them passes a job's limits."""
    capacity = settings.backend.capacity(executable_of(run.longest_pipeline()))
    waiting = [i for i in run.missing() if i >= 0 and not run.job(i)[1]]
    if all(capacity.holds(run.points(index).repetitions) for index in waiting):
        return run
    kept = [index for index in range(len(run.batches)) if index not in waiting]
    rest = ShotPlan.joined([run.points(index) for index in waiting])
    rest, ends = cut_into_batches(rest, capacity, one_signal=len(run.circuits) > 1)
    parts = [*map(run.points, kept), *(rest[start:stop] for start, stop in ends)]
    starts = [0, *itertools.accumulate(map(len, parts))]
    # The service would answer an old job's id with the old job.
    cut = uuid.uuid4().hex[:6]
    job_ids = [run.job_ids[index] for index in kept]
    job_ids += [f"harmoniq-{run.id}-{cut}-{index}" for index in range(len(ends))]
    numbers = {old: new for new, old in enumerate(kept)} | {k: k for k in run.indices() if k < 0}
    return dataclasses.replace(
        run,
        plan=ShotPlan.joined(parts),
        batches=list(itertools.pairwise(starts)),
        job_ids=job_ids,
        events=[e | {"batch": numbers[e["batch"]]} for e in run.events if e["batch"] in numbers],
    )
