"""`sample`, and the steps that it joins: plan, run, combine."""

from __future__ import annotations

import dataclasses
import functools
import pathlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import cirq
from numpy.typing import ArrayLike

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import locked
from harmoniq_cirq._limits import check_choice, check_shots, check_whole
from harmoniq_cirq._seeds import Seed, seed_to_int
from harmoniq_cirq.analysis.window import Window, window_or_paper
from harmoniq_cirq.sampling.backends.base import tally
from harmoniq_cirq.sampling.backends.choose import BackendLike, choose_backend
from harmoniq_cirq.sampling.backends.engine import message_bytes
from harmoniq_cirq.sampling.fingerprint import fingerprint
from harmoniq_cirq.sampling.result import SampleResult
from harmoniq_cirq.sampling.run import Run
from harmoniq_cirq.sampling.runner import run_missing, stored_run
from harmoniq_cirq.sampling.storage import write_runs
from harmoniq_cirq.sampling.task import Task
from harmoniq_cirq.sampling.user_circuits import Preparations, read_downstream
from harmoniq_cirq.signals.encoding import check_signals, encode
from transpile import DepthReport
from transpile.calibration import CalibrationLike
from transpile.chip import QubitLike
from transpile.devices import DeviceLike
from transpile.placement.shifts import ShiftOptions
from transpile.synthesis import GatesetLike, gateset_name


@dataclasses.dataclass(frozen=True)
class Job:
    """One native, measured circuit, to run at `params[i]` for `repetitions[i]` shots."""

    circuit: cirq.Circuit
    params: list[dict[str, float]]
    repetitions: list[int]

    def message_bytes(self) -> int:
        """Its size on the way to Quantum Engine."""
        return message_bytes(self.circuit, self.params, self.repetitions)


