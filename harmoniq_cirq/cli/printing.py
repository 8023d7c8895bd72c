"""Writes a command's results and notices."""

from __future__ import annotations

import contextlib
import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from harmoniq_cirq._files import check_writable, write_text
from harmoniq_cirq.cli.file_names import check_run_file
from harmoniq_cirq.plots.saving import figure_format, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_outputs(
    *files: str | None,
    plot: str | None = None,
    source: str | None = None,
    runs: Sequence[str | None] = (),
    run_format: str = "harmoniq-run",
) -> None:
    """Finds an unwritable or clashing path before the work starts.

    Only the files in `runs` may hold a run already, and only one of `run_format`.
    """
    for name in runs:
        check_run_file(name)
    if plot:
        figure_format(plot)
    taken = [os.path.realpath(source)] if source else []
    for path in filter(None, (*files, *runs, plot)):
        if path == "-":
            continue
        if os.path.realpath(path) in taken:
            raise ValueError(f"{path!r} is named twice, so one would be lost. Name another file.")
        taken.append(os.path.realpath(path))
        check_writable(path, continues=[run_format] if path in runs else [])


@contextlib.contextmanager
def with_escapes() -> Iterator[None]:
    """Text for a person shows a letter that the stream's encoding lacks as an escape."""
    before = {s: s.errors for s in (sys.stdout, sys.stderr) if isinstance(s, io.TextIOWrapper)}
    for stream in before:
        stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        for stream, errors in before.items():
            # This flushes, which fails again on a stream that has failed.
            with contextlib.suppress(OSError):
                stream.reconfigure(errors=errors)


def emit(
    content: str | Mapping[str, Any] | list[Any],
    output: str | None = None,
    *,
    is_data: bool = False,
) -> None:
    """Writes text, or anything else as JSON. Text that `is_data` is for a program to read."""
    text = content if isinstance(content, str) else json.dumps(content)
    if output not in (None, "-"):
        write_text(str(output), text + "\n")
        notice(f"Wrote {output}.")
    elif is_data or not isinstance(content, str):
        print_data([text, "\n"])
    else:
        click.echo(text)


def print_data(parts: Iterable[str]) -> None:
    """Prints the UTF-8 that a file would get, since an escape or a stand-in would change data."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.writelines(part.encode() for part in parts)
    else:
        sys.stdout.writelines(parts)
    sys.stdout.flush()


def emit_figure(figure: Figure, path: str) -> None:
    save_figure(figure, path)
    notice(f"Saved the plot as {path}.")


def notice(text: str) -> None:
    click.echo(text, err=True)


def shows_progress(quiet: bool) -> bool:
    """A bar redraws its line, which in a log or a pipe is only clutter."""
    return not quiet and sys.stderr.isatty()
