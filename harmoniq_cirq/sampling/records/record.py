"""The record of one run: what was planned, and the counts that have arrived."""

from __future__ import annotations

import dataclasses
import uuid
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse

from harmoniq_cirq.execution.batch import Counts
from harmoniq_cirq.execution.ledger import Ledger
from harmoniq_cirq.execution.readout import readout_error_rates
from harmoniq_cirq.sampling.records.postselection import group_weights
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from transpile import Pipeline

# The number of the batch that measures the readout errors, which has a plan of its own. Those
# that measure them again after a pause count down from it.
READOUT_BATCH = -1


@dataclasses.dataclass(eq=False)
class RunRecord(Ledger):
    """What a run file stores of one run. docs/formats.md describes each field."""

    experiment: str
    seed: int
    shots: int
    max_circuits: int | None
    capped: bool
    basis: str
    backend: str
    versions: dict[str, str]
    exact: list[float] | None
    calibrated_readout_errors: list[list[float]] | None
    plan: ShotPlan
    batches: list[tuple[int, int]]
    circuits: list[Pipeline]
    postselected: bool = False
    unaugmented: list[float] | None = None
    digests: dict[str, str] = dataclasses.field(default_factory=dict)
    service: dict[str, str] = dataclasses.field(default_factory=dict)
    readout_plan: ShotPlan | None = None
    readout_tests: int = 1
    flipped: bool = False
    id: str = ""
    job_ids: list[str] = dataclasses.field(default_factory=list)
    events: list[dict[str, Any]] = dataclasses.field(default_factory=list)

    @property
    def bits(self) -> int:
        return len(self.circuits[0].measured_qubits)

    def started(self) -> RunRecord:
        """Returns a copy with new names, and no counts."""
        # Engine answers a repeated id with the old job's results, so ids must not follow the seed.
        run_id = uuid.uuid4().hex[:16]
        job_ids = [f"harmoniq-{run_id}-{batch}" for batch in range(len(self.batches))]
        return dataclasses.replace(self, id=run_id, job_ids=job_ids, events=[])

    def difference_from(self, fingerprint: str, digests: Mapping[str, str]) -> str | None:
        """Names the settings in which another experiment differs from this run's, if it does."""
        names = self.digests.keys() | digests.keys() if self.digests and digests else set()
        # Runs of releases that dropped waits did not note them, and must still resume.
        names = {name for name in names if name != "waits" or name in self.digests}
        changed = sorted(name for name in names if self.digests.get(name) != digests.get(name))
        if changed or fingerprint != self.experiment:
            return " and ".join(changed) or "its signals or settings"
        return None

    def indices(self) -> range:
        return range(0 if self.readout_plan is None else -self.readout_tests, len(self.batches))

    def points(self, batch: int) -> ShotPlan:
        if batch <= READOUT_BATCH and self.readout_plan is not None:
            return self.readout_plan
        return self.plan[slice(*self.batches[batch])]

    def pipeline(self, batch: int) -> Pipeline:
        """All signals share one circuit, but each of the user's preparations has its own."""
        if batch <= READOUT_BATCH:
            return self.circuits[0].readout_test()
        signal = self.plan.signal[self.batches[batch][0]]
        return self.circuits[signal if len(self.circuits) > 1 else 0]

    def longest_pipeline(self) -> Pipeline:
        return max(self.circuits, key=lambda pipeline: pipeline.report.moments)

    def job_name(self, batch: int) -> str:
        name = self.job_ids[batch] if batch >= 0 else f"harmoniq-{self.id}-readout"
        return name + f"-{-batch}" * (batch < READOUT_BATCH)

    def submission(self, batch: int) -> dict[str, Any]:
        test = self.indices()[0]
        return super().submission(batch) | ({"readout": test} if test else {})

    def counts_event(self, batch: int, histograms: Counts) -> dict[str, Any]:
        """Sums a batch's counts, one row a point, by group."""
        cells = self.points(batch).group[histograms.point] << self.bits | histograms.outcome
        distinct, position = np.unique(cells, return_inverse=True)
        counts = np.bincount(position, histograms.shots).astype(np.int64)
        return {
            "batch": batch,
            "event": "counts",
            "cells": distinct.tolist(),
            "counts": counts.tolist(),
        }

    def arrived(self) -> list[dict[str, Any]]:
        """The events with the counts of the experiment's own shots."""
        return [e for e in self.events if e["event"] == "counts" and e["batch"] >= 0]

    def readout_errors(self) -> np.ndarray | None:
        """For each measured qubit: as this run has last found them, or else the calibration's."""
        errors: Any = self.calibrated_readout_errors
        tests = [e for e in self.events if e["event"] == "counts" and e["batch"] < 0]
        if event := min(tests, key=lambda event: event["batch"], default=None):
            point, read = np.divmod(event["cells"], 1 << self.bits)
            prepared = self.points(READOUT_BATCH).setting[point]
            errors = readout_error_rates(prepared, read, np.array(event["counts"]), self.bits)
        if errors is None:
            return None
        # A bit that is flipped half of the time meets both of its qubit's errors alike.
        return (errors + np.fliplr(errors)) / 2 if self.flipped else np.array(errors)

    def by_readout_test(self) -> list[RunRecord]:
        """Splits the counts by the test of the readout that was the latest when they were sent."""
        if self.readout_tests == 1:
            return [self]
        sent = (event for event in self.events if event["event"] == "submitted")
        test_of = {e["batch"]: e.get("readout", READOUT_BATCH) for e in sent if e["batch"] >= 0}
        parts = []
        for test in range(-self.readout_tests, 0):
            own = {*range(test, 0), *(batch for batch in test_of if test_of[batch] == test)}
            events = [event for event in self.events if event["batch"] in own]
            parts.append(dataclasses.replace(self, events=events))
        return parts

    def counts_by_group(self) -> scipy.sparse.csr_array:
        arrived = self.arrived()
        cells, counts = (
            np.concatenate([np.zeros(0, np.int64), *(event[key] for event in arrived)])
            for key in ("cells", "counts")
        )
        shape = (int(self.plan.group.max()) + 1, 1 << self.bits)
        return scipy.sparse.csr_array((counts, np.divmod(cells, shape[1])), shape=shape)

    def shots_taken_by_group(self) -> np.ndarray:
        """The shots of the batches that have arrived, before postselection."""
        repetitions = self.plan.repetitions.copy()
        for batch in (batch for batch in self.missing() if batch >= 0):
            repetitions[slice(*self.batches[batch])] = 0
        return np.bincount(self.plan.group, repetitions)

    def shot_weights(self) -> np.ndarray:
        """How much a shot of each group counts. Without postselection, all count once."""
        taken = self.shots_taken_by_group()
        if not self.postselected:
            return np.ones(len(taken))
        points = self.plan[np.unique(self.plan.group, return_index=True)[1]]
        return group_weights(points.signal, points.x, taken, self.counts_by_group().sum(axis=1))

    def to_dict(self) -> dict[str, Any]:
        circuits = [pipeline.to_dict() for pipeline in self.circuits]
        events = sorted(self.events, key=lambda event: event["batch"])
        plans = {
            name: plan.to_dict() for name, plan in vars(self).items() if isinstance(plan, ShotPlan)
        }
        return vars(self) | plans | {"circuits": circuits, "events": events}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> RunRecord:
        plans = {
            k: ShotPlan.from_dict(fields[k]) for k in ("plan", "readout_plan") if fields.get(k)
        }
        circuits = [Pipeline.from_dict(pipeline) for pipeline in fields["circuits"]]
        # Before version 4 this field had another name.
        renamed = {
            "calibrated_readout_errors" if k == "misread" else k: v for k, v in fields.items()
        }
        return cls(**{**renamed, **plans, "circuits": circuits})
