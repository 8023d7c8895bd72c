"""A stand-in for Quantum Engine's client, which reads the real protos and simulates them.

Its jobs are files in a folder, so that they outlive a killed process, as on the real service.
"""

import collections
import gzip
import hashlib
import multiprocessing
import os
import pathlib
import signal
import threading
from http import HTTPStatus

import cirq
import cirq_google
import duet
from cirq_google.api import v2
from cirq_google.cloud import quantum
from cirq_google.engine import EngineException, util
from cirq_google.engine.engine import EngineContext
from cirq_google.engine.stream_manager import StreamError
from cirq_google.engine.virtual_engine_factory import (
    create_device_spec_from_processor_id,
    load_median_device_calibration,
)

import harmoniq_cirq as hq
from tests.noise import todays_metrics

State = quantum.ExecutionStatus.State


def until_killed(script, *arguments):
    """Runs a function in a new process, which the fake service must kill."""
    process = multiprocessing.get_context("spawn").Process(target=script, args=arguments)
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL


class FakeClient:
    """Serves configurations with today's metric names, and has no "current calibration".

    `trouble` maps a submission's number to "kill before", "kill after", "fail", "hang" (no answer,
    though the job ends well), "queue" (it never starts) or "interrupt" (Ctrl-C while it waits),
    "too long" (it fails as an invalid program), "empty" or "cut" (it succeeds with such a reply),
    or "slow" (it ends only once the service has received `busy_until` jobs), or "break" (the
    stream breaks, and the job ends well).

    `tamper` maps a submission's number to a function that changes its `Result` message. `downloads`
    counts how often each job's results were handed out, by the stream or on request.
    """

    def __init__(self, folder, trouble=None, processor="willow_pink", snapshot="s1", noise=None):
        self.folder, self.trouble = pathlib.Path(folder), trouble or {}
        self.folder.mkdir(exist_ok=True)
        self.specification = create_device_spec_from_processor_id(processor)
        # The processor lists all its qubits, and a configuration may offer fewer.
        self.effective = create_device_spec_from_processor_id(processor)
        self.metrics = (
            todays_metrics()
            if processor == "willow_pink"
            else dict(load_median_device_calibration(processor))
        )
        self.snapshot, self.noise, self.requests = snapshot, noise, []
        self.busy_until, self.slow = 0, []
        self.tamper, self.downloads = {}, collections.Counter()

    def backend(self, compress=False, **options):
        context = EngineContext(client=self, compress_run_context=compress)
        engine = cirq_google.Engine("project", context=context)
        return hq.EngineBackend("chip", engine=engine, **options)

    def sent(self):
        log = self.folder / "sent"
        return log.read_text().split() if log.exists() else []

    def get_processor(self, project_id, processor_id):
        key = quantum.DeviceConfigKey(run="nightly", config_alias="default")
        spec = util.pack_any(self.specification)
        return quantum.QuantumProcessor(device_spec=spec, default_device_config_key=key)

    async def get_quantum_processor_config_async(self, config_name, device_config_revision, **_):
        if config_name == "missing":
            return None
        is_pinned = isinstance(device_config_revision, cirq_google.engine.Snapshot)
        snapshot = device_config_revision.id if is_pinned else self.snapshot
        calibration = cirq_google.Calibration(metrics=self.metrics)
        return quantum.QuantumProcessorConfig(
            name=f"projects/project/processors/chip/configSnapshots/{snapshot}/configs/{config_name}",
            device_specification=util.pack_any(self.effective),
            characterization=util.pack_any(calibration.to_proto()),
        )

    def run_job_over_stream(self, *, job_id, code, run_context, **request):
        assert not (request["run_name"] and request["snapshot_id"])
        trouble = self.trouble.get(len(self.requests))
        tamper = self.tamper.get(len(self.requests))
        context = v2.run_context_pb2.RunContext.FromString(run_context.value)
        if context.compressed_run_context:
            context = context.FromString(gzip.decompress(context.compressed_run_context))
        sweeps = context.parameter_sweeps
        shots = [len(v2.sweep_from_proto(s.sweep)) * s.repetitions for s in sweeps]
        self.requests.append(request | {"shots": shots})
        if trouble == "kill before":
            os.kill(os.getpid(), signal.SIGKILL)
        with open(self.folder / "sent", "a") as log:
            print(job_id, file=log)
        states = {"fail": b"FAILURE", "queue": b"READY", "interrupt": b"RUNNING"}
        states |= {"too long": b"FAILURE Program too long", "empty": b""}
        reply = states[trouble] if trouble in states else self._simulate(code, sweeps, tamper)
        (self.folder / f"{job_id}.context").write_bytes(run_context.value)
        (self.folder / job_id).write_bytes(reply[: len(reply) // 2 if trouble == "cut" else None])
        if trouble in ("kill after", "interrupt"):
            signal.pthread_kill(
                threading.main_thread().ident,
                signal.SIGKILL if trouble == "kill after" else signal.SIGINT,
            )
        future = duet.AwaitableFuture()
        if trouble == "slow":
            self.slow.append((future, job_id))
        elif trouble in ("fail", "too long"):
            future.try_set_result(self._job(job_id))
        elif trouble == "break":
            future.try_set_exception(StreamError("The stream has disconnected."))
        elif trouble not in ("hang", "queue", "interrupt"):
            future.try_set_result(self._result(job_id))
        while self.slow and len(self.requests) >= self.busy_until:
            waiting, name = self.slow.pop()
            waiting.try_set_result(self._result(name))
        return future

    def cancel_job(self, project_id, program_id, job_id):
        (self.folder / job_id).write_bytes(b"CANCELLED")

    async def get_job_async(self, project_id, program_id, job_id, return_run_context):
        job, stored = self._job(job_id), self.folder / f"{job_id}.context"
        if return_run_context and stored.exists():
            packed = util.pack_any(v2.run_context_pb2.RunContext())
            packed.value = stored.read_bytes()
            job.run_context = packed
        return job

    async def get_job_results_async(self, project_id, program_id, job_id):
        return self._result(job_id)

    def _job(self, job_id):
        if not (self.folder / job_id).exists():
            raise EngineException("No such job.", HTTPStatus.NOT_FOUND)
        stored = (self.folder / job_id).read_bytes().decode(errors="replace")
        name, _, message = stored.partition(" ")
        status = {"state": State.__members__.get(name, State.SUCCESS)}
        if name == "FAILURE":
            code = "INVALID_PROGRAM" if message else "SYSTEM_ERROR"
            status["failure"] = {"error_code": code, "error_message": message}
        elif status["state"] == State.SUCCESS:
            status["timing"] = {
                "completed_time": {"seconds": int((self.folder / job_id).stat().st_mtime)}
            }
        return quantum.QuantumJob(name=job_id, execution_status=status)

    def _result(self, job_id):
        self.downloads[job_id] += 1
        packed = util.pack_any(v2.result_pb2.Result())
        packed.value = (self.folder / job_id).read_bytes()
        return quantum.QuantumResult(result=packed)

    def _simulate(self, code, sweeps, tamper):
        circuit = cirq_google.CIRCUIT_SERIALIZER.deserialize(
            v2.program_pb2.Program.FromString(code.value)
        )
        cirq_google.GridDevice.from_proto(self.effective).validate_circuit(circuit)
        results = []
        for sweep in sweeps:
            points = v2.sweep_from_proto(sweep.sweep)
            # Seeded by the request, so that the same job gives the same shots under any name.
            digest = hashlib.sha256(repr(sorted(points[0].param_dict.items())).encode()).digest()
            simulator = cirq.Simulator(seed=int.from_bytes(digest[:4]))
            if self.noise:
                simulator = self.noise(simulator)
            results.append(simulator.run_sweep(circuit, points, sweep.repetitions))
        message = v2.results_to_proto(results, v2.find_measurements(circuit))
        # Nothing promises the circuit's order of the qubits, which come with their ids.
        for point in (p for sweep in message.sweep_results for p in sweep.parameterized_results):
            for measurement in point.measurement_results:
                measurement.qubit_measurement_results.sort(key=lambda result: result.qubit.id)
        if tamper:
            tamper(message)
        return message.SerializeToString()
