"""The gates that load one known state onto wires in |0>, for a state inside a user's circuit."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from transpile.ir.block import Block
from transpile.ir.one_qubit import Slot
from transpile.ir.program import Program, Single, relabel
from transpile.loading.base import Targets
from transpile.loading.brickwork import infidelity
from transpile.loading.fitted import FittedLoader
from transpile.loading.multiplexer import Multiplexer

_ROUNDING = 1e-12


def loading_steps(state: np.ndarray, wires: Sequence[int], gateset: str) -> Program:
    """Loads each factor of the state by itself: by a fit, or past its size by the multiplexer."""
    n = len(wires)
    tensor = state.reshape((2,) * n) / np.linalg.norm(state)
    parts = [*([k] for k in range(n)), *(list(range(k)) for k in range(2, n - 1))]
    ranks = []
    for part in parts if n > 1 else ():
        rows = np.moveaxis(tensor, part, range(len(part))).reshape(1 << len(part), -1)
        left, sizes, right = np.linalg.svd(rows, full_matrices=False)
        ranks.append(int((sizes > _ROUNDING).sum()))
        if ranks[-1] == 1:
            own, rest = ([w for k, w in enumerate(wires) if (k in part) == side] for side in (1, 0))
            return loading_steps(left[:, 0], own, gateset) + loading_steps(right[0], rest, gateset)
    states = tensor.reshape(1, -1)
    fitted = _fitted(states, gateset, may_be_shallow=max(ranks) <= 2) if n > 2 else None
    if fitted is None:
        exact = Multiplexer.all_to_all(n)
        fitted = _filled(exact.program(), exact.slots_and_phases(states)[0])
    return relabel(fitted, wires)


def _fitted(states: np.ndarray, gateset: str, *, may_be_shallow: bool) -> Program | None:
    n = states.shape[1].bit_length() - 1
    path, targets = tuple(range(n)), Targets(states, np.ones(1))
    shallow, exact = (
        FittedLoader.on_path(Block([], path, path, path), gateset, targets, exact)
        for exact in (False, True)
    )
    for plan in itertools.chain(itertools.islice(shallow, 1, n * may_be_shallow), exact):
        found = plan.prepared_for(targets)
        if found and (plan.exact or infidelity(found[1][0], states[0]) < 1e-14):
            return _filled(found[0].program(), found[0].slots(states, np.zeros(1, dtype=int)))
    return None


def _filled(program: Program, slots: Mapping[str, np.ndarray]) -> Program:
    return [
        Single(step.wire, slots[step.factor.name][0])
        if isinstance(step, Single) and isinstance(step.factor, Slot)
        else step
        for step in program
    ]
