"""What to sample, checked and fingerprinted; and from it, a new run."""

from __future__ import annotations

import dataclasses
import functools
import importlib.metadata
from collections.abc import Mapping
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._limits import COMPLEX_BYTES, MAX_LOAD_QUBITS, MAX_TOMOGRAPHY_QUBITS, check_limit
from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.channel import displace, outcome_probabilities
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.sampling.backends.base import Backend, Batch
from harmoniq_cirq.sampling.plan import cut_into_batches, draw_plan
from harmoniq_cirq.sampling.run import Run
from harmoniq_cirq.sampling.user_circuits import downstream_probabilities
from harmoniq_cirq.signals.encoding import Ensemble
from transpile.chip import Chip
from transpile.compiler import warn_about
from transpile.devices import DeviceLike
from transpile.pipeline import Downstream, Load, Pipeline, compile_pipeline
from transpile.placement.shifts import ShiftOptions


@dataclasses.dataclass(frozen=True, eq=False)
class Task:
    """The checked arguments of an `Experiment`."""

    ensemble: Ensemble
    preparations: list[cirq.Circuit] | None
    window: Window
    basis: str
    preshifted: bool
    downstream: Downstream | None
    backend: Backend
    device: DeviceLike
    chip_options: Mapping[str, Any]
    shift_options: ShiftOptions
    shots: int
    max_circuits: int | None
    fingerprint: str

    @functools.cached_property
    def chip(self) -> Chip:
        return self.backend.connect(self.device, **self.chip_options)

    @property
    def bits(self) -> int:
        return self.ensemble.n if self.downstream is None else len(self.downstream.measured)

    def check_size(self) -> None:
        n = self.ensemble.n
        self.backend.check_qubits(n if self.downstream is None else self.downstream.width)
        if self.preparations is None and not self.backend.takes_state:
            remedy = "Loading takes 2^n gates. Use backend sim, shorter signals or Preparations."
            check_limit("qubits to load with gates", n, MAX_LOAD_QUBITS, 200_000 << n, remedy)
        if self.basis == "pauli":
            memory = 3 * COMPLEX_BYTES * 6**self.bits
            check_limit(
                "qubits to measure in all bases",
                self.bits,
                MAX_TOMOGRAPHY_QUBITS,
                memory,
                "Use shorter signals.",
            )

    def new_run(self, seed: int) -> Run:
        """Draws the shots, compiles the circuits, and cuts the batches."""
        settings = 3**self.bits if self.basis == "pauli" else 1
        plan, capped = draw_plan(
            self.ensemble.weights,
            self.window,
            settings,
            self.shots,
            self.max_circuits,
            stream(seed),
        )
        circuits = self._compile()
        longest = max(circuits, key=lambda pipeline: pipeline.report.moments)
        self.backend.check_qubits(max(len(pipeline.qubits()) for pipeline in circuits))
        if self.backend.noisy:
            warn_about(longest.report)
        capacity = self.backend.capacity(longest)
        plan, batches = cut_into_batches(plan, capacity, one_signal=len(circuits) > 1)
        exact = self._exact()
        return Run(
            experiment=self.fingerprint,
            seed=seed,
            shots=self.shots,
            max_circuits=self.max_circuits,
            capped=capped,
            basis=self.basis,
            backend=self.backend.name,
            versions=_versions(),
            exact=None if exact is None else exact.tolist(),
            misread=self._misread(longest),
            plan=plan,
            batches=batches,
            circuits=circuits,
        ).started()

    def _compile(self) -> list[Pipeline]:
        n, options = self.ensemble.n, self.shift_options
        if options.max_qubits is None and (comfortable := self.backend.comfortable_qubits()):
            least = max(2 * n - 3, 4) if options.strategy == "ripple" else n
            options = dataclasses.replace(options, max_qubits=max(comfortable, least))
        loads: list[Load] = ["given" if self.backend.takes_state else "amplitudes"]
        if self.preparations and not self.backend.takes_state:
            loads = [*self.preparations]
        circuits = []
        for load in loads:
            pipeline = compile_pipeline(
                self.chip,
                n,
                options,
                load,
                self.basis,
                preshifted=self.preshifted,
                downstream=self.downstream,
            )
            circuits.append(pipeline)
            if len(loads) > 1:
                # All preparations must end on the same qubits, with the same readout errors.
                options = dataclasses.replace(options, strategy=pipeline.report.strategy)
        return circuits

    def _exact(self) -> np.ndarray | None:
        if self.basis == "pauli":
            return None
        if self.downstream is not None:
            return downstream_probabilities(self.ensemble, self.window, self.basis, self.downstream)
        return outcome_probabilities(self.ensemble, self.window, self.basis)

    def _misread(self, pipeline: Pipeline) -> list[list[float]] | None:
        chip = self.chip
        if not self.backend.noisy or chip.noise is None:
            return None
        return [list(chip.errors[chip.qubits.index(q)].misread) for q in pipeline.measured_qubits]

    def batch(self, run: Run, index: int) -> Batch:
        points = run.points(index)
        if self.preshifted:
            states = displace(self.ensemble.states[points.signal], points.x, points.z)
            state_of_point = np.arange(len(points))
        else:
            signals, state_of_point = np.unique(points.signal, return_inverse=True)
            states = self.ensemble.states[signals]
        seed = int(stream(run.seed, index).integers(2**31))
        random_bases = self.basis == "pauli"
        return Batch(
            run.pipeline(index),
            self.chip,
            points,
            states,
            state_of_point,
            random_bases,
            seed,
            *run.job(index),
        )


def _versions() -> dict[str, str]:
    versions = {}
    for package in ("harmoniq-cirq", "cirq-core", "cirq-google", "numpy", "qsimcirq"):
        try:
            versions[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            continue
    return versions
