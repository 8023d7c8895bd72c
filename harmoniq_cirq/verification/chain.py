"""A matrix product state in quimb, on which gates bring their wires together."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from harmoniq_cirq._extras import import_extra
from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.steps import Step

# Each split drops at most this weight. A bond is never cut to a size: a large one ends the run.
_DROPPED = 1e-20
_SPLIT: dict[str, Any] = {"cutoff": _DROPPED, "cutoff_mode": "rsum2", "max_bond": None}
# So many splits move the state by 1e-5 at the worst, a third of the distance that is negligible.
_MOST_SPLITS = 100_000
_LARGEST_BOND = 256
_SPLIT_SECONDS, _SQUARE_SECONDS, _CUBE_SECONDS = 4e-4, 8e-7, 6e-9

# The wires along a chain, and their arrays with the axes left, right and qubit.
Sites = tuple[list[int], list[np.ndarray]]


class Chain:
    """A wire leaves its place only for its gates, since a scrambled order needs large bonds."""

    def __init__(self, sites: Sites, budget: Budget) -> None:
        try:
            self._quimb = import_extra("quimb.tensor", "verify", "A circuit of this width")
        except ImportError as error:
            raise UndecidedError(str(error)) from error
        wires, arrays = list(sites[0]), list(sites[1])
        arrays[-1] = arrays[-1][:, 0]
        arrays[0] = arrays[0][0]
        self._state = self._quimb.MatrixProductState(arrays, shape="lrp")
        self._info: dict[str, Any] = {"cur_orthog": None}
        self._wires, self._place = wires, {wire: k for k, wire in enumerate(wires)}
        self._away: set[int] = set()
        self._budget, self._splits = budget, 0

    def apply(self, step: Step, next_wires: Collection[int]) -> None:
        """Takes a step without controls. Wires that the next one needs stay where they are."""
        self._gather(step.targets, next_wires)
        sites = list(map(self._wires.index, step.targets))
        if len(sites) == 1:
            self._state.gate_(step.matrix, sites[0], contract=True)
        elif len(sites) == 2:
            self._state.gate_with_auto_swap_(step.matrix, sites, info=self._info, **_SPLIT)
            self._count_split(min(sites))
        else:
            self._apply_wide(step.matrix, sites)
        for wire in sorted(self._away.difference(next_wires)):
            self._send_home(wire)

    def move(self, wire: int, site: int) -> None:
        while (here := self._wires.index(wire)) != site:
            left, absorb = (here, "right") if here < site else (here - 1, "left")
            self._state.swap_sites_with_compress_(
                left, left + 1, info=self._info, absorb=absorb, **_SPLIT
            )
            self._wires[left : left + 2] = self._wires[left + 1], self._wires[left]
            self._count_split(left)

    def sites(self) -> Sites:
        self._state.permute_arrays("lrp")
        arrays = [self._state[site].data for site in range(len(self._wires))]
        arrays[0] = arrays[0][None]
        arrays[-1] = arrays[-1][:, None]
        return list(self._wires), arrays

    def _gather(self, wires: Sequence[int], next_wires: Collection[int]) -> None:
        anchor = min(wires, key=lambda wire: (wire in self._away, wire in next_wires))
        site = self._wires.index(anchor)
        nearest_first = sorted(wires, key=lambda wire: abs(self._wires.index(wire) - site))
        low = high = site
        for wire in nearest_first[1:]:
            here = self._wires.index(wire)
            low, high = (low - 1, high) if here < low else (low, high + 1)
            if not low <= here <= high:
                self._away.add(wire)
                self.move(wire, low if here < low else high)

    def _send_home(self, wire: int) -> None:
        others = [other for other in self._wires if other != wire]
        before = (
            site
            for site, other in enumerate(others, 1)
            if other not in self._away and self._place[other] < self._place[wire]
        )
        self.move(wire, max(before, default=0))
        self._away.remove(wire)

    def _apply_wide(self, matrix: np.ndarray, sites: list[int]) -> None:
        self._budget.spend(_CUBE_SECONDS * len(matrix) ** 3)
        gate = self._quimb.MatrixProductOperator.from_dense(
            matrix, dims=2, sites=sites, L=len(self._wires), cutoff=1e-13, cutoff_mode="abs"
        )
        # The gate's own bonds multiply the state's before they are split.
        bond = gate.max_bond() * max(max(self._state[site].shape) for site in sites)
        if bond > 4 * _LARGEST_BOND:
            raise _too_entangled()
        self._budget.spend(len(sites) * (2 * _SPLIT_SECONDS + _CUBE_SECONDS * bond**3 / 4))
        self._state.gate_with_submpo_(gate, where=sites, info=self._info, **_SPLIT)
        for site in sorted(sites)[:-1]:
            self._count_split(site)

    def _count_split(self, site: int) -> None:
        bond = max(*self._state[site].shape, *self._state[site + 1].shape)
        self._splits += 1
        if bond > _LARGEST_BOND or self._splits > _MOST_SPLITS:
            raise _too_entangled()
        self._budget.spend(_SPLIT_SECONDS + _SQUARE_SECONDS * bond**2 + _CUBE_SECONDS * bond**3)


def _too_entangled() -> UndecidedError:
    return UndecidedError(
        "The state is too entangled to follow at this width. Verify a smaller instance of the "
        "circuit, or its parts."
    )
