"""Networks on patches of the grid, which `benchmarks/search_networks.py` has found once for all."""

from __future__ import annotations

import dataclasses
import functools
import json
import pathlib
from collections.abc import Mapping, Sequence
from typing import Any

from transpile.rotations.strings import Move, Plan

NETWORKS_FILE = pathlib.Path(__file__).with_name("networks.json")
_STEPS: dict[str, complex] = {"E": 1j, "S": 1, "W": -1j, "N": -1}
_LETTERS = "IXZY"


@dataclasses.dataclass(frozen=True, eq=False)
class Network:
    """A plan whose qubits `0, 1, ...` form a path.

    Attributes:
        kind: Which of `network_rotations` it runs.
        cells: Each qubit's `row + i column`.
        plan: Each bit's qubit at the start, and the moves.
        end: Each bit's qubit after them.
    """

    kind: str
    cells: Sequence[complex]
    plan: Plan
    end: Sequence[int]

    @classmethod
    def from_dict(cls, kind: str, fields: Mapping[str, Any]) -> Network:
        """The path is in points of the compass, and a move reads like `X0:Z3`."""
        cells = [0j]
        for step in fields["path"]:
            cells.append(cells[-1] + _STEPS[step])
        sides = (word.split(":") for word in fields["moves"].split())
        moves = [Move(int(a[1:]), int(b[1:]), *map(_LETTERS.index, (a[0], b[0]))) for a, b in sides]
        return cls(kind, cells, Plan(fields["start"], moves), fields["end"])

    def to_dict(self) -> dict[str, Any]:
        names = {step: name for name, step in _STEPS.items()}
        path = "".join(names[b - a] for a, b in zip(self.cells, self.cells[1:], strict=False))
        words = (f"{_LETTERS[p]}{a}:{_LETTERS[q]}{b}" for a, b, p, q in self.plan.moves)
        ends = {"start": list(self.plan.start), "end": list(self.end)}
        return {"path": path, **ends, "moves": " ".join(words)}

    def register(self, backward: bool) -> Sequence[int]:
        """Each bit's qubit on the side that a walk in this direction comes from."""
        return self.end if backward else self.plan.start

    @property
    def gates(self) -> int:
        return len(self.plan.moves)

    @functools.cached_property
    def depth(self) -> int:
        clocks = [0] * len(self.cells)
        for a, b, *_ in self.plan.moves:
            clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
        return max(clocks)


@functools.cache
def _stored() -> Any:
    return json.loads(NETWORKS_FILE.read_text("utf-8"))


@functools.cache
def networks_for(kind: str, n: int, gateset: str) -> list[Network]:
    """A CZ takes two of another gate, so there the networks on a path are shorter."""
    stored = _stored().get(f"{kind} {n}", []) if gateset == "cz" else []
    return [Network.from_dict(kind, fields) for fields in stored]
