"""`sample`, and the steps that it joins: plan, run, combine."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import cirq

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._fingerprint import digests, fingerprint
from harmoniq_cirq._journal import locked
from harmoniq_cirq._limits import check_choice, check_shots, check_whole
from harmoniq_cirq._seeds import Seed, seed_to_int
from harmoniq_cirq.analysis.tomography import check_correctable
from harmoniq_cirq.analysis.window import WindowsLike, joint_window
from harmoniq_cirq.execution.backends import choose_backend
from harmoniq_cirq.execution.backends.base import BackendLike, RemoteBackend, tally
from harmoniq_cirq.execution.backends.engine_jobs import message_bytes
from harmoniq_cirq.execution.backends.matching import in_order_sent
from harmoniq_cirq.sampling.planning.batches import executable_of, make_batch
from harmoniq_cirq.sampling.planning.fit_runner import fit_runner
from harmoniq_cirq.sampling.planning.fit_store import FitStore
from harmoniq_cirq.sampling.planning.new_run import new_run
from harmoniq_cirq.sampling.planning.resuming import cut_anew, freshened, stored_run
from harmoniq_cirq.sampling.records.counting import readout_errors_of
from harmoniq_cirq.sampling.records.record import RunRecord
from harmoniq_cirq.sampling.records.storage import write_runs
from harmoniq_cirq.sampling.result import SampleResult
from harmoniq_cirq.sampling.running import counts_event, run_missing
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.user_circuits import Preparations, read_downstream, waits_in
from harmoniq_cirq.signals.encoding import Ensemble, SignalsLike, check_signals, encode, grid_of
from transpile import LOADERS, CompilerOptions, DepthReport, DeviceLike


@dataclasses.dataclass(frozen=True)
class Job:
    """One circuit with many sets of values, as Quantum Engine takes it. `Experiment.jobs` gives it.

    Attributes:
        circuit: The native circuit, with its symbols and measurements.
        params: The symbols' values at each point of the sweep.
        repetitions: How many shots to take at each point.
    """

    circuit: cirq.Circuit
    params: list[dict[str, float]]
    repetitions: list[int]

    def message_bytes(self) -> int:
        """Returns the job's size on its way to Quantum Engine."""
        return message_bytes(self.circuit, self.params, self.repetitions)


