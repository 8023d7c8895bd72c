"""Keeps several jobs on a service at once, and writes down each step before it takes it."""

from __future__ import annotations

import collections
import concurrent.futures
import logging
import os
import shlex
from collections.abc import Callable, Generator
from typing import Any

from harmoniq_cirq._errors import BrokenReplyError, JobFailedError
from harmoniq_cirq._files import PathLike
from harmoniq_cirq.execution.backends.base import Batch, RemoteBackend, Reply
from harmoniq_cirq.execution.backends.matching import MismatchError
from harmoniq_cirq.sampling.planning.batches import make_batch
from harmoniq_cirq.sampling.records.record import RunRecord, now
from harmoniq_cirq.sampling.settings import Settings

_log = logging.getLogger("harmoniq_cirq")
# A refusal comes at once. Waiting this long for it keeps the next jobs from going out in vain.
_SECONDS_FOR_A_REFUSAL = 0.5
_TRIES_FOR_A_WHOLE_REPLY = 3


class Flight:
    """The jobs of one run that are out, and those still to send."""

    def __init__(
        self,
        settings: Settings,
        backend: RemoteBackend,
        run: RunRecord,
        record: Callable[[dict[str, Any]], None],
    ) -> None:
        self._settings, self._backend, self._run, self._record = settings, backend, run, record
        # Jobs that are out already go first, so that nothing else keeps them from being collected.
        self._waiting = sorted(run.missing(), key=lambda index: not run.job(index)[1])
        self._out: dict[concurrent.futures.Future[Reply], tuple[int, Batch]] = {}
        self._broken: collections.Counter[int] = collections.Counter()
        self._mismatch: MismatchError | None = None

    def arrivals(self, path: PathLike | None) -> Generator[tuple[int, Reply], None, None]:
        backend = self._backend
        try:
            while self._waiting or self._out:
                if self._waiting and len(self._out) < backend._jobs_in_flight:
                    self._send(self._waiting.pop(0))
                    concurrent.futures.wait(self._out, _SECONDS_FOR_A_REFUSAL, "FIRST_COMPLETED")
                else:
                    backend._wait_for_one({job: batch for job, (_, batch) in self._out.items()})
                # All that have ended are written down before a failure ends the run.
                failures: list[BaseException] = []
                for job in [job for job in self._out if job.done()]:
                    index, batch = self._out.pop(job)
                    if (error := job.exception()) is None:
                        yield index, job.result()
                    elif isinstance(error, MismatchError):
                        self._mismatch = self._mismatch or error
                    elif not (
                        isinstance(error, JobFailedError) and self._tries_again(index, batch, error)
                    ):
                        failures.append(error)
                if failures:
                    raise failures[0]
                if self._mismatch:
                    # A resume would stop at the same job. So collect what is paid for, and no more.
                    self._waiting = [i for i in self._waiting if self._run.job(i)[1]]
            if self._mismatch:
                raise self._mismatch
        finally:
            if self._out:
                _log.warning(self._how_to_go_on(path))

    def _send(self, index: int) -> None:
        batch = make_batch(self._settings, self._run, index)
        if not batch.was_submitted:
            # Before sending: a kill in between costs one look-up, and the other order a job.
            event = {"batch": index, "event": "submitted", "time": now()}
            self._record(event | ({"readout": test} if (test := self._run.indices()[0]) else {}))
        job: concurrent.futures.Future[Reply] = concurrent.futures.Future()
        self._out[job] = (index, batch)
        self._backend._start(batch, job)

    def _tries_again(self, index: int, batch: Batch, error: JobFailedError) -> bool:
        """Records a failure, and tells whether the batch is to go out again at once."""
        self._record({"batch": index, "event": "failed", "time": now()})
        self._broken[index] += (is_broken := isinstance(error, BrokenReplyError))
        if is_broken and self._broken[index] < _TRIES_FOR_A_WHOLE_REPLY:
            _log.warning("The reply to job %s is not whole, so it is sent anew.", batch.job_id)
            self._waiting.insert(0, index)
            return True
        # To resume is to ask again for what failed or was cancelled in the meantime.
        self._waiting += [index] * batch.was_submitted
        return batch.was_submitted

    def _how_to_go_on(self, path: PathLike | None) -> str:
        ids = [batch.job_id for _, batch in self._out.values()]
        subject, them = (
            (f"Jobs {', '.join(ids)} are", "them") if ids[1:] else (f"Job {ids[0]} is", "it")
        )
        start = f"{subject} still on Quantum Engine, and will run."
        if path is None:
            backend = f"hq.EngineBackend(project={self._run.service['project']!r})"
            calls = "; ".join(f"{backend}.cancel({job_id!r})" for job_id in ids)
            return f"{start} There is no run file. To cancel {them}: {calls}"
        return (
            f"{start} To collect {them}, repeat the command. To cancel {them}: harmoniq cancel -- "
            f"{shlex.quote(os.fspath(path))}"
        )
