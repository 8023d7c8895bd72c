"""Backend `engine`: a processor behind Google's Quantum Engine."""

from __future__ import annotations

import concurrent.futures
import dataclasses
import functools
import os
import warnings
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any, TypeVar

import cirq
import cirq_google
from cirq_google.engine import EngineException
from google.api_core.exceptions import GoogleAPICallError

from harmoniq_cirq._errors import BackendError
from harmoniq_cirq._limits import check_whole
from harmoniq_cirq.execution.backends.base import RemoteBackend
from harmoniq_cirq.execution.backends.engine_errors import (
    RESUME,
    call_engine,
    in_background,
    raise_for_missing_job,
)
from harmoniq_cirq.execution.backends.engine_jobs import (
    MAX_JOB_SHOTS,
    job_capacity,
    sweep_arguments,
)
from harmoniq_cirq.execution.backends.engine_replies import download, reply_of
from harmoniq_cirq.execution.batch import Batch, Executable, Reply
from harmoniq_cirq.execution.capacity import Capacity
from harmoniq_cirq.execution.waiting import Permits, on_a_thread
from transpile import LIMITS, Chip, CompilerOptions, HardwareWarning, load_chip

_CONNECT_SECONDS, _DEFAULT_TIMEOUT = 120, 3600
_SECONDS_BETWEEN_LOOKS = 0.5
_STATES = {
    None: "has not reached the service",
    "READY": "is still in the queue",
    "RUNNING": "is still running",
}
_ENDED = ("SUCCESS", "FAILURE", "CANCELLED")
_Result = TypeVar("_Result")


