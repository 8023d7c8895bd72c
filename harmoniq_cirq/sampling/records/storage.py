"""The run file, which docs/formats.md describes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import read_journal, write_journal
from harmoniq_cirq.sampling.records.record import RunRecord
from transpile import check_format

FORMAT = "harmoniq-run"
FORMAT_VERSION = 7


def read_runs(path: PathLike) -> list[RunRecord]:
    head, *events = read_journal(path) or [None]
    try:
        check_format(head, FORMAT, FORMAT_VERSION)
        runs = [RunRecord.from_dict(fields) for fields in head["runs"]]
        runs[0].events += events
        for run in runs:
            run.counts_by_group()
    except ValueError as error:
        raise ValueError(f"Can't use {os.fspath(path)!r}. {error}") from error
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(
            f"{os.fspath(path)!r} is damaged, or was not written by harmoniq ({error!r}). "
            "Name another file."
        ) from error
    return runs


def write_runs(
    path: PathLike, runs: Sequence[RunRecord], summary: dict[str, Any] | None = None
) -> None:
    head = {"format": FORMAT, "version": FORMAT_VERSION, "summary": summary}
    write_journal(path, [head | {"runs": [run.to_dict() for run in runs]}])
