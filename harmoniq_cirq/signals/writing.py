"""Writes signals in the format that a file's name asks for."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._files import PathLike, atomic_write
from harmoniq_cirq.signals.encoding import check_signals

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
_SUFFIXES = (*_DELIMITERS, ".npy", ".npz", ".mat")


def write_signals(path: PathLike, signals: ArrayLike, *, columns: bool = False) -> None:
    """Writes signals so that `read_signals` gives them back exactly.

    Args:
        path: A `.csv`, `.tsv`, `.txt`, `.dat`, `.npy`, `.npz` or `.mat` file. The last two get one
            variable, `signals`.
        signals: One signal a row.
        columns: Write one signal a column.
    """
    suffix = signal_format(path)
    table = check_signals(signals).T if columns else check_signals(signals)
    with atomic_write(path) as file:
        if suffix == ".npy":
            np.save(file, table, allow_pickle=False)
        elif suffix == ".npz":
            np.savez(file, signals=table)
        elif suffix == ".mat":
            import scipy.io

            scipy.io.savemat(file, {"signals": table})
        else:
            file.writelines(line.encode() for line in text_lines(table, _DELIMITERS[suffix]))


def signal_format(path: PathLike) -> str:
    """Returns the suffix that picks the format."""
    suffix = pathlib.Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise ValueError(
            f"The name {os.fspath(path)!r} gives no format. End it with {', '.join(_SUFFIXES)}."
        )
    return suffix


def text_lines(table: np.ndarray, delimiter: str = ",") -> Iterator[str]:
    """Every number keeps its decimal point, so no row or column can pass for a header or index."""
    spell = (lambda v: f"{v.real!r}{v.imag:+}j") if np.iscomplexobj(table) else repr
    return (delimiter.join(map(spell, row.tolist())) + "\n" for row in table)
