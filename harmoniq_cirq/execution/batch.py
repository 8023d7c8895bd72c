"""What a backend is given: a native circuit, and the points at which to run it."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np

from transpile import Chip, DepthReport

# For each symbol, its value at each point, or one value for all.
Values = Mapping[str, np.ndarray]


@dataclasses.dataclass(frozen=True, eq=False)
class Executable:
    """A native circuit whose last moment measures.

    Attributes:
        circuit: The circuit. Its first measurement gives the outcome. A shot counts only if the
            second, if there is one, reads 0.
        report: Its depth report.
        inputs: The qubits that a batch's `states` are for.
        learnt: What backends have worked out for it, by keys of their own.
    """

    circuit: cirq.Circuit
    report: DepthReport
    inputs: Sequence[cirq.Qid] = ()
    learnt: dict[Any, Any] = dataclasses.field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return list(map(cirq.measurement_key_name, self.circuit[-1]))

    @property
    def measured(self) -> Sequence[cirq.Qid]:
        return self.circuit[-1].operations[0].qubits

    @property
    def checked(self) -> Sequence[cirq.Qid]:
        return [qubit for op in self.circuit[-1].operations[1:] for qubit in op.qubits]

    @functools.cached_property
    def qubits(self) -> list[cirq.Qid]:
        """Every qubit in use, the measured ones first."""
        rest = {*self.circuit.all_qubits(), *self.inputs}.difference(self.measured)
        return [*self.measured, *sorted(rest)]


@dataclasses.dataclass(frozen=True, eq=False)
class Batch:
    """Points of one circuit that a backend runs in one go, and Quantum Engine as one job.

    Attributes:
        executable: The circuit.
        chip: Where it runs, for a backend in this process.
        repetitions: Each point's shots.
        values: Works out the symbols' values, which a worker does for itself.
        kinds: Numbers the points from 0. Those of one kind differ only in their last one-qubit
            gates, so a simulator can share their work.
        seed: The seed of a simulator.
        job_id: The name under which a service knows the job.
        was_submitted: Whether an earlier process may have sent the job already.
        service: The service's settings that the run was pinned to.
        labels: What a service files the job under.
        states: For a backend that `takes_state`, the distinct initial states in rows, or None
            for |0...0>.
        state_of_point: Each point's row in `states`.
    """

    executable: Executable
    chip: Chip | None
    repetitions: np.ndarray
    values: Callable[[], Values]
    kinds: np.ndarray
    seed: int
    job_id: str
    was_submitted: bool
    service: Mapping[str, str]
    labels: Mapping[str, str]
    states: np.ndarray | None = None
    state_of_point: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.repetitions)

    def params(self) -> list[dict[Any, Any]]:
        return points_of(self.values(), len(self))


class Counts(NamedTuple):
    """How many `shots` of each `point` gave each `outcome`, whose first bit is the highest.

    Past 62 bits, the outcomes are Python's integers.
    """

    point: np.ndarray
    outcome: np.ndarray
    shots: np.ndarray

    @classmethod
    def summed(cls, point: np.ndarray, outcome: np.ndarray, shots: np.ndarray) -> Counts:
        """Adds up the entries that repeat."""
        outcomes, rank = np.unique(outcome, return_inverse=True)
        size = max(len(outcomes), 1)
        cells, position = np.unique(point * size + rank, return_inverse=True)
        total = np.bincount(position, shots, len(cells)).astype(np.int64)
        return cls(cells // size, outcomes[cells % size], total)


def numbers_of(bits: np.ndarray) -> np.ndarray:
    """The number that each row of bits spells."""
    places = integers([1 << k for k in reversed(range(bits.shape[1]))], bits.shape[1])
    return bits.astype(np.int64).astype(places.dtype) @ places


def bits_of(numbers: np.ndarray, width: int) -> np.ndarray:
    places = integers(range(width)[::-1], width)
    return (numbers[:, None] >> places & 1).astype(np.int8)


def integers(numbers: Iterable[int], width: int) -> np.ndarray:
    return np.array(list(numbers), np.int64 if width < 63 else object)


class Reply(NamedTuple):
    """A batch's counts, and for a job on a service the time at which it ended."""

    counts: Counts
    time: str | None = None


def points_of(values: Values, count: int) -> list[dict[Any, Any]]:
    """One dictionary of symbols for each of `count` points."""
    rows = np.column_stack(
        [np.empty((count, 0)), *(np.broadcast_to(v, count) for v in values.values())]
    )
    return [dict(zip(values, row, strict=True)) for row in rows.tolist()]
