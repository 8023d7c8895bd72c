"""The Weyl-Heisenberg operator as a Cirq gate, and the paper's circuit for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import cirq
import numpy as np
import sympy

from harmoniq_cirq._limits import check_whole
from transpile import nearest_integer, substitute

Displacement: TypeAlias = int | sympy.Expr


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

    def __init__(self, n: int, x: Displacement, z: Displacement) -> None:
        """Makes the gate.

        Args:
            n: The number of qubits.
            x: The time shift, in samples: an integer, or a sympy expression for one.
            z: The frequency shift, in cycles over the signal: an integer, or a sympy expression for
                one.
        """
        self._n = check_whole("n", n)
        self._x, self._z = check_displacement("x", x), check_displacement("z", z)

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self._n

    @property
    def x(self) -> Displacement:
        """The time shift."""
        return self._x

    @property
    def z(self) -> Displacement:
        """The frequency shift."""
        return self._z

    def _displacement_(self) -> tuple[Displacement, Displacement]:
        """Tells the compiler, which can't import this class, that the gate is a shift."""
        return self._x, self._z

    def _num_qubits_(self) -> int:
        return self._n

    def _value_equality_values_(self) -> tuple[int, Displacement, Displacement]:
        return self._n, self._reduced(self._x), self._reduced(self._z)

    def _reduced(self, value: Displacement) -> Displacement:
        # The phase gives W the period 2d.
        return value % (2 << self._n) if isinstance(value, int) else value

    def _is_parameterized_(self) -> bool:
        return bool(self._parameter_names_())

    def _parameter_names_(self) -> set[str]:
        return {*cirq.parameter_names(self._x), *cirq.parameter_names(self._z)}

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> WeylGate:
        return WeylGate(self._n, *(substitute(v, resolver, recursive) for v in (self._x, self._z)))

    def _has_unitary_(self) -> bool:
        return not self._is_parameterized_()

    def _phases(self) -> np.ndarray:
        d = 1 << self._n
        turns = self._z % d * np.arange(d) % d / d - self._x * self._z % (2 * d) / (2 * d)
        return np.exp(2j * np.pi * turns)

    def _unitary_(self) -> np.ndarray | None:
        if self._is_parameterized_():
            return None
        d = 1 << self._n
        return self._phases()[:, None] * np.roll(np.eye(d), self._x % d, axis=0)

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | None:
        if self._is_parameterized_():
            return None
        front = range(self._n)
        source = np.moveaxis(args.target_tensor, args.axes, front)
        shifted = np.roll(source.reshape(1 << self._n, -1), self._x % (1 << self._n), axis=0)
        result = (self._phases()[:, None] * shifted).reshape(source.shape)
        np.moveaxis(args.available_buffer, args.axes, front)[...] = result
        return args.available_buffer

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        yield from weyl_circuit(qubits, self._x, self._z).all_operations()
        yield cirq.global_phase_operation(1j ** (2 * _half_turns(-self._x * self._z, self._n)))

    def __pow__(self, exponent: Any) -> WeylGate:
        if (power := nearest_integer(exponent)) is None:
            return NotImplemented
        return WeylGate(self._n, power * self._x, power * self._z)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return (str(self), *(f"#{i + 1}" for i in range(1, self._n)))

    def __str__(self) -> str:
        return f"W({self._x}, {self._z})"

    def __repr__(self) -> str:
        x, z = (cirq._compat.proper_repr(value) for value in (self._x, self._z))
        return f"harmoniq_cirq.WeylGate({self._n}, {x}, {z})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "harmoniq_cirq"

    def _json_dict_(self) -> dict[str, Any]:
        return cirq.obj_to_dict_helper(self, ["n", "x", "z"])


def weyl_circuit(qubits: Sequence[cirq.Qid], x: Displacement, z: Displacement) -> cirq.Circuit:
    """Builds the paper's circuit for `Z^z X^x`, which is `W(x, z)` up to a global phase.

    Args:
        qubits: The register, most significant bit first.
        x: The time shift, in samples: an integer, or a sympy expression for one.
        z: The frequency shift, in cycles over the signal: an integer, or a sympy expression for
            one.

    Returns:
        A circuit of `2n` Hadamards, `2n` Z rotations and `n (n - 1)` controlled phases, in `4n`
        moments, for `n` qubits.
    """
    return shift_circuit(qubits, x) + clock_circuit(qubits, z)


def clock_circuit(qubits: Sequence[cirq.Qid], z: Displacement) -> cirq.Circuit:
    """Builds the frequency shift `Z^z` alone.

    Args:
        qubits: The register, most significant bit first.
        z: The frequency shift, in cycles over the signal: an integer, or a sympy expression for
            one.

    Returns:
        A circuit of one moment of Z rotations.
    """
    z = check_displacement("z", z)
    rotations = (cirq.Z(q) ** _half_turns(z, i) for i, q in enumerate(check_qubits(qubits)))
    return cirq.Circuit(cirq.Moment(rotations))


def shift_circuit(qubits: Sequence[cirq.Qid], x: Displacement) -> cirq.Circuit:
    """Builds the time shift `X^x` alone, as a frequency shift between two Fourier transforms.

    Args:
        qubits: The register, most significant bit first.
        x: The time shift, in samples: an integer, or a sympy expression for one.

    Returns:
        The circuit `QFT^-1 Z^x QFT`. The two bit reversals cancel, so `Z^x` runs in reverse order.
    """
    qubits = check_qubits(qubits)
    transform = cirq.Circuit()
    for i, qubit in enumerate(qubits):
        transform.append(cirq.H(qubit))
        transform.append(cirq.CZ(qubit, q) ** 0.5**gap for gap, q in enumerate(qubits[i + 1 :], 1))
    undo = cirq.Circuit.from_moments(
        *([op if op.gate == cirq.H else op**-1 for op in moment] for moment in transform[::-1])
    )
    return transform + clock_circuit(qubits[::-1], check_displacement("x", x)) + undo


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