class EngineBackend(RemoteBackend):
    """A processor on Quantum Engine. `backend="engine"` is `EngineBackend()`."""

    name = "engine"
    noisy = True

    def __init__(
        self,
        processor: str | None = None,
        *,
        project: str | None = None,
        device_config: str | None = None,
        run_name: str | None = None,
        snapshot_id: str | None = None,
        timeout: float = _DEFAULT_TIMEOUT,
        max_job_shots: int = MAX_JOB_SHOTS,
        engine: cirq_google.Engine | None = None,
        allow_long_circuits: bool = False,
        jobs_in_flight: int = 8,
    ) -> None:
        """Names the processor. Nothing is contacted yet.

        Args:
            processor: The processor's id; by default `HARMONIQ_PROCESSOR`.
            project: The Google Cloud project; by default `GOOGLE_CLOUD_PROJECT`.
            device_config: A device configuration; by default `HARMONIQ_DEVICE_CONFIG`, or else
                the processor's own default.
            run_name: The calibration run of Google's to take the configuration from; by default
                `HARMONIQ_RUN_NAME`.
            snapshot_id: A fixed snapshot to take it from, in place of `run_name`; by default
                `HARMONIQ_SNAPSHOT_ID`.
            timeout: How many seconds to wait for the next job to end. If you set it, it also
                replaces the two minutes that any other call may take.
            max_job_shots: The most shots in one job.
            engine: An Engine of your own, in place of `project`.
            allow_long_circuits: Send a circuit even if it lasts longer than Google documents.
            jobs_in_flight: The most jobs to have on the service at once, from all calls.
        """
        self._engine = engine
        self._project = engine.project_id if engine else project or _setting("GOOGLE_CLOUD_PROJECT")
        self._processor = processor or _setting("HARMONIQ_PROCESSOR")
        self._config = device_config or _setting("HARMONIQ_DEVICE_CONFIG")
        self._run_name = run_name or ("" if snapshot_id else _setting("HARMONIQ_RUN_NAME"))
        self._snapshot = snapshot_id or ("" if run_name else _setting("HARMONIQ_SNAPSHOT_ID"))
        if self._run_name and self._snapshot:
            raise ValueError("A run name and a snapshot id each pick the configuration. Give one.")
        if not (0 < timeout < 1e9 and 1 <= max_job_shots <= MAX_JOB_SHOTS):
            raise ValueError(
                f"timeout must be above 0 seconds, and max_job_shots from 1 to {MAX_JOB_SHOTS:,}; "
                f"they are {timeout!r} and {max_job_shots!r}."
            )
        self._timeout, self._max_job_shots = timeout, int(max_job_shots)
        self._allow_long_circuits = allow_long_circuits
        self._seats = Permits(check_whole("jobs_in_flight", jobs_in_flight))
        self._sending = Permits()
        self._configs: dict[tuple[str, ...], Any] = {}

    def identity(self) -> str:
        names = (self._project, self._processor, self._config, self._run_name, self._snapshot)
        return f"engine {names}"

    def check_ready(self) -> None:
        if not (self._project and self._processor):
            raise ValueError(
                "Quantum Engine needs a project and a processor. Give --project and --processor, "
                "or set GOOGLE_CLOUD_PROJECT and HARMONIQ_PROCESSOR. `sample --dry-run` "
                "needs neither."
            )

    def check_circuit(self, executable: Executable) -> None:
        if executable.report.duration_ns > LIMITS.duration_ns and not self._allow_long_circuits:
            raise ValueError(
                f"The circuit lasts {executable.report.duration_ns / 1000:.0f} us, and Quantum "
                f"Engine refuses programs past about {LIMITS.duration_ns // 1000} us. Make it "
                "shorter, as a tolerance may, or insist with --allow-long-circuits "
                "(allow_long_circuits=True)."
            )

    def comfortable_qubits(self) -> None:
        return None

    def check_qubits(self, qubits: int, remedy: str) -> None:
        pass

    def connect(self, options: CompilerOptions) -> Chip:
        if not (self._project and self._processor):
            chip = load_chip(options)
            warnings.warn(
                f"With no project and processor, this plans for {chip.name}.", stacklevel=2
            )
            return chip
        # A new run takes the newest snapshot, even if this backend has made an earlier run.
        self._configs.clear()
        config = self._configuration(self._config, self._run_name, self._snapshot)
        if options.calibration is None:
            options = dataclasses.replace(options, calibration=config.calibration or None)
        if options.calibration is None:
            warnings.warn(
                f"Processor {self._processor!r} has no current calibration in its configuration "
                f"{config.config_name!r}, so qubits are chosen blindly. Give a calibration, or "
                "name another configuration.",
                HardwareWarning,
                stacklevel=2,
            )
        live = dataclasses.replace(options, device=config.effective_device)
        return load_chip(live, self._processor)

    def pinned_service(self) -> dict[str, str]:
        if not (self._project and self._processor):
            return {}
        config = self._configuration(self._config, self._run_name, self._snapshot)
        return {
            "project": self._project,
            "processor": self._processor,
            "device_config_name": config.config_name,
            # The service takes one of these two. A run's name moves on to newer snapshots.
            "run_name": "" if config.snapshot_id else config.run_name,
            "snapshot_id": config.snapshot_id,
        }

    def capacity(self, executable: Executable) -> Capacity:
        return job_capacity(executable, self._max_job_shots)

    def _start(self, batch: Batch, outcome: concurrent.futures.Future[Reply]) -> None:
        doing = f"running job {batch.job_id}"
        try:
            job = None
            if batch.was_submitted:
                job = self._ask(lambda: self._find(batch.job_id), "looking for a job")
            if not (was_found := job is not None):
                self._check_is_valid(batch.executable.circuit, batch.service)
                with self._sending:
                    job = self._ask(lambda: self._submit(batch), doing)
        except BackendError as error:
            outcome.set_exception(error)
            return
        collect = functools.partial(self._collect, job, batch, was_found=was_found)
        in_background(collect, outcome, doing, self._project)

    def _collect(self, job: Any, batch: Batch, *, was_found: bool) -> Reply:
        try:
            return reply_of(job, batch, was_found=was_found)
        except GoogleAPICallError:
            # All jobs share one stream, and Cirq raises its error to each, whoever has caused it.
            job = self._find(batch.job_id)
        if job is None:
            with self._sending:
                job = self._ask(lambda: self._sent_alone(batch), f"sending {batch.job_id} again")
        return reply_of(job, batch, was_found=False)

    def _sent_alone(self, batch: Batch) -> Any:
        """Tells a bad request from one that was lost beside it. One id never makes two jobs."""
        answer: concurrent.futures.Future[bytes] = concurrent.futures.Future()
        on_a_thread(functools.partial(download, self._submit(batch)), answer)
        for _ in range(int(_CONNECT_SECONDS / _SECONDS_BETWEEN_LOOKS)):
            is_answered = concurrent.futures.wait([answer], _SECONDS_BETWEEN_LOOKS).done
            if (job := self._find(batch.job_id)) is not None:
                return job
            if is_answered and (error := answer.exception()):
                raise_for_missing_job(error, batch.job_id)
        raise BackendError(f"Job {batch.job_id} has not reached the service. {RESUME}")

    def _wait_for_one(self, jobs: Mapping[concurrent.futures.Future[Reply], Batch]) -> None:
        if concurrent.futures.wait(jobs, self._timeout, "FIRST_COMPLETED").done:
            return
        job_id = next(iter(jobs.values())).job_id
        try:
            state = self._ask(
                lambda: None if (job := self._find(job_id)) is None else job.status(),
                "asking for it",
            )
            cause = f"It {_STATES.get(state, 'has sent no reply')}."
        except BackendError as error:
            cause = str(error).removesuffix(RESUME).strip()
        raise BackendError(
            f"Timed out after {self._timeout:g} s waiting for job {job_id}. {cause} A job that was "
            f"sent keeps its place. Raise --timeout, or try later. {RESUME}"
        )

    def _newer_snapshot(self, service: Mapping[str, str]) -> str | None:
        try:
            self._configs.pop((self._config, self._run_name, self._snapshot), None)
            current = self.pinned_service().get("snapshot_id")
        except BackendError:
            # The run's own snapshot may still be there.
            return None
        return current if current != service["snapshot_id"] else None

    def cancel(self, job_id: str) -> bool:
        """Cancels a job, and tells whether it was still waiting or running."""
        if not self._project:
            raise ValueError("Give the job's project, by --project or GOOGLE_CLOUD_PROJECT.")

        def cancel() -> bool:
            if (job := self._find(job_id)) is None or job.status() in _ENDED:
                return False
            job.cancel()
            return True

        return self._ask(cancel, f"cancelling job {job_id}")

    def _client(self) -> cirq_google.Engine:
        if self._engine is None:
            self._engine = cirq_google.Engine(self._project, verbose=False)
        return self._engine

    def _ask(self, call: Callable[[], _Result], doing: str) -> _Result:
        seconds = _CONNECT_SECONDS if self._timeout == _DEFAULT_TIMEOUT else self._timeout
        return call_engine(call, seconds, doing, self._project)

    def _configuration(self, name: str, run_name: str, snapshot_id: str) -> Any:
        """What is left empty is the processor's default."""
        key = (name, run_name, snapshot_id)
        revision: Any = cirq_google.engine.Run(run_name) if run_name else None
        revision = cirq_google.engine.Snapshot(snapshot_id) if snapshot_id else revision
        if (config := self._configs.get(key)) is None:
            config = self._configs[key] = self._ask(
                lambda: self._client().get_processor(self._processor).get_config(revision, name),
                f"reading processor {self._processor!r}",
            )
        if config is None:
            raise BackendError(
                f"Processor {self._processor!r} has no such configuration ({name or 'its default'}"
                f", from {snapshot_id or run_name or 'its default run'}). Check --device-config, "
                "and --run-name or --snapshot-id. If a run's snapshot is gone, its counts so far "
                "are kept: start another run in a new file."
            )
        return config

    def _find(self, job_id: str) -> Any:
        job = self._client().get_program(job_id).get_job(job_id)
        try:
            job.status()
        except EngineException as error:
            if error.code != HTTPStatus.NOT_FOUND:
                raise
            return None
        return job

    def _check_is_valid(self, circuit: cirq.Circuit, service: Mapping[str, str]) -> None:
        """The client validates nothing, and a resumed circuit may be older than the device."""
        try:
            self._configuration(*_selector(service).values()).effective_device.validate_circuit(
                circuit
            )
        except ValueError as error:
            raise BackendError(
                f"The circuit is not valid on {self._processor!r} as it is now ({error}). "
                "The counts so far are kept: resume when it is, or start a run in a new file."
            ) from error

    def _submit(self, batch: Batch) -> Any:
        arguments = sweep_arguments(batch.params(), batch.repetitions.tolist())
        arguments |= {
            "program_id": batch.job_id,
            "job_id": batch.job_id,
            "program_labels": dict(batch.labels),
            "job_labels": dict(batch.labels),
            "job_description": f"Harmoniq, {batch.repetitions.sum():,} shots",
            **_selector(batch.service),
        }
        processor = self._client().get_processor(self._processor)
        try:
            return processor.run_sweep(batch.executable.circuit, **arguments)
        except EngineException as error:
            raise_for_missing_job(error, batch.job_id)


def _setting(variable: str) -> str:
    return os.environ.get(variable, "")


def _selector(service: Mapping[str, str]) -> dict[str, str]:
    return {key: service[key] for key in ("device_config_name", "run_name", "snapshot_id")}
