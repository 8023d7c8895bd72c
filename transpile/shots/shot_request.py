"""What the sampler asks the compiler for."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Literal, NamedTuple

import cirq

from transpile.constructions.short_carry import Displacement, displacements_of
from transpile.ir.axes import Axes
from transpile.loading import loader_called
from transpile.loading.base import Targets

# "given": a simulator is handed the state. "amplitudes": gates load any state. Circuits: each
# loads one state, on `cirq.LineQubit.range(n)`.
Load = Literal["given", "amplitudes"] | Sequence[cirq.AbstractCircuit]


class Downstream(NamedTuple):
    """A unitary circuit on `cirq.LineQubit.range(width)`, and the wires to measure after it."""

    circuit: cirq.AbstractCircuit
    width: int
    measured: Sequence[int]

    def measured_axes(self, axes: Axes) -> Axes:
        """The register's axes if it is measured as it stands, and otherwise one of all bits."""
        return axes if list(self.measured) == list(range(sum(axes))) else (len(self.measured),)


@dataclasses.dataclass(frozen=True, eq=False)
class ShotRequest:
    """A whole shot.

    Attributes:
        targets: The states that the register starts in.
        load: How it gets them.
        loaders: For amplitudes, the names of the loaders to choose from.
        window: The displacements, or None to leave the shift out since the states have it already.
        downstream: A circuit to run after the shift.
        basis: `time`, `frequency` or `pauli`.
        postselect: Whether to measure the ancillas too.
        noisy: Whether the shots suffer noise, so that a longer search for qubits pays.
        comfortable_qubits: Without `max_qubits`, take more qubits than this only where needed.
        axes: The bits of each of the register's axes.
        is_folded: Whether the states have their time shifts already, so that only `Z^z` is left.
        may_roll: Whether the states may be loaded rolled, since the host rolls the outcomes back.
        flips_readout: Whether each measured qubit gets a slot for an X gate at its end.
    """

    targets: Targets
    load: Load
    loaders: Sequence[str]
    window: Sequence[Displacement] | None
    downstream: Downstream | None
    basis: str
    postselect: bool
    noisy: bool
    comfortable_qubits: int | None
    axes: Axes
    is_folded: bool = False
    may_roll: bool = False
    flips_readout: bool = False

    displacements_of = staticmethod(displacements_of)

    @staticmethod
    def needs_fits(loader: str) -> bool:
        return loader_called(loader).is_fitted

    @property
    def n(self) -> int:
        return self.targets.states.shape[1].bit_length() - 1
