"""Estimates a scheduled circuit's state fidelity from the chip's errors."""

from __future__ import annotations

import collections
import dataclasses
import itertools
import math
from collections.abc import Collection

from transpile.block import Block
from transpile.calibration import PairErrors, QubitErrors
from transpile.chip import Chip
from transpile.schedule import Schedule, schedule

# Not every Pauli error changes the state: one in three leaves a lone qubit as it was, and none
# spares a fully entangled one. These shares are fitted to Cirq's noise models in
# benchmarks/fidelity.py.
_HARMFUL_DECAY = 0.9
_HARMFUL_GATE_ERRORS = 0.82


@dataclasses.dataclass(frozen=True)
class Usage:
    """How hard a circuit works each wire and each pair of wires."""

    live_ns: dict[int, float]
    pulses: collections.Counter[int]
    pair_gates: collections.Counter[frozenset[int]]
    measured: Collection[int]
    duration_ns: float

    @classmethod
    def of(cls, layers: Schedule, chip: Chip, measured: Collection[int]) -> Usage:
        pulsed = layers.pulsed_wires()
        lengths = [chip.single_ns * bool(wires) + chip.pair_ns for wires in pulsed]
        starts = [0.0, *itertools.accumulate(lengths)]
        return cls(
            {w: starts[b + 1] - chip.pair_ns - starts[a] for w, (a, b) in layers.live.items()},
            collections.Counter(itertools.chain.from_iterable(pulsed)),
            collections.Counter(frozenset(pair) for layer in layers.pairs for pair in layer),
            measured,
            starts[-1] - chip.pair_ns,
        )

    @classmethod
    def of_block(cls, block: Block, chip: Chip) -> Usage:
        layers = schedule(block.program, chip.gateset, block.inputs, block.outputs)
        return cls.of(layers, chip, block.outputs)

    # Each loss is minus the logarithm of a fidelity, so that placement can add them up.

    def pulse_loss(self, wire: int, qubit: QubitErrors) -> float:
        return _HARMFUL_GATE_ERRORS * self.pulses[wire] * _loss(qubit.gate)

    def idle_loss(self, wire: int, qubit: QubitErrors) -> float:
        return _HARMFUL_DECAY * self.live_ns.get(wire, 0) * qubit.decay_per_ns

    def readout_loss(self, wire: int, qubit: QubitErrors) -> float:
        return _loss(qubit.readout) if wire in self.measured else 0.0

    def wire_loss(self, wire: int, qubit: QubitErrors) -> float:
        parts = (self.pulse_loss, self.idle_loss, self.readout_loss)
        return sum(part(wire, qubit) for part in parts)


def pair_loss(gates: int, pair: PairErrors) -> float:
    return _HARMFUL_GATE_ERRORS * gates * _loss(pair.random + pair.coherent)


def _loss(error: float) -> float:
    return -math.log1p(-min(error, 1 - 1e-9))


def fidelities(usage: Usage, chip: Chip, bits: int) -> dict[str, float]:
    """Returns the report's fidelities for a state of `bits` qubits, on the chip's own numbers."""
    wires = [(wire, chip.errors[wire]) for wire in usage.live_ns]
    gates = sum(usage.pulse_loss(*wire) for wire in wires)
    gates += sum(pair_loss(count, chip.pairs[a][b]) for (a, b), count in usage.pair_gates.items())
    idle = sum(usage.idle_loss(*wire) for wire in wires)
    # A fully scrambled register still overlaps the right state a little.
    floor = 2.0**-bits
    return {
        "fidelity": floor + (1 - floor) * math.exp(-gates - idle),
        "gate_fidelity": math.exp(-gates),
        "idle_fidelity": math.exp(-idle),
        "readout_fidelity": math.exp(-sum(usage.readout_loss(*wire) for wire in wires)),
    }
