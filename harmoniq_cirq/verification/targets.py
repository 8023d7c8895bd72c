"""The kinds of compiled circuit, behind one face. Only this file knows the compiler's classes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq._arguments import check_type
from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.cirq_reading import read_cirq
from harmoniq_cirq.verification.sources import Source
from harmoniq_cirq.verification.steps import Reading
from harmoniq_cirq.verification.symbols import Demands, Values
from harmoniq_cirq.verification.z_phases import gates_with_phases
from transpile import CompiledCircuit, CompiledWeyl, CompilerOptions, Register


class Target(NamedTuple):
    """A compiled circuit, lined up with a source.

    Attributes:
        circuit: The native circuit.
        inputs: Where each of the source's qubits starts.
        outputs: Where each ends, or None if that is not known.
        demands: What it asks of the symbols.
        resolve: Gives the native circuit's values for the user's, and for the seed of a twirl.
        fixed: Values that the source leaves no choice in.
        is_approximate: Whether its report says that it is not exact.
    """

    circuit: cirq.AbstractCircuit
    inputs: Sequence[cirq.Qid]
    outputs: Sequence[cirq.Qid] | None
    demands: Demands
    resolve: Callable[[Values, int | None], Any]
    fixed: Values
    is_approximate: bool = False


def target_of(compiled: Any, source: Source) -> Target:
    check_type("compiled", compiled, CompiledCircuit | CompiledWeyl | cirq.AbstractCircuit)
    if isinstance(compiled, cirq.AbstractCircuit):
        return _plain(compiled, source)
    inputs, outputs = _lined_up(compiled, source)
    is_shift = isinstance(compiled, CompiledWeyl)
    demands, fixed = _shift_demands(compiled, source) if is_shift else (_demands(compiled), {})

    def resolve(values: Values, twirl: int | None) -> Any:
        point = _displacement(compiled, values) if is_shift else (values,)
        found = (
            compiled.resolver(*point) if twirl is None else compiled.twirled(*point, 1, twirl)[0]
        )
        return found.param_dict

    return Target(
        compiled.circuit,
        inputs,
        outputs,
        demands._replace(check=lambda values: resolve(values, None)),
        resolve,
        fixed,
        is_approximate=bool(compiled.report.tolerance_loss or compiled.report.approximation_error),
    )


def twirl_seed(target: Target, values: Values, rng: np.random.Generator) -> int | None:
    """The seed of a draw, or None if the circuit has no room for a twirl."""
    seed = int(rng.integers(10**6))
    with contextlib.suppress(ValueError):
        if target.resolve(values, seed) != target.resolve(values, None):
            return seed
    return None


def measured_phases(target: Target, z_phases: Any) -> dict[tuple[cirq.Qid, ...], np.ndarray]:
    measured = CompilerOptions(z_phases=z_phases).z_phases
    return gates_with_phases(target.circuit, measured) if measured else {}


def read_target(
    target: Target, source: Source, values: Values, twirl: int | None, gates: Any, budget: Budget
) -> Reading:
    qubits = list(dict.fromkeys([*target.inputs, *(target.outputs or ())]))
    reading = read_cirq(target.circuit, qubits, target.resolve(values, twirl), budget, gates)
    ends = dict(zip(qubits, reading.outputs, strict=True))
    # A Qiskit circuit's overwritten results are measured too, and mean nothing.
    hidden = [k for k in reading.records if source.is_qiskit and Register.is_unstored(k)]
    return reading._replace(
        inputs=reading.inputs[: len(target.inputs)],
        outputs=[ends[qubit] for qubit in target.outputs or ()],
        records={key: times for key, times in reading.records.items() if key not in hidden},
        has_leftovers=reading.has_leftovers or bool(hidden) or target.outputs is None,
    )


def _lined_up(
    compiled: CompiledCircuit | CompiledWeyl, source: Source
) -> tuple[Sequence[cirq.Qid], Sequence[cirq.Qid]]:
    """Where each of the source's qubits starts and ends."""
    inputs, outputs = list[cirq.Qid](compiled.input_qubits), list[cirq.Qid](compiled.output_qubits)
    if isinstance(compiled, CompiledCircuit):
        # What had no room on the chip stands on qubits that no gate touches.
        for position in compiled.left_out_resets:
            outputs[position] = cirq.NamedQubit(f"reset {position}")
        for position in compiled.left_out_qubits:
            inputs.insert(position, cirq.NamedQubit(f"idle {position}"))
            outputs.insert(position, inputs[position])
    count, found = len(source.qubits), len(inputs)
    # A conditional measurement of Qiskit's adds a helper qubit after the declared ones.
    may_have_helpers = source.is_qiskit and compiled.report.classical_controls
    if found < count or (found > count and not may_have_helpers):
        raise ValueError(
            f"The source has {count} qubits, and the compiled circuit was made for {found}, so "
            "they can't be lined up. Give the circuit that it was compiled from."
        )
    return inputs[:count], outputs[:count]


