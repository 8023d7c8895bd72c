"""The Weyl-Heisenberg operator as a Cirq gate, and the paper's circuit for it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import cirq
import numpy as np
import sympy

from harmoniq_cirq._limits import check_whole
from transpile import nearest_integer, substitute

Displacement: TypeAlias = int | sympy.Expr
Displacements: TypeAlias = Displacement | Sequence[Displacement]
Registers = Sequence[cirq.Qid] | Sequence[Sequence[cirq.Qid]]


@cirq.value_equality
class WeylGate(cirq.Gate):
    """A shift by `x` in time and `z` in frequency, as a Cirq gate on `n` qubits.

    It is `W(x, z) = exp(-i pi x z / d) Z^z X^x`, with `d = 2^n`, `X|k> = |k + 1 mod d>` and `Z|k> =
    exp(2 pi i k / d) |k>`. The first qubit is the most significant bit of `k`.

    Example:
        >>> qubits = cirq.LineQubit.range(3)
        >>> circuit = cirq.Circuit(hq.WeylGate(3, x=-1, z=0).on(*qubits))
        >>> cirq.dirac_notation(circuit.final_state_vector())
        '|111⟩'
    """

    def __init__(self, n: int | Sequence[int], x: Displacements, z: Displacements) -> None:
        """Makes the gate.

        Args:
            n: The number of qubits. For images it is a pair, with those of each axis: the gate is
                then a shift on each of the two registers.
            x: The time shift, in samples: an integer, or a sympy expression for one. For images it
                is a pair, or one for both axes.
            z: The frequency shift, in cycles over the signal, likewise.
        """
        bits = [check_whole("n", one) for one in (n if isinstance(n, tuple | list) and n else [n])]
        self._axes = tuple(
            zip(
                bits,
                _one_for_each_axis("x", x, len(bits)),
                _one_for_each_axis("z", z, len(bits)),
                strict=True,
            )
        )

    def _field(self, index: int) -> Any:
        values = tuple(axis[index] for axis in self._axes)
        return values if values[1:] else values[0]

    @property
    def n(self) -> Any:
        """The number of qubits, or for images that of each axis."""
        return self._field(0)

    @property
    def x(self) -> Any:
        """The time shift, or for images that of each axis."""
        return self._field(1)

    @property
    def z(self) -> Any:
        """The frequency shift, or for images that of each axis."""
        return self._field(2)

    def _displacement_(self) -> tuple[Displacement, Displacement] | None:
        """Tells the compiler, which can't import this class, that the gate is one shift."""
        return None if self._axes[1:] else (self.x, self.z)

    def _num_qubits_(self) -> int:
        return sum(n for n, _, _ in self._axes)

    def _value_equality_values_(self) -> tuple[Any, ...]:
        # The phase gives W the period 2d.
        return tuple(
            (n, *(v % (2 << n) if isinstance(v, int) else v for v in shifts))
            for n, *shifts in self._axes
        )

    def _is_parameterized_(self) -> bool:
        return bool(self._parameter_names_())

    def _parameter_names_(self) -> set[str]:
        return set(cirq.parameter_names(self._axes))

    def _with_each(self, change: Callable[[Displacement], Any]) -> WeylGate:
        n, x, z = zip(*self._axes, strict=True)
        return WeylGate(n, tuple(map(change, x)), tuple(map(change, z)))

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> WeylGate:
        return self._with_each(lambda value: substitute(value, resolver, recursive))

    def _has_unitary_(self) -> bool:
        return not self._is_parameterized_()

    def _shifted(self, columns: np.ndarray) -> np.ndarray:
        tensor = columns.reshape(*(1 << n for n, _, _ in self._axes), -1)
        for axis, (n, x, z) in enumerate(self._axes):
            d = 1 << n
            turns = z % d * np.arange(d) % d / d - x * z % (2 * d) / (2 * d)
            phases = np.exp(2j * np.pi * turns).reshape(d, *[1] * (tensor.ndim - axis - 1))
            tensor = phases * np.roll(tensor, x % d, axis)
        return tensor.reshape(columns.shape)

    def _unitary_(self) -> np.ndarray | None:
        return None if self._is_parameterized_() else self._shifted(np.eye(1 << self.num_qubits()))

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | None:
        if self._is_parameterized_():
            return None
        front = range(self.num_qubits())
        source = np.moveaxis(args.target_tensor, args.axes, front)
        np.moveaxis(args.available_buffer, args.axes, front)[...] = self._shifted(source)
        return args.available_buffer

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        if self._axes[1:]:
            rest = iter(qubits)
            for n, x, z in self._axes:
                yield WeylGate(n, x, z).on(*itertools.islice(rest, n))
            return
        yield from weyl_circuit(qubits, self.x, self.z).all_operations()
        yield cirq.global_phase_operation(1j ** (2 * _half_turns(-self.x * self.z, self.n)))

    def __pow__(self, exponent: Any) -> WeylGate:
        if (power := nearest_integer(exponent)) is None:
            return NotImplemented
        return self._with_each(lambda value: power * value)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return (str(self), *(f"#{i + 1}" for i in range(1, self.num_qubits())))

    def __str__(self) -> str:
        return f"W({self.x}, {self.z})"

    def __repr__(self) -> str:
        x, z = (_repr(value) for value in (self.x, self.z))
        return f"harmoniq_cirq.WeylGate({self.n}, {x}, {z})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "harmoniq_cirq"

    def _json_dict_(self) -> dict[str, Any]:
        return cirq.obj_to_dict_helper(self, ["n", "x", "z"])


