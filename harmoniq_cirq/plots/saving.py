"""Saves a figure in the format that its file's name asks for."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from harmoniq_cirq._files import PathLike, atomic_write, suffix_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf", "jpg")


def figure_format(path: PathLike) -> str:
    suffix = suffix_of(path)[1:]
    if suffix not in _FORMATS:
        raise ValueError(
            f"The name {os.fspath(path)!r} gives no picture format. "
            f"End it with {', '.join('.' + name for name in _FORMATS)}."
        )
    return suffix


def save_figure(figure: Figure, path: PathLike) -> None:
    with atomic_write(path) as file:
        figure.savefig(file, format=figure_format(path), dpi=110)
