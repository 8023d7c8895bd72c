"""Bounds each call to Quantum Engine in time, and puts its failures in plain words."""

from __future__ import annotations

import concurrent.futures
import threading
from collections.abc import Callable
from http import HTTPStatus
from typing import TypeVar

import google.api_core.exceptions
import google.auth.exceptions
from cirq_google.engine import EngineException

from harmoniq_cirq._errors import BackendError

_Result = TypeVar("_Result")

RESUME = "With -o (output=), the same command again re-attaches, and sends no job twice."


def call_engine(call: Callable[[], _Result], seconds: float, doing: str, project: str) -> _Result:
    """Makes a call on a thread, since the client's own time-out misses its stream and retries."""
    outcome: concurrent.futures.Future[_Result] = concurrent.futures.Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return outcome.result(seconds)
    except TimeoutError as error:
        raise BackendError(
            f"Timed out after {seconds:g} s {doing}. A job that was sent keeps its place. "
            f"Raise --timeout, or try later. {RESUME}"
        ) from error
    except google.auth.exceptions.GoogleAuthError as error:
        raise BackendError(
            "No valid Google Cloud credentials were found. Run `gcloud auth application-default "
            "login`, or point GOOGLE_APPLICATION_CREDENTIALS at a key file."
        ) from error
    except (EngineException, google.api_core.exceptions.GoogleAPIError) as error:
        code = getattr(error, "code", None)
        if code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            remedy = (
                f"Access is denied: check that project {project!r} is approved for this processor, "
                "has the Quantum Engine API enabled, and includes your account."
            )
        elif code == HTTPStatus.NOT_FOUND:
            remedy = "Check the names of the project, the processor and its configuration."
        else:
            remedy = RESUME
        raise BackendError(f"Quantum Engine refused while {doing} ({error}). {remedy}") from error