class Experiment:
    """Shots of the protocol: each draws a signal and a displacement, and measures once."""

    def __init__(
        self,
        signals: ArrayLike | Preparations,
        shots: int = 10_000,
        backend: BackendLike = "sim",
        device: DeviceLike = "willow_pink",
        basis: str = "time",
        window: Window | None = None,
        seed: Seed = None,
        *,
        center: bool = True,
        preshifted: bool = False,
        downstream: cirq.AbstractCircuit | None = None,
        max_circuits: int | None = None,
        strategy: str = "auto",
        gateset: GatesetLike | None = None,
        calibration: CalibrationLike | None = None,
        qubits: Iterable[QubitLike] | None = None,
        exclude_qubits: Iterable[QubitLike] = (),
        exclude_pairs: Iterable[Iterable[QubitLike]] = (),
        max_qubits: int | None = None,
        approximation: int | None = None,
        decouple: bool = False,
    ) -> None:
        """Checks the arguments. Those from `strategy` on, and `device`, are `compile_weyl`'s.

        Args:
            signals: One signal a row, or your own preparation circuits.
            shots: How many shots to take.
            backend: `sim`, `qsim`, `qvm`, `engine`, an `EngineBackend` or `QvmBackend`, or any
                `cirq.Sampler`.
            device: The device to compile for. Quantum Engine's processor replaces it.
            basis: `time`, `frequency` (in the order of `numpy.fft.fft`), or `pauli` for a random
                basis on each qubit.
            window: The displacements; by default, the paper's.
            seed: Fixes the plan, and the shots of `sim`, `qsim` and `qvm`.
            center: Whether to subtract the mean signal.
            preshifted: Shift each signal on the host and load that, as a control experiment.
            downstream: A circuit to run after the shift, on `cirq.LineQubit.range(n)` and on
                higher ones as ancillas. If it ends in measurements, those qubits are counted.
            max_circuits: Run at most this many distinct circuits, at the price of more variance.
        """
        shots = check_shots(shots, "Take several runs, and merge them.")
        check_choice("basis", basis, ("time", "frequency", "pauli"))
        if isinstance(signals, Preparations):
            if preshifted:
                raise ValueError("Only signals can be shifted on the host. Leave out preshifted.")
            ensemble, circuits = signals._ensemble(), signals._circuits
            source: list[Any] = [circuits, ensemble.weights.round(12)]
        else:
            ensemble, circuits = encode(signals, center=center), None
            source = [check_signals(signals), bool(center)]
        chip_options = {
            "gateset": None if gateset is None else gateset_name(gateset),
            "calibration": pathlib.Path(calibration)
            if isinstance(calibration, str)
            else calibration,
            "qubits": None if qubits is None else list(qubits),
            "exclude_qubits": list(exclude_qubits),
            "exclude_pairs": [list(pair) for pair in exclude_pairs],
        }
        shift_options = ShiftOptions(strategy, max_qubits, approximation, decouple)
        window = window_or_paper(window, ensemble.n)
        after = None if downstream is None else read_downstream(downstream, ensemble.n)
        runner = choose_backend(backend)
        inputs = {"source": source, "window": window, "basis": basis, "downstream": after}
        inputs |= {"backend": runner.identity(), "device": device, "preshifted": bool(preshifted)}
        self._task = Task(
            ensemble=ensemble,
            preparations=circuits,
            window=window,
            basis=basis,
            preshifted=preshifted,
            downstream=after,
            backend=runner,
            device=device,
            chip_options=chip_options,
            shift_options=shift_options,
            shots=shots,
            max_circuits=None
            if max_circuits is None
            else check_whole("max_circuits", max_circuits, 2),
            fingerprint=fingerprint(inputs | chip_options | vars(shift_options)),
        )
        self._task.check_size()
        self._seed, self._has_seed = seed_to_int(seed), seed is not None

    @functools.cached_property
    def _planned(self) -> Run:
        return self._task.new_run(self._seed)

    @property
    def report(self) -> DepthReport:
        """The whole circuit's cost, with its stages apart. Nothing is run."""
        return SampleResult([self._planned]).report

    def jobs(self) -> Iterator[Job]:
        """Yields the jobs, to inspect or to run yourself. Nothing is run."""
        if self._task.backend.takes_state:
            raise ValueError(
                "Backend sim loads no gates, so it has no jobs. Use qsim, qvm or engine."
            )
        for index in range(len(self._planned.batches)):
            batch = self._task.batch(self._planned, index)
            circuit = batch.pipeline.measured_circuit()
            batch.chip.device.validate_circuit(circuit)
            yield Job(circuit, batch.params(), batch.points.repetitions.tolist())

    def combine(self, results: Iterable[Sequence[cirq.Result]]) -> SampleResult:
        """Counts the results of `jobs()` that you ran: for each job, one result a point."""
        run, by_job = self._planned.started(), list(results)
        if len(by_job) != len(run.batches):
            raise ValueError(f"Give one list of results for each of the {len(run.batches)} jobs.")
        for index, found in enumerate(by_job):
            histograms = tally(found, run.points(index).repetitions, run.bits)
            run.events.append(run.counts_event(index, histograms))
        return SampleResult([run])

    def run(
        self,
        output: PathLike | None = None,
        *,
        progress: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
    ) -> SampleResult:
        """Runs the shots.

        Args:
            output: A file that records the run as it goes. If it holds this task, only what is
                missing runs; if it holds another, it is refused.
            progress: Show a progress bar on standard error.
            workers: Local processes to simulate on. The counts do not depend on it.
            scheduler: Or the address of a Dask scheduler.
        """
        task = self._task
        if not task.backend.parallel and (workers != 1 or scheduler is not None):
            raise ValueError(
                "Only sim, qsim and qvm run on workers. Leave out workers and scheduler."
            )
        task.backend.check_ready()
        if output is None:
            run = self._planned.started()
            run_missing(task, run, None, progress, workers, scheduler)
            return SampleResult([run])
        with locked(output):
            run = (
                stored_run(task, self._seed if self._has_seed else None, output)
                or self._planned.started()
            )
            result = SampleResult([run])
            if run.missing():
                write_runs(output, [run])
                run_missing(task, run, output, progress, workers, scheduler)
            write_runs(output, [run], result.summary())
        return result


def sample(
    signals: ArrayLike | Preparations,
    shots: int = 10_000,
    backend: BackendLike = "sim",
    device: DeviceLike = "willow_pink",
    basis: str = "time",
    window: Window | None = None,
    seed: Seed = None,
    *,
    output: PathLike | None = None,
    progress: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> SampleResult:
    """Samples the augmented state on a compiled circuit: `Experiment(...).run(...)` in one call.

    `Experiment` and `Experiment.run` describe the arguments, and the further `options`.
    """
    experiment = Experiment(signals, shots, backend, device, basis, window, seed, **options)
    return experiment.run(output, progress=progress, workers=workers, scheduler=scheduler)
