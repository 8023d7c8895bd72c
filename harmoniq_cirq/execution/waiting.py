"""Work that waits for a service, written once for plain calls, threads, duet and asyncio.

Such work is a generator of `Wait`s. It changes its state only between them, on its caller's thread,
so to cancel it is the same as Ctrl-C.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import threading
from collections.abc import Awaitable, Callable, Generator
from typing import Any, TypeVar

import duet.futuretools
import duet.impl

_Result = TypeVar("_Result")
# It blocks until the work can go on, or raises.
Wait = Callable[[], object]
Work = Generator[Wait, None, _Result]


class Permits(threading.Semaphore):
    """A lock, or several. Unlike a plain one, it lets its owner be copied, and gives free ones."""

    def __init__(self, count: int = 1) -> None:
        super().__init__(count)
        self.count = count

    def wait_for_one(self) -> None:
        with self:
            pass

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.count,)


def finish(work: Work[_Result]) -> _Result:
    with contextlib.closing(work):
        try:
            while True:
                next(work)()
        except StopIteration as end:
            return end.value


async def finish_async(work: Work[_Result]) -> _Result:
    with contextlib.closing(work):
        try:
            while True:
                await _awaitable(next(work))
        except StopIteration as end:
            return end.value


def on_a_thread(call: Callable[[], _Result], outcome: concurrent.futures.Future[_Result]) -> None:
    """The thread does not keep the process from ending, as one of an executor would."""
    outcome.set_running_or_notify_cancel()

    def work() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()


def _awaitable(wait: Wait) -> Awaitable[object]:
    """Duet is asked first, since in a notebook it runs inside a loop of asyncio's."""
    outcome: concurrent.futures.Future[object] = concurrent.futures.Future()
    on_a_thread(wait, outcome)
    try:
        duet.impl.current_task()
    except RuntimeError:
        return asyncio.wrap_future(outcome)
    return duet.futuretools.AwaitableFuture.wrap(outcome)
