"""Writes a command's results and notices."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from harmoniq_cirq._files import check_writable, write_text
from harmoniq_cirq.plots.saving import figure_format, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_outputs(*files: str | None, plot: str | None = None, source: str | None = None) -> None:
    """Finds an unwritable or clashing path before the work starts."""
    if plot:
        figure_format(plot)
    taken = [os.path.realpath(source)] if source else []
    for path in filter(None, (*files, plot)):
        if path == "-":
            continue
        if os.path.realpath(path) in taken:
            raise ValueError(f"{path!r} is named twice, so one would be lost. Name another file.")
        taken.append(os.path.realpath(path))
        check_writable(path)


def emit(content: str | Mapping[str, Any] | list[Any], output: str | None = None) -> None:
    """Writes text, or data as JSON, to the file or to standard output."""
    text = content if isinstance(content, str) else json.dumps(content)
    if output in (None, "-"):
        click.echo(text)
    else:
        write_text(str(output), text + "\n")
        notice(f"Wrote {output}.")


def emit_figure(figure: Figure, path: str) -> None:
    save_figure(figure, path)
    notice(f"Saved the plot as {path}.")


def notice(text: str) -> None:
    click.echo(text, err=True)


def shows_progress(quiet: bool) -> bool:
    """A bar redraws its line, which in a log or a pipe is only clutter."""
    return not quiet and sys.stderr.isatty()
