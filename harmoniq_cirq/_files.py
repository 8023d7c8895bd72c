"""Writes files whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import io
import os
import pathlib
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO

PathLike = str | os.PathLike[str]


def suffix_of(path: PathLike) -> str:
    """The name's ending, which picks a format whatever its case."""
    return pathlib.Path(path).suffix.lower()


def check_writable(path: PathLike) -> None:
    """Raises the error that writing would raise later, before any work is spent."""
    target = pathlib.Path(path).resolve()
    try:
        if target.is_dir():
            raise IsADirectoryError(0, "It is a folder")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise PermissionError(0, "It is read-only")
        if not _is_stream(path):
            probe = _beside(target)
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise type(error)(
            f"Can't write {os.fspath(path)!r}: {error.strerror}. "
            "Name a file in a folder that exists and that you may write to."
        ) from None


@contextlib.contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yields a file that takes the place of `path` only if the block ends without an error."""
    check_writable(path)
    if _is_stream(path):
        with open(path, "wb") as stream:
            yield stream
        return
    target = pathlib.Path(path).resolve()
    temporary = _beside(target)
    try:
        with open(temporary, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with atomic_write(path) as file:
        file.write(text.encode())


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """Lays rows out as CSV, under all their keys."""
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _beside(target: pathlib.Path) -> pathlib.Path:
    return target.with_name(f".{uuid.uuid4().hex}.tmp")
