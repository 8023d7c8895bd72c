"""Waits for a job of Quantum Engine, downloads its results once, and counts them."""

from __future__ import annotations

from typing import Any

import cirq
import duet.api
from cirq_google.api import v2
from cirq_google.engine import EngineException
from google.protobuf.message import DecodeError

from harmoniq_cirq._errors import BackendError, BrokenReplyError
from harmoniq_cirq.execution.backends.base import tally
from harmoniq_cirq.execution.backends.engine_errors import RESUME, failure_of
from harmoniq_cirq.execution.backends.engine_jobs import points_stored_in
from harmoniq_cirq.execution.backends.matching import MismatchError, in_order_sent
from harmoniq_cirq.execution.batch import Batch, Reply

_UNREADABLE = (DecodeError, KeyError, IndexError, ValueError)


def reply_of(job: Any, batch: Batch, *, was_found: bool) -> Reply:
    """`was_found` says that an earlier run has sent the job."""
    params, repetitions = batch.params(), batch.repetitions.tolist()
    # Another machine or release may have written the same gates with other angles.
    stored = _stored_params(job, repetitions) if was_found else params
    results = _parsed(download(job), batch.executable.circuit)
    if not any(result.repetitions for result in results):
        raise BrokenReplyError(
            f"Job {batch.job_id} succeeded, but its results are empty or cut short. With -o "
            "(output=), the same command again sends it anew. If that keeps happening, lower "
            "--max-job-shots, and report the job to Google."
        )
    try:
        in_order = in_order_sent(
            results, stored or params, repetitions, may_alter_values=not stored
        )
        counts = tally(in_order, batch.executable)
    except MismatchError as error:
        raise MismatchError(
            f"The results of job {batch.job_id} do not fit what was sent. {error} They are not "
            "counted, and stay on the service: report the job to Google. With -o (output=), the "
            "other jobs' counts are kept. To pay for this one anew, delete it by cirq_google.Engine"
            f"({job.project_id!r}).get_program({batch.job_id!r}).delete(delete_jobs=True), and "
            "repeat the command."
        ) from error
    return Reply(counts, _time_of_end(job))


def _stored_params(job: Any, repetitions: list[int]) -> list[dict[Any, Any]]:
    """The points as the service has received them, or none if it does not tell."""
    context = _description(job, with_points=True).run_context
    params, stored_repetitions = points_stored_in(context.value if context else b"")
    return params if stored_repetitions == repetitions else []


def download(job: Any) -> bytes:
    try:
        # `job.results()` makes this call too, but then drops the qubits' ids. To ask the client
        # for them afterwards would download everything a second time.
        return duet.api.run(job._await_result_async).result.value
    except (RuntimeError, ValueError) as error:
        if job.status() in ("FAILURE", "CANCELLED"):
            raise failure_of(job, error) from error
        raise BackendError(f"Lost track of job {job.id()} ({error}). {RESUME}") from error


def _parsed(reply: bytes, circuit: cirq.Circuit) -> list[cirq.Result]:
    """The results, with their qubits in the circuit's order, or none if they can't be read."""
    try:
        message = v2.result_pb2.Result.FromString(reply)
        sweeps = v2.results_from_proto(message, v2.find_measurements(circuit))
    except _UNREADABLE:
        return []
    return [result for sweep in sweeps for result in sweep]


def _time_of_end(job: Any) -> str | None:
    try:
        ended = _description(job, with_points=False).execution_status.timing.completed_time
    except (EngineException, TimeoutError):
        # The counts are here, and are worth more than their time.
        return None
    return ended and ended.isoformat(timespec="seconds")


def _description(job: Any, *, with_points: bool) -> Any:
    ids = (job.project_id, job.program_id, job.job_id)
    return duet.api.run(job.context.client.get_job_async, *ids, with_points)