def _plain(circuit: cirq.AbstractCircuit, source: Source) -> Target:
    if circuit.all_qubits() and circuit.all_qubits().isdisjoint(source.qubits):
        raise ValueError(
            "A plain circuit does not say where the source's qubits went, and it has none of "
            "them. Write the source on the device's qubits, or verify what compile_circuit returns."
        )
    outputs = None if cirq.is_measurement(circuit) else source.qubits
    demands = Demands(cirq.parameter_names(circuit))
    return Target(circuit, source.qubits, outputs, demands, lambda values, _: values, {})


def _demands(compiled: CompiledCircuit) -> Demands:
    def suggest(rng: np.random.Generator) -> Values:
        found: Values = {}
        for shift, allowed in compiled._window.items():
            reach = 0 if shift.is_Symbol else 2 * max(map(abs, allowed)) + 2
            for name in sorted(cirq.parameter_names(shift)):
                found[name] = int(rng.choice(allowed) + rng.integers(-reach, reach + 1))
        return found

    names = cirq.parameter_names([*compiled._variables, *compiled._wait_symbols])
    return Demands(names, cirq.parameter_names(compiled._shifts), suggest)


def _shift_demands(compiled: CompiledWeyl, source: Source) -> tuple[Demands, Values]:
    """Its symbols are x and z, or for each axis x0, z0, x1, ... unless one serves all."""
    axes = compiled.report.axes or (compiled.report.n,)
    fixed: Values = {}
    names: dict[str, list[str]] = {}
    for letter in "xz":
        is_shared = len(axes) == 1 or letter in source.names
        names[letter] = [letter if is_shared else f"{letter}{k}" for k in range(len(axes))]
        shifts = np.atleast_1d(np.array(getattr(source.gate, letter, ()), dtype=object))
        fixed |= {n: v for n, v in zip(names[letter], shifts, strict=False) if isinstance(v, int)}
    needed = {*names["x"], *names["z"]}
    if strays := sorted(source.names - needed):
        raise ValueError(
            f"The source has the symbol {strays[0]!r}, and a compiled shift knows only "
            f"{', '.join(sorted(needed))}. Give the source's symbols those names."
        )

    def suggest(rng: np.random.Generator) -> Values:
        if not compiled._window:
            return {}
        found: Values = {}
        for letter, index in zip(
            "xz", compiled._window[rng.integers(len(compiled._window))], strict=True
        ):
            # The shifts of several axes are stored as one row-major index.
            for name, bits in zip(reversed(names[letter]), reversed(axes), strict=True):
                index, shift = divmod(index, 1 << bits)
                found[name] = shift - (shift >> bits - 1 << bits)
        return found

    return Demands(needed, needed, suggest), fixed


def _displacement(compiled: CompiledWeyl, values: Values) -> tuple[Any, ...]:
    axes = range(len(compiled.report.axes or ()))
    return tuple(values[s] if s in values else [values[f"{s}{k}"] for k in axes] for s in "xz")
