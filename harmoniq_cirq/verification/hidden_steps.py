"""Takes the last steps off a circuit, as far as no record and no output can show them."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.steps import ROUNDING, Step, applied

_Z = np.diag([1, -1]).astype(complex)
_WIDEST = 6


def without_hidden_steps(side: Side, pair: Pair, *, passes_controls: bool) -> Side:
    """A step is hidden if it leaves each measured bit an observable of its own wire.

    With `passes_controls`, a later step that the bit only controls does not stand in the way.
    """
    observed = dict.fromkeys(side.kept[: pair.measured], _Z)
    # Every observable counts on an output, on an ancilla, and before a step that stays.
    shown = set(side.kept if pair.has_leftovers else side.wires()).difference(observed)
    steps: list[Step] = []
    for step in reversed(side.steps):
        before = _pulled_back(step, observed)
        if shown.intersection(step.wires) or len(before) < len(observed.keys() & step.wires):
            before = before if passes_controls else {}
            steps += [_reading(w, observed.pop(w)) for w in step.wires if w in observed] + [step]
            steps += [Step(_reading(w, o).matrix.conj().T, (w,)) for w, o in before.items()]
            shown.update(wire for wire in step.wires if wire not in before)
        observed |= before
    steps += [_reading(wire, observable) for wire, observable in observed.items()]
    return side._replace(steps=steps[::-1])


def _pulled_back(step: Step, observed: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """The observables of its wires before the step, without those that spread over several."""
    if observed.keys().isdisjoint(step.wires) or len(step.wires) > _WIDEST:
        return {}
    matrix, found = step.as_one_matrix().matrix, {}
    for position, wire in enumerate(step.wires):
        if wire in observed:
            rows = matrix.reshape(1 << position, 2, -1)
            image = matrix.conj().T @ applied(observed[wire], rows, [1]).reshape(matrix.shape)
            shape = (1 << position, 2, len(matrix) >> position + 1)
            own = image.reshape(*shape, *shape)[0, :, 0, 0, :, 0]
            alone = np.kron(np.kron(np.eye(shape[0]), own), np.eye(shape[2]))
            if abs(image - alone).max() < ROUNDING:
                found[wire] = own
    return found


def _reading(wire: int, observable: np.ndarray) -> Step:
    """The gate after which Z reads the observable."""
    return Step(np.linalg.eigh(-observable)[1].conj().T, (wire,))
