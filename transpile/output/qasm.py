"""OpenQASM 2 for a native circuit, in which each native gate stays one gate."""

from __future__ import annotations

import collections
import re
from collections.abc import Iterator, Mapping, Sequence

import cirq
import numpy as np

from transpile.native.synthesis import NATIVE_GATES
from transpile.output.registers import Register

# The standard library lacks Sycamore's gates. These are equal to them up to a global phase.
_DEFINITIONS = {
    "sqrt_iswap": "rx(pi/2) a; rx(pi/2) b; cx a,b; rx(-pi/4) a; rz(-pi/4) b; cx a,b; "
    "rx(-pi/2) a; rx(-pi/2) b;",
    "syc": "sdg a; sdg b; cu1(5*pi/6) a,b; cx a,b; cx b,a; cx a,b;",
}
# Keywords, and the gates of qelib1.inc in its first form. Readers let no register have these names.
_RESERVED = frozenset(
    {"barrier", "creg", "gate", "if", "include", "measure", "opaque", "qreg", "reset", "pi"}
    | {"sin", "cos", "tan", "exp", "ln", "sqrt", "delay", *_DEFINITIONS}
    | {"u3", "u2", "u1", "cx", "id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz"}
    | {"cz", "cy", "ch", "ccx", "crz", "cu1", "cu3"}
)


def to_qasm(
    circuit: cirq.Circuit,
    gateset: str,
    inputs: Sequence[cirq.Qid],
    outputs: Sequence[cirq.Qid],
    title: str,
    barriers: Sequence[tuple[int, Sequence[cirq.Qid]]] = (),
    names: Sequence[str] = (),
    registers: Sequence[Register] = (),
) -> str:
    """Writes a resolved circuit with its inputs first, under a header that says where they go.

    Args:
        circuit: The circuit.
        gateset: Its two-qubit gate.
        inputs: Where the user's qubits start.
        outputs: Where they end.
        title: The header's first line.
        barriers: For each barrier, the number of moments before it, and its qubits.
        names: What the user calls them.
        registers: The classical registers to declare, and to fill from the keys that name them.
    """
    order = [*inputs, *sorted(circuit.all_qubits().union(outputs) - set(inputs))]
    measurements = [op for op in circuit.all_operations() if cirq.is_measurement(op)]
    bits = _ClassicalBits(registers, measurements)
    register = bits.free_name("q")
    at = {qubit: f"{register}[{index}]" for index, qubit in enumerate(order)}
    comments = [
        title,
        f"input: {' '.join(at[qubit] for qubit in inputs)}",
        f"output: {' '.join(at[qubit] for qubit in outputs)}",
        *(
            f"Your {name} starts on {at[start]} and ends on {at[end]}."
            for name, start, end in zip(names, inputs, outputs, strict=False)
        ),
        f"Qubits: [{', '.join(map(str, order))}]",
    ]
    lines = [*map(_comment, comments), "", "OPENQASM 2.0;", 'include "qelib1.inc";']
    if gateset in _DEFINITIONS:
        lines.append(f"gate {gateset} a,b {{ {_DEFINITIONS[gateset]} }}")
    if any(isinstance(op.gate, cirq.WaitGate) for op in circuit.all_operations()):
        lines.append("opaque delay(ns) a;")
    lines += ["", f"qreg {register}[{len(order)}];", *bits.declarations, ""]
    walls = collections.defaultdict(list)
    for index, qubits in barriers:
        walls[index].append(f"barrier {','.join(at[qubit] for qubit in qubits)};")
    for index, moment in enumerate([*circuit, ()]):
        lines += walls[index]
        for op in moment:
            lines += _statements(op, [at[qubit] for qubit in op.qubits], gateset, bits.targets)
    return "\n".join([*lines, ""])


class _ClassicalBits:
    """The declarations of the classical registers, and the bits for each use of each key."""

    def __init__(
        self, registers: Sequence[Register], measurements: Sequence[cirq.Operation]
    ) -> None:
        self.declarations: list[str] = []
        self.targets: dict[str, collections.deque[list[str]]] = {}
        self._taken = {*_RESERVED, *(register.name for register in registers)}
        sizes: dict[str, list[int]] = collections.defaultdict(list)
        for op in measurements:
            sizes[cirq.measurement_key_name(op)].append(len(op.qubits))
        last: dict[str, list[list[str]]] = {}
        for register in registers:
            name = register.name
            if not _is_name(name) or name in _RESERVED:
                name = self.free_name(f"c_{re.sub(r'[^A-Za-z0-9_]', '_', name)}")
            declared = self._declare(name, len(register.keys()), register.name)
            for key, bit in zip(register.keys(), declared, strict=True):
                if key in sizes and sizes[key][-1] == 1:
                    last[key] = [[bit]]
        for key, each in sizes.items():
            if registers and Register.is_unstored(key) and key not in last:
                continue
            own = [self._declare_for(key, size) for size in each[: len(each) - (key in last)]]
            self.targets[key] = collections.deque(own + last.get(key, []))

    def _declare_for(self, key: str, size: int) -> list[str]:
        wanted = f"m_{key}" if _is_name(f"m_{key}") else f"m{len(self.declarations)}"
        return self._declare(self.free_name(wanted), size, key)

    def free_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _declare(self, name: str, size: int, original: str) -> list[str]:
        remark = "" if name in (original, f"m_{original}") else f"  {_comment(f'Holds {original}')}"
        self.declarations += [f"creg {name}[{size}];{remark}"] * bool(size)
        return [f"{name}[{index}]" for index in range(size)]


def _statements(
    op: cirq.Operation,
    qubits: list[str],
    gateset: str,
    targets: Mapping[str, collections.deque[list[str]]],
) -> Iterator[str]:
    gate = op.gate
    if isinstance(gate, cirq.MeasurementGate):
        bits = targets[gate.key].popleft() if gate.key in targets else []
        for qubit, bit, flips in zip(qubits, bits, gate.full_invert_mask(), strict=False):
            yield from [f"x {qubit};"] * bool(flips)
            yield f"measure {qubit} -> {bit};"
    elif isinstance(gate, cirq.WaitGate):
        yield from (f"delay({_number(gate.duration.total_nanos())}) {qubit};" for qubit in qubits)
    elif gate == NATIVE_GATES[gateset]:
        yield f"{gateset} {qubits[0]},{qubits[1]};"
    elif isinstance(gate, cirq.ZPowGate):
        yield f"rz(pi*{_number(gate.exponent)}) {qubits[0]};"
    elif len(qubits) == 1 and cirq.has_unitary(gate):
        if not isinstance(gate, cirq.PhasedXZGate):
            gate = cirq.PhasedXZGate.from_matrix(cirq.unitary(gate))
        axis = gate.axis_phase_exponent
        turns = (gate.x_exponent, gate.z_exponent + axis - 0.5, 0.5 - axis)
        yield f"u3({','.join(f'pi*{_number(turn)}' for turn in turns)}) {qubits[0]};"
    else:
        raise ValueError(f"OpenQASM has no form for {op}. Write the circuit as JSON or a proto.")


def _number(value: cirq.TParamVal) -> str:
    return np.format_float_positional(float(value), precision=16, trim="-")


def _is_name(text: str) -> bool:
    return re.fullmatch(r"[a-z][A-Za-z0-9_]*", text) is not None


def _comment(text: str) -> str:
    """A control character would end the comment, and let the rest be read as code."""
    return "// " + "".join(c if c.isprintable() else " " for c in text)
