"""Refuses a call whose points and shots the machine can't hold, before any is written out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cirq

from harmoniq_cirq._limits import check_memory
from harmoniq_cirq.grid_sampling.programs import Program
from harmoniq_cirq.grid_sampling.tasks import DRAWS

SEVERAL_CALLS = "Take them in several calls."
# Bytes at the peak, with the table that Cirq makes once a result is read. A count is how often one
# outcome came in one row, which is a point in one basis and with one draw.
_A_POINT, _A_VALUE, _A_ROW, _A_COUNT, _A_SHOT, _A_BIT = 1800, 150, 150, 200, 24, 3
# For each bit of each count, while a mean is worked out.
_A_SIGN = 24


class Demand(NamedTuple):
    """`shots` of `bits` qubits, at each point of the sweeps and in each of a number of `bases`."""

    program: Program
    sweeps: Sequence[cirq.Sweep]
    shots: int
    bits: int
    bases: int = 1


def check_fits(demands: Sequence[Demand], *, draws: bool, returns_shots: bool) -> None:
    all_points = all_shots = memory = 0
    for program, sweeps, shots, bits, bases in demands:
        # `len` raises for what no machine word holds.
        points, rows = sum(sweep.__len__() for sweep in sweeps), bases * (DRAWS if draws else 1)
        counts = min(bases * shots, rows << bits)
        memory += points * (_A_POINT + _A_VALUE * len(program.symbols) + _A_ROW * rows)
        memory += points * (counts * (_A_COUNT + _A_SIGN * bits * (not returns_shots)))
        memory += points * shots * (_A_SHOT + _A_BIT * bits) * returns_shots
        all_points, all_shots = all_points + points, all_shots + points * shots
    what = f"{all_shots:,} shots at {all_points:,} point{'s' * (all_points != 1)}"
    check_memory(what, memory, SEVERAL_CALLS)
