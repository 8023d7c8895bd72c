"""The compiler's two entrances: `compile_weyl` for a shift alone, `compile_circuit` for any."""

from __future__ import annotations

import contextlib
import gc
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import cirq

from transpile.constructions.short_carry import displacements_of
from transpile.device.calibration import CalibrationLike
from transpile.device.chip_reader import load_chip
from transpile.device.devices import DeviceLike
from transpile.mapping.choices import best_mapping, spend_tolerance
from transpile.native.synthesis import GatesetLike
from transpile.options import CompilerOptions, QubitLike
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.compiled_weyl import CompiledWeyl
from transpile.output.emission import compiled_circuit, compiled_weyl
from transpile.progress import progress_bar
from transpile.recognition.measurements import split_measurements
from transpile.recognition.reading import read_circuit
from transpile.recognition.written_shifts import find_shifts
from transpile.search.candidates import warn_about
from transpile.search.shift_room import check_register
from transpile.search.shift_search import best_shift
from transpile.simplification.passes import simplify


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
    window: Any = None,
    tolerance: float = 0.0,
) -> CompiledWeyl:
    """Compiles the time-frequency shift `W(x, z)` for a device, as one circuit for every `(x, z)`.

    Args:
        n: Bits in the register, for signals of `2^n` samples.
        device: `willow_pink`, `weber`, `rainbow`, `grid:RxC`, `line:N` or a `GridDevice`.
        strategy: `qft` builds the shift from Fourier transforms, and `ripple` as an adder with
            helper qubits. `auto` takes the one with the higher estimated fidelity.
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
        window: A `Window` or its name, if you need only its shifts. The resolver refuses any other.
        tolerance: The mean infidelity over the window that the circuit may give up on a perfect
            machine, as an average over random states. It is spent, on a short carry, only where
            that raises the estimated fidelity on the device.

    Returns:
        The native circuit, with its depth report, its qubits and a resolver for `x` and `z`.

    Raises:
        ValueError: If an argument is wrong, or the register does not fit.

    Example:
        >>> shift = hq.compile_weyl(4, device="willow_pink")
        >>> shift.report.two_qubit_gates
        14
        >>> circuit = shift.resolve(x=3, z=1) + cirq.measure(*shift.output_qubits, key="k")
        >>> cirq.Simulator(seed=1).run(circuit).histogram(key="k")
        Counter({3: 1})
    """
    n = check_register(n)
    options = CompilerOptions(
        device,
        strategy,
        gateset,
        calibration,
        qubits,
        exclude_qubits,
        exclude_pairs,
        max_qubits,
        approximation,
        decouple,
        tolerance,
    )
    displacements = None if window is None else displacements_of(window)
    if options.tolerance and window is None:
        _warn_that_a_window_is_missing()
    with _without_collecting_garbage():
        chip = load_chip(options)
        best = best_shift(chip, n, options, displacements)
        compiled = compiled_weyl(best, chip, displacements)
    warn_about(best.report)
    return compiled


def compile_circuit(
    circuit: cirq.AbstractCircuit,
    device: DeviceLike = "willow_pink",
    strategy: str = "auto",
    gateset: GatesetLike | None = None,
    *,
    fractional_shifts: bool = False,
    window: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> CompiledCircuit:
    """Compiles any circuit of unitary gates and final measurements, once for all its symbols.

    A shift, whether a `WeylGate` or written out as `weyl_circuit` does, gets the best strategy.
    A QFT or another dense block of controlled phases becomes a parity network. The rest is
    simplified and routed, perhaps over a few spare qubits. The same input gives the same circuit.

    Args:
        circuit: The circuit, on any kind of qubit. It is not changed.
        device: `willow_pink`, `weber`, `rainbow`, `grid:RxC`, `line:N` or a `GridDevice`.
        strategy: How to build the shifts: `qft`, `ripple`, or `auto` for the best estimate.
        gateset: `cz`, `sqrt_iswap` or `syc`. By default, the device's best calibrated gate.
        fractional_shifts: Let the symbol of a written-out shift take values that are no integers.
            It is then compiled as two Fourier transforms, which takes more gates.
        window: A `Window`, or its name, that holds every value of the symbolic time shifts.
        progress: Whether a compilation that takes over two seconds shows a bar on standard error.
            By default it does so on a terminal.
        **options: The further keywords of `compile_weyl`, such as `max_qubits`. The shifts share
            the `tolerance` equally.

    Returns:
        The native circuit, with its depth report, its qubits and a resolver for your symbols.

    Raises:
        ValueError: If an argument is wrong, the device can't run an operation, or the circuit
            does not fit.

    Example:
        >>> circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(8)))
        >>> report = hq.compile_circuit(circuit, device="willow_pink").report
        >>> report.strategy, report.two_qubit_gates
        ('network', 63)
    """
    qubits = _qubits_of(circuit)
    settings = CompilerOptions(device, strategy, gateset, **options)
    displacements = None if window is None else displacements_of(window)
    with _without_collecting_garbage(), progress_bar(progress):
        chip = load_chip(settings)
        gates, measurements = split_measurements(circuit)
        reading = read_circuit(gates, qubits, chip.gateset)
        reading = find_shifts(reading, symbolic=not fractional_shifts)
        reading = simplify(reading)
        measured = [qubits.index(qubit) for op in measurements for qubit in op.qubits]
        best = best_mapping(chip, settings, reading, measured)
        best = spend_tolerance(best, chip, settings, reading, measured, displacements)
        compiled = compiled_circuit(best, chip, reading, qubits, measurements, displacements)
    if settings.tolerance and window is None and reading.symbolic_time_shifts():
        _warn_that_a_window_is_missing()
    warn_about(best.report)
    return compiled


def _qubits_of(circuit: cirq.AbstractCircuit) -> list[cirq.Qid]:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"Give a cirq.Circuit to compile, not a {type(circuit).__name__}. cirq.Circuit(...) "
            "makes one of operations."
        )
    qubits = sorted(circuit.all_qubits())
    if not qubits:
        raise ValueError("The circuit acts on no qubit. Add its gates before you compile it.")
    check_register(len(qubits))
    return qubits


@contextlib.contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Gates are many small objects without cycles, for which Python would search all its memory."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _warn_that_a_window_is_missing() -> None:
    warnings.warn(
        "Without a window any shift may come, so the tolerance can't shorten its carry. Give the "
        "shifts that you need, as in window=Window.gaussian(7).",
        stacklevel=4,
    )
