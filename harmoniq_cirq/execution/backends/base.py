"""The interface of the places where shots run."""

from __future__ import annotations

import abc
import concurrent.futures
from collections.abc import Iterable, Mapping
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._limits import (
    check_simulated_qubits,
)
from harmoniq_cirq._seeds import share_out
from harmoniq_cirq.execution.backends.matching import MismatchError
from harmoniq_cirq.execution.batch import Batch, Counts, Executable, Reply, numbers_of
from harmoniq_cirq.execution.capacity import Capacity
from harmoniq_cirq.execution.waiting import Permits
from transpile import Chip, CompilerOptions, load_chip

# With more outcomes than this for each shot, it is faster to draw the shots than the counts.
_OUTCOMES_WORTH_A_SHOT = 128


class Backend(abc.ABC):
    """Runs batches. The defaults describe a state-vector simulator."""

    name: str
    # It can be handed an initial state.
    takes_state = False
    # It is known to have no noise, so a shorter circuit gains nothing on it.
    perfect = False
    # Its readout errors are those of the chip's calibration.
    noisy = False
    # Its jobs outlive this process.
    remote = False
    # Its batches can run in other processes.
    parallel = True

    def identity(self) -> str:
        """What must be the same for a run to resume, or for two to merge."""
        return self.name

    def description(self) -> Any:
        """Further settings that must be the same, which run files before version 3 lack."""
        return None

    def pinned_service(self) -> dict[str, str]:
        """The settings of a service that all jobs of one run must share."""
        return {}

    def connect(self, options: CompilerOptions) -> Chip:
        """Returns the chip to compile for."""
        return load_chip(options)

    def check_ready(self) -> None:  # noqa: B027
        """Raises if no batch could run, before anything is recorded."""

    def check_circuit(self, executable: Executable) -> None:  # noqa: B027
        """Raises if this circuit should not be run, before anything is recorded."""

    def comfortable_qubits(self) -> int | None:
        """How many qubits it runs quickly, which bounds the ancillas that `auto` takes."""
        return 10

    def check_qubits(self, qubits: int, remedy: str) -> None:
        check_simulated_qubits(qubits, remedy)

    def capacity(self, executable: Executable) -> Capacity:
        return Capacity(points=128, shots=1_000_000)

    @abc.abstractmethod
    def run(self, batch: Batch) -> Counts:
        """Returns the counts of the shots that are kept."""


class RemoteBackend(Backend):
    """A service whose jobs outlive this process, and of which several can be out at once."""

    remote = True
    parallel = False
    # One for each job that may be out, shared by all runs on this backend.
    _seats: Permits

    @abc.abstractmethod
    def _start(self, batch: Batch, outcome: concurrent.futures.Future[Reply]) -> None:
        """Sends the job or finds it again. Its reply or its error goes to `outcome` later."""

    @abc.abstractmethod
    def _wait_for_one(self, jobs: Mapping[concurrent.futures.Future[Reply], Batch]) -> None:
        """Returns once one of these jobs has ended, or raises after a time-out."""

    @abc.abstractmethod
    def _newer_snapshot(self, service: Mapping[str, str]) -> str | None:
        """The calibration that a new run would get, if it is another than this run's."""

    def run(self, batch: Batch) -> Counts:
        outcome: concurrent.futures.Future[Reply] = concurrent.futures.Future()
        self._start(batch, outcome)
        self._wait_for_one({outcome: batch})
        return outcome.result().counts


BackendLike = str | Backend | cirq.Sampler


def draw_counts(batch: Batch, probabilities: np.ndarray) -> Counts:
    """Draws each point's shots from its row of chances, which leaves out those to be dropped."""
    probabilities, outcomes = probabilities.clip(min=0), probabilities.shape[1]
    if batch.executable.checked:
        probabilities = np.column_stack(
            [probabilities, (1 - probabilities.sum(axis=1)).clip(min=0)]
        )
    rng = np.random.default_rng(batch.seed)
    if batch.repetitions.mean() * _OUTCOMES_WORTH_A_SHOT < outcomes:
        point, outcome = _one_by_one(batch.repetitions, probabilities, rng)
        kept = outcome < outcomes
        return Counts.summed(point[kept], outcome[kept], np.ones(kept.sum()))
    counts = share_out(batch.repetitions, probabilities, rng)
    point, outcome = np.nonzero(counts[:, :outcomes])
    return Counts(point, outcome, counts[point, outcome])


def _one_by_one(
    repetitions: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Returns each shot's point and outcome."""
    point, width = np.repeat(np.arange(len(repetitions)), repetitions), probabilities.shape[1]
    sums = np.cumsum(probabilities)
    ends = np.r_[0, sums[width - 1 :: width]]
    cells = np.searchsorted(
        sums, ends[point] + rng.random(len(point)) * np.diff(ends)[point], "right"
    )
    return point, np.minimum(cells - point * width, width - 1)


def tally(results: Iterable[cirq.Result], executable: Executable) -> Counts:
    """Counts the outcomes of one result for each point, as `in_order_sent` gives them."""
    bits, checked, keys = len(executable.measured), len(executable.checked), executable.keys
    tables = [
        np.hstack([found[key] for key in keys]) if found.keys() >= set(keys) else np.empty(0)
        for found in (result.measurements for result in results)
    ]
    if any(table.shape[1:] != (bits + checked,) for table in tables):
        raise MismatchError(
            f"Each result needs the circuit's own measurements, which are {bits + checked} bits a "
            f"shot under the keys {keys}."
        )
    # Measurements come as int8, int64 or bool, by sampler.
    shots = np.concatenate(tables)
    kept = ~shots[:, bits:].any(axis=1)
    points = np.repeat(np.arange(len(tables)), list(map(len, tables)))[kept]
    return Counts.summed(points, numbers_of(shots[kept, :bits]), np.ones_like(points))
