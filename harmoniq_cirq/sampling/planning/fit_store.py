"""Keeps each fit beside the run file as it arrives, until that file holds them all."""

from __future__ import annotations

import base64
import contextlib
import pathlib
from typing import Any

import numpy as np

from harmoniq_cirq._files import PathLike, stored_format
from harmoniq_cirq._journal import append_record, read_journal, write_journal
from transpile import FitTask

_HEAD: dict[str, Any] = {"format": "harmoniq-fits", "version": 1}


class FitStore:
    """The caller must hold the run file's lock."""

    def __init__(self, run_file: PathLike) -> None:
        target = pathlib.Path(run_file).resolve()
        self._path, self._is_open = target.with_name(f".{target.name}.fits"), False
        self._fits: dict[str, str] = {}
        # Whatever can't be read can be fitted again.
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            head, *records = read_journal(self._path)
            self._fits = {record["key"]: record["gates"] for record in records if head == _HEAD}

    def get(self, task: FitTask) -> np.ndarray | None:
        if (data := self._fits.get(task.key())) is None:
            return None
        return np.frombuffer(base64.b64decode(data), "<c16").reshape(-1, task.brickwork.n, 2, 2)

    def add(self, task: FitTask, gates: np.ndarray) -> None:
        if not self._is_open:
            # This also drops a last line that a kill has cut short.
            earlier = ({"key": key, "gates": data} for key, data in self._fits.items())
            write_journal(self._path, [_HEAD, *earlier])
            self._is_open = True
        data = base64.b64encode(gates.astype("<c16").tobytes()).decode()
        append_record(self._path, {"key": task.key(), "gates": data})

    def remove(self) -> None:
        if stored_format(self._path) == _HEAD["format"]:
            self._path.unlink()
