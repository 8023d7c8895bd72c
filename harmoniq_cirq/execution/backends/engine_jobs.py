"""What fits into one job of Quantum Engine, and the form in which its points are sent."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from typing import Any

import cirq
import cirq_google
from cirq_google.api import v2

from harmoniq_cirq.execution.batch import Executable
from harmoniq_cirq.execution.capacity import Capacity
from transpile import LIMITS

# Documented limits of a job outside a reservation.
MAX_JOB_SHOTS = 1_500_000
MAX_JOB_SECONDS = 300
MAX_MESSAGE_BYTES = 10_000_000
# Assumed, not measured: the wait between two shots, for which Cirq's estimate allows less.
_RESET_SECONDS = 150e-6


def job_capacity(executable: Executable, max_job_shots: int) -> Capacity:
    """Keeps to the limits, with times no shorter than those of Cirq's `runtime_estimator`."""
    if executable.report.moments >= LIMITS.moments:
        raise ValueError(
            f"The circuit has {executable.report.moments:,} moments, and Quantum Engine takes "
            f"{LIMITS.moments:,}. Use a smaller circuit."
        )
    circuit = executable.circuit

    def seconds(points: int, repetitions: int) -> float:
        sweep = cirq.Linspace("point", 0, 1, points)
        return cirq_google.engine.estimate_run_sweep_time(circuit, sweep, repetitions)

    # The estimate is linear from five points on, and flat below.
    point_seconds = (seconds(10, 0) - seconds(5, 0)) / 5
    shot_seconds = (seconds(10, 1000) - seconds(10, 0)) / 10_000
    # The results name each symbol again at each point, beside the measured bits.
    room = MAX_MESSAGE_BYTES // 2
    point_bytes = sum(len(name) + 14 for name in cirq.parameter_names(circuit)) + 8
    point_bytes += 16 * (read := len(circuit[-1].qubits))
    return Capacity(
        points=max((room - message_bytes(circuit, [], [])) // point_bytes, 1),
        shots=min(max_job_shots, 8 * (room - 100_000) // read),
        seconds=0.9 * MAX_JOB_SECONDS - seconds(5, 0),
        point_seconds=point_seconds,
        shot_seconds=max(shot_seconds, _RESET_SECONDS + executable.report.duration_ns * 1e-9),
        one_count=True,
    )


def sweep_arguments(params: Sequence[dict[str, float]], repetitions: list[int]) -> dict[str, Any]:
    """Returns one sweep with one number of repetitions, which is what `run_sweep` documents."""
    if len(set(repetitions)) > 1:
        # Only a job that an earlier release planned has several. With dictionaries Engine pairs
        # points with counts; with a Sweep it would cross them.
        return {"params": params, "repetitions": repetitions}
    columns = [cirq.Points(name, [point[name] for point in params]) for name in params[0]]
    return {"params": cirq.Zip(*columns) if columns else params, "repetitions": repetitions[0]}


def points_stored_in(run_context: bytes) -> tuple[list[dict[Any, Any]], list[int]]:
    """Each point's values and repetitions, from the form in which the service keeps them."""
    message = v2.run_context_pb2.RunContext.FromString(run_context)
    if message.compressed_run_context:
        return points_stored_in(gzip.decompress(message.compressed_run_context))
    sweeps = [(v2.sweep_from_proto(one.sweep), one.repetitions) for one in message.parameter_sweeps]
    return (
        [dict(point) for sweep, _ in sweeps for point in sweep.param_tuples()],
        [repetitions for sweep, repetitions in sweeps for _ in range(len(sweep))],
    )


def message_bytes(circuit: cirq.Circuit, params: Sequence[Any], repetitions: list[int]) -> int:
    """The size of the program and the run context that make up a job."""
    size = cirq_google.CIRCUIT_SERIALIZER.serialize(circuit).ByteSize()
    if params:
        size += v2.run_context_to_proto(*sweep_arguments(params, repetitions).values()).ByteSize()
    return size
