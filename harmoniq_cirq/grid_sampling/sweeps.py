"""The values that a user gives for a circuit's symbols, in Cirq's forms or in Qiskit's."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._limits import check_memory
from harmoniq_cirq.grid_sampling.memory import SEVERAL_CALLS
from transpile import CompiledCircuit, MeasuredCircuit

_BYTES_A_FLOAT = 32


def sweeps_for(compiled: CompiledCircuit, params: Any) -> list[cirq.Sweep]:
    """An array has a row for each point. No sweep is written out yet, since it may be too long."""
    is_listed = isinstance(params, list | tuple) and len(params) > 0
    first = params[0] if is_listed else None
    first = first[0] if isinstance(first, list | tuple | np.ndarray) and len(first) else first
    if isinstance(params, np.ndarray) or isinstance(first, numbers.Number):
        table = np.atleast_1d(params)
        names, rows = MeasuredCircuit.columns_of(compiled, table.shape), np.atleast_2d(table)
        check_memory(f"{table.size:,} values", _BYTES_A_FLOAT * table.size, SEVERAL_CALLS)
        if not names:
            return [cirq.ListSweep([{}] * len(rows))]
        return [cirq.Zip(*map(cirq.Points, names, rows.T.tolist()))]
    given = params if is_listed else [params]
    if any(isinstance(row, Mapping) and any(map(_is_qiskits, row)) for row in given):
        params = [{getattr(k, "name", k): v for k, v in row.items()} for row in given]
    return cirq.to_sweeps(params)


def _is_qiskits(key: Any) -> bool:
    return type(key).__module__.startswith("qiskit")
