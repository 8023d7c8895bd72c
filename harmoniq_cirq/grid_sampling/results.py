"""Turns a task's counts back into what the user asked for."""

from __future__ import annotations

import collections
from collections.abc import Iterator, Sequence

import cirq
import numpy as np

from harmoniq_cirq.execution.batch import bits_of
from harmoniq_cirq.grid_sampling.calls import Shots
from harmoniq_cirq.grid_sampling.programs import Program


def read_qubits(program: Program) -> list[cirq.Qid]:
    """The qubits of the user's own measurements, in their order."""
    if not program.measurements:
        raise ValueError(
            "The circuit has no measurements to sample. Add cirq.measure, or for an observable "
            "use sample_expectation_values."
        )
    sizes = {(cirq.measurement_key_name(op), len(op.qubits)) for op in program.measurements}
    for key, count in collections.Counter(key for key, _ in sizes).items():
        if count > 1:
            raise ValueError(
                f"The key {key!r} is measured on different numbers of qubits, which Cirq's results "
                "can't hold. Give each measurement its own key."
            )
    return [qubit for op in program.measurements for qubit in op.qubits]


def records_of(program: Program, bits: np.ndarray) -> dict[str, np.ndarray]:
    """Splits rows of bits by key, into `[row, time that the key is measured, qubit]`."""
    parts, start = collections.defaultdict(list), 0
    for op in program.measurements:
        assert isinstance(op.gate, cirq.MeasurementGate)
        inverted = np.array(op.gate.full_invert_mask(), np.int8)
        parts[op.gate.key].append(bits[:, start : start + len(inverted)] ^ inverted)
        start += len(inverted)
    return {key: np.stack(times, axis=1) for key, times in parts.items()}


def results_of(
    program: Program, points: Sequence[cirq.ParamResolver], shots: Shots, rng: np.random.Generator
) -> Iterator[cirq.Result]:
    """Only counts are kept, so the shots come in a random order."""
    order = np.argsort(shots.rows.point, kind="stable")
    ends = np.searchsorted(shots.rows.point[order], range(1, len(points)))
    bits = bits_of(shots.outcomes, len(read_qubits(program)))
    for point, own in zip(points, np.split(order, ends), strict=False):
        drawn = rng.permutation(np.repeat(own, shots.rows.shots[own]))
        yield cirq.ResultDict(params=point, records=records_of(program, bits[drawn]))
