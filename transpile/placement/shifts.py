"""Builds each strategy's shift and puts it on the chip."""

from __future__ import annotations

import dataclasses

from transpile.chip import Chip
from transpile.estimate import Usage
from transpile.native import to_native
from transpile.placement.beam import DoesNotFitError
from transpile.placement.combs import place_comb, widest_register
from transpile.placement.paths import longest_path, place_path
from transpile.program import count_pairs
from transpile.schedule import schedule
from transpile.strategies.qft import approximate_qft_shift, qft_shift
from transpile.strategies.ripple import ripple_shift, short_ripple_shift
from transpile.strategies.shift import Shift

STRATEGIES = ("qft", "ripple")
MAX_COMPILE_QUBITS = 256


@dataclasses.dataclass(frozen=True)
class ShiftOptions:
    """How to build the shift. See `compile_weyl` for the fields."""

    strategy: str = "auto"
    max_qubits: int | None = None
    approximation: int | None = None
    decouple: bool = False

    def __post_init__(self) -> None:
        if self.strategy not in ("auto", *STRATEGIES):
            raise ValueError(f"Unknown strategy {self.strategy!r}. Choose auto, qft or ripple.")
        for name in ("max_qubits", "approximation"):
            if (value := getattr(self, name)) is not None:
                check_count(name, value)
        if self.approximation is not None and self.strategy == "ripple":
            raise ValueError("ripple has no phases to drop. Use qft, or no approximation.")

    def qubit_budget(self, chip: Chip) -> int:
        return min(self.max_qubits or len(chip.qubits), len(chip.qubits))


def check_count(name: str, value: object) -> int:
    """Returns `value` if it is a whole number of at least 1."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return value.__index__()


def check_register(n: int) -> int:
    n = check_count("n", n)
    if n > MAX_COMPILE_QUBITS:
        # Two n^2 gates, each with its one-qubit gates, as Cirq objects.
        raise ValueError(
            f"n = {n} is past the limit of {MAX_COMPILE_QUBITS} qubits to compile: the qft circuit "
            f"would take about {3 * n * n / 1e6:.3g} GB of memory. Use a smaller n."
        )
    return n


def place_shifts(chip: Chip, n: int, options: ShiftOptions) -> dict[str, Shift]:
    """Returns the placed shift of each wanted strategy that fits, by name."""
    # Asking for an approximation is asking for the strategy that has one.
    strategy = "qft" if options.approximation else options.strategy
    wanted = STRATEGIES if strategy == "auto" else (strategy,)
    budget = options.qubit_budget(chip)
    placed = {}
    if "qft" in wanted and n <= budget:
        placed["qft"] = place_on_path(chip, _fourier_shift(n, chip, options.approximation), n)
    if "ripple" in wanted and n <= 3 and (length := n + (n == 3)) <= budget:
        placed["ripple"] = place_on_path(chip, short_ripple_shift(n), length)
    if "ripple" in wanted and n > 3 and (comb := place_comb(chip, n, budget)):
        placed["ripple"] = ripple_shift(comb.helpers).on(comb.qubits)
    if found := {name: shift for name, shift in placed.items() if shift is not None}:
        return found
    raise does_not_fit(chip, n, strategy, budget)


def place_on_path(chip: Chip, shift: Shift, length: int) -> Shift | None:
    layers = schedule(shift.program, chip.gateset, shift.inputs, shift.outputs)
    path = place_path(chip, Usage.of(layers, chip, shift.outputs), length)
    return None if path is None else shift.on(path)


def _fourier_shift(n: int, chip: Chip, reach: int | None) -> Shift:
    exact = qft_shift(n, chip.gateset)
    if reach is None:
        return exact
    # An approximation that saves no gate would only add error.
    shifts = (exact, approximate_qft_shift(n, reach))
    return min(shifts, key=lambda shift: count_pairs(to_native(shift.program, chip.gateset)))


def does_not_fit(chip: Chip, n: int, strategy: str, budget: int) -> DoesNotFitError:
    path = min(len(longest_path(chip)), budget)
    largest = f"qft fits up to n = {path}"
    if strategy == "ripple":
        comb = widest_register(chip, budget) or (3 if path >= 4 else min(path, 2))
        largest = f"ripple fits up to n = {comb} and {largest}"
    return DoesNotFitError(
        f"n = {n} does not fit on {chip.name} with strategy {strategy!r}, on at most {budget} "
        f"usable qubits. There, {largest}. Use a smaller n, allow more qubits, or take a larger "
        f"device such as grid:3x{n}."
    )
