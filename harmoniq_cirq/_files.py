"""Writes files whole or not at all, and never in place of a run."""

from __future__ import annotations

import contextlib
import csv
import io
import os
import pathlib
import re
import shutil
import uuid
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, BinaryIO

PathLike = str | os.PathLike[str]

# The formats that hold work which took time or money, and what a message calls each.
RUN_FORMATS = {
    "harmoniq-run": "the shots of a run of signals",
    "harmoniq-circuit-run": "the shots of a circuit's run",
    "harmoniq-fits": "the fits of an unfinished run",
    "harmoniq-reproduce": "the results of `harmoniq reproduce`",
}
# A JSON tool may have added a byte order mark or white space, or sorted the keys.
_FORMAT = re.compile(rb'\A[^\w{\[]*\{.*?"format"\s*:\s*"(harmoniq-[\w-]+)"', re.DOTALL)


def suffix_of(path: PathLike) -> str:
    """The name's ending, which picks a format whatever its case."""
    return pathlib.Path(path).suffix.lower()


def stored_format(path: PathLike) -> str | None:
    """The format of a file that this package has stored, or None for any other file or a pipe."""
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        return format_in(file.read(4096))


def format_in(data: bytes) -> str | None:
    """The stored format that a file or its start names, in any encoding that JSON may have."""
    match = _FORMAT.match(data.replace(b"\0", b""))
    return match[1].decode() if match else None


def check_writable(path: PathLike, *, continues: Collection[str] = ()) -> None:
    """Raises the error that writing would raise later, before any work is spent.

    Only a writer that `continues` a run of the file's format, having read it, may replace a run.
    """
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
        found = stored_format(path)
    except OSError as error:
        raise type(error)(
            f"Can't write {os.fspath(path)!r}: {error.strerror}. "
            "Name a file in a folder that exists and that you may write to."
        ) from None
    if found in RUN_FORMATS and found not in continues:
        raise ValueError(
            f"{os.fspath(path)!r} holds {RUN_FORMATS[found]}, which would be lost. It is left as "
            "it is. Write somewhere else, or delete it first."
        )


@contextlib.contextmanager
def atomic_write(path: PathLike, *, continues: Collection[str] = ()) -> Iterator[BinaryIO]:
    """Yields a file that takes the place of `path` only if the block ends without an error."""
    check_writable(path, continues=continues)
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
