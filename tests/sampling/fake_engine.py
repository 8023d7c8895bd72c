"""A stand-in for Quantum Engine's client, which reads the real protos and simulates them.

Its jobs are files in a folder, so that they outlive a killed process, as on the real service.
"""

import hashlib
import os
import pathlib
import signal
from http import HTTPStatus

import cirq
import cirq_google
import duet
from cirq_google.api import v2
from cirq_google.cloud import quantum
from cirq_google.engine import EngineException, util
from cirq_google.engine.engine import EngineContext

import harmoniq_cirq as hq

State = quantum.ExecutionStatus.State


class FakeClient:
    """`trouble` maps a submission's number to "kill before", "kill after", "fail" or "hang"."""

    def __init__(self, folder, trouble=None, processor="willow_pink", calibrated=True):
        self.folder, self.trouble = pathlib.Path(folder), trouble or {}
        self.folder.mkdir(exist_ok=True)
        self.specification = (
            cirq_google.engine.virtual_engine_factory.create_device_spec_from_processor_id(
                processor
            )
        )
        self.calibration = cirq_google.engine.load_median_device_calibration(processor)
        self.calibrated, self.requests = calibrated, []

    def backend(self, **options):
        engine = cirq_google.Engine("project", context=EngineContext(client=self))
        return hq.EngineBackend("chip", engine=engine, **options)

    def sent(self):
        log = self.folder / "sent"
        return log.read_text().split() if log.exists() else []

    def get_processor(self, project_id, processor_id):
        key = quantum.DeviceConfigKey(run="nightly", config_alias="default")
        spec = util.pack_any(self.specification)
        return quantum.QuantumProcessor(device_spec=spec, default_device_config_key=key)

    def get_current_calibration(self, project_id, processor_id):
        data = util.pack_any(self.calibration.to_proto())
        return quantum.QuantumCalibration(data=data) if self.calibrated else None

    async def get_quantum_processor_config_async(self, config_name, **_):
        return (
            None
            if config_name == "missing"
            else quantum.QuantumProcessorConfig(
                name=f"projects/project/processors/chip/configSnapshots/s1/configs/{config_name}",
                device_specification=util.pack_any(self.specification),
                characterization=util.pack_any(self.calibration.to_proto()),
            )
        )

    def run_job_over_stream(self, *, job_id, code, run_context, **request):
        trouble = self.trouble.get(len(self.requests))
        self.requests.append(request | {"bytes": code.ByteSize() + run_context.ByteSize()})
        if trouble == "kill before":
            os.kill(os.getpid(), signal.SIGKILL)
        with open(self.folder / "sent", "a") as log:
            print(job_id, file=log)
        result = b"" if trouble == "fail" else self._simulate(code, run_context)
        (self.folder / job_id).write_bytes(result)
        if trouble == "kill after":
            os.kill(os.getpid(), signal.SIGKILL)
        future = duet.AwaitableFuture()
        if trouble != "hang":
            future.try_set_result(self._result(job_id) if result else self._job(job_id))
        return future

    async def get_job_async(self, project_id, program_id, job_id, return_run_context):
        return self._job(job_id)

    async def get_job_results_async(self, project_id, program_id, job_id):
        return self._result(job_id)

    def _job(self, job_id):
        if not (self.folder / job_id).exists():
            raise EngineException("No such job.", HTTPStatus.NOT_FOUND)
        state = State.SUCCESS if (self.folder / job_id).read_bytes() else State.FAILURE
        return quantum.QuantumJob(name=job_id, execution_status={"state": state})

    def _result(self, job_id):
        result = v2.result_pb2.Result.FromString((self.folder / job_id).read_bytes())
        return quantum.QuantumResult(result=util.pack_any(result))

    def _simulate(self, code, run_context):
        circuit = cirq_google.CIRCUIT_SERIALIZER.deserialize(
            v2.program_pb2.Program.FromString(code.value)
        )
        cirq_google.GridDevice.from_proto(self.specification).validate_circuit(circuit)
        results = []
        for sweep in v2.run_context_pb2.RunContext.FromString(run_context.value).parameter_sweeps:
            points = v2.sweep_from_proto(sweep.sweep)
            # Seeded by the request, so that the same job gives the same shots under any name.
            digest = hashlib.sha256(repr(sorted(points[0].param_dict.items())).encode()).digest()
            simulator = cirq.Simulator(seed=int.from_bytes(digest[:4]))
            results.append(simulator.run_sweep(circuit, points, sweep.repetitions))
        return v2.results_to_proto(results, v2.find_measurements(circuit)).SerializeToString()
