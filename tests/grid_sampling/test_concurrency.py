"""Calls from several threads or tasks at once each get their own shots, and share the service."""

import asyncio
import copy
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import cirq
import duet
import filelock
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.grid_sampling.sampler import runner_of
from tests.execution.fake_engine import FakeClient
from tests.grid_sampling.test_shots import A, B, C, Device

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of engine", "ignore:Without -o")
COINS = cirq.Circuit(cirq.H.on_each(A, B, C), cirq.measure(A, B, C, key="k"))
FLIPS = [cirq.Circuit(cirq.X(A) ** k, cirq.measure(A, key="k")) for k in range(3)]


def from_threads(sampler, calls=8):
    def shots(_):
        return sampler.run(COINS, repetitions=200).records["k"].tobytes()

    with ThreadPoolExecutor(4) as pool:
        return sorted(pool.map(shots, range(calls)))


def busy_service(tmp_path, jobs=3):
    """It ends no job before it has them all, so one at a time would time out."""
    client = FakeClient(tmp_path / "service", dict.fromkeys(range(jobs), "slow"))
    client.busy_until = jobs
    return client


@pytest.mark.parametrize("backend", ["sim", "qvm"])
def test_threads_get_the_shots_of_as_many_calls_in_turn(backend):
    steady = hq.GridSampler(backend, seed=1)
    wanted = sorted(steady.run(COINS, repetitions=200).records["k"].tobytes() for _ in range(8))
    assert len(set(wanted)) == 8
    assert from_threads(hq.GridSampler(backend, seed=1)) == wanted


def test_threads_share_a_run_file_and_a_service(tmp_path):
    client, path = busy_service(tmp_path, 4), tmp_path / "run.json"
    first = from_threads(hq.GridSampler(client.backend(timeout=30), output=path))
    assert len(set(first)) == 8
    assert from_threads(hq.GridSampler(client.backend(), output=path)) == first
    assert len(client.sent()) == 8


def test_the_file_is_held_until_the_last_call_ends_on_whichever_thread(tmp_path):
    sampler, other = (hq.GridSampler(output=tmp_path / "run.json") for _ in range(2))
    first, second = (runner_of(sampler).opened() for _ in range(2))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(first.__enter__).result()
        with second:
            pool.submit(first.__exit__, None, None, None).result()
            with pytest.raises(OSError, match="Another run"):
                other.run(COINS)
        # The thread lives on, and so would a lock that belongs to it.
        lock = filelock.FileLock(tmp_path / ".run.json.lock")
        with lock.acquire(blocking=False):
            assert lock.is_locked


def test_a_users_sampler_is_called_by_one_thread_at_a_time():
    class Fragile(Device):
        in_use = threading.Lock()

        def run_sweep(self, *arguments):
            assert self.in_use.acquire(blocking=False)
            time.sleep(0.02)
            self.in_use.release()
            return super().run_sweep(*arguments)

    assert len(set(from_threads(hq.GridSampler(Fragile())))) == 8


async def by_batch(sampler):
    return [one for (one,) in await sampler.run_batch_async(dict(enumerate(FLIPS)), None, 4)]


async def by_duet(sampler):
    return await duet.pmap_async(lambda one: sampler.run_async(one, repetitions=4), FLIPS)


async def by_asyncio(sampler):
    return await asyncio.gather(*(sampler.run_async(one, repetitions=4) for one in FLIPS))


async def in_a_notebook(sampler):
    return duet.run(by_duet, sampler)


@pytest.mark.parametrize("calls", [by_batch, by_duet, by_asyncio, in_a_notebook])
def test_async_calls_have_their_jobs_out_together(tmp_path, calls):
    sampler = hq.GridSampler(busy_service(tmp_path).backend(timeout=30), output=tmp_path / "run")
    is_duets = calls in (by_batch, by_duet)
    results = duet.run(calls, sampler) if is_duets else asyncio.run(calls(sampler))
    assert [one.histogram(key="k") for one in results] == [{0: 4}, {1: 4}, {0: 4}]


def test_cirqs_collector_has_its_jobs_out_together(tmp_path):
    total = cirq.X(A) * cirq.X(B) - 2 * cirq.Y(A) * cirq.Y(B) + 4 * cirq.Z(A) * cirq.Z(B)
    bell = cirq.Circuit(cirq.H(A), cirq.CNOT(A, B))
    collector = cirq.PauliSumCollector(bell, total, samples_per_term=20)
    collector.collect(hq.GridSampler(busy_service(tmp_path).backend(timeout=30)), concurrency=3)
    assert collector.estimated_energy() == 7


def test_calls_share_the_limit_on_jobs_and_a_cancelled_one_resumes(tmp_path, caplog):
    client = FakeClient(tmp_path / "service", {0: "hang", 1: "hang"})
    sampler = hq.GridSampler(client.backend(jobs_in_flight=2), output=tmp_path / "run")

    async def impatiently():
        calls = asyncio.ensure_future(by_asyncio(sampler))
        while len(client.sent()) < 2:
            await asyncio.sleep(0.01)
        await asyncio.sleep(0.2)
        calls.cancel()
        await asyncio.wait([calls])

    asyncio.run(impatiently())
    assert len(client.sent()) == caplog.text.count("is still on Quantum Engine") == 2
    assert len(duet.run(by_duet, sampler)) == len(client.sent()) == 3


def test_a_sampler_can_be_copied():
    sampler = hq.GridSampler(Device(), seed=1)
    sampler.run(COINS)
    assert copy.deepcopy(sampler).run(COINS, repetitions=50) == sampler.run(COINS, repetitions=50)
