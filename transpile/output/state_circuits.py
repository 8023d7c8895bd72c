"""Loaders as plain Cirq circuits on a user's qubits, with their global phase."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cirq
import numpy as np

from transpile.ir.block import Block
from transpile.ir.one_qubit import Slot, phased_xz_exponents, phased_xz_matrix
from transpile.ir.program import Pair, Single
from transpile.loading.base import Targets
from transpile.loading.brickwork import infidelity
from transpile.loading.fitted import FittedLoader, no_fit_message
from transpile.loading.fitting import EXACT
from transpile.loading.multiplexer import Multiplexer


class MultiplexerCircuit:
    """The multiplexer with all pairs coupled. Its symbols' names begin with `prefix`."""

    def __init__(self, qubits: Sequence[cirq.Qid], prefix: str) -> None:
        self._qubits, self._prefix = qubits, prefix
        self._loader = Multiplexer.all_to_all(len(qubits))

    def values(self, states: np.ndarray) -> dict[str, np.ndarray]:
        """Each symbol's value for each of these unit vectors."""
        slots, phases = self._loader.slots_and_phases(states)
        matrices = np.stack(list(slots.values()))
        x, z, a = phased_xz_exponents(matrices)
        # A PhasedXZGate is its slot's matrix only up to a phase.
        lost = np.einsum("gsij,gsij->gs", phased_xz_matrix(x, z, a).conj(), matrices)
        values = {f"{self._prefix}_phase": -2 * np.angle(phases * (lost / 2).prod(axis=0)) / np.pi}
        for name, *exponents in zip(slots, x, z, a, strict=True):
            values |= dict(zip(self._symbols(name), exponents, strict=True))
        return values

    def _symbols(self, slot: str) -> list[str]:
        return [f"{self._prefix}{slot.removeprefix('load').replace('.', '_')}_{k}" for k in "xza"]

    def build(self, value_of: Callable[[str], Any]) -> cirq.Circuit:
        """`value_of` gives a symbol or a number for each name."""
        # On |0> this rotation is a global phase.
        phase = cirq.ZPowGate(exponent=value_of(f"{self._prefix}_phase"), global_shift=-0.5)
        operations = [phase.on(self._qubits[0])]
        for step in self._loader.program():
            if isinstance(step, Pair):
                operations.append(cirq.CZ(self._qubits[step.a], self._qubits[step.b]))
            else:
                assert isinstance(step, Single)
                assert isinstance(step.factor, Slot)
                x, z, a = map(value_of, self._symbols(step.factor.name))
                gate = cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)
                operations.append(gate.on(self._qubits[step.wire]))
        return cirq.Circuit(operations)


def fitted_circuit(state: np.ndarray, path: Sequence[cirq.Qid], tolerance: float) -> cirq.Circuit:
    """Returns the shallowest brickwork of CZ found to give the state within the tolerance."""
    targets, wires = Targets(state[None], np.ones(1)), tuple(range(len(path)))
    for plan in FittedLoader.on_path(Block([], wires, wires, wires), "cz", targets, not tolerance):
        found = plan.prepared_for(targets)
        if found and infidelity(found[1][0], state) <= max(tolerance, EXACT):
            break
    else:
        raise ValueError(no_fit_message(len(path), tolerance))
    loader, (loaded,) = found
    exponents = iter(loader.exponents[0].tolist())
    # On |0> this rotation is the global phase that the fit leaves open.
    phase = cirq.rz(-2 * float(np.angle(np.vdot(loaded, state))))
    circuit = cirq.Circuit(cirq.Moment(phase.on(path[0])))
    for layer in range(loader.brickwork.depth + 1):
        if layer:
            circuit += cirq.Moment(cirq.CZ(*path[q : q + 2]) for q in loader.brickwork.pairs(layer))
        circuit += cirq.Moment(
            cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a).on(path[qubit])
            for qubit, (x, z, a) in zip(loader.brickwork.turned(layer), exponents, strict=False)
        )
    return circuit
