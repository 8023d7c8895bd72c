"""Estimates a scheduled circuit's state fidelity from the chip's errors.

Each error is a small chance of a Pauli operator, but not each one changes the state. One in three
leaves a lone qubit as it was, none spares a fully entangled one, and an ancilla that is mostly |0>
hardly notices decay. So errors are added up by kind, and each kind counts with its own share.
"""

from __future__ import annotations

import collections
import dataclasses
import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.native.lowering import to_native
from transpile.native.schedule import Schedule, schedule

# For each kind of error, the share that does harm to an entangled state and to a product state.
# benchmarks/estimate.py fits these to Cirq's noise models, and judges them on other cases. A
# share passes 1 where coherent errors add up. Data is "carried" in a circuit that has carries.
HARMFUL_SHARES = {
    "gates": (0.99, 0.94),
    "ancilla gates": (1.06, 1.10),
    "data decay": (0.98, 0.87),
    "carried data decay": (0.93, 0.56),
    "resting ancilla decay": (0.10, 0.10),
    "ancilla decay": (0.74, 0.79),
    "large carry decay": (0.81, 0.81),
    "waiting relaxation": (1.0, 0.5),
    "waiting dephasing": (1.0, 1.0),
}


@dataclasses.dataclass(frozen=True)
class Usage:
    """How hard a circuit works each wire and each pair of wires.

    Attributes:
        live_ns: For each wire, how long it is not sure to be |0>.
        waiting_ns: The part of that before its first two-qubit gate and after its last.
        ancilla_ns: The part in which it serves as an ancilla.
        resting_ns: The part of that in which it only keeps a carry, with no gates.
        pulses: Each wire's physical one-qubit gates.
        pair_gates: Each pair's two-qubit gates.
        ancilla_gates: Those of them that act on an ancilla.
        measured: The wires that are read.
        duration_ns: How long the circuit takes.
        purity: The mean squared length of the register's Bloch vectors, which is 1 for a product
            state and near 0 for a random one.
        carrying: 0 for a small shift, whose carries are mostly |0>, and 1 for a random one.
        extra_gates: What each pair loses because coherent errors add up, in gates' worth.
    """

    live_ns: dict[int, float]
    waiting_ns: dict[int, float]
    ancilla_ns: dict[int, float]
    resting_ns: dict[int, float]
    pulses: collections.Counter[int]
    pair_gates: collections.Counter[frozenset[int]]
    ancilla_gates: dict[frozenset[int], int]
    measured: Collection[int]
    duration_ns: float
    purity: float = 1.0
    carrying: float = 0.0
    extra_gates: Mapping[frozenset[int], float] = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, block: Block, layers: Schedule, chip: Chip, measured: Collection[int]) -> Usage:
        starts, ends = layers.times(chip.single_ns, chip.pair_ns)
        timed = [(w, k) for k, layer in enumerate(layers.pairs) for pair in layer for w in pair]
        first = {wire: ends[k] for wire, k in dict(reversed(timed)).items()}
        last = {wire: starts[k + 1] for wire, k in dict(timed).items()}
        live = {wire: ends[b] - starts[a] for wire, (a, b) in layers.live.items()}
        pairs = collections.Counter(map(frozenset, itertools.chain.from_iterable(layers.pairs)))
        gates = collections.Counter(wire for wire, _ in timed if wire in block.ancillas)
        ancillas, layer_ns = block.ancillas, chip.single_ns + chip.pair_ns
        return cls(
            live,
            {w: 0 if w in ancillas else live[w] - last.get(w, 0) + first.get(w, 0) for w in live},
            {wire: live[wire] for wire in ancillas},
            {wire: max(live[wire] - layer_ns * gates[wire], 0) for wire in ancillas},
            collections.Counter(itertools.chain.from_iterable(layers.pulsed_wires)),
            pairs,
            {pair: count for pair, count in pairs.items() if not pair.isdisjoint(ancillas)},
            measured,
            ends[-1],
            1 - len(block.scrambled) / max(len(live), 1),
        )

    @classmethod
    def of_block(cls, block: Block, chip: Chip) -> Usage:
        native = to_native(block.program, chip.gateset)
        layers = schedule(native, chip.gateset, block.inputs, block.outputs)
        return cls.of(block, layers, chip, block.outputs)

    @classmethod
    def roughly(
        cls,
        wires: Iterable[int],
        pairs: Iterable[Iterable[int]],
        depth: int,
        outputs: Collection[int],
        chip: Chip,
    ) -> Usage:
        """Enough to place a block without scheduling it. `pairs` has an entry for each gate."""
        gates = collections.Counter(map(frozenset, pairs))
        pulses: collections.Counter[int] = collections.Counter()
        for pair, count in gates.items():
            for wire in pair:
                pulses[wire] += count
        duration = depth * (chip.single_ns + chip.pair_ns) + chip.single_ns
        live = dict.fromkeys(wires, duration)
        return cls(live, {}, {}, {}, pulses, gates, {}, outputs, duration)

    def around(self, shift: Usage, purity: float, carrying: float) -> Usage:
        """For a whole shot, in which wires are ancillas only during its shift."""
        ancilla_ns = {w: min(ns, self.live_ns[w]) for w, ns in shift.ancilla_ns.items()}
        resting_ns = {w: min(ns, ancilla_ns[w]) for w, ns in shift.resting_ns.items()}
        gates = {pair: min(k, self.pair_gates[pair]) for pair, k in shift.ancilla_gates.items()}
        return dataclasses.replace(
            self,
            ancilla_ns=ancilla_ns,
            resting_ns=resting_ns,
            ancilla_gates=gates,
            purity=purity * self.purity,
            carrying=carrying,
        )

    def with_buildup(self, factor: float, chip: Chip) -> Usage:
        """Counts the coherent part of each two-qubit gate's error `factor` times."""
        extra = {
            frozenset((a, b)): (factor - 1) * gates * errors.coherent / errors.loss
            for (a, b), gates in self.pair_gates.items()
            if (errors := chip.pairs[a][b]).loss
        }
        return dataclasses.replace(self, extra_gates=extra)

    # Each error and loss is minus the logarithm of a probability, so that they add up.

    def wire_errors(self, wire: int, rates: Sequence[Any]) -> dict[str, Any]:
        """By kind, on a qubit with these `QubitErrors.rates`, or on several if they are arrays."""
        pulse, relaxation, dephasing, _ = rates
        ancilla, waiting = self.ancilla_ns.get(wire, 0), self.waiting_ns.get(wire, 0)
        resting, decay = self.resting_ns.get(wire, 0), relaxation + dephasing
        busy = max(self.live_ns.get(wire, 0) - ancilla - waiting, 0)
        exposures = (
            ("ancilla gates" if ancilla else "gates", self.pulses[wire], pulse),
            ("carried data decay" if self.ancilla_ns else "data decay", busy, decay),
            ("waiting relaxation", waiting, relaxation),
            ("waiting dephasing", waiting, dephasing),
            ("resting ancilla decay", resting, decay),
            ("ancilla decay", ancilla - resting, decay),
            ("large carry decay", self.carrying * resting, decay),
        )
        return {kind: amount * rate for kind, amount, rate in exposures if amount}

    def pair_errors(self, a: int, b: int, each: float) -> dict[str, float]:
        pair = frozenset((a, b))
        gates = self.pair_gates[pair] + self.extra_gates.get(pair, 0)
        on_ancillas = self.ancilla_gates.get(pair, 0)
        return {"gates": (gates - on_ancillas) * each, "ancilla gates": on_ancillas * each}

    def errors(self, chip: Chip) -> dict[str, float]:
        """All errors by kind, for a circuit whose wires are the chip's qubit numbers."""
        parts = [self.wire_errors(wire, chip.errors[wire].rates) for wire in self.live_ns]
        parts += [self.pair_errors(a, b, chip.pairs[a][b].loss) for a, b in self.pair_gates]
        total = dict.fromkeys(HARMFUL_SHARES, 0.0)
        for part in parts:
            for kind, error in part.items():
                total[kind] += error
        return total

    def harm(self, errors: Mapping[str, float]) -> float:
        total = 0.0
        for kind, error in errors.items():
            entangled, product = HARMFUL_SHARES[kind]
            total = total + error * (entangled + (product - entangled) * self.purity)
        return total

    def readout_loss(self, wire: int, rates: Sequence[Any]) -> Any:
        return rates[-1] * (wire in self.measured)

    def wire_loss(self, wire: int, rates: Any) -> Any:
        """All that a wire loses on a qubit with these rates, or on each if they are arrays."""
        return self.harm(self.wire_errors(wire, rates)) + self.readout_loss(wire, rates)

    def pair_weight(self, a: int, b: int) -> float:
        """What the gates on two wires lose, as a multiple of one gate's loss."""
        return self.harm(self.pair_errors(a, b, 1))


