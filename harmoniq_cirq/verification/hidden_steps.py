"""Takes the last steps off a circuit, as far as no record and no output can show them."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.steps import ROUNDING, Step, applied

_Z = np.diag([1, -1]).astype(complex)
_WIDEST = 6


def without_hidden_steps(side: Side, pair: Pair) -> Side:
    """A step is hidden if it leaves each measured bit an observable of its own wire.

    Returns the same side if no step on several wires is.
    """
    observed = dict.fromkeys(side.kept[: pair.measured], _Z)
    # Every observable counts on an output, on an ancilla, and before a step that stays.
    shown = set(side.kept if pair.has_leftovers else side.wires()).difference(observed)
    steps, has_changed = [], False
    for step in reversed(side.steps):
        if shown.isdisjoint(step.wires) and (before := _pulled_back(step, observed)) is not None:
            observed |= before
            has_changed |= len(step.wires) > 1
        else:
            steps += [_reading(w, observed.pop(w)) for w in step.wires if w in observed] + [step]
            shown.update(step.wires)
    steps += [_reading(wire, observable) for wire, observable in observed.items()]
    return side._replace(steps=steps[::-1]) if has_changed else side


def _pulled_back(step: Step, observed: dict[int, np.ndarray]) -> dict[int, np.ndarray] | None:
    """The observables before the step, or None if one of them spreads over several wires."""
    if observed.keys().isdisjoint(step.wires):
        return {}
    if len(step.wires) > _WIDEST:
        return None
    matrix, found = step.as_one_matrix().matrix, {}
    for position, wire in enumerate(step.wires):
        if wire in observed:
            rows = matrix.reshape(1 << position, 2, -1)
            image = matrix.conj().T @ applied(observed[wire], rows, [1]).reshape(matrix.shape)
            shape = (1 << position, 2, len(matrix) >> position + 1)
            found[wire] = image.reshape(*shape, *shape)[0, :, 0, 0, :, 0]
            alone = np.kron(np.kron(np.eye(shape[0]), found[wire]), np.eye(shape[2]))
            if abs(image - alone).max() > ROUNDING:
                return None
    return found


def _reading(wire: int, observable: np.ndarray) -> Step:
    """The gate after which Z reads the observable."""
    return Step(np.linalg.eigh(-observable)[1].conj().T, (wire,))
