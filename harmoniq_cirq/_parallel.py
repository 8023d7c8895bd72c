"""Runs independent tasks here, on local processes or on a Dask cluster, with the same numbers."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TypeVar

import threadpoolctl

from harmoniq_cirq._extras import import_extra
from harmoniq_cirq._limits import check_whole

_Task = TypeVar("_Task")
_Key = TypeVar("_Key")
_Result = TypeVar("_Result")
# An executor, and a function that says how many tasks it runs at once or raises if none.
_Pool = tuple[concurrent.futures.Executor, Callable[[], int]]

_PATIENCE_SECONDS = 10
_WHY_WORKERS_DIE = (
    "Most often it ran out of memory and was killed: use fewer workers or shorter signals. With -o "
    "(output=), the same command again keeps the finished work."
)


def run_tasks(
    function: Callable[[_Task], _Result],
    tasks: Iterable[tuple[_Key, _Task]],
    workers: int = 1,
    scheduler: str | None = None,
) -> Generator[tuple[_Key, _Result], None, None]:
    """Yields each task's key and result as it finishes.

    Args:
        function: Applied to each task. It and the tasks must be picklable.
        tasks: Keys and tasks, drawn only as workers come free.
        workers: How many local processes to use. One means this process.
        scheduler: The address of a Dask scheduler to use instead.
    """
    if check_whole("workers", workers) == 1 and scheduler is None:
        for key, task in tasks:
            yield key, _on_one_thread(function, task)
        return
    pool = _processes(workers) if scheduler is None else _cluster(scheduler)
    with pool as (executor, count_slots):
        slots = count_slots()
        waiting = iter(tasks)
        running: dict[concurrent.futures.Future[_Result], _Key] = {}
        while True:
            for key, task in itertools.islice(waiting, 2 * slots - len(running)):
                running[executor.submit(_on_one_thread, function, task)] = key
            if not running:
                return
            done, _ = concurrent.futures.wait(running, _PATIENCE_SECONDS, "FIRST_COMPLETED")
            if not done:
                # A cluster would wait for ever for workers that have left.
                count_slots()
            for future in done:
                yield running.pop(future), future.result()


_limit_lock = threading.Lock()
_limited_tasks = 0
_restore_threads = contextlib.ExitStack()


@functools.lru_cache(maxsize=1)
def _thread_pools(imported_modules: int) -> threadpoolctl.ThreadpoolController:
    """Finding them takes longer than a small task, and only an import can add one."""
    return threadpoolctl.ThreadpoolController()


def _on_one_thread(function: Callable[[_Task], _Result], task: _Task) -> _Result:
    """BLAS rounds differently with another number of threads."""
    global _limited_tasks
    # The limit is the whole process's, and a Dask worker runs several tasks in one process.
    with _limit_lock:
        if not _limited_tasks:
            _restore_threads.enter_context(_thread_pools(len(sys.modules)).limit(limits=1))
        _limited_tasks += 1
    try:
        return function(task)
    finally:
        with _limit_lock:
            _limited_tasks -= 1
            if not _limited_tasks:
                _restore_threads.close()


@contextlib.contextmanager
def _processes(workers: int) -> Iterator[_Pool]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(workers, context, _follow_parent) as executor:
        try:
            yield executor, lambda: workers
        except concurrent.futures.BrokenExecutor as error:
            raise OSError(
                f"A worker process died. {_WHY_WORKERS_DIE} In a script, also call from under "
                '`if __name__ == "__main__":`, since workers import it afresh.'
            ) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and exits if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    distributed = import_extra("distributed", "dask", "A Dask cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(
            f"No Dask scheduler answers at {address!r} ({error}). Start one with `dask scheduler`, "
            "or leave the address out to use local processes."
        ) from error

    def count_slots() -> int:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise OSError(
                f"The Dask cluster at {address!r} has no workers. Start one with `dask worker "
                f"{address}`. With -o (output=), the same command then goes on where it stopped."
            ) from None
        return max(sum(client.nthreads().values()), 1)

    with client:
        executor = client.get_executor(pure=False)
        try:
            yield executor, count_slots
        except (
            concurrent.futures.CancelledError,
            distributed.comm.CommClosedError,
            distributed.client.ClosedClientError,
        ) as error:
            raise OSError(
                f"The Dask scheduler at {address!r} was lost, or has cancelled the work. Start it "
                "again. With -o (output=), the same command then goes on where it stopped."
            ) from error
        except distributed.KilledWorker as error:
            raise OSError(
                f"A Dask worker died on the same task each time. {_WHY_WORKERS_DIE}"
            ) from error
