"""The gates that load one known state onto wires in |0>, for a state inside a user's circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import cirq
import numpy as np

from transpile.ir.block import Block
from transpile.ir.factors import split_off
from transpile.ir.one_qubit import Slot
from transpile.ir.program import Joint, Program, Single, relabel
from transpile.limits import check_gates
from transpile.loading.base import Targets
from transpile.loading.fitted import FittedLoader
from transpile.loading.multiplexer import Multiplexer

_ROUNDING = 1e-12


def loading_steps(state: np.ndarray, wires: Sequence[int], gateset: str) -> Program:
    """Loads each factor of the state by itself: by a fit, or past its size by the multiplexer."""
    n = len(wires)
    tensor = state.reshape((2,) * n) / np.linalg.norm(state)
    parts = [*([k] for k in range(n)), *(list(range(k)) for k in range(2, n - 1))]
    for part in parts if n > 1 else ():
        if factors := split_off(tensor, part):
            own, rest = ([w for k, w in enumerate(wires) if (k in part) == side] for side in (1, 0))
            return loading_steps(factors[0], own, gateset) + loading_steps(
                factors[1], rest, gateset
            )
    states = tensor.reshape(1, -1)
    steps = _staircase(states, gateset) if n > 3 else None
    if steps is None:
        check_gates(2 * state.size, "Load a shorter state, or write the gates that prepare it.")
    steps = steps or (_fitted(states, gateset) if n > 2 else None)
    if steps is None:
        exact = Multiplexer.all_to_all(n)
        steps = _filled(exact.program(), exact.slots_and_phases(states)[0])
    return relabel(steps, wires)


def _staircase(state: np.ndarray, gateset: str) -> Program | None:
    """Two gates a wire, if one qubit's worth of entanglement crosses each cut, as in GHZ and W."""
    steps: Program = []
    pair = cirq.LineQubit.range(2)
    for wire in range(state.size.bit_length() - 3, 0, -1):
        left, sizes, right = np.linalg.svd(state.reshape(-1, 4), full_matrices=wire == 1)
        if (sizes[2:] > _ROUNDING).any():
            return None
        # The next wire is still in |0>, which saves a gate. Cirq wants that wire first.
        matrix = right.T[[0, 2, 1, 3]]
        gates = cirq.two_qubit_matrix_to_cz_isometry(
            pair[0], pair[1], matrix, clean_operations=False
        )
        steps.insert(0, Joint(wire + 1, wire, cirq.Circuit(gates).unitary(pair)))
        state = left[:, :2] * sizes[:2]
    return loading_steps(state, (0, 1), gateset) + steps


def _fitted(states: np.ndarray, gateset: str) -> Program | None:
    n = states.shape[1].bit_length() - 1
    path, targets = tuple(range(n)), Targets(states, np.ones(1))
    for plan in FittedLoader.on_path(Block([], path, path, path), gateset, targets, exact=True):
        if found := plan.prepared_for(targets):
            return _filled(found[0].program(), found[0].slots(states, np.zeros(1, dtype=int)))
    return None


def _filled(program: Program, slots: Mapping[str, np.ndarray]) -> Program:
    return [
        Single(step.wire, slots[step.factor.name][0])
        if isinstance(step, Single) and isinstance(step.factor, Slot)
        else step
        for step in program
    ]
