"""Quantum Engine's gRPC service in memory, under Cirq's real client and its one shared stream.

It follows the requests and error codes of cirq-google's `stream_manager.py` and `engine.proto`.
"""

import asyncio
import pathlib

import cirq_google
from cirq_google.cloud import quantum
from cirq_google.engine.engine import EngineContext
from cirq_google.engine.engine_client import EngineClient
from google.api_core import exceptions

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient, State

Code = quantum.StreamError.Code
# Cirq's client never ends its stream, and raises errors if that is collected as garbage.
_KEPT_ALIVE = []


class StubService:
    """Numbers the jobs as they first arrive, and finishes none before `busy_until` have.

    A request for a job in `bad` breaks the stream with `error`, each time. The first request for a
    job in `lost` is never read, as if the stream had broken before its turn.
    """

    def __init__(self, folder, bad=(), lost=(), busy_until=0, error=exceptions.InvalidArgument):
        self.processor = FakeClient(folder)
        self.bad, self.lost, self.busy_until, self.error = set(bad), set(lost), busy_until, error
        self.seen, self.bought = [], self.processor.sent

    def backend(self, **options):
        client = EngineClient(verbose=False)
        client.grpc_client = self
        _KEPT_ALIVE.append(client)
        engine = cirq_google.Engine("project", context=EngineContext(client=client))
        return hq.EngineBackend("chip", engine=engine, timeout=60, **options)

    async def get_quantum_processor(self, request):
        return self.processor.get_processor("project", "chip")

    async def get_quantum_processor_config(self, request):
        return await self.processor.get_quantum_processor_config_async(_id_in(request.name), None)

    async def get_quantum_job(self, request):
        if (job_id := _id_in(request.name)) not in self.bought():
            raise exceptions.NotFound("No such job.")
        if len(self.seen) < self.busy_until:
            return quantum.QuantumJob(name=request.name, execution_status={"state": State.READY})
        return await self.processor.get_job_async("", "", job_id, request.return_run_context)

    async def get_quantum_result(self, request):
        return await self.processor.get_job_results_async("", "", _id_in(request.parent))

    async def quantum_run_stream(self, requests, timeout):
        replies = asyncio.Queue()

        async def read():
            is_broken = False
            # gRPC goes on reading after an error, until the client ends the iterator.
            async for request in requests:
                if not is_broken and (is_broken := not self._takes(request, replies)):
                    replies.put_nowait(self.error("The request is not valid."))

        async def answers():
            while not isinstance(reply := await replies.get(), Exception):
                yield reply
            raise reply

        _KEPT_ALIVE.append(asyncio.create_task(read()))
        return answers()

    def _takes(self, request, replies):
        created = request.create_quantum_program_and_job
        job_id = _id_in(created.quantum_job.name or request.get_quantum_result.parent)
        self.seen += [job_id] * (job_id not in self.seen)
        number = self.seen.index(job_id)
        if number in self.bad:
            return False
        if number in self.lost:
            self.lost.remove(number)
        elif created and job_id in self.bought():
            error = {"code": Code.PROGRAM_ALREADY_EXISTS}
            replies.put_nowait(_reply_to(request, error=error))
        else:
            if created:
                code, context = created.quantum_program.code, created.quantum_job.run_context
                self.processor.run_job_over_stream(
                    job_id=job_id, code=code, run_context=context, run_name="", snapshot_id=""
                )
            _KEPT_ALIVE.append(asyncio.create_task(self._answer(request, job_id, replies)))
        return True

    async def _answer(self, request, job_id, replies):
        while len(self.seen) < self.busy_until:
            await asyncio.sleep(0.02)
        result = await self.processor.get_job_results_async("", "", job_id)
        replies.put_nowait(_reply_to(request, result=result))


def _reply_to(request, **content):
    return quantum.QuantumRunStreamResponse(message_id=request.message_id, **content)


def _id_in(name):
    return pathlib.PurePosixPath(name).name
