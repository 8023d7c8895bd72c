"""The compiler's entrances: for a shift alone, for any circuit, and as a transformer."""

from __future__ import annotations

import contextlib
import gc
import warnings
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import cirq

from transpile.circuit_stages import CircuitRequest, qubits_of, run_stages, tags_in
from transpile.constructions.short_carry import displacements_of
from transpile.cures.z_phases import ZPhasesLike
from transpile.device.calibration import CalibrationLike
from transpile.device.chip_reader import load_chip
from transpile.device.devices import DeviceLike
from transpile.device.layouts import LayoutLike, QubitLike
from transpile.native.synthesis import GatesetLike
from transpile.options import CompilerOptions
from transpile.output.compiled import in_users_symbols
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.compiled_weyl import CompiledWeyl
from transpile.output.emission import compiled_weyl
from transpile.output.serializable import check_serializable
from transpile.progress import progress_bar
from transpile.search.candidates import warn_about
from transpile.search.shift_room import check_axes
from transpile.search.shift_search import best_shift


def compile_weyl(
    n: int | tuple[int, ...],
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
    twirl: bool = False,
    z_phases: ZPhasesLike | None = None,
) -> CompiledWeyl:
    """Compiles the time-frequency shift `W(x, z)` for a device, as one circuit for every `(x, z)`.

    Args:
        n: Bits in the register, for signals of `2^n` samples. For images of `2^a` by `2^b` pixels
            it is `(a, b)`: each axis has a register and a shift of its own, and they run side by
            side.
        device: `willow_pink`, `weber`, `rainbow`, `grid:RxC` or `line:N`; a processor of Quantum
            Engine or of a virtual machine; or a `cirq.Device` or a graph of grid qubits.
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
        decouple: Add X pulses that cancel slow dephasing and crosstalk. They take no time.
        window: A `Window` or its name, if you need only its shifts. The resolver refuses any other.
            One without a time shift needs no adder. For images, one serves both axes, or give a
            pair.
        tolerance: The mean infidelity over the window that the circuit may give up on a perfect
            machine, as an average over random states. It is spent, on a short carry, only where
            that raises the estimated fidelity on the device.
        twirl: Make room for random Pauli gates round each two-qubit gate, which turn its coherent
            errors into random ones. The result's `twirled` draws them.
        z_phases: The Z phases to undo: a measured `cirq.PhasedFSimGate` for each pair of qubits, as
            Cirq's `calibrate_z_phases` returns them, or a Cirq JSON file of a list of such items.

    Returns:
        The native circuit, with its depth report, its qubits and a resolver for `x` and `z`.

    Raises:
        ValueError: If an argument is wrong, or the register does not fit.

    Example:
        >>> shift = hq.compile_weyl(4, device="willow_pink")
        >>> shift.report.two_qubit_gates
        13
        >>> circuit = shift.resolve(x=3, z=1) + cirq.measure(*shift.output_qubits, key="k")
        >>> cirq.Simulator(seed=1).run(circuit).histogram(key="k")
        Counter({3: 1})
    """
    axes = check_axes(n)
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
        twirl=twirl,
        z_phases=z_phases,
    )
    displacements = None if window is None else displacements_of(window)
    if options.tolerance and window is None:
        _warn_that_a_window_is_missing()
    with _without_collecting_garbage():
        chip = load_chip(options)
        best = best_shift(chip, axes, options, displacements)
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
    layout: LayoutLike | None = None,
    tags_to_ignore: Iterable[Hashable] = (),
    simplify: bool = True,
    barriers: bool = True,
    effort: float = 1,
    **options: Any,
) -> CompiledCircuit:
    """Compiles any circuit of gates, measurements and resets, once for all its symbols.

    A shift, whether a `WeylGate` or written out as `weyl_circuit` does, gets the best strategy.
    A QFT or another dense block of controlled phases becomes a network without swaps, and so do
    rotations about Pauli strings. The rest is simplified and routed, perhaps over a few spare
    qubits. The same input gives the same circuit.

    Measurements move to the end, classical controls become quantum ones, and a reset takes a fresh
    qubit. Barriers, waits and `cirq_google.PhysicalZTag` are kept.

    Each qubit's first pulse comes as late as it can, since |0> does not decay. If the circuit
    measures, `report.fidelity` is for a run from |0...0>. Otherwise it is for a random input state,
    and `report.fidelity_from_zero` gives the other figure.

    Args:
        circuit: A Cirq circuit on any kind of qubit, or a Qiskit circuit. It is not changed.
        device: `willow_pink`, `weber`, `rainbow`, `grid:RxC` or `line:N`; a processor of Quantum
            Engine or of a virtual machine; or a `cirq.Device` or a graph of grid qubits.
        strategy: How to build the shifts: `qft`, `ripple`, or `auto` for the best estimate.
        gateset: `cz`, `sqrt_iswap` or `syc`. By default, the device's best calibrated gate.
        fractional_shifts: Let the symbol of a written-out shift take values that are no integers.
            It is then compiled as two Fourier transforms, which takes more gates.
        window: A `Window`, or its name, that holds every value of the symbolic time shifts.
        progress: Whether a compilation that takes over two seconds shows a bar on standard error.
            By default it does so on a terminal.
        layout: Where qubits start: a `cirq.GridQubit` for each of the sorted qubits, or a
            dictionary with one for some or all of them. A circuit that fits there stays there.
        tags_to_ignore: An operation with one of these tags is neither merged nor cancelled. It
            becomes native gates by itself, and these carry its tags.
        simplify: Merge shifts, move them through Fourier transforms, and cancel gates. Turn it off
            to run a shift and its inverse as a test of the chip.
        barriers: Let no gate merge or move across a `barrier`. Turn it off to ignore them.
        effort: How many times the usual work the searches for swaps and for rotations may do, up
            to 1000. More never gives a worse estimate, and 30 is worth a try. Below
            1, a circuit is only routed.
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
        ('network', 47)
    """
    qubits_of(circuit)
    chosen = {"device": device, "strategy": strategy, "gateset": gateset}
    chosen |= {"simplify": simplify, "barriers": barriers, "effort": effort}
    settings = CompilerOptions.of(compile_circuit, chosen | options)
    displacements = None if window is None else displacements_of(window)
    request = CircuitRequest(
        circuit, fractional_shifts, displacements, layout, tags_in(tags_to_ignore)
    )
    with _without_collecting_garbage(), progress_bar(progress):
        compiled, reading = run_stages(request, load_chip(settings), settings)
    if settings.tolerance and window is None and reading.symbolic_time_shifts():
        _warn_that_a_window_is_missing()
    _warn_of_what_is_left_out(compiled)
    warn_about(compiled.report)
    return compiled._declared_as(circuit)


