"""One call of the sampler: its tasks, and which of their batches have arrived."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import tqdm

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._seeds import stream
from harmoniq_cirq.execution.backends.base import Backend
from harmoniq_cirq.execution.batch import Batch, integers
from harmoniq_cirq.execution.flight import arrivals_and_waits
from harmoniq_cirq.execution.ledger import Ledger
from harmoniq_cirq.execution.waiting import Work
from harmoniq_cirq.grid_sampling.programs import Program
from harmoniq_cirq.grid_sampling.tasks import Rows, Task
from transpile import Chip


class Shots(NamedTuple):
    """A task's counts: how many shots of each of `rows` were `read` so, flips included."""

    rows: Rows
    read: np.ndarray

    @property
    def outcomes(self) -> np.ndarray:
        return self.read ^ self.rows.flip


@dataclasses.dataclass(eq=False)
class Call(Ledger):
    """`key` is a hash of what was asked. `id` is random, and is part of each job's name."""

    key: str
    id: str
    seed: int
    service: dict[str, str]
    tasks: list[Task]
    events: list[dict[str, Any]] = dataclasses.field(default_factory=list)

    @functools.cached_property
    def _batches(self) -> list[tuple[Task, slice]]:
        return [(task, slice(*ends)) for task in self.tasks for ends in task.batches]

    def indices(self) -> range:
        return range(len(self._batches))

    def job_name(self, batch: int) -> str:
        return f"harmoniq-{self.id}-{batch}"

    def note(self, event: dict[str, Any], path: PathLike | None) -> None:
        super().note({"call": self.id} | event, path)

    def batch(self, index: int, chip: Callable[[], Chip] | None) -> Batch:
        """A service needs no `chip`, and takes the lengths of waits as symbols."""
        task, own = self._batches[index]
        rows, is_local = task.rows.at(own), chip is not None
        return Batch(
            task.executable(rows.point[0], resolves_waits=is_local),
            chip() if chip else None,
            rows.shots,
            functools.cache(functools.partial(task.values, rows, resolves_waits=is_local)),
            rows.kinds(),
            int(stream(self.seed, 1, index).integers(2**31)),
            *self.job(index),
            self.service,
            {"harmoniq-run": self.id, "harmoniq-batch": str(index)},
        )

    def run_missing(
        self, backend: Backend, chip: Callable[[], Chip], path: PathLike | None, progress: bool
    ) -> Work[None]:
        batch_of = functools.partial(self.batch, chip=None if backend.remote else chip)
        with (
            contextlib.closing(arrivals_and_waits(backend, self, batch_of, path)) as steps,
            tqdm.tqdm(
                None, backend.name, len(self.missing()), unit="batch", disable=not progress
            ) as bar,
        ):
            for step in steps:
                if callable(step):
                    yield step
                    continue
                index, (counts, time) = step
                columns = {name: column.tolist() for name, column in counts._asdict().items()}
                event = {"batch": index, "event": "counts", **columns}
                self.note(event | ({"time": time} if time else {}), path)
                bar.update()

    def shots_of(self, task: Task) -> Shots:
        """In the order of the batches, whichever arrived first."""
        arrived = (event for event in self.events if event["event"] == "counts")
        rows, outcomes, shots = [], [], []
        for event in sorted(arrived, key=lambda event: event["batch"]):
            owner, own = self._batches[event["batch"]]
            if owner is task:
                rows += [own.start + row for row in event["point"]]
                outcomes += event["outcome"]
                shots += event["shots"]
        found = task.rows.at(np.array(rows, int))._replace(shots=np.array(shots, np.int64))
        return Shots(found, integers(outcomes, len(task.request.qubits)))

    def to_dict(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("key", "id", "seed", "service")}
        return fields | {"tasks": [task.to_dict() for task in self.tasks]}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any], programs: Mapping[str, Program]) -> Call:
        tasks = [Task.from_dict(task, programs) for task in fields["tasks"]]
        return cls(fields["key"], fields["id"], fields["seed"], fields["service"], tasks)