def weyl_circuit(qubits: Registers, x: Displacements, z: Displacements) -> cirq.Circuit:
    """Builds the paper's circuit for `Z^z X^x`, which is `W(x, z)` up to a global phase.

    Args:
        qubits: The register, most significant bit first. For images it is a pair of registers, and
            each shift is a pair too.
        x: The time shift, in samples: an integer, or a sympy expression for one.
        z: The frequency shift, in cycles over the signal: an integer, or a sympy expression for
            one.

    Returns:
        A circuit of `2n` Hadamards, `2n` Z rotations and `n (n - 1)` controlled phases, in `4n`
        moments, for `n` qubits.
    """
    return shift_circuit(qubits, x) + clock_circuit(qubits, z)


def clock_circuit(qubits: Registers, z: Displacements) -> cirq.Circuit:
    """Builds the frequency shift `Z^z` alone.

    Args:
        qubits: The register, most significant bit first. For images it is a pair of registers, and
            each shift is a pair too.
        z: The frequency shift, in cycles over the signal: an integer, or a sympy expression for
            one.

    Returns:
        A circuit of one moment of Z rotations.
    """
    return _side_by_side(_clock, qubits, "z", z)


def _clock(qubits: Sequence[cirq.Qid], z: Displacement) -> cirq.Circuit:
    return cirq.Circuit(cirq.Moment(cirq.Z(q) ** _half_turns(z, i) for i, q in enumerate(qubits)))


def shift_circuit(qubits: Registers, x: Displacements) -> cirq.Circuit:
    """Builds the time shift `X^x` alone, as a frequency shift between two Fourier transforms.

    Args:
        qubits: The register, most significant bit first. For images it is a pair of registers, and
            each shift is a pair too.
        x: The time shift, in samples: an integer, or a sympy expression for one.

    Returns:
        The circuit `QFT^-1 Z^x QFT`. The two bit reversals cancel, so `Z^x` runs in reverse order.
    """
    return _side_by_side(_shift, qubits, "x", x)


def _shift(qubits: Sequence[cirq.Qid], x: Displacement) -> cirq.Circuit:
    transform = cirq.Circuit()
    for i, qubit in enumerate(qubits):
        transform.append(cirq.H(qubit))
        transform.append(cirq.CZ(qubit, q) ** 0.5**gap for gap, q in enumerate(qubits[i + 1 :], 1))
    undo = cirq.Circuit.from_moments(
        *([op if op.gate == cirq.H else op**-1 for op in moment] for moment in transform[::-1])
    )
    return transform + _clock(qubits[::-1], x) + undo


def _side_by_side(
    build: Callable[[Sequence[cirq.Qid], Displacement], cirq.Circuit],
    qubits: Any,
    name: str,
    shifts: Displacements,
) -> cirq.Circuit:
    parts = list(qubits) if hasattr(qubits, "__iter__") else qubits
    is_nested = (
        isinstance(parts, list) and parts and all(isinstance(p, tuple | list) for p in parts)
    )
    registers = list(map(check_qubits, parts if is_nested else [parts]))
    check_qubits([qubit for register in registers for qubit in register])
    return cirq.Circuit.zip(
        *map(build, registers, _one_for_each_axis(name, shifts, len(registers)))
    )


def _one_for_each_axis(name: str, shifts: Any, count: int) -> list[Displacement]:
    values = shifts if isinstance(shifts, tuple | list) else [shifts] * count
    if len(values) != count:
        raise ValueError(
            f"{name} must be one shift, or one for each of {count} axes, not {shifts!r}."
        )
    return [check_displacement(name, value) for value in values]


def _repr(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_repr, value))})"
    return cirq._compat.proper_repr(value)


def _half_turns(value: Displacement, power: int) -> Any:
    """`value / 2^power`, for an integer reduced mod 2 before it becomes a float."""
    return value % (2 << power) / (1 << power) if isinstance(value, int) else value / (1 << power)


def check_displacement(name: str, value: Any) -> Displacement:
    if isinstance(value, sympy.Expr) and value.free_symbols:
        return value
    if (whole := nearest_integer(value)) is not None:
        return whole
    raise ValueError(f"{name} must be an integer or a sympy expression for one, not {value!r}.")


def check_qubits(qubits: Sequence[cirq.Qid]) -> list[cirq.Qid]:
    found = list(qubits) if hasattr(qubits, "__iter__") else []
    if not found or not all(isinstance(q, cirq.Qid) and q.dimension == 2 for q in found):
        raise ValueError(f"Give a list of qubits, such as cirq.LineQubit.range(3), not {qubits!r}.")
    if len(set(found)) < len(found):
        raise ValueError(f"A qubit stands twice in {found!r}. Name each once.")
    return found
