"""Fits a brickwork to many states: from which starts, how often, and with what kept for reuse."""

from __future__ import annotations

import collections
import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from transpile.loading.brickwork import Brickwork, infidelity

# A fit counts as exact below this infidelity. It usually ends a million times lower.
EXACT = 1e-8
# Past this size of a Jacobian, one fit takes minutes. It admits exact fits up to n = 9.
MOST_WORK = 1_800_000
_EXACT_TRIES = 4
# Enough to tell a depth that serves from one that does not. A full fit does better still.
_HASTY_STEPS = 14
_CACHED_BYTES = 2**27


class FitTask(NamedTuple):
    """One fit. It can be sent to another process, and gives the same gates there."""

    brickwork: Brickwork
    state: np.ndarray
    is_hasty: bool = False

    def key(self) -> Hashable:
        return (
            self.brickwork,
            self.is_hasty,
            hashlib.sha256(self.state.astype(complex).tobytes()).digest(),
        )


# Applies `fit_one` to each task, perhaps on workers, and gives the results in the same order.
FitRunner = Callable[[Sequence[FitTask]], Iterable[np.ndarray]]

_fitted: collections.OrderedDict[Hashable, np.ndarray] = collections.OrderedDict()


def fit_here(tasks: Sequence[FitTask]) -> Iterable[np.ndarray]:
    return map(fit_one, tasks)


def fit_all(
    brickwork: Brickwork, states: np.ndarray, run: FitRunner = fit_here, is_hasty: bool = False
) -> np.ndarray:
    """Returns `[state, layer, qubit, 2, 2]`. Recent fits are reused, as for a second basis."""
    tasks = [FitTask(brickwork, state, is_hasty) for state in states]
    keys = [task.key() for task in tasks]
    found = {key: _fitted[key] for key in keys if key in _fitted}
    missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in found}
    if missing:
        found |= zip(missing, run(list(missing.values())), strict=True)
        _fitted.update(found)
        excess = sum(gates.nbytes for gates in _fitted.values()) - _CACHED_BYTES
        while excess > 0:
            excess -= _fitted.popitem(last=False)[1].nbytes
    return np.array([found[key] for key in keys])


def fit_one(task: FitTask) -> np.ndarray:
    """Returns the best gates found. The caller must check how good they are."""
    brickwork, state, is_hasty = task
    if is_hasty:
        return brickwork.fit(state, 0, spread=0.3, most_steps=_HASTY_STEPS)
    enough = Brickwork.for_any_state(brickwork.n, brickwork.gateset)

    def error(gates: np.ndarray) -> float:
        return infidelity(brickwork.state(gates), state)

    if brickwork.depth >= enough.depth:
        # With parameters to spare, nearly every start leads to the state itself.
        fits = [brickwork.fit(state, 0, spread=1)]
        while error(fits[-1]) > EXACT / 1e4 and len(fits) < _EXACT_TRIES:
            fits.append(brickwork.fit(state, len(fits), spread=1))
    else:
        fits = [brickwork.fit(state, 0, spread=0.3)]
        if brickwork.depth <= 2 * brickwork.n and error(fits[0]) > EXACT:
            # A shallow fit has poor local minima. Growing it layer by layer finds other ones.
            grown = None
            for depth in range(brickwork.depth - 4, brickwork.depth + 1, 2):
                if depth > 0:
                    grown = Brickwork(brickwork.n, depth, brickwork.gateset).fit(
                        state, 1, 0.3, grown
                    )
            fits += [] if grown is None else [grown]
    return min(fits, key=error)


def fit_exactly(
    brickwork: Brickwork, states: np.ndarray, run: FitRunner = fit_here
) -> tuple[Brickwork, np.ndarray] | None:
    """Adds layers until every state is reached. Returns None if a few more do not do it."""
    suspects = states[:0]
    for depth in range(brickwork.depth, brickwork.depth + 5):
        deeper = Brickwork(brickwork.n, depth, brickwork.gateset)
        # The states that failed before go first, so that the others are not fitted in vain.
        for group in (suspects, states):
            gates = fit_all(deeper, group, run)
            errors = [infidelity(deeper.state(g), s) for g, s in zip(gates, group, strict=True)]
            if max(errors, default=0) > EXACT:
                suspects = group[np.array(errors) > EXACT]
                break
        else:
            return deeper, gates
    return None
