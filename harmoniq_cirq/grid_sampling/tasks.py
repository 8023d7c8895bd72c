"""What one circuit is asked for, and the rows of a sweep that take those shots."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq.execution.batch import Executable, Values, bits_of, integers, numbers_of
from harmoniq_cirq.execution.capacity import Capacity
from harmoniq_cirq.grid_sampling.programs import Program
from transpile import MeasuredCircuit

# What a coherent error leaves after the twirl falls with the square root of this.
DRAWS = 32
# By basis, the gate that turns it to Z; and the same followed by a flip.
_BASES = "ZXY"
_TURNS = np.array([np.eye(2), cirq.unitary(cirq.Y**-0.5), cirq.unitary(cirq.X**0.5)])
_LAST_GATES = np.stack([_TURNS, _TURNS[:, ::-1]], axis=1)


class Request(NamedTuple):
    """Shots at each point, in each basis.

    Attributes:
        program: The circuit.
        qubits: The chip's qubits to read.
        points: The values of the user's symbols.
        shots: How many to take at each point in each basis.
        bases: For each, a letter X, Y or Z for each of the qubits.
        tests_readout: Whether to leave out the gates, and read random bits that were just set.
    """

    program: Program
    qubits: Sequence[Any]
    points: Sequence[Mapping[str, float]]
    shots: int
    bases: Sequence[str]
    tests_readout: bool = False

    def to_dict(self) -> dict[str, Any]:
        qubits = [[qubit.row, qubit.col] for qubit in self.qubits]
        return self._asdict() | {"program": self.program.key, "qubits": qubits}


class Rows(NamedTuple):
    """The points of the sweep that is run. `twirl` is a seed or 0, and `flip` a mask of bits."""

    point: np.ndarray
    basis: np.ndarray
    twirl: np.ndarray
    flip: np.ndarray
    shots: np.ndarray

    def at(self, index: Any) -> Rows:
        return Rows(*(column[index] for column in self))

    def kinds(self) -> np.ndarray:
        pairs = np.column_stack([self.point, self.twirl])
        return np.unique(pairs, axis=0, return_inverse=True)[1].ravel()


@dataclasses.dataclass(eq=False)
class Task:
    """A request with its draws, cut into batches. docs/formats.md describes the stored form."""

    request: Request
    rows: Rows
    is_turned: bool
    batches: list[tuple[int, int]] = dataclasses.field(default_factory=list)
    readout_errors: list[list[float]] | None = None

    @classmethod
    def drawn(cls, request: Request, rng: np.random.Generator, *, twirl: bool, flip: bool) -> Task:
        twirl, flip = twirl and not request.tests_readout, flip or request.tests_readout
        draws = min(DRAWS, request.shots) if twirl or flip else 1
        shape = (len(request.points), draws, len(request.bases))
        point, draw, basis = np.indices(shape).reshape(3, -1)
        bits = rng.integers(2, size=(draws, len(request.qubits)))
        # With each mask comes its complement, so that every bit is flipped half of the time.
        bits[1::2] = 1 - bits[:-1:2]
        seeds = rng.integers(1, 2**53, (len(request.points), draws)) * twirl
        shots = (request.shots + draw) // draws
        rows = Rows(point, basis, seeds[point, draw], numbers_of(bits * flip)[draw], shots)
        return cls(request, rows, flip or any(set(basis) != {"Z"} for basis in request.bases))

    @functools.cached_property
    def measured(self) -> MeasuredCircuit:
        request = self.request
        form = {"is_turned": self.is_turned, "has_gates": not request.tests_readout}
        return request.program.measured(request.qubits, **form)

    @functools.cached_property
    def _points(self) -> list[cirq.ParamResolver]:
        return [cirq.ParamResolver(dict[Any, Any](point)) for point in self.request.points]

    @functools.cached_property
    def _waits(self) -> dict[str, np.ndarray]:
        return self.measured.waits(self._points)

    @functools.cached_property
    def _variables(self) -> Mapping[Any, list[Any]]:
        return self.measured.variables(self._points)

    def cut(self, capacity: Capacity, *, resolves_waits: bool) -> None:
        """Checks the values too, so that a wrong one stops a run before its first job."""
        _ = self._variables
        row, shots = capacity.pieces(self.rows.shots)
        rows = self.rows.at(row)._replace(shots=shots)
        self.rows = rows.at(np.argsort(-shots, kind="stable")) if capacity.one_count else rows
        waits = [column[self.rows.point] for column in self._waits.values() if resolves_waits]
        self.batches = capacity.cut(self.rows.shots, waits, [self.rows.point, self.rows.twirl])

    def executable(self, point: int, *, resolves_waits: bool) -> Executable:
        waits = {name: float(v[point]) for name, v in self._waits.items() if resolves_waits}
        return self.request.program.executable(self.measured, waits)

    def values(self, rows: Rows, *, resolves_waits: bool) -> Values:
        letters = np.array([list(map(_BASES.index, basis)) for basis in self.request.bases])
        gates = _LAST_GATES[letters[rows.basis], bits_of(rows.flip, letters.shape[1])]
        variables = {v: [column[k] for k in rows.point] for v, column in self._variables.items()}
        waits = {name: v[rows.point] for name, v in self._waits.items() if not resolves_waits}
        return self.measured.values(variables, rows.twirl, gates) | waits

    def to_dict(self) -> dict[str, Any]:
        return self.request.to_dict() | {
            "rows": {name: column.tolist() for name, column in self.rows._asdict().items()},
            "is_turned": self.is_turned,
            "batches": self.batches,
            "readout_errors": self.readout_errors,
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any], programs: Mapping[str, Program]) -> Task:
        qubits = [cirq.GridQubit(*place) for place in fields["qubits"]]
        request = Request(**{name: fields[name] for name in Request._fields})
        request = request._replace(program=programs[fields["program"]], qubits=qubits)
        columns = {name: np.array(column) for name, column in fields["rows"].items()}
        rows = Rows(**columns | {"flip": integers(fields["rows"]["flip"], len(qubits))})
        return cls(request, rows, fields["is_turned"], fields["batches"], fields["readout_errors"])
