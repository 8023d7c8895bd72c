"""Reads the user's wish for where a circuit's qubits start."""

from __future__ import annotations

import collections
import numbers
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from transpile.device.chip import Chip

QubitLike = cirq.GridQubit | tuple[int, int]
LayoutLike = Mapping[Any, QubitLike] | Sequence[QubitLike]


class FinalLayout(dict[Any, QubitLike]):
    """A layout that says where qubits end, and leaves their start to the compiler."""


def start_of(
    layout: LayoutLike, qubits: Sequence[cirq.Qid], names: Sequence[str], chip: Chip
) -> dict[int, int]:
    """For each of the circuit's qubits that the layout names, by position, the chip's number."""
    if isinstance(layout, Mapping):
        places = dict(zip(layout, grid_qubits("layout", layout.values()), strict=True))
        wanted = _by_position(places, qubits, names)
    elif len(wanted := dict(enumerate(grid_qubits("layout", layout)))) != len(qubits):
        raise ValueError(
            f"The layout lists {len(wanted)} qubits, and the circuit has {len(qubits)}. List one "
            "for each, in their order."
        )
    for qubit, count in collections.Counter(wanted.values()).items():
        if count > 1:
            raise ValueError(f"The layout puts {count} qubits on {qubit}. Give each its own.")
        if qubit not in chip.device.metadata.qubit_set:
            raise ValueError(f"The layout names {qubit}, which {chip.name} lacks. Take another.")
        if qubit not in chip.qubits:
            raise ValueError(
                f"The layout names {qubit}, which is excluded or has no calibration. Allow it, or "
                "take another."
            )
    return {wire: chip.qubits.index(qubit) for wire, qubit in sorted(wanted.items())}


def _by_position(
    places: Mapping[Any, cirq.GridQubit], qubits: Sequence[cirq.Qid], names: Sequence[str]
) -> dict[int, cirq.GridQubit]:
    known: dict[Any, int] = {k: wire for keys in (qubits, names) for wire, k in enumerate(keys)}
    wanted, strangers = {}, []
    for key, place in places.items():
        if isinstance(key, numbers.Integral) and 0 <= int(key) < len(qubits):
            wanted[int(key)] = place
        elif key in known:
            wanted[known[key]] = place
        else:
            strangers.append(key)
    # A layout for a wider circuit is of use too, if it leaves none of this one's qubits out.
    if strangers and len(wanted) < len(qubits):
        raise ValueError(
            f"The layout names {strangers[0]!r}, which is no qubit of the circuit. Its keys are "
            f"the circuit's own qubits, such as {qubits[0]!r}, or their positions from 0."
        )
    return wanted


def grid_qubits(name: str, qubits: Iterable[Any]) -> tuple[cirq.GridQubit, ...]:
    if isinstance(qubits, np.ndarray) and qubits.size and isinstance(qubits.flat[0], cirq.Qid):
        qubits = qubits.ravel()
    try:
        return tuple(
            q if isinstance(q, cirq.GridQubit) else cirq.GridQubit(*map(_coordinate, q))
            for q in qubits
        )
    except TypeError:
        raise ValueError(
            f"{name} must list qubits as cirq.GridQubit or (row, column), not {qubits!r}."
        ) from None


def _coordinate(value: Any) -> int:
    # np.loadtxt gives floats.
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return int(value) if whole else operator.index(value)
