"""Loads a state by a shallow brickwork, whose one-qubit gates are fitted to that state."""

from __future__ import annotations

import base64
import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from transpile.ir.block import Block
from transpile.ir.one_qubit import Slot, phased_xz_exponents, phased_xz_matrix
from transpile.ir.program import Joint, Program, Single, inverse
from transpile.loading.base import Loader, LoadSite, Targets
from transpile.loading.brickwork import Brickwork, infidelity
from transpile.loading.fitting import fit_all, fit_exactly
from transpile.native.synthesis import NATIVE_MATRICES

# How many states show which depth is best, before all are fitted.
_PILOTS = 4
# About what noise takes of the fidelity in each layer of a loader on today's chips.
_LOSS_OF_A_LAYER = 0.01


@dataclasses.dataclass(frozen=True, eq=False)
class FittedLoader(Loader):
    """A brickwork on a path, after which the bits move to where the shift wants them.

    Attributes:
        brickwork: The structure.
        exact: Whether every state must be reached.
        path: The wires.
        bits: Which bit each of them gets, with 0 the most significant.
        moves: The gates after the brickwork.
        exponents: Once it is fitted, `[state, gate]` -> the `x, z, a` of a `cirq.PhasedXZGate`.
    """

    uses_path = is_fitted = True

    brickwork: Brickwork
    exact: bool = True
    path: Sequence[int] = ()
    bits: Sequence[int] = ()
    moves: Program = dataclasses.field(default_factory=list)
    exponents: np.ndarray = dataclasses.field(default_factory=lambda: np.empty((0, 0, 3)))

    @property
    def scrambles(self) -> bool:
        return self.exact

    @classmethod
    def plans(cls, site: LoadSite, targets: Targets, *, exact: bool) -> Iterator[Self]:
        return cls.on_path(site.shift, site.chip.gateset, targets, exact)

    @classmethod
    def on_path(cls, shift: Block, gateset: str, targets: Targets, exact: bool) -> Iterator[Self]:
        """The `plans`, which need to know nothing of the chip but its gate."""
        n = len(shift.inputs)
        bits = _bits_on(shift)
        enough = Brickwork.for_any_state(n, gateset)
        shallow = _depths() if targets.rough_limit is None else _rough_errors(enough, targets)
        depths = () if exact else itertools.takewhile(lambda d: d < enough.depth, shallow)
        for depth in itertools.chain(depths, [enough.depth]):
            brickwork = dataclasses.replace(enough, depth=depth)
            if brickwork.work <= targets.most_work:
                yield cls(brickwork, brickwork == enough, shift.path, bits, inverse(shift.gather))

    def moved_to(self, site: LoadSite, targets: Targets) -> Self:
        shift = site.shift
        return dataclasses.replace(
            self, path=shift.path, bits=_bits_on(shift), moves=inverse(shift.gather)
        )

    def program(self) -> Program:
        brickwork, path = self.brickwork, self.path
        native = NATIVE_MATRICES[brickwork.gateset]
        program: Program = []
        for layer in range(brickwork.depth + 1):
            pairs = brickwork.pairs(layer) if layer else ()
            program += [Joint(path[qubit], path[qubit + 1], native) for qubit in pairs]
            program += [
                Single(path[q], Slot(_slot_name(layer, q))) for q in brickwork.turned(layer)
            ]
        return program + self.moves

    def guess_infidelity(self, targets: Targets) -> Iterator[float]:
        if self.exact:
            return
        if targets.rough_limit is not None:
            yield _rough_errors(self.brickwork, targets)[self.brickwork.depth]
            return
        pilots = targets.typical(_PILOTS)

        def mean_error(states: np.ndarray) -> float:
            fits = fit_all(self.brickwork, states, targets.run_fits, resolution=targets.resolution)
            return float(np.mean(list(map(infidelity, map(self.brickwork.state, fits), states))))

        yield mean_error(pilots[:1]) / 2
        # Bits in their own order fit best, and those fits serve every shift.
        yield mean_error(pilots)
        yield mean_error(_reordered(pilots, self.bits))

    def prepared_for(self, targets: Targets) -> tuple[Self, np.ndarray] | None:
        drawn = targets.weights > 0
        states, brickwork = _reordered(targets.states[drawn], self.bits), self.brickwork
        if not self.exact:
            gates = fit_all(brickwork, states, targets.run_fits, resolution=targets.resolution)
        elif found := fit_exactly(brickwork, states, targets.run_fits):
            brickwork, gates = found
        else:
            return None
        free = brickwork.free_gates()
        exponents = np.zeros((len(drawn), free.sum(), 3))
        exponents[drawn] = np.stack(phased_xz_exponents(gates[:, free]), axis=-1)
        # The states are worked out from the stored numbers, since those are what will be sent.
        gates[:, free] = phased_xz_matrix(*np.moveaxis(exponents[drawn], -1, 0))
        loaded = np.zeros(targets.states.shape, dtype=complex)
        loaded[drawn] = _reordered(
            np.array(list(map(brickwork.state, gates))), np.argsort(self.bits)
        )
        return dataclasses.replace(self, brickwork=brickwork, exponents=exponents), loaded

    def slots(self, states: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        matrices = phased_xz_matrix(*self.exponents[rows].T)
        names = itertools.starmap(_slot_name, np.argwhere(self.brickwork.free_gates()))
        return dict(zip(names, matrices, strict=True))

    def to_dict(self) -> dict[str, Any]:
        data = base64.b64encode(self.exponents.astype("<f8").tobytes()).decode()
        return dataclasses.asdict(self.brickwork) | {"exponents": data}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        """The circuit is stored beside it, so only the slots' gates are needed."""
        brickwork = Brickwork(fields["n"], fields["depth"], fields["gateset"])
        numbers = np.frombuffer(base64.b64decode(fields["exponents"]), "<f8")
        return cls(brickwork, exponents=numbers.reshape(-1, brickwork.free_gates().sum(), 3))


def no_fit_message(n: int, tolerance: float) -> str:
    return (
        f"No fitted loader was found within a tolerance of {tolerance:g} at n = {n}. Exact fits "
        "are made up to n = 9, and shallow ones up to n = 12. Raise the tolerance, or use loader "
        "'multiplexer'."
    )


def _bits_on(shift: Block) -> Sequence[int]:
    """Which bit each wire of a shift's path must get."""
    return range(len(shift.path)) if shift.gather else [*map(shift.inputs.index, shift.path)]


def _depths() -> Iterator[int]:
    """Every other depth at first, and then steps of about a tenth."""
    depth = 0
    while True:
        yield depth
        depth += 2 * max(depth // 16, 1)


def _rough_errors(brickwork: Brickwork, targets: Targets) -> dict[int, float]:
    """The infidelity at each even depth within the rough limit, from short fits at a few."""
    limit, pilot = targets.rough_limit or 0, targets.typical(1)
    deepest = Brickwork.for_any_state(brickwork.n, brickwork.gateset).depth
    errors: dict[int, float] = {}
    depth = 4
    while (
        depth < deepest
        and (one := dataclasses.replace(brickwork, depth=depth)).work <= targets.most_work
    ):
        error = infidelity(one.state(fit_all(one, pilot, is_hasty=True)[0]), pilot[0])
        errors[depth] = float(error)
        # Halving so small an error would take more layers than it is worth.
        if errors[depth] < min(_LOSS_OF_A_LAYER * depth, limit / 2):
            break
        depth += min(depth, 8)
    even = range(4, max(errors, default=0) + 1, 2)
    between = {
        depth: float(np.interp(depth, list(errors), list(errors.values()))) for depth in even
    }
    return {depth: error for depth, error in between.items() if error <= limit}


def _slot_name(layer: int, qubit: int) -> str:
    return f"fit{layer}.{qubit}"


def _reordered(states: np.ndarray, bits: Sequence[int] | np.ndarray) -> np.ndarray:
    """The states with bit `bits[k]` in place k."""
    tensor = states.reshape(len(states), *(2,) * len(bits))
    return tensor.transpose(0, *(1 + bit for bit in bits)).reshape(states.shape)
