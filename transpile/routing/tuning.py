"""The router's constants. `benchmarks/router_tuning.py` fits them, on other circuits than it is
judged on."""

from __future__ import annotations

import math
from typing import NamedTuple


class Tuning(NamedTuple):
    """Costs are in thirds of a swap, which on Willow is one CZ.

    A circuit's parallelism is how many gates would run at once if all pairs were coupled.

    Attributes:
        step: The cost of each step too many between the wires of the next gate.
        fading_by_gate: How fast that falls with each later gate, at a parallelism of 0.
        fading_by_layer: How fast it falls with each gate before on the same wires.
        layer: The cost of a layer during the search, at a parallelism of 1.
        final_layer: That cost when finished routes are compared.
        delay: The cost of each gate in a move of the wire that is ready later.
        patience: Over how many gates a wire the weight of a gate in the first layout halves.
        heat: The largest loss that annealing accepts, in units of a wire's typical weight.
        gravity: How strongly annealing draws wires to the middle of the area.
        wake: The cost of using one more qubit, which also burdens a simulator.
        toll: How much of a pair's excess error counts as gates.
        spare: How many spare qubits there may be for each wire.
        margin: How much worse than the best a state may be, and still be followed.
        annealing: How long the annealing runs.
        width: How many states the beam holds.
        starts: How many first layouts are tried. The worse half drops out after each round.
        sweeps: How many sweeps each layout gets in a round.
    """

    step: float = 1.7
    fading_by_gate: float = 0.1
    fading_by_layer: float = 0.15
    layer: float = 0.25
    final_layer: float = 0.4
    delay: float = 0.25
    patience: float = 6.0
    heat: float = 2.0
    gravity: float = 12.0
    # These buy fidelity or fewer qubits with gates, and the last five buy fewer gates with time.
    wake: float = 0.7
    toll: float = 0.1
    spare: float = 0.5
    margin: float = 16.0
    annealing: float = 1000.0
    width: int = 16
    starts: int = 4
    sweeps: int = 4

    def with_spares(self, wires: int) -> int:
        """How many qubits so many wires may use."""
        return wires + 1 + int(self.spare * wires)

    def with_effort(self, effort: int) -> Tuning:
        """Spends so many times the work, half of it on more layouts and half on wider beams."""
        more = math.isqrt(effort)
        return self._replace(starts=self.starts * more, width=self.width * effort // more)


TUNING = Tuning()