class Experiment:
    """What `sample` does, in steps: look at `report`, then `run` it, or run its `jobs` yourself.

    Each shot draws a signal and a shift, and measures once.
    """

    def __init__(
        self,
        signals: SignalsLike | Preparations,
        shots: int = 10_000,
        backend: BackendLike = "sim",
        device: DeviceLike = "willow_pink",
        basis: str = "time",
        window: WindowsLike = None,
        seed: Seed = None,
        *,
        center: bool = True,
        preshifted: bool = False,
        downstream: cirq.AbstractCircuit | None = None,
        max_circuits: int | None = None,
        loader: str = "auto",
        postselect: bool = False,
        correct_readout: bool = False,
        measure_readout: bool = False,
        sampler_name: str | None = None,
        fold: bool = False,
        twirl: bool = False,
        flip_readout: bool | None = None,
        **compiler_options: Any,
    ) -> None:
        """Checks the arguments.

        Args:
            signals: One signal a row, a stack of images, an `Ensemble`, or your own `Preparations`.
            shots: How many shots to take.
            backend: `sim`, `qsim`, `qvm`, `engine`, an `EngineBackend` or `QvmBackend`, or any
                `cirq.Sampler`.
            device: The device to compile for. Quantum Engine's processor replaces it.
            basis: `time`, `frequency` (in the order of `numpy.fft.fft`), or `pauli` for a random
                basis on each qubit.
            window: The shifts to draw from: a `Window` or its name. By default it is the paper's.
                For images, one serves both axes, or give a pair.
            seed: Fixes the plan, and the shots of `sim`, `qsim` and `qvm`.
            center: Whether to subtract the mean signal.
            preshifted: Shift each signal on the host and load that, as a control experiment.
            downstream: A circuit to run after the shift, on `cirq.LineQubit.range(n)` and on
                higher ones as ancillas. If it ends in measurements, those qubits are counted.
            max_circuits: Run at most this many distinct circuits, at the price of more variance.
            loader: How gates load a signal: `multiplexer`, which needs no fit, `fitted`, which is
                far shallower, or `auto` for the better one on a machine with noise.
            postselect: Measure the ancillas too, and drop each shot in which one is not 0.
            correct_readout: Refuse to run, before any shot is taken, unless the readout errors
                can be corrected afterwards.
            measure_readout: Measure the readout errors in this run, with 8,000 more shots.
                Corrections then use these, not the calibration's.
            sampler_name: Your own name for your sampler's settings. A run resumes or merges only
                under the same name. By default, the class and the arguments of its constructor
                must agree, the seed aside, so give a name if your sampler has other settings.
            fold: Load each signal with its time shift applied already, so that the circuit holds
                no shift. This gives the best result, but does not demonstrate the paper's circuit,
                takes a fit for each signal and each `x`, and can't serve `Preparations`.
            twirl: Put random Pauli gates round each two-qubit gate, in many draws, which turns its
                coherent errors into random ones. This adds no two-qubit depth.
            flip_readout: Flip the bits at random before they are read, and flip the outcomes back,
                so that the readout has no bias toward 0. By default it goes with `twirl`.
            **compiler_options: The keywords of `compile_weyl`, such as `max_qubits`. Here the
                `tolerance` is the mean infidelity for these signals and this window, and is spent
                on a shallower loader as well as on a short carry. The time shift's gates are left
                out in the frequency basis, which can't see it, and for a window without one, unless
                you name a `strategy` or give `simplify=False`. Your own circuits also heed
                `barriers` and `effort`. On Quantum Engine, `decouple` is on unless you turn it off.
        """
        shots = check_shots(shots, "Take several runs, and merge them.")
        check_choice("basis", basis, ("time", "frequency", "pauli"))
        check_choice("loader", loader, ("auto", *LOADERS))
        if isinstance(signals, Preparations):
            if preshifted or fold:
                raise ValueError(
                    "Only signals can be shifted on the host, since a preparation is a fixed "
                    f"circuit. Leave out {'fold' if fold else 'preshifted'}."
                )
            ensemble, circuits = signals._ensemble(), signals._circuits
            source: list[Any] = [circuits, ensemble.weights.round(12)]
        else:
            ensemble, circuits = encode(signals, center=center), None
            source = [check_signals(signals), bool(center)]
            if isinstance(signals, Ensemble):
                source = [ensemble.states, ensemble.weights]
        compiler = CompilerOptions.of(
            Experiment, {"device": device, "twirl": twirl} | compiler_options
        )
        if fold and (preshifted or compiler.strategy != "auto" or compiler.approximation):
            raise ValueError(
                "With fold the circuit holds no shift, so preshifted, a strategy and an "
                "approximation have nothing to act on. Leave them out, or fold."
            )
        # In the frequency basis the time shift is left out anyway, and needs no fits.
        is_unseen = basis == "frequency" and downstream is None and compiler.simplify
        window = joint_window(window, grid_of(ensemble).sides)
        after = None if downstream is None else read_downstream(downstream, ensemble.n)
        runner = choose_backend(backend)
        flips_readout = bool(twirl if flip_readout is None else flip_readout)
        inputs = {"source": source, "window": window, "basis": basis, "downstream": after}
        inputs |= {"backend": runner.identity(), "preshifted": bool(preshifted)}
        if loader != "auto" and (runner.takes_state or circuits):
            raise ValueError(
                f"Loader {loader!r} has nothing to do, since backend sim and Preparations bring "
                "their own states. Leave it out, or sample signals on qsim, qvm or engine."
            )
        # At their defaults these stay out of the fingerprint, so that older runs resume.
        inputs |= {
            "loader": None if loader == "auto" else loader,
            "postselect": bool(postselect) or None,
            "fold": bool(fold) or None,
            "flip_readout": flips_readout or None,
            "shape": ensemble.shape,
        }
        inputs |= compiler.for_fingerprint()
        # After the fingerprint, so that runs from before this default still resume.
        if runner.remote and compiler_options.get("decouple") is None:
            compiler = dataclasses.replace(compiler, decouple=True)
        if measure_readout and runner.takes_state:
            raise ValueError(f"Backend {runner.name} has no readout errors to measure. Use qvm.")
        self._correct_readout = correct_readout
        self._settings = Settings(
            ensemble=ensemble,
            preparations=circuits,
            window=window,
            basis=basis,
            preshifted=bool(preshifted),
            folded=bool(fold) and not is_unseen,
            loader=loader,
            postselect=bool(postselect),
            measure_readout=bool(measure_readout),
            flips_readout=flips_readout,
            downstream=after,
            backend=runner,
            compiler=compiler,
            shots=shots,
            max_circuits=None
            if max_circuits is None
            else check_whole("max_circuits", max_circuits, 2),
            fingerprint=fingerprint(inputs),
            digests=digests(
                inputs
                | {"sampler": sampler_name or runner.description()}
                | {"waits": waits_in([*(circuits or ()), *([after.circuit] if after else [])])}
            ),
        )
        self._settings.check_size()
        self._seed, self._has_seed = seed_to_int(seed), seed is not None

        self._plan: RunRecord | None = None
        self._may_roll = True

    @property
    def report(self) -> DepthReport:
        """The whole circuit's cost, with its stages apart. Nothing is run."""
        return SampleResult([planned_run(self)]).report

    def jobs(self) -> Iterator[Job]:
        """Yields the jobs, to inspect or to run yourself. Nothing is run.

        Their outcomes are the samples' own indices. `run` may load the signals rolled, to keep them
        off a short carry's edges, so from this call on the experiment does without that.
        """
        if self._settings.backend.takes_state:
            raise ValueError(
                "Backend sim loads no gates, so it has no jobs. Use qsim, qvm or engine."
            )
        self._stop_rolling()
        return planned_jobs(self)

    def _stop_rolling(self) -> None:
        if self._may_roll and self._settings.compiler.tolerance:
            self._plan = None
        self._may_roll = False

    def combine(self, results: Iterable[Sequence[cirq.Result]]) -> SampleResult:
        """Counts the shots of `jobs()` that you have run yourself.

        Args:
            results: For each job, in order, a list with one result for each of its points.

        Returns:
            The same as `run` would have.
        """
        self._stop_rolling()
        run, by_job = planned_run(self).started(), list(results)
        if len(by_job) != len(run.indices()):
            raise ValueError(f"Give one list of results for each of the {len(run.indices())} jobs.")
        for index, found in zip(run.indices(), by_job, strict=True):
            batch = make_batch(self._settings, run, index)
            sent = batch.params(), batch.repetitions.tolist()
            histograms = tally(in_order_sent(found, *sent, may_alter_values=True), batch.executable)
            run.events.append(counts_event(self._settings, run, index, histograms))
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
            workers: Local processes to fit and to simulate on. The counts do not depend on it.
            scheduler: The address of a Dask scheduler, to use in place of local processes.

        Returns:
            The counts, with their distance from the exact result and the circuit's depth report.
        """
        settings = self._settings
        may_fit = not settings.backend.perfect or settings.loader != "auto"
        if not (settings.backend.parallel or may_fit) and (workers != 1 or scheduler is not None):
            raise ValueError(
                "Only sim, qsim, qvm and the fits of a loader run on workers. Leave out workers "
                "and scheduler."
            )
        settings.backend.check_ready()
        with contextlib.nullcontext() if output is None else locked(output):
            seed = self._seed if self._has_seed else None
            stored = None if output is None else stored_run(settings, seed, output)
            store = None if output is None else FitStore(output)
            run = stored or planned_run(self, progress, workers, scheduler, store).started()
            if run.missing():
                run = self._ready_to_run(run)
                if output is not None:
                    write_runs(output, [run])
                if store is not None:
                    store.remove()
                run_missing(settings, run, output, progress, workers, scheduler)
            result = SampleResult([run])
            if output is not None:
                write_runs(output, [run], result.summary())
        return result

    def _ready_to_run(self, run: RunRecord) -> RunRecord:
        """Makes the checks that must come before a shot is bought."""
        backend = self._settings.backend
        if not any(run.job(index)[1] for index in run.missing()):
            backend.check_circuit(executable_of(run.longest_pipeline()))
        if self._correct_readout and run.readout_plan is None:
            check_correctable(readout_errors_of(run))
        if not isinstance(backend, RemoteBackend):
            return run
        # A run of version 1 or 2 has no snapshot yet.
        run.service = run.service or backend.pinned_service()
        return freshened(backend, cut_anew(self._settings, run))


def planned_run(
    experiment: Experiment,
    progress: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    store: FitStore | None = None,
) -> RunRecord:
    """The run before it starts. The first call compiles it, which may take fits."""
    if experiment._plan is None:
        with fit_runner(progress, workers, scheduler, store) as run_fits:
            experiment._plan = new_run(
                experiment._settings, experiment._seed, run_fits, may_roll=experiment._may_roll
            )
    return experiment._plan


def planned_jobs(experiment: Experiment) -> Iterator[Job]:
    run, settings = planned_run(experiment), experiment._settings
    for index in run.indices():
        batch = make_batch(settings, run, index)
        circuit = batch.executable.circuit.copy()
        settings.chip.device.validate_circuit(circuit)
        yield Job(circuit, batch.params(), batch.repetitions.tolist())


def sample(
    signals: SignalsLike | Preparations,
    shots: int = 10_000,
    backend: BackendLike = "sim",
    device: DeviceLike = "willow_pink",
    basis: str = "time",
    window: WindowsLike = None,
    seed: Seed = None,
    *,
    output: PathLike | None = None,
    progress: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> SampleResult:
    """Takes shots of the signals on a compiled circuit, on a simulator or a quantum processor.

    Each shot draws a signal and a small shift, runs the circuit for them, and measures once. This
    is `Experiment(...).run(...)` in one call.

    Args:
        signals: One signal a row, a stack of images, an `Ensemble`, or your own `Preparations`.
        shots: How many shots to take.
        backend: `sim` or `qsim` for a simulator without noise, `qvm` for one with the device's
            noise, or `engine` for a real processor; or an `EngineBackend`, `QvmBackend` or
            `cirq.Sampler`.
        device: The device to compile for, such as `willow_pink`.
        basis: What to measure: `time`, `frequency`, or `pauli` for a random basis on each qubit.
        window: The shifts to draw from: a `Window` or its name. By default it is the paper's.
            For images, one serves both axes, or give a pair.
        seed: Fixes the draws, and the shots of `sim`, `qsim` and `qvm`.
        output: A file that records the run as it goes, so that the same call resumes it.
        progress: Whether to show a progress bar on standard error.
        workers: Local processes to use. With more than one, call this from under `if __name__ ==
            "__main__":`, since each imports your script afresh.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        **options: Further arguments of `Experiment`, such as `tolerance`, `fold` or `twirl`.

    Returns:
        The counts, with their distance from the exact result and the circuit's depth report.

    Example:
        >>> result = hq.sample(hq.generate_signals(3, 4, seed=1), shots=10_000, seed=1)
        >>> result.shots, result.counts.shape, result.distance < 0.03
        (10000, (8,), True)
    """
    experiment = Experiment(signals, shots, backend, device, basis, window, seed, **options)
    return experiment.run(output, progress=progress, workers=workers, scheduler=scheduler)
