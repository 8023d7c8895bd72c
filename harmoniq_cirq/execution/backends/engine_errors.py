"""Bounds each call to Quantum Engine in time, and puts its failures in plain words."""

from __future__ import annotations

import concurrent.futures
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, NoReturn, TypeVar

import google.api_core.exceptions
import google.auth.exceptions
from cirq_google.engine import EngineException

from harmoniq_cirq._errors import BackendError, JobFailedError
from harmoniq_cirq.execution.waiting import on_a_thread

_Result = TypeVar("_Result")

RESUME = "With -o (output=), the same command again re-attaches, and sends no job twice."
_FAULTS_OF_THE_REQUEST = ("INVALID_PROGRAM", "INVALID_RUN_CONTEXT", "FAILED_PRECONDITION")
_BAD_REQUESTS = (HTTPStatus.BAD_REQUEST, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def in_background(
    call: Callable[[], _Result],
    outcome: concurrent.futures.Future[_Result],
    doing: str,
    project: str,
) -> None:
    """Makes a call on a thread, since the client's own time-out misses its stream and retries."""

    def work() -> _Result:
        try:
            return call()
        except Exception as error:
            if (plain := _in_plain_words(error, doing, project)) is None:
                raise
            raise plain from error

    on_a_thread(work, outcome)


def call_engine(call: Callable[[], _Result], seconds: float, doing: str, project: str) -> _Result:
    outcome: concurrent.futures.Future[_Result] = concurrent.futures.Future()
    in_background(call, outcome, doing, project)
    if not concurrent.futures.wait([outcome], seconds).done:
        raise BackendError(
            f"Timed out after {seconds:g} s {doing}: the service can't be reached, or keeps "
            f"answering that it is unavailable. Check the connection, try later, or give a longer "
            f"--timeout. {RESUME}"
        )
    return outcome.result()


def raise_for_missing_job(error: BaseException, job_id: str) -> NoReturn:
    """For a request that has made no job. Only then is it safe to send the batch as a new one."""
    if getattr(error, "code", None) not in _BAD_REQUESTS:
        raise error
    remedy = _remedy_for_the_request(str(error))
    raise JobFailedError(f"Quantum Engine refused job {job_id} ({error}). {remedy}") from error


def failure_of(job: Any, error: Exception) -> JobFailedError:
    """For a job that has ended as `FAILURE` or `CANCELLED`."""
    code, message = job.failure() or ("", "")
    if code in _FAULTS_OF_THE_REQUEST or "too long" in message.lower():
        return JobFailedError(f"{error} {_remedy_for_the_request(message)}")
    return JobFailedError(
        f"{error} With -o (output=), the same command again sends this batch as a new job, "
        "and keeps the finished ones."
    )


def _remedy_for_the_request(message: str) -> str:
    start = "The service would refuse the same request again."
    if "program too long" in message.lower():
        return f"{start} Shorten the circuit, as a tolerance may, and start a run in a new file."
    return (
        f"{start} If the job is too large, resume with a lower --max-job-shots. If the circuit is "
        "at fault, start a run in a new file, with other qubits or another configuration."
    )


def _in_plain_words(error: Exception, doing: str, project: str) -> BackendError | None:
    code = getattr(error, "code", None)
    if isinstance(error, TimeoutError):
        return BackendError(f"Cirq's client gave up {doing} ({error}). Try later. {RESUME}")
    if isinstance(error, google.auth.exceptions.GoogleAuthError):
        return BackendError(
            "No valid Google Cloud credentials were found. Run `gcloud auth application-default "
            "login`, or point GOOGLE_APPLICATION_CREDENTIALS at a key file."
        )
    if not isinstance(error, EngineException | google.api_core.exceptions.GoogleAPIError):
        return None
    start, remedy = f"Quantum Engine refused while {doing} ({error}).", RESUME
    if code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        remedy = (
            f"Access is denied: check that project {project!r} is approved for this processor, "
            "has the Quantum Engine API enabled, and includes your account."
        )
    elif code == HTTPStatus.NOT_FOUND:
        remedy = "Check the names of the project, the processor and its configuration."
    return BackendError(f"{start} {remedy}")
