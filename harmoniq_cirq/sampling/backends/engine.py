"""Backend `engine`: a processor behind Google's Quantum Engine."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

import cirq
import cirq_google
import scipy.sparse
from cirq_google.api import v2
from cirq_google.engine import EngineException

from harmoniq_cirq._errors import BackendError, JobFailedError
from harmoniq_cirq.sampling.backends.base import Backend, Batch, tally
from harmoniq_cirq.sampling.backends.engine_errors import RESUME, call_engine
from harmoniq_cirq.sampling.shot_plan import Capacity
from transpile import MAX_MOMENTS, Chip, CompilerOptions, HardwareWarning, Pipeline, load_chip

# Documented limits of a job outside a reservation.
MAX_JOB_SHOTS = 1_500_000
MAX_JOB_SECONDS = 300
MAX_MESSAGE_BYTES = 10_000_000
# Assumed, not measured: the wait between two shots, and the time to load the next point.
_RESET_SECONDS = 150e-6
_POINT_SECONDS = 0.02
_CONNECT_SECONDS = 120


class EngineBackend(Backend):
    """A processor on Quantum Engine. `backend="engine"` is `EngineBackend()`."""

    name = "engine"
    noisy = True
    remote = True
    parallel = False

    def __init__(
        self,
        processor: str | None = None,
        *,
        project: str | None = None,
        device_config: str | None = None,
        run_name: str | None = None,
        snapshot_id: str | None = None,
        timeout: float = 3600,
        max_job_shots: int = MAX_JOB_SHOTS,
        engine: cirq_google.Engine | None = None,
    ) -> None:
        """Names the processor. Nothing is contacted yet.

        Args:
            processor: The processor's id; by default `HARMONIQ_PROCESSOR`.
            project: The Google Cloud project; by default `GOOGLE_CLOUD_PROJECT`.
            device_config: A device configuration; by default `HARMONIQ_DEVICE_CONFIG`, or else
                the processor's own default.
            run_name: The configuration's automation run; by default `HARMONIQ_RUN_NAME`.
            snapshot_id: Or its snapshot; by default `HARMONIQ_SNAPSHOT_ID`.
            timeout: How many seconds to wait for each job.
            max_job_shots: The most shots in one job.
            engine: An Engine of your own, in place of `project`.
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
        self._selector = {"device_config_name": ""}

    def identity(self) -> str:
        names = (self._project, self._processor, self._config, self._run_name, self._snapshot)
        return f"engine {names}"

    def check_ready(self) -> None:
        if not (self._project and self._processor):
            raise ValueError(
                "Quantum Engine needs a project and a processor. Give --project and --processor, "
                "or set GOOGLE_CLOUD_PROJECT and HARMONIQ_PROCESSOR. --dry-run needs neither."
            )

    def comfortable_qubits(self) -> None:
        return None

    def check_qubits(self, qubits: int) -> None:
        pass

    def connect(self, options: CompilerOptions) -> Chip:
        if not (self._project and self._processor):
            chip = load_chip(options)
            warnings.warn(
                f"With no project and processor, this plans for {chip.name}.", stacklevel=2
            )
            return chip
        seconds = min(self._timeout, _CONNECT_SECONDS)
        doing = f"reading processor {self._processor!r}"
        live, calibration = call_engine(self._read_processor, seconds, doing, self._project)
        if options.calibration is None:
            options = dataclasses.replace(options, calibration=calibration or None)
        if options.calibration is None:
            warnings.warn(
                f"Processor {self._processor!r} has no current calibration, so qubits are chosen "
                "blindly. Give a calibration, or name a device configuration.",
                HardwareWarning,
                stacklevel=2,
            )
        return load_chip(dataclasses.replace(options, device=live), self._processor)

    def _client(self) -> cirq_google.Engine:
        if self._engine is None:
            self._engine = cirq_google.Engine(self._project, verbose=False)
        return self._engine

    def _read_processor(self) -> tuple[Any, cirq_google.Calibration | None]:
        processor = self._client().get_processor(self._processor)
        if not (self._config or self._run_name or self._snapshot):
            return processor.get_device(), processor.get_current_calibration()
        revision: Any = cirq_google.engine.Run(self._run_name) if self._run_name else None
        revision = cirq_google.engine.Snapshot(self._snapshot) if self._snapshot else revision
        config = processor.get_config(revision, self._config)
        if config is None:
            raise BackendError(
                f"Processor {self._processor!r} has no such configuration ({self._config!r}). "
                "Check --device-config, and --run-name or --snapshot-id."
            )
        self._selector = {
            "device_config_name": self._config or config.config_name,
            "run_name": config.run_name,
            "snapshot_id": self._snapshot,
        }
        return config.effective_device, config.calibration

    def capacity(self, pipeline: Pipeline) -> Capacity:
        if pipeline.report.moments >= MAX_MOMENTS:
            raise ValueError(
                f"The circuit has {pipeline.report.moments:,} moments, and Quantum Engine takes "
                f"{MAX_MOMENTS:,}. Use shorter signals."
            )
        circuit = pipeline.measured_circuit()
        point = dict.fromkeys(cirq.parameter_names(circuit), 0.1)
        program = message_bytes(circuit, [], [])
        # The results echo each point's symbols, beside the measured bits: leave them room.
        room = MAX_MESSAGE_BYTES // 2
        points = (room - program) // (
            message_bytes(circuit, [point], [MAX_JOB_SHOTS]) - program + 8
        )
        shot_seconds = _RESET_SECONDS + pipeline.report.duration_ns * 1e-9
        shots = min(
            self._max_job_shots,
            int(0.9 * MAX_JOB_SECONDS / shot_seconds),
            8 * (room - 100_000) // len(pipeline.measured_qubits + pipeline.checked_qubits),
        )
        overhead = int(shots * _POINT_SECONDS / MAX_JOB_SECONDS)
        return Capacity(max(points, 1), shots, overhead)

    def run(self, batch: Batch) -> scipy.sparse.coo_array:
        doing = f"waiting for job {batch.job_id}"
        results = call_engine(lambda: self._fetch(batch), self._timeout, doing, self._project)
        return tally(results, batch.points.repetitions, batch.pipeline)

    def _fetch(self, batch: Batch) -> Sequence[cirq.Result]:
        if batch.was_submitted:
            job = self._client().get_program(batch.job_id).get_job(batch.job_id)
            try:
                job.status()
            except EngineException as error:
                if error.code != HTTPStatus.NOT_FOUND:
                    raise
            else:
                return _results(job)
        return _results(self._submit(batch))

    def _submit(self, batch: Batch) -> Any:
        circuit = batch.pipeline.measured_circuit()
        try:
            # The client validates nothing, and a resumed run's circuit is older than the device.
            batch.chip.device.validate_circuit(circuit)
        except ValueError as error:
            raise BackendError(
                f"The circuit is not valid on {self._processor!r} as it is now ({error}). "
                "The counts so far are kept: resume when it is, or start a run in a new file."
            ) from error
        # With dictionaries Engine pairs points with counts; with a Sweep it would cross them.
        arguments: dict[str, Any] = {"params": batch.params(), **self._selector}
        arguments["repetitions"] = batch.points.repetitions.tolist()
        processor = self._client().get_processor(self._processor)
        return processor.run_sweep(
            circuit, program_id=batch.job_id, job_id=batch.job_id, **arguments
        )


def _setting(variable: str) -> str:
    return os.environ.get(variable, "")


def _results(job: Any) -> Sequence[cirq.Result]:
    try:
        return job.results()
    except RuntimeError as error:
        if job.status() not in ("FAILURE", "CANCELLED"):
            raise BackendError(f"Lost track of job {job.id()} ({error}). {RESUME}") from error
        raise JobFailedError(
            f"{error} With -o (output=), the same command again sends this batch as a new job, "
            "and keeps the finished ones."
        ) from error


def message_bytes(circuit: cirq.Circuit, params: Sequence[Any], repetitions: Any) -> int:
    """The size of the program and the run context that make up a job."""
    size = cirq_google.CIRCUIT_SERIALIZER.serialize(circuit).ByteSize()
    return size + (v2.run_context_to_proto(params, repetitions).ByteSize() if params else 0)
