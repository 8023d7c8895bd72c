"""A file of JSON lines that one process appends to, and that survives a kill at any moment."""

from __future__ import annotations

import contextlib
import json
import os
import pathlib
import threading
from collections.abc import Iterator
from typing import Any

import filelock

from harmoniq_cirq._files import RUN_FORMATS, PathLike, atomic_write, check_writable
from harmoniq_cirq._limits import check_memory

# Calls from several threads may share one file.
_APPENDING = threading.Lock()


@contextlib.contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keeps other writers out. The system drops the lock of a process that is killed."""
    check_writable(path, continues=RUN_FORMATS)
    target = pathlib.Path(path).resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"{os.fspath(path)!r} can't be read back. Name an ordinary file.")
    lock = filelock.FileLock(target.with_name(f".{target.name}.lock"), thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise OSError(
            f"Another run is writing {os.fspath(path)!r}. Wait for it to end, or name another file."
        ) from None
    try:
        yield
    finally:
        lock.release()


def read_journal(path: PathLike) -> list[Any]:
    """Returns the records, without a last one whose writing was cut short."""
    remedy = "Open it on a machine with more."
    check_memory(f"Reading {os.fspath(path)!r}", 5 * os.path.getsize(path), remedy)
    data = pathlib.Path(path).read_bytes()
    with contextlib.suppress(ValueError):
        # One record, perhaps laid out anew by a JSON tool.
        return [json.loads(data)]
    # The first record is written atomically, so it is never the torn one.
    lines = data.split(b"\n")[:-1] or [data] * bool(data)
    try:
        return [json.loads(line) for line in lines]
    except ValueError:
        raise ValueError(
            f"{os.fspath(path)!r} is damaged, or was not written by harmoniq. It is left as it is: "
            "name another file."
        ) from None


def write_journal(path: PathLike, records: list[Any]) -> None:
    """Replaces the file at once, which also drops a torn record. The first names the format."""
    with atomic_write(path, continues=[records[0]["format"]]) as file:
        file.writelines(_line(record).encode() for record in records)


def append_record(path: PathLike, record: Any) -> None:
    with _APPENDING, open(path, "ab") as file:
        file.write(_line(record).encode())
        file.flush()
        os.fsync(file.fileno())


def _line(record: Any) -> str:
    return json.dumps(record, separators=(",", ":"), allow_nan=False) + "\n"
