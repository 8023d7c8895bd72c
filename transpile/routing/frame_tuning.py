"""The constants of the search for moves. `benchmarks/rotation_tuning.py` fits the weights, on other
Hamiltonians than they are judged on."""

from __future__ import annotations

from typing import NamedTuple


class Weights(NamedTuple):
    """A rotation that has run is worth 1, and a string at a cost c `gain / (1 + c / reach)`.

    Attributes:
        gain: See above.
        reach: See above.
        fading: The factor on that worth for each rotation in the longest chain that holds it up.
        ends: The weight of each string of the final Clifford gate, while many rotations are left.
        last_ends: What that weight gains until none is left.
        ramp: With this many rotations left for each qubit, it has gained half of that.
        end_reach: As `reach`, for those strings.
        end_slope: What they also lose for each unit of cost, which still guides far from the goal.
        pace: What a move must gain on them, times the qubits, or else they are finished one by one.
        layer: What a layer costs during the search, for each move that it is worth on the chip.
        delay: Likewise, what it costs that one qubit waits for another.
        toll: How much of a pair's excess error counts during the search.
        noise: The most that chance adds to a move's worth.
        foresight: Over how many rotations a qubit their weight in the first layout fades.
        heat: The largest loss that annealing accepts, in units of a wire's typical weight.
        annealing: How long the annealing runs.
        slack: By how much a rotation's cost may pass the least, for a move to serve it.
        patience: For how many moves that holds with no rotation run, or the ends may stall.
    """

    gain: float = 0.85
    reach: float = 2.7
    fading: float = 0.68
    ends: float = 0.15
    last_ends: float = 0.7
    ramp: float = 1.2
    end_reach: float = 7.0
    end_slope: float = 0.02
    pace: float = 3.0
    layer: float = 0.035
    delay: float = 0.004
    toll: float = 0.03
    noise: float = 0.02
    foresight: float = 6.0
    heat: float = 1.5
    # These buy shorter circuits with time.
    annealing: float = 20.0
    slack: int = 1
    patience: int = 4


WEIGHTS = Weights()


def variations(index: int) -> Weights:
    """Short local strings do best if the ends stay short too, and long ones if they are let go."""
    ends = (1, 3, 1 / 3)[index % 3]
    return WEIGHTS._replace(ends=WEIGHTS.ends * ends, slack=(1, 0, 2)[index // 3 % 3])
