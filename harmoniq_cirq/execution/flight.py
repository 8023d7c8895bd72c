"""Runs a ledger's batches. On a service several are out at once, and each step is noted first."""

from __future__ import annotations

import collections
import concurrent.futures
import contextlib
import functools
import logging
import os
import shlex
import warnings
from collections.abc import Callable, Generator

from harmoniq_cirq._errors import BrokenReplyError, JobFailedError
from harmoniq_cirq._files import PathLike
from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq.execution.backends.base import Backend, RemoteBackend
from harmoniq_cirq.execution.backends.matching import MismatchError
from harmoniq_cirq.execution.batch import Batch, Reply
from harmoniq_cirq.execution.ledger import Ledger, now
from harmoniq_cirq.execution.waiting import Wait

_log = logging.getLogger("harmoniq_cirq")
# A refusal comes at once. Waiting this long for it keeps the next jobs from going out in vain.
_SECONDS_FOR_A_REFUSAL = 0.5
_TRIES_FOR_A_WHOLE_REPLY = 3


def arrivals_and_waits(
    backend: Backend,
    run: Ledger,
    batch_of: Callable[[int], Batch],
    path: PathLike | None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Generator[tuple[int, Reply] | Wait, None, None]:
    """Runs the missing batches, and yields each as it ends. The caller notes its counts.

    Between them come the waits for a service, which the caller makes or hands on.
    """
    if isinstance(backend, RemoteBackend):
        if path is None:
            warnings.warn("Without -o (output=), an interrupted run can't resume.", stacklevel=4)
        yield from _Flight(backend, run, batch_of, path).steps()
        return
    batches = ((index, batch_of(index)) for index in run.missing())
    pool = (workers, scheduler) if backend.parallel else (1, None)
    with contextlib.closing(run_tasks(backend.run, batches, *pool)) as finished:
        yield from ((index, Reply(counts)) for index, counts in finished)


class _Flight:
    """The jobs of one run that are out, and those still to send."""

    def __init__(
        self,
        backend: RemoteBackend,
        run: Ledger,
        batch_of: Callable[[int], Batch],
        path: PathLike | None,
    ) -> None:
        self._backend, self._run, self._batch_of, self._path = backend, run, batch_of, path
        # Jobs that are out already go first, so that nothing else keeps them from being collected.
        self._waiting = sorted(run.missing(), key=lambda index: not run.job(index)[1])
        self._out: dict[concurrent.futures.Future[Reply], tuple[int, Batch]] = {}
        # Those of them that hold one of the backend's seats, which other runs may be waiting for.
        self._seated: set[concurrent.futures.Future[Reply]] = set()
        self._broken: collections.Counter[int] = collections.Counter()
        self._mismatch: MismatchError | None = None

    def steps(self) -> Generator[tuple[int, Reply] | Wait, None, None]:
        backend, seats = self._backend, self._backend._seats
        try:
            while self._waiting or self._out:
                if self._waiting and len(self._out) < seats.count and seats.acquire(blocking=False):
                    self._send(self._waiting.pop(0))
                    briefly = ([*self._out], _SECONDS_FOR_A_REFUSAL, "FIRST_COMPLETED")
                    yield functools.partial(concurrent.futures.wait, *briefly)
                elif self._out:
                    batches = {job: batch for job, (_, batch) in self._out.items()}
                    yield functools.partial(backend._wait_for_one, batches)
                else:
                    yield seats.wait_for_one
                # All that have ended are written down before a failure ends the run.
                failures: list[BaseException] = []
                for job in [job for job in self._out if job.done()]:
                    index, batch = self._out.pop(job)
                    if (error := job.exception()) is None:
                        yield index, job.result()._replace(time=job.result().time or now())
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
            for job in self._seated.copy():
                self._free_the_seat(job)
            if self._out:
                _log.warning(self._how_to_go_on(self._path))

    def _send(self, index: int) -> None:
        job: concurrent.futures.Future[Reply] = concurrent.futures.Future()
        self._seated.add(job)
        job.add_done_callback(self._free_the_seat)
        batch = self._batch_of(index)
        if not batch.was_submitted:
            # Before sending: a kill in between costs one look-up, and the other order a job.
            self._run.note(self._run.submission(index), self._path)
        self._out[job] = (index, batch)
        self._backend._start(batch, job)

    def _free_the_seat(self, job: concurrent.futures.Future[Reply]) -> None:
        """The job's end or the run's does this, whichever comes first."""
        with contextlib.suppress(KeyError):
            self._seated.remove(job)
            self._backend._seats.release()

    def _tries_again(self, index: int, batch: Batch, error: JobFailedError) -> bool:
        """Records a failure, and tells whether the batch is to go out again at once."""
        self._run.note({"batch": index, "event": "failed", "time": now()}, self._path)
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
