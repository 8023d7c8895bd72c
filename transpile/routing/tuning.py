"""The router's constants."""

from __future__ import annotations

import dataclasses


@dataclasses.dataclass
class Tuning:
    step: float = 2.0
    fading_by_gate: float = 0.15
    fading_offset: float = 1.0
    fading_by_layer: float = 0.8
    coming_gates: int = 20
    coming_per_wire: float = 1.0
    layer: float = 0.3
    wake: float = 0.5
    margin: float = 8.0
    toll: float = 0.1
    patience: float = 2.0
    heat: float = 1.0
    gravity: float = 8.0
    annealing: float = 100.0
    spare: float = 0.3
    width: int = 16
    starts: int = 4
    rounds: int = 3


TUNING = Tuning()
