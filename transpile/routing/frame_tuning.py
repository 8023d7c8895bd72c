"""The constants of the search for moves. `benchmarks/rotation_tuning.py` fits the weights, on other
Hamiltonians than they are judged on."""

from __future__ import annotations

from typing import NamedTuple


class Weights(NamedTuple):
    """What the search values. A rotation that has run is worth 1.

    Attributes:
        gain: The worth of one whose string lies on one qubit, before `fading`.
        reach: The string's cost at which that worth has halved.
        fading: The factor on that worth for each rotation in the longest chain that holds it up.
        ends: The weight of each string of the final Clifford gate, while many rotations are left.
        last_ends: What that weight gains until none is left.
        ramp: With this many rotations left for each qubit, it has gained half of that.
        end_reach: As `reach`, for those strings.
        end_slope: What they also lose for each unit of cost, which still guides far from the goal.
        layer: What a layer costs during the search, for each move that it is worth on the chip.
        delay: Likewise, what it costs that one qubit waits for another.
        toll: How much of a pair's excess error counts during the search.
        noise: The most that chance adds to a move's worth.
        foresight: Over how many rotations a qubit their weight in the first layout fades.
        heat: The largest loss that annealing accepts, in units of a wire's typical weight.
        annealing: How long the annealing runs.
        pace: What a move must gain on the ends, times the qubits, or they are finished one by one.
        slack: By how much a rotation's cost may pass the least, for a move to serve it.
        patience: For how many moves that holds with no rotation run, or the ends may stall.
    """

    gain: float = 0.95
    reach: float = 2.4
    fading: float = 0.49
    ends: float = 0.11
    last_ends: float = 0.49
    ramp: float = 1.0
    end_reach: float = 8.8
    end_slope: float = 0.016
    layer: float = 0.032
    delay: float = 0.0024
    toll: float = 0.058
    noise: float = 0.038
    foresight: float = 25.0
    heat: float = 5.5
    # These buy shorter circuits with time.
    annealing: float = 20.0
    pace: float = 2.0
    slack: int = 1
    patience: int = 4


WEIGHTS = Weights()


def variations(index: int) -> Weights:
    """Short local strings do best if the ends stay short too, and long ones if they are let go."""
    ends = (1, 3, 1 / 3)[index % 3]
    return WEIGHTS._replace(ends=WEIGHTS.ends * ends, slack=(1, 0, 2)[index // 3 % 3])
