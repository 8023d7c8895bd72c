"""Puts a shift on the chip with each wanted strategy, or says why it does not fit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from transpile.constructions.strategies import STRATEGIES, strategy_called
from transpile.device.chip import Chip
from transpile.ir.axes import Axes, side_by_side
from transpile.ir.block import Block
from transpile.options import CompilerOptions, check_count
from transpile.placement.paths import longest_path
from transpile.placement.room import DoesNotFitError, Room, describe_pieces, name_qubits

MAX_COMPILE_QUBITS = 256


def check_register(n: int) -> int:
    n = check_count("n", n)
    if n > MAX_COMPILE_QUBITS:
        # Two n^2 gates, each with its one-qubit gates, as Cirq objects.
        raise ValueError(
            f"n = {n} is past the limit of {MAX_COMPILE_QUBITS} qubits to compile: the qft circuit "
            f"would take about {3 * n * n / 1e6:.3g} GB of memory. Use a smaller n."
        )
    return n


def check_axes(n: int | Sequence[int]) -> Axes:
    """Reads the number of bits of a register, or of each of its axes."""
    if not isinstance(n, tuple | list):
        return (check_register(n),)  # type: ignore[arg-type]
    axes = tuple(map(check_register, n))
    check_register(sum(axes))
    return axes


def place_shifts(
    chip: Chip, axes: Axes, options: CompilerOptions, *, in_order: bool = False
) -> dict[str, Block]:
    """Returns the placed shift of each wanted strategy that fits, by name."""
    room = Room(chip, options.qubit_budget(len(chip.free)), in_order=in_order)
    placed = {
        name: side_by_side(shifts)
        for name in options.strategies()
        if (shifts := place_each_axis(room, axes, name, options))
    }
    if not placed:
        raise shift_does_not_fit(chip, axes, options)
    return placed


def place_each_axis(room: Room, axes: Axes, name: str, options: CompilerOptions) -> list[Block]:
    """One strategy's shift for each axis, on qubits of its own, or none if one does not fit."""
    strategy, shifts = strategy_called(name), list[Block]()
    spare = room.budget - sum(map(strategy.fewest_qubits, axes))
    for index, n in enumerate(axes):
        fewest = strategy.fewest_qubits(n)
        # The slowest axis sets the depth, so an equal one gains nothing from more ancillas.
        equal = (len(shift.wires()) for shift, m in zip(shifts, axes, strict=False) if m == n)
        own = room._replace(budget=min([fewest + spare * n // sum(axes[index:]), *equal]))
        if (shift := strategy.place(own, n, options.approximation)) is None:
            return []
        shifts.append(shift)
        if index + 1 < len(axes):
            room, spare = (
                room._replace(chip=room.chip.without(shift.wires())),
                spare + fewest - len(shift.wires()),
            )
    return shifts


def shift_does_not_fit(chip: Chip, axes: Axes, options: CompilerOptions) -> DoesNotFitError:
    budget, wanted, n = options.qubit_budget(len(chip.free)), options.strategies(), axes[0]
    needed = sum(map(options.fewest_qubits, axes))
    if len(axes) > 1:
        cause = too_few_qubits(chip, needed, options) or "Allow more qubits, or use fewer bits."
        return DoesNotFitError(
            f"Registers of {axes} bits do not fit side by side on {chip.name}. {cause}"
        )
    narrower = [name for name in STRATEGIES if strategy_called(name).fewest_qubits(n) < needed]
    largest = " and ".join(
        f"{name} fits up to n = {strategy_called(name).largest_register(chip, budget)}"
        for name in (*wanted, *narrower)
    )
    cause = too_few_qubits(chip, needed, options) or _wrong_shape(chip, n, options)
    return DoesNotFitError(
        f"n = {n} does not fit on {chip.name} with strategy {options.strategy!r}. {cause} "
        f"As things are, {largest}."
    )


def too_few_qubits(chip: Chip, needed: int, options: CompilerOptions) -> str | None:
    """Says which option, if any, leaves fewer qubits than are needed, and what to change."""
    if needed <= options.qubit_budget(len(chip.free)):
        return None
    start = f"It needs {needed} qubits, and"
    if needed > len(chip.device.metadata.qubit_set):
        return (
            f"{start} the device has {len(chip.device.metadata.qubit_set)}. Use fewer qubits, or "
            f"take a larger device such as grid:3x{needed}."
        )
    if needed <= len(chip.free):
        return f"{start} max_qubits is {options.max_qubits}. Raise it, or use fewer qubits."
    if options.qubits is None:
        return f"{start} only {len(chip.free)} are calibrated and not excluded. Exclude fewer."
    named: Iterable[object] = options.qubits
    lost = ", ".join(sorted(map(str, set(named) - set(chip.qubits))))
    why = f" ({lost} {'are' if ', q' in lost else 'is'} excluded or uncalibrated)" if lost else ""
    return f"{start} only {len(chip.free)} usable ones are named{why}. Name more."


def _wrong_shape(chip: Chip, n: int, options: CompilerOptions) -> str:
    """Explains why enough qubits still hold no layout."""
    path = list(longest_path(chip))
    which = "usable" if options.qubits is None else "named"
    if len(path) >= options.fewest_qubits(n):
        fault = "they form a path, but leave no room for the ancillas beside it"
    else:
        fault = describe_pieces(chip) or (
            f"they form no path of neighbours that long: the longest has {len(path)} "
            f"({name_qubits(chip, path)})"
        )
    if options.qubits is not None:
        remedy = "Name qubits of which each is coupled to the next, or name more."
    elif len(chip.free) < len(chip.device.metadata.qubit_set) or options.exclude_pairs:
        remedy = "Exclude fewer qubits and pairs, or use a smaller n."
    else:
        remedy = f"Use a smaller n, or take a larger device such as grid:3x{n}."
    return f"The {len(chip.free)} {which} qubits are enough, but {fault}. {remedy}"
