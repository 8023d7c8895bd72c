"""The compiler's options, which travel as one value from the user to the step that needs each."""

from __future__ import annotations

import dataclasses
import difflib
import inspect
import numbers
import os
import pathlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from transpile.constructions.short_carry import Displacement, moving_bits
from transpile.constructions.strategies import STRATEGIES, strategy_called
from transpile.cures.z_phases import read_z_phases
from transpile.device.calibration import CalibrationLike, checked_calibration
from transpile.device.devices import DeviceLike
from transpile.device.layouts import QubitLike, grid_qubits
from transpile.device.other_devices import as_grid_device
from transpile.ir.axes import Axes
from transpile.native.synthesis import GatesetLike, gateset_name

# Run files hash these even at their defaults, as the first release did. Never add to them.
_ALWAYS_IN_FINGERPRINT = ("device", "strategy", "exclude_qubits", "exclude_pairs", "decouple")
# Past this, a beam would take gigabytes.
MOST_EFFORT = 1000


class UnknownKeywordError(ValueError, TypeError):
    """Python raises a `TypeError` for this, and every mistake here is a `ValueError`."""


@dataclasses.dataclass(frozen=True)
class CompilerOptions:
    """The checked arguments of `compile_weyl`, and the last few for circuits."""

    device: DeviceLike = "willow_pink"
    strategy: str = "auto"
    gateset: GatesetLike | None = None
    calibration: CalibrationLike | None = None
    qubits: Iterable[QubitLike] | None = None
    exclude_qubits: Iterable[QubitLike] = ()
    exclude_pairs: Iterable[Iterable[QubitLike]] = ()
    max_qubits: int | None = None
    approximation: int | None = None
    decouple: bool = False
    tolerance: float = 0.0
    simplify: bool = True
    twirl: bool = False
    z_phases: Any = None
    barriers: bool = True
    effort: float = 1.0

    def __post_init__(self) -> None:
        if self.strategy not in ("auto", *STRATEGIES):
            raise ValueError(
                f"Unknown strategy {self.strategy!r}. Choose auto, {' or '.join(STRATEGIES)}."
            )
        plain: dict[str, Any] = {
            "exclude_qubits": grid_qubits("exclude_qubits", self.exclude_qubits),
            "exclude_pairs": tuple(
                grid_qubits("Each of exclude_pairs", pair) for pair in self.exclude_pairs
            ),
        }
        plain["device"], plain["calibration"] = as_grid_device(self.device, self.calibration)
        if not isinstance(self.calibration, str | os.PathLike | None):
            checked_calibration(self.calibration)
        if self.qubits is not None:
            plain["qubits"] = grid_qubits("qubits", self.qubits)
        if self.gateset is not None:
            plain["gateset"] = gateset_name(self.gateset)
        if isinstance(self.calibration, str):
            plain["calibration"] = pathlib.Path(self.calibration)
        for name in ("max_qubits", "approximation"):
            if (value := getattr(self, name)) is not None:
                plain[name] = check_count(name, value)
        if not (isinstance(self.tolerance, numbers.Real) and 0 <= float(self.tolerance) < 1):
            raise ValueError(
                f"tolerance is an infidelity, so it must be from 0 to below 1, not "
                f"{self.tolerance!r}. Try 0.2."
            )
        is_number = isinstance(self.effort, numbers.Real) and not isinstance(self.effort, bool)
        if not (is_number and 0 < self.effort <= MOST_EFFORT):
            raise ValueError(
                f"effort is a multiple of the usual work, so it must be above 0 and at most "
                f"{MOST_EFFORT}, not {self.effort!r}. Try 30."
            )
        plain["effort"] = float(self.effort)
        plain |= {"tolerance": float(self.tolerance), "simplify": bool(self.simplify)}
        plain |= {"decouple": bool(self.decouple), "twirl": bool(self.twirl)}
        plain["barriers"] = bool(self.barriers)
        if self.z_phases is not None:
            plain["z_phases"] = read_z_phases(self.z_phases)
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if not self.strategies():
            raise ValueError(
                f"{self.strategy} has no phases to drop. Use qft, or no approximation."
            )

    @classmethod
    def of(
        cls, caller: Callable[..., Any], keywords: Mapping[str, Any], further: Iterable[str] = ()
    ) -> CompilerOptions:
        """Reads the keywords that a function passes on, and names that function if one is wrong.

        `further` are those that it passes on to another function.
        """
        known = [field.name for field in dataclasses.fields(cls)]
        for name in (name for name in keywords if name not in known):
            parameters = inspect.signature(caller).parameters.values()
            own = [*(p.name for p in parameters if p.kind != p.VAR_KEYWORD), *further]
            similar = difflib.get_close_matches(name, [*own, *known], n=1)
            choices = ", ".join(sorted({*own, *known}))
            remedy = f"Did you mean {similar[0]!r}?" if similar else f"It takes {choices}."
            raise UnknownKeywordError(f"{caller.__name__} has no argument {name!r}. {remedy}")
        return cls(**keywords)

    @property
    def chip_choice(self) -> tuple[Any, ...]:
        excluded = (self.exclude_qubits, self.exclude_pairs)
        return self.device, self.calibration, self.gateset, self.qubits, *excluded

    @property
    def insists_on_adder(self) -> bool:
        """Whether the user wants the time shift's gates even where they change no outcome."""
        return self.strategy != "auto" or self.approximation is not None or not self.simplify

    def adder_bits(self, axes: Axes, window: Sequence[Displacement] | None) -> Axes:
        """The bits of each axis that the time shift's gates must act on."""
        return moving_bits(axes, window) if window and not self.insists_on_adder else axes

    def strategies(self) -> list[str]:
        """The names of the strategies to try."""
        # Asking for an approximation is asking for a strategy that has one.
        return [
            name
            for name in STRATEGIES
            if self.strategy in ("auto", name)
            and (self.approximation is None or strategy_called(name).approximates)
        ]

    def fewest_qubits(self, n: int) -> int:
        """How many qubits the narrowest of those strategies needs for a shift of `n` bits."""
        return min(strategy_called(name).fewest_qubits(n) for name in self.strategies())

    def qubit_budget(self, usable: int) -> int:
        return min(self.max_qubits or usable, usable)

    def for_fingerprint(self) -> dict[str, Any]:
        """The options by name. Leaving out defaults lets runs from before a new option resume."""
        return {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if field.name in _ALWAYS_IN_FINGERPRINT or getattr(self, field.name) != field.default
        }


def check_count(name: str, value: object) -> int:
    """Returns `value` if it is a whole number of at least 1."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return value.__index__()
