"""The kinds of compiled circuit, behind one face. Only this file knows the compiler's classes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq.verification.branches import Values
from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.cirq_reading import cirq_expressions, read_cirq
from harmoniq_cirq.verification.qiskit_reading import is_qiskit, qiskit_expressions, read_qiskit
from harmoniq_cirq.verification.sources import Source
from harmoniq_cirq.verification.steps import Reading
from harmoniq_cirq.verification.symbols import Demands, names_in
from harmoniq_cirq.verification.z_phases import StandIns, gates_with_phases
from transpile import CompiledCircuit, CompiledWeyl, CompilerOptions, Register


class Target(NamedTuple):
    """A compiled circuit, lined up with a source.

    Attributes:
        circuit: The native circuit, or Qiskit's, whose k-th qubit is `cirq.LineQubit(k)` here.
        inputs: Where each of the source's qubits starts.
        outputs: Where each ends, or None if that is not known.
        demands: What it asks of the symbols.
        resolve: Gives the native circuit's values for the user's, and for the seed of a twirl.
        fixed: Values that the source leaves no choice in.
        is_approximate: Whether its report says that it is not exact.
        caveat: A sentence on what can't be compared, or nothing.
    """

    circuit: Any
    inputs: Sequence[cirq.Qid]
    outputs: Sequence[cirq.Qid] | None
    demands: Demands
    resolve: Callable[[Values, int | None], Any]
    fixed: Values
    is_approximate: bool = False
    caveat: str = ""


def target_of(compiled: Any, source: Source) -> Target:
    if is_qiskit(compiled):
        return _of_qiskit(compiled, source)
    if isinstance(compiled, cirq.AbstractCircuit):
        return _plain(compiled, source)
    if not isinstance(compiled, CompiledCircuit | CompiledWeyl):
        raise WrongTypeError(
            "compiled takes a CompiledCircuit, a CompiledWeyl, or a Cirq or Qiskit circuit, not a "
            f"{type(compiled).__name__}."
        )
    return _of_compiled(compiled, source)


def _of_compiled(compiled: Any, source: Source) -> Target:
    inputs, outputs = _lined_up(compiled, source)
    is_shift = isinstance(compiled, CompiledWeyl)
    demands, fixed = _shift_demands(compiled, source) if is_shift else (_demands(compiled), {})

    def resolve(values: Values, twirl: int | None) -> Any:
        point = _displacement(compiled, values) if is_shift else (values,)
        found = (
            compiled.resolver(*point) if twirl is None else compiled.twirled(*point, 1, twirl)[0]
        )
        return found.param_dict

    lacks_room = not is_shift and (compiled.left_out_qubits or compiled.left_out_resets)
    return Target(
        compiled.circuit,
        inputs,
        outputs,
        demands._replace(check=lambda values: resolve(values, None)),
        resolve,
        fixed,
        is_approximate=bool(compiled.report.tolerance_loss or compiled.report.approximation_error),
        caveat="Idle qubits and final resets that had no room were taken as done."
        * bool(lacks_room),
    )


def twirl_seed(target: Target, values: Values, rng: np.random.Generator) -> int | None:
    """The seed of a draw, or None if the circuit has no room for a twirl."""
    seed = int(rng.integers(10**6))
    with contextlib.suppress(ValueError):
        if target.resolve(values, seed) != target.resolve(values, None):
            return seed
    return None


def measured_phases(target: Target, z_phases: Any) -> StandIns:
    measured = CompilerOptions(z_phases=z_phases).z_phases
    if measured and is_qiskit(target.circuit):
        raise ValueError("z_phases belong to a chip's qubits, not to Qiskit's. Leave them out.")
    return gates_with_phases(target.circuit, measured) if measured else []


def read_target(
    target: Target, source: Source, values: Values, twirl: int | None, gates: Any, budget: Budget
) -> Reading:
    circuit, outputs, hidden = target.circuit, target.outputs or (), list[str]()
    if is_qiskit(circuit):
        qubits = list[cirq.Qid](cirq.LineQubit.range(circuit.num_qubits))
        reading = read_qiskit(circuit, values, budget)
    else:
        qubits = list(dict.fromkeys([*target.inputs, *outputs, *sorted(circuit.all_qubits())]))
        reading = read_cirq(circuit, qubits, target.resolve(values, twirl), budget, gates)
        # A Qiskit circuit's overwritten results are measured too, and mean nothing.
        hidden = [
            k for k in reading.records if is_qiskit(source.qiskit) and Register.is_unstored(k)
        ]
    starts = [qubits.index(qubit) for qubit in target.inputs]
    ends = dict(zip(qubits, reading.outputs, strict=True))
    others = [ends[qubit] for qubit in qubits if outputs and qubit not in outputs]
    return reading._replace(
        inputs=starts,
        outputs=[ends[qubit] for qubit in outputs],
        records={key: times for key, times in reading.records.items() if key not in hidden},
        starts_in_zero=frozenset(k for k, w in enumerate(starts) if w in reading.starts_in_zero),
        has_leftovers=reading.has_leftovers or bool(hidden) or target.outputs is None,
        ancillas=[wire for wire in others if wire not in reading.measured],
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
    may_have_helpers = is_qiskit(source.qiskit) and (
        compiled.report.classical_controls or source.qiskit.has_control_flow_op()
    )
    if found < count or (found > count and not may_have_helpers):
        raise _not_lined_up(count, found)
    return inputs[:count], outputs[:count]


def _not_lined_up(count: int, found: int) -> ValueError:
    return ValueError(
        f"The source has {count} qubits, and the compiled circuit was made for {found}, so they "
        "can't be lined up. Give the circuit that it was compiled from."
    )


def _plain(circuit: cirq.AbstractCircuit, source: Source) -> Target:
    if circuit.all_qubits() and circuit.all_qubits().isdisjoint(source.qubits):
        raise ValueError(
            "A plain circuit does not say where the source's qubits went, and it has none of "
            "them. Write the source on the device's qubits, or verify what compile_circuit returns."
        )
    target = _as_it_stands(circuit, source.qubits, source.qubits, cirq_expressions(circuit))
    if not cirq.is_measurement(circuit):
        return target
    caveat = "Only the keys were compared, as a plain circuit does not say where qubits end."
    return target._replace(outputs=None, caveat=caveat)


def _of_qiskit(circuit: Any, source: Source) -> Target:
    """Without a layout the qubits stay in their places, and any further ones are ancillas."""
    if is_qiskit(source.qiskit) and source.qiskit.layout is not None:
        raise ValueError(
            "The source has a layout, so it is not known which qubits the other circuit's stand "
            "for. Give the circuit from before qiskit.transpile first, and the result second."
        )
    count, layout = len(source.qubits), circuit.layout
    if layout is not None:
        starts, ends = (
            layout.initial_index_layout(filter_ancillas=True),
            layout.final_index_layout(),
        )
    else:
        # A Cirq circuit has no idle qubits, so further ones could stand anywhere.
        starts = ends = range(circuit.num_qubits)[: count if is_qiskit(source.qiskit) else None]
    if len(starts) != count:
        raise _not_lined_up(count, len(starts))
    inputs, outputs = ([cirq.LineQubit(k) for k in places] for places in (starts, ends))
    return _as_it_stands(circuit, inputs, outputs, list(qiskit_expressions(circuit)))


def _as_it_stands(
    circuit: Any, inputs: Sequence[cirq.Qid], outputs: Sequence[cirq.Qid], expressions: list[Any]
) -> Target:
    demands = Demands(names_in(expressions), expressions=expressions)
    return Target(circuit, inputs, outputs, demands, lambda values, _: values, {})


def _demands(compiled: CompiledCircuit) -> Demands:
    def suggest(rng: np.random.Generator) -> Values:
        found: Values = {}
        for shift, allowed in compiled._window.items():
            reach = 0 if shift.is_Symbol else 2 * max(map(abs, allowed)) + 2
            for name in sorted(cirq.parameter_names(shift)):
                found[name] = int(rng.choice(allowed) + rng.integers(-reach, reach + 1))
        return found

    integers = cirq.parameter_names(compiled._shifts)
    return Demands(compiled._symbols, integers, suggest, expressions=compiled._variables)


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