@cirq.transformer
def compile_to_grid(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    device: DeviceLike = "willow_pink",
    layout: LayoutLike | None = None,
    **options: Any,
) -> cirq.Circuit:
    """Compiles a circuit as `compile_circuit` does, as a transformer for Cirq's own pipelines.

    A transformer returns only a circuit, so this one keeps your symbols, and needs no resolver.
    For that, a symbolic shift becomes two Fourier transforms, which takes more gates.

    A circuit on qubits of the device starts on them. If it measures nothing, its qubits also end
    where they or the `layout` started, so that the result does the same on the same qubits. Any
    other circuit is placed freely: its measurements keep their keys, and the context's logger is
    told where each qubit went.

    Args:
        circuit: The circuit, which is not changed.
        context: Cirq's options for transformers. Operations with one of its `tags_to_ignore` are
            neither merged nor cancelled. Subcircuits are always opened, as no processor runs one.
        device: As for `compile_circuit`.
        layout: Where qubits start, as for `compile_circuit`.
        **options: The further keywords of `compile_weyl`, such as `gateset`, and also
            `simplify`, `barriers` and `effort`.

    Returns:
        A new circuit of the device's own gates, on its qubits, which Google's serializer takes.

    Raises:
        ValueError: If an argument is wrong, the device can't run an operation, the circuit
            does not fit, or it has a formula or a tag that can't be serialized.

    Example:
        >>> a, b, c = cirq.GridQubit.rect(1, 3, top=6, left=4)
        >>> native = hq.compile_to_grid(cirq.Circuit(cirq.H(a), cirq.CNOT(a, b), cirq.CNOT(b, c)))
        >>> native.all_qubits() == {a, b, c}
        True
    """
    settings = CompilerOptions.of(compile_to_grid, {"device": device} | options)
    if settings.twirl:
        raise ValueError(
            "A transformer returns one circuit, and a twirl takes many draws. Use "
            "compile_circuit(circuit, twirl=True).twirled()."
        )
    context = context or cirq.TransformerContext()
    if isinstance(circuit, cirq.AbstractCircuit) and not circuit.all_qubits():
        return cirq.Circuit(tags=circuit.tags)
    qubits, chip = qubits_of(circuit), load_chip(settings)
    if layout is None and set(qubits) <= set(chip.qubits):
        layout = {qubit: qubit for qubit in chip.qubits}
    request = CircuitRequest(
        circuit,
        fractional_shifts=True,
        layout=layout,
        tags_to_ignore=tags_in(context.tags_to_ignore),
        keeps_symbols_linear=True,
        returns=not cirq.is_measurement(circuit),
        forecasts=False,
    )
    with _without_collecting_garbage():
        compiled, _ = run_stages(request, chip, settings)
    placed = (qubit for k, qubit in enumerate(qubits) if k not in compiled.left_out_qubits)
    for qubit, start, end in zip(
        placed, compiled.input_qubits, compiled.output_qubits, strict=True
    ):
        context.logger.log(f"{qubit} starts on {start} and ends on {end}.")
    # After `with_tags`, Cirq 1.7 would append further operations from the first moment on.
    native = cirq.Circuit.from_moments(*in_users_symbols(compiled), tags=circuit.tags)
    check_serializable(native)
    _warn_of_what_is_left_out(compiled)
    warn_about(compiled.report)
    return native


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


def _warn_of_what_is_left_out(compiled: CompiledCircuit) -> None:
    if count := len(compiled.left_out_qubits):
        warnings.warn(
            f"The device has no room for the {count} idle qubit{'s' * (count > 1)}, so "
            f"{'they are' if count > 1 else 'it is'} left out.",
            stacklevel=4,
        )
    if count := len(compiled.left_out_resets):
        warnings.warn(
            f"The device has no room for the {count} final reset{'s' * (count > 1)}, so not "
            "all that is reset ends in |0>. No measured result changes.",
            stacklevel=4,
        )