def purity_of(states: np.ndarray) -> float:
    """The squared length of a qubit's Bloch vector, as a mean over the qubits and the states."""
    n, total = states.shape[1].bit_length() - 1, 0.0
    for qubit in range(n):
        halves = states.reshape(len(states), 1 << qubit, 2, -1)
        reduced = np.einsum("saib,sajb->sij", halves, halves.conj())
        total += 2 * (abs(reduced) ** 2).sum() / len(states) - 1
    return float(total / n)


def overlap_after(harm: float, bits: int, purity: float) -> float:
    """The fidelity after this many harmful errors on average. It never falls below `2^-bits`."""
    # One error ruins an entangled state, but two on one qubit of a product state can cancel.
    entangled = 2.0**-bits + (1 - 2.0**-bits) * math.exp(-harm)
    product = ((1 + math.exp(-2 * harm / bits)) / 2) ** bits
    return entangled + (product - entangled) * purity


def fidelities(usage: Usage, chip: Chip, bits: int) -> dict[str, float]:
    """Returns the report's fidelities for a state of `bits` qubits, on the chip's own numbers."""
    errors = usage.errors(chip)
    gates = usage.harm({kind: error for kind, error in errors.items() if kind.endswith("gates")})
    idle = usage.harm(errors) - gates
    readout = sum(usage.readout_loss(wire, chip.errors[wire].rates) for wire in usage.live_ns)
    return {
        "fidelity": overlap_after(gates + idle, bits, usage.purity),
        "gate_fidelity": math.exp(-gates),
        "idle_fidelity": math.exp(-idle),
        "readout_fidelity": math.exp(-readout),
    }
