"""What the compiler asks of a loader."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.program import Program
from transpile.loading.fitting import MOST_WORK, FitRunner, fit_here


@dataclasses.dataclass(frozen=True, eq=False)
class Targets:
    """The states to load, and the means to fit gates to them.

    Attributes:
        states: Unit vectors in rows. One of weight 0 may be all zeros, and is never loaded.
        weights: Their probabilities.
        run_fits: Runs the fits.
        most_work: The largest `Brickwork.work` to take on.
        rough_limit: If a rough guess will do, from one state and a few short fits, the most
            infidelity that is of interest.
        resolution: A gain in fidelity that is not worth a longer fit.
    """

    states: np.ndarray
    weights: np.ndarray
    run_fits: FitRunner = fit_here
    most_work: int = MOST_WORK
    rough_limit: float | None = None
    resolution: float = 0.0

    def typical(self, count: int) -> np.ndarray:
        """Some of the states, evenly spaced in probability so that their plain mean is fair."""
        marks = (np.arange(count) + 0.5) / count
        return self.states[np.searchsorted(np.cumsum(self.weights), marks)]


class LoadSite(NamedTuple):
    """A loader must fill the shift's inputs, on the qubits `taken` and up to `spare` others."""

    chip: Chip
    shift: Block
    taken: Collection[int]
    spare: int


class Loader(abc.ABC):
    """One circuit that loads any state from |0...0>, by the gates that fill its slots.

    The defaults describe an exact loader that works those gates out by formula.
    """

    # Whether it loads along `shift.path`, which is then best placed with that in mind.
    uses_path = False
    # Whether it spends time on each state before the run, which a perfect simulator does not repay.
    is_fitted = False

    @property
    def scrambles(self) -> bool:
        """Whether it passes through highly entangled states, however simple its target is."""
        return False

    @classmethod
    @abc.abstractmethod
    def plans(cls, site: LoadSite, targets: Targets, *, exact: bool) -> Iterator[Self]:
        """Yields ever longer circuits to choose from. Unless `exact`, they may be approximate."""

    @abc.abstractmethod
    def program(self) -> Program:
        """Returns the gates, on the chip's qubit numbers."""

    def moved_to(self, site: LoadSite, targets: Targets) -> Self:
        """The same circuit before another shift."""
        return next(self.plans(site, targets, exact=True))

    def guess_infidelity(self, targets: Targets) -> Iterator[float]:
        """Yields ever better and costlier guesses of its mean infidelity, the first ones low."""
        return iter(())

    def prepared_for(self, targets: Targets) -> tuple[Self, np.ndarray] | None:
        """Returns the loader ready to run and the states that it gives, or None if it fails."""
        return self, targets.states

    @abc.abstractmethod
    def slots(self, states: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Returns the slots' matrices for states, which are these rows of its targets."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Returns what a run file stores of it."""

    @classmethod
    @abc.abstractmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        """Reads what `to_dict` wrote."""
