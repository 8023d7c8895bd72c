"""Fits a brickwork to many states: from which starts, how often, and with what kept for reuse."""

from __future__ import annotations

import collections
import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse.csgraph

from transpile.loading.brickwork import Brickwork, infidelity

# A fit counts as exact below this infidelity. It usually ends a million times lower.
EXACT = 1e-8
# Past this size of a Jacobian, one fit takes minutes. It admits exact fits up to n = 9.
MOST_WORK = 1_800_000
_EXACT_TRIES, _SHALLOW_TRIES, _ALIKE = 4, 6, 1.25
# Enough to tell a depth that serves from one that does not. A full fit does better still.
_HASTY_STEPS = 14
_CACHED_BYTES = 2**27
# A fit starts from that of a state with at least this overlap, such as the same signal shifted.
_SIMILAR, _COMPARED_AT_ONCE = 0.7, 512
# Another start is tried if the infidelity is above these multiples of the resolution, and of the
# neighbour's own.
_RESTART_ABOVE, _WORSE_THAN_A_NEIGHBOUR = 20, 2.0


class FitTask(NamedTuple):
    """One fit. It can be sent to another process, and gives the same gates there.

    Attributes:
        brickwork: The structure.
        state: The state to reach.
        is_hasty: Whether a few steps will do.
        resolution: A gain in fidelity that is not worth a longer search.
        neighbour: The gates for a similar state, to start from, and their own infidelity.
    """

    brickwork: Brickwork
    state: np.ndarray
    is_hasty: bool = False
    resolution: float = 0.0
    neighbour: tuple[np.ndarray, float] | None = None

    def key(self) -> str:
        """The same for tasks that give the same gates."""
        digest = hashlib.sha256(repr((self.brickwork, self.is_hasty, self.resolution)).encode())
        for array in (self.state, *(self.neighbour or ())[:1]):
            digest.update(np.asarray(array, complex).tobytes())
        return digest.hexdigest()

    def run(self) -> np.ndarray:
        return _fit_one(self)


# Runs each task, perhaps on workers, and gives the results in the same order.
FitRunner = Callable[[Sequence[FitTask]], Iterable[np.ndarray]]

_fitted: collections.OrderedDict[str, np.ndarray] = collections.OrderedDict()


def fit_here(tasks: Sequence[FitTask]) -> Iterable[np.ndarray]:
    return map(FitTask.run, tasks)


def fit_all(
    brickwork: Brickwork,
    states: np.ndarray,
    run: FitRunner = fit_here,
    *,
    is_hasty: bool = False,
    resolution: float = 0.0,
) -> np.ndarray:
    """Returns `[state, layer, qubit, 2, 2]`. Recent fits are reused, as for a second basis."""
    gates = np.empty((len(states), brickwork.depth + 1, brickwork.n, 2, 2), dtype=complex)

    def task(index: int, near: int | None) -> FitTask:
        own = FitTask(brickwork, states[index], is_hasty, resolution)
        if near is None:
            return own
        error = infidelity(brickwork.state(gates[near]), states[near])
        return own._replace(neighbour=(gates[near], error))

    for wave in _waves(states):
        gates[list(wave)] = _remembered([task(*pair) for pair in wave.items()], run)
    return gates


def _waves(states: np.ndarray) -> list[dict[int, int | None]]:
    """For each round of fits, each of its states with the one that it starts from, if any."""
    waves: list[dict[int, int | None]] = []
    for first in range(0, len(states), _COMPARED_AT_ONCE):
        group = states[first : first + _COMPARED_AT_ONCE]
        overlaps = (abs(group.conj() @ group.T) ** 2).round(9)
        links = np.where(overlaps > _SIMILAR, 2 - overlaps, 0)
        tree = scipy.sparse.csgraph.minimum_spanning_tree(links)
        _, labels = scipy.sparse.csgraph.connected_components(tree, directed=False)
        for root in np.unique(labels, return_index=True)[1].tolist():
            order, parents = scipy.sparse.csgraph.breadth_first_order(tree, root, directed=False)
            depths = {root: 0}
            for index in order.tolist():
                depth = depths.setdefault(index, depths.get(parents[index], 0) + 1)
                waves += [{}] * (depth == len(waves))
                waves[depth][first + index] = first + int(parents[index]) if depth else None
    return waves


def _remembered(tasks: Sequence[FitTask], run: FitRunner) -> list[np.ndarray]:
    keys = [task.key() for task in tasks]
    found = {key: _fitted[key] for key in keys if key in _fitted}
    missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in found}
    if missing:
        found |= zip(missing, run(list(missing.values())), strict=True)
        _fitted.update(found)
        excess = sum(gates.nbytes for gates in _fitted.values()) - _CACHED_BYTES
        while excess > 0:
            excess -= _fitted.popitem(last=False)[1].nbytes
    return [found[key] for key in keys]


def _fit_one(task: FitTask) -> np.ndarray:
    """Returns the best gates found. The caller must check how good they are."""
    brickwork, state = task.brickwork, task.state
    if task.is_hasty:
        return brickwork.fit(state, brickwork.first_guess(0, 0.3), most_steps=_HASTY_STEPS)
    is_exact = brickwork.depth >= Brickwork.for_any_state(brickwork.n, brickwork.gateset).depth
    enough = EXACT / 1e4 if is_exact else max(EXACT, _RESTART_ABOVE * task.resolution)
    fits: list[tuple[float, np.ndarray]] = []
    for gates in _attempts(task, is_exact):
        fits.append((infidelity(brickwork.state(gates), state), gates))
        if task.neighbour and not is_exact:
            enough = max(enough, _WORSE_THAN_A_NEIGHBOUR * task.neighbour[1])
        errors = [error for error, _ in fits]
        # Two starts that end alike suggest that a third would too.
        is_smooth = len(fits) > 1 and not is_exact and max(errors) < _ALIKE * min(errors)
        if errors[-1] <= enough or is_smooth:
            break
    return min(fits, key=lambda fit: fit[0])[1]


def _attempts(task: FitTask, is_exact: bool) -> Iterator[np.ndarray]:
    brickwork, state = task.brickwork, task.state
    resolution = 0.0 if is_exact else task.resolution
    if task.neighbour:
        yield brickwork.fit(state, task.neighbour[0], resolution=resolution)
    if is_exact:
        # With parameters to spare, nearly every start leads to the state itself.
        yield from (brickwork.fit(state, brickwork.first_guess(k, 1)) for k in range(_EXACT_TRIES))
        return
    yield brickwork.fit(state, brickwork.first_guess(0, 0.3), resolution=resolution)
    if 0 < brickwork.depth <= 2 * brickwork.n:
        # A shallow fit has poor local minima. Growing it layer by layer finds other ones.
        grown = None
        for depth in filter(lambda d: d > 0, range(brickwork.depth - 4, brickwork.depth + 1, 2)):
            part = Brickwork(brickwork.n, depth, brickwork.gateset)
            grown = part.fit(state, part.first_guess(1, 0.3, grown), resolution=resolution)
        yield np.asarray(grown)
        for seed in range(2, 2 if task.neighbour else _SHALLOW_TRIES):
            yield brickwork.fit(state, brickwork.first_guess(seed, 0.5), resolution=resolution)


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
