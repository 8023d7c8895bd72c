"""A run's counts by classical register, as Qiskit writes them, and how good they are."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq.execution.backends.statevector import ideal_probabilities
from harmoniq_cirq.execution.batch import Batch, Counts, bits_of
from harmoniq_cirq.execution.cross_entropy import ObservedFidelity, observed_fidelity, score_sums
from harmoniq_cirq.grid_sampling.calls import Call
from harmoniq_cirq.grid_sampling.programs import Program, busy_qubits
from harmoniq_cirq.grid_sampling.results import read_qubits, records_of
from harmoniq_cirq.grid_sampling.tasks import Task
from transpile import DepthReport, MeasuredCircuit, Register

# Past this, the ideal outcome would take longer to work out than most runs.
MOST_QUBITS_TO_SCORE = 20
_WHOLE = "meas"
_LEAST_CHANCE, _MOST_IDEAL_OUTCOMES = 1e-9, 4096


@dataclasses.dataclass(frozen=True)
class Tally:
    """The shots at one point.

    Attributes:
        counts: By outcome. An outcome has the last register first, and in each the last bit.
        registers: Their names, in that order.
        values: The symbols' values.
        report: The circuit's depth report.
        ideal: The likeliest outcomes' chances on a perfect machine, if those can be simulated.
        observed: The fidelity that the counts show, if the ideal outcome is known and not uniform.
    """

    counts: dict[str, int]
    registers: list[str]
    values: dict[str, float]
    report: DepthReport
    ideal: dict[str, float] | None
    observed: ObservedFidelity | None

    @property
    def shots(self) -> int:
        return sum(self.counts.values())

    @classmethod
    def of(cls, call: Call, task: Task, point: int) -> Tally:
        request, shots = task.request, call.shots_of(task)
        own = shots.rows.point == point
        outcomes, times = shots.outcomes[own], shots.rows.shots[own]
        ideal = observed = None
        if (chances := _ideal_chances(task, point)) is not None:
            sums = score_sums(Counts(0 * times, outcomes, times), chances[None], chances[None])
            observed = observed_fidelity([sums], int(times.sum()))
            likely = np.argsort(-chances, kind="stable")[:_MOST_IDEAL_OUTCOMES]
            likely = np.union1d(likely[chances[likely] > _LEAST_CHANCE], outcomes)
            ideal = _by_label(request.program, likely, chances[likely])
        counts, names = _by_label(request.program, outcomes, times), _registers(request.program)
        report, values = request.program.compiled.report, dict(request.points[point])
        return cls(counts, [name for name, _ in names], values, report, ideal, observed)


def tallies_in(call: Call) -> list[Tally]:
    """One for each point at which a circuit's own measurements were taken."""
    return [
        Tally.of(call, task, point)
        for task in call.tasks
        if task.request.program.measurements and _reads_its_own(task)
        for point in range(len(task.request.points))
    ]


def _reads_its_own(task: Task) -> bool:
    request = task.request
    is_plain = list(request.bases) == ["Z" * len(request.qubits)] and not request.tests_readout
    return is_plain and list(request.qubits) == read_qubits(request.program)


def measured_whole(circuit: cirq.Circuit) -> cirq.Circuit:
    """Reads the k-th qubit into bit k of one register. An idle qubit's bit stays 0."""
    qubits, busy = sorted(circuit.all_qubits()), busy_qubits(circuit)
    register = Register("creg", _WHOLE, len(qubits))
    pairs = [
        (q, key) for q, key in zip(qubits, register.keys(), strict=True) if q in busy or not busy
    ]
    tags = [tag for tag in circuit.tags if not (isinstance(tag, str) and tag.startswith("creg "))]
    reading = cirq.Moment(cirq.measure(qubit, key=key) for qubit, key in pairs)
    return cirq.Circuit.from_moments(*circuit, reading, tags=[*tags, register.tag])


def _ideal_chances(task: Task, point: int) -> np.ndarray | None:
    executable = task.executable(point, resolves_waits=True)
    if len(executable.qubits) > MOST_QUBITS_TO_SCORE:
        return None
    zero = np.zeros(1, int)
    row = task.rows.at(zero)._replace(point=zero + point, twirl=zero, flip=zero)
    values = task.values(row, resolves_waits=True)
    batch = Batch(executable, None, row.shots, lambda: values, zero, 0, "", False, {}, {})
    return ideal_probabilities(batch)[0]


def _registers(program: Program) -> list[tuple[str, Sequence[tuple[str, int, int] | None]]]:
    """The last first, each with its bits as a key, a time and a qubit, or None if not measured."""
    none = np.zeros((0, len(read_qubits(program))), np.int8)
    shapes = {key: bits.shape[1:] for key, bits in records_of(program, none).items()}
    found: list[Any] = []
    declared = MeasuredCircuit.registers_of(program.compiled)
    for register in declared:
        own = [key if shapes.get(key) == (1, 1) else None for key in register.keys()]  # noqa: SIM118
        found += [(register.name, [key and (key, 0, 0) for key in own])] * bool(own)
        shapes = {key: shape for key, shape in shapes.items() if key not in own}
    # As with named qubits, m2 comes before m10.
    for key in sorted(shapes, key=cirq.NamedQubit):
        times, size = shapes[key]
        if not (declared and Register.is_unstored(key)):
            found += [(key, [(key, time, k) for k in range(size)]) for time in range(times)]
    return found[::-1]


def _by_label(program: Program, outcomes: np.ndarray, weights: np.ndarray) -> dict[str, Any]:
    records = records_of(program, bits_of(outcomes, len(read_qubits(program))))
    columns: list[Any] = []
    for _, bits in _registers(program):
        digits = (records[bit[0]][:, bit[1], bit[2]] if bit else 0 for bit in reversed(bits))
        columns += [*(ord("0") + np.asarray(digit) for digit in digits), ord(" ")]
    letters = np.zeros((len(outcomes), len(columns)), np.uint8)
    for place, column in enumerate(columns):
        letters[:, place] = column
    total: dict[str, Any] = collections.defaultdict(int)
    for row, weight in zip(letters, weights.tolist(), strict=True):
        total[row.tobytes().decode().strip()] += weight
    return dict(sorted(total.items()))
