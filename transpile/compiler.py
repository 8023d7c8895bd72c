"""`compile_weyl`: from a register size and a device to a native symbolic circuit."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Mapping

from transpile.calibration import CalibrationLike
from transpile.chip import HardwareWarning, QubitLike, load_chip
from transpile.compiled import CompiledWeyl
from transpile.devices import DeviceLike
from transpile.drawing import ChipMap
from transpile.placement.shifts import ShiftOptions, check_register, place_shifts
from transpile.report import DepthReport, report_on
from transpile.schedule import add_decoupling, schedule
from transpile.synthesis import GatesetLike
from transpile.template import Template


def compile_weyl(
    n: int,
    device: DeviceLike = "willow_pink",
    strategy: str = "auto",
    gateset: GatesetLike | None = None,
    *,
    calibration: CalibrationLike | None = None,
    qubits: Iterable[QubitLike] | None = None,
    exclude_qubits: Iterable[QubitLike] = (),
    exclude_pairs: Iterable[Iterable[QubitLike]] = (),
    max_qubits: int | None = None,
    approximation: int | None = None,
    decouple: bool = False,
) -> CompiledWeyl:
    """Compiles `W(x, z) ~ Z^z X^x` on `n` qubits, once for every `(x, z)`.

    Args:
        n: Bits in the register.
        device: `willow_pink`, `weber`, `rainbow`, `grid:RxC`, `line:N` or a `GridDevice`.
        strategy: `qft`, `ripple`, or `auto` for the one with the best estimated fidelity.
        gateset: `cz`, `sqrt_iswap` or `syc`. By default, the device's best calibrated gate.
        calibration: A `cirq_google.Calibration` or `GoogleNoiseProperties`, or a Cirq JSON file
            of one. By default, the one that cirq-google bundles for the processor.
        qubits: Use only these qubits. The compiler chooses their order.
        exclude_qubits: Qubits to avoid.
        exclude_pairs: Pairs of qubits to put no gate on.
        max_qubits: Use at most this many qubits, as for a simulator.
        approximation: Use `qft`, and drop the controlled phases of bits further apart than this.
            If that saves no gate, the circuit stays exact.
        decouple: Add dynamical decoupling to waiting qubits.

    Raises:
        ValueError: If an argument is wrong, or the register does not fit.
    """
    n = check_register(n)
    options = ShiftOptions(strategy, max_qubits, approximation, decouple)
    chip = load_chip(
        device,
        gateset,
        calibration=calibration,
        qubits=qubits,
        exclude_qubits=exclude_qubits,
        exclude_pairs=exclude_pairs,
    )
    shifts = place_shifts(chip, n, options)
    schedules, reports = {}, {}
    for name, shift in shifts.items():
        schedules[name] = layers = schedule(
            shift.program, chip.gateset, shift.inputs, shift.outputs
        )
        if decouple:
            add_decoupling(layers)
        reports[name] = report_on(
            layers, chip, shift.outputs, n=n, strategy=name, bound=shift.error_bound
        )
    report = choose_best(reports)
    warn_about(report)
    shift = shifts[report.strategy]
    return CompiledWeyl(
        [chip.qubits[wire] for wire in shift.inputs],
        [chip.qubits[wire] for wire in shift.outputs],
        report,
        Template.from_schedule(schedules[report.strategy], chip.qubits),
        ChipMap.of(chip),
    )


def choose_best(reports: Mapping[str, DepthReport], *, measured: bool = False) -> DepthReport:
    """Returns the report with the best estimate, with the others as its alternatives."""

    def rank(report: DepthReport) -> float:
        # Unlike `fidelity`, this still tells circuits apart when all are near the floor.
        readout = report.readout_fidelity if measured else 1
        return -report.gate_fidelity * report.idle_fidelity * readout

    best, *others = sorted(reports.values(), key=rank)
    return dataclasses.replace(best, alternatives=tuple(others))


def warn_about(report: DepthReport) -> None:
    for message in report.warnings:
        warnings.warn(message, HardwareWarning, stacklevel=3)
