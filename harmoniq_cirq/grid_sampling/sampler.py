"""A `cirq.Sampler` that takes circuits as their users wrote them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import pandas as pd

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._limits import check_shots, check_whole
from harmoniq_cirq._seeds import Seed, stream
from harmoniq_cirq.analysis.tomography import check_correctable
from harmoniq_cirq.execution.backends import choose_backend
from harmoniq_cirq.execution.backends.base import BackendLike
from harmoniq_cirq.execution.readout import readout_error_rates
from harmoniq_cirq.execution.waiting import Permits, Work, finish, finish_async
from harmoniq_cirq.grid_sampling.expectations import Observables
from harmoniq_cirq.grid_sampling.memory import SEVERAL_CALLS, Demand, check_fits
from harmoniq_cirq.grid_sampling.programs import Program
from harmoniq_cirq.grid_sampling.results import read_qubits, records_of, results_of
from harmoniq_cirq.grid_sampling.runner import CIRCUIT_OPTIONS, Runner
from harmoniq_cirq.grid_sampling.sweeps import sweeps_for
from harmoniq_cirq.grid_sampling.tasks import Request
from transpile import CompiledCircuit, CompilerOptions, DeviceLike

# 4,000 shots for each qubit and value find an error of 1% to about a sixth of itself.
_READOUT_TEST_SHOTS = 8000


class GridSampler(cirq.Sampler):
    """Compiles circuits for a chip, runs them, and gives the results in their own terms.

    It is a `cirq.Sampler`, so code that was written for Cirq's samplers runs on it unchanged.
    Wherever that takes a circuit, this also takes a Qiskit circuit or a `CompiledCircuit`. Each
    circuit is compiled once, however many points or calls follow. One on the device's own qubits
    starts on them. Values may also be an array, in the order of Qiskit's `circuit.parameters`.
    Threads may share a sampler, and its async methods work under duet and asyncio.

    Example:
        >>> a, b = cirq.LineQubit.range(2)
        >>> bell = cirq.Circuit(cirq.H(a), cirq.CNOT(a, b))
        >>> sampler = hq.GridSampler("qvm", device="willow_pink", seed=1)
        >>> both = cirq.X(a) * cirq.X(b)
        >>> [[mean]] = sampler.sample_expectation_values(bell, both, num_samples=10_000)
        >>> 0.9 < mean < 1
        True
    """

    def __init__(
        self,
        backend: BackendLike = "sim",
        device: DeviceLike = "willow_pink",
        *,
        seed: Seed = None,
        output: PathLike | None = None,
        correct_readout: bool = False,
        measure_readout: bool = False,
        flip_readout: bool | None = None,
        verbatim: bool = False,
        **options: Any,
    ) -> None:
        """Checks the arguments. Nothing is compiled or contacted yet.

        Args:
            backend: `sim` or `qsim` for a simulator without noise, `qvm` for one with the device's
                noise, or `engine` for a real processor; or an `EngineBackend`, `QvmBackend` or
                `cirq.Sampler`.
            device: The device to compile for, such as `willow_pink`.
            seed: Fixes the draws, and the shots of `sim`, `qsim` and `qvm`. Each call takes new
                ones.
            output: A file that records every call. If the same calls are made again, as after a
                kill, they are answered from there, and only what is missing runs.
            correct_readout: Undo the readout errors in expectation values. Shots stay as they are.
            measure_readout: Do that with errors that 8,000 further shots measure, once for each set
                of qubits, and not with the calibration's.
            flip_readout: Flip the bits at random before they are read, and back afterwards, so that
                the readout has no bias toward 0. By default this goes with `twirl`.
            verbatim: Put a barrier after each operation, so that none is merged or cancelled.
                Randomized benchmarking and folding for noise extrapolation need that.
            **options: The keywords of `compile_circuit`, such as `twirl` or `layout`. On Quantum
                Engine, `decouple` is on unless you turn it off.
        """
        chosen = choose_backend(backend)
        own = {name: value for name, value in options.items() if name not in CIRCUIT_OPTIONS}
        compiler = CompilerOptions.of(GridSampler, {"device": device} | own, CIRCUIT_OPTIONS)
        if chosen.remote and options.get("decouple") is None:
            options["decouple"] = True
        flips = bool(compiler.twirl if flip_readout is None else flip_readout)
        self._runner = Runner(
            chosen, compiler, options, seed, output, flip_readout=flips, verbatim=bool(verbatim)
        )
        self._corrects = bool(correct_readout or measure_readout) and not chosen.perfect
        self._measures_readout = bool(measure_readout)
        self._measured_errors: dict[tuple[cirq.Qid, ...], np.ndarray] = {}
        self._measuring = Permits()

    def compile(self, program: Any) -> CompiledCircuit:
        """Returns the compiled circuit that this sampler runs, as for a look at its report.

        Args:
            program: A Cirq or Qiskit circuit.
        """
        with self._runner.opened():
            return self._runner.programs.of(program).compiled

    def run_sweep(self, program: Any, params: Any, repetitions: int = 1) -> Sequence[cirq.Result]:
        """Takes shots of a circuit at each point of a sweep.

        Args:
            program: A Cirq or Qiskit circuit, or a `CompiledCircuit`.
            params: Values of its symbols: what Cirq takes for a sweep, or an array.
            repetitions: The shots at each point.

        Returns:
            A result for each point, with the circuit's own keys and symbols. Its shots are in a
            random order.
        """
        return finish(self._batch([program], [params], [repetitions]))[0]

    async def run_sweep_async(
        self, program: Any, params: Any, repetitions: int = 1
    ) -> Sequence[cirq.Result]:
        """Does as `run_sweep`, and lets other tasks go on while jobs are on Quantum Engine.

        Args:
            program: The circuit.
            params: Values of its symbols.
            repetitions: The shots at each point.

        Returns:
            A result for each point.
        """
        return (await finish_async(self._batch([program], [params], [repetitions])))[0]

    def run_batch(
        self, programs: Any, params_list: Any = None, repetitions: Any = 1
    ) -> Sequence[Sequence[cirq.Result]]:
        """Runs several circuits. On Quantum Engine, their jobs are out at the same time.

        Circuits on the same qubits share one patch of the chip, and keep it in later calls. Each
        qubit is read in the same place wherever that costs no gate; otherwise there is a warning.

        Args:
            programs: The circuits.
            params_list: For each, the values of its symbols, as `run_sweep` takes them.
            repetitions: The shots at each point: one number, or one for each circuit.

        Returns:
            For each circuit, what `run_sweep` would.
        """
        return finish(self._batch(programs, params_list, repetitions))

    async def run_batch_async(
        self, programs: Any, params_list: Any = None, repetitions: Any = 1
    ) -> Sequence[Sequence[cirq.Result]]:
        """Does as `run_batch`, and lets other tasks go on while jobs are on Quantum Engine.

        Args:
            programs: The circuits.
            params_list: For each, the values of its symbols.
            repetitions: The shots at each point: one number, or one for each circuit.

        Returns:
            For each circuit, what `run_sweep` would.
        """
        return await finish_async(self._batch(programs, params_list, repetitions))

    def sample(self, program: Any, *, repetitions: int = 1, params: Any = None) -> pd.DataFrame:
        """Takes shots as `run_sweep` does, and gives them as one table.

        Args:
            program: The circuit.
            repetitions: The shots at each point.
            params: Values of its symbols.

        Returns:
            A row for each shot, and a column for each symbol and each key.
        """
        sweeps = sweeps_for(self.compile(program), params)
        return super().sample(program, repetitions=repetitions, params=sweeps)

    def sample_expectation_values(
        self,
        program: Any,
        observables: Any,
        *,
        num_samples: int,
        params: Any = None,
        permit_terminal_measurements: bool = False,
    ) -> Sequence[Sequence[float]]:
        """Estimates observables in the circuit's final state, wherever its qubits have moved.

        Args:
            program: The circuit. Its measurement bases are only further values, so it is not
                compiled again for another observable.
            observables: A `cirq.PauliSum` or `cirq.PauliString` on the circuit's own qubits, or
                Qiskit's `SparsePauliOp`; or a list of them.
            num_samples: The shots at each point, in each basis that the observables need.
            params: Values of its symbols, as `run_sweep` takes them.
            permit_terminal_measurements: Allow a circuit that ends in measurements, which collapse
                the state first.

        Returns:
            For each point, the mean of each observable.
        """
        shots = check_shots(num_samples, SEVERAL_CALLS)
        if not (listed := observables if isinstance(observables, list) else [observables]):
            raise ValueError("There is no observable to estimate. Give at least one.")
        with self._runner.opened():
            known = self._runner.programs.of(program)
            if not permit_terminal_measurements and _ends_in_measurements(known):
                raise ValueError(
                    "The circuit has terminal measurements, which would skew the expectation "
                    "values. Remove them, or set permit_terminal_measurements=True."
                )
            wanted = Observables(known, listed)
            sweeps = sweeps_for(known.compiled, params)
            demand = Demand(known, sweeps, shots, len(wanted.qubits), len(wanted.bases))
            check_fits([demand], draws=self._runner.draws, returns_shots=False)
            points = list(map(known.values_in, cirq.to_resolvers(sweeps)))
            if not (wanted.bases and points):
                return [wanted.constants.tolist() for _ in points]
            errors = self._errors_before_a_run(known, wanted.qubits)
            call = self._runner.run([Request(known, wanted.qubits, points, shots, wanted.bases)])
        (task,) = call.tasks
        if self._corrects and errors is None:
            errors = np.array(task.readout_errors)
        return wanted.means(call.shots_of(task), len(points), errors).tolist()

    def _errors_before_a_run(
        self, program: Program, qubits: Sequence[cirq.Qid]
    ) -> np.ndarray | None:
        """Returns the measured errors, if they are wanted. What can't be corrected is not run."""
        if not self._corrects:
            return None
        if not self._measures_readout:
            if (calibrated := self._runner.calibrated_readout_errors(qubits)) is None:
                raise ValueError(
                    f"Backend {self._runner.backend.name} has no calibrated readout errors to "
                    "correct. Use measure_readout=True, or give a calibration that has them."
                )
            check_correctable(np.array(calibrated))
            return None
        known, key = self._measured_errors, tuple(qubits)
        with self._measuring:
            if key not in known:
                test = Request(program, qubits, [{}], _READOUT_TEST_SHOTS, ["Z" * len(key)], True)
                call = self._runner.run([test])
                rows, read = call.shots_of(call.tasks[0])
                known[key] = readout_error_rates(rows.flip, read, rows.shots, len(key))
        check_correctable(known[key])
        return known[key]

    def _batch(
        self, given: Any, params_list: Any, repetitions: Any
    ) -> Work[list[list[cirq.Result]]]:
        circuits = list(given.values() if isinstance(given, Mapping) else given)
        shots = int(repetitions) if isinstance(repetitions, np.integer) else repetitions
        params_list, repetitions = self._normalize_batch_args(circuits, params_list, shots)
        repetitions = [check_whole("repetitions", shots, least=0) for shots in repetitions]
        runner, call = self._runner, None
        with runner.opened():
            programs = list(map(runner.programs.of, circuits))
            sweeps = list(map(sweeps_for, (one.compiled for one in programs), params_list))
            bits = (len(read_qubits(program)) for program in programs)
            demands = list(map(Demand, programs, sweeps, repetitions, bits))
            check_fits(demands, draws=runner.draws, returns_shots=True)
            points = [list(cirq.to_resolvers(own)) for own in sweeps]
            requests = list(map(request_for, programs, points, repetitions))
            busy = [k for k, request in enumerate(requests) if request.shots and request.points]
            if busy:
                call = yield from runner.running(runner.together([requests[k] for k in busy]))
        results: list[list[cirq.Result]] = []
        for request, own in zip(requests, points, strict=True):
            nothing = records_of(request.program, np.zeros((0, len(request.qubits)), np.int8))
            results.append([cirq.ResultDict(params=point, records=nothing) for point in own])
        for k, task in zip(busy, call.tasks, strict=True) if call else ():
            assert call is not None
            rng = stream(call.seed, 2, k)
            results[k] = list(results_of(task.request.program, points[k], call.shots_of(task), rng))
        return results


def request_for(program: Program, points: Sequence[cirq.ParamResolver], shots: int) -> Request:
    """Asks for the circuit's own measurements."""
    qubits, shots = read_qubits(program), check_whole("repetitions", shots, least=0)
    values = list(map(program.values_in, points))
    return Request(
        program, qubits, values, shots and check_shots(shots, SEVERAL_CALLS), ["Z" * len(qubits)]
    )


def runner_of(sampler: GridSampler) -> Runner:
    """Being a function, this stays out of the public class."""
    return sampler._runner


def _ends_in_measurements(program: Program) -> bool:
    if program.source is not None:
        return program.source.are_any_measurements_terminal()
    measured = sum(len(op.qubits) for op in program.measurements)
    return measured > program.compiled.report.deferred_measurements
