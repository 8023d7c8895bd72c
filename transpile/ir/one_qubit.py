"""One-qubit gates as products of factors, some of which are known only at run time."""

from __future__ import annotations

import cmath
import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import cirq
import numpy as np
import sympy

from transpile.ir.expressions import expression_from_dict, expression_to_dict
from transpile.ir.stops import Fence, Pause

IDENTITY = np.eye(2, dtype=complex)
HADAMARD = np.array([[1, 1], [1, -1]], dtype=complex) / np.sqrt(2)
SQRT_X = np.array([[1, -1j], [-1j, 1]]) / np.sqrt(2)
PAULI_X = np.array([[0, 1], [1, 0]], dtype=complex)
PAULI_Z = np.array([[1, 0], [0, -1]], dtype=complex)
PAULI_Y = np.array([[0, -1j], [1j, 0]])
PAULIS = np.array([PAULI_X, PAULI_Y, PAULI_Z])

# Rounding in a product of a few matrices. Smaller angles act like zero in double precision.
NEGLIGIBLE = 1e-14

Exponent: TypeAlias = float | sympy.Expr
# What a factor follows at run time: the shift's own "x" or "z", or an expression of the user's.
Variable: TypeAlias = str | sympy.Expr


@dataclasses.dataclass(frozen=True)
class Clock:
    """`Z ** (2 * (v mod 2^bits) / 2^bits)`, where `v` is the integer called `variable`."""

    variable: Variable
    bits: int

    def exponent(self, value: int) -> float:
        # Reduced as an integer, since a float can't hold a large shift.
        return 2 * (value % (1 << self.bits)) / (1 << self.bits)


@dataclasses.dataclass(frozen=True)
class Lookup:
    """`Z ** exponents[(v >> shift) mod len(exponents)]`, for the integer called `variable`."""

    variable: Variable
    shift: int
    exponents: tuple[float, ...]

    def exponent(self, value: int) -> float:
        return self.exponents[(value >> self.shift) % len(self.exponents)]


@dataclasses.dataclass(frozen=True)
class Angle:
    """`Z ** (v * numerator / denominator)`, where `v` is the real number called `variable`."""

    variable: Variable
    numerator: int
    denominator: int

    @classmethod
    def of(cls, exponent: sympy.Expr) -> Angle:
        """Splits off the constant, so that an expression's multiples share one evaluation."""
        constant, variable = exponent.as_coeff_Mul()
        return cls(variable, *map(int, sympy.Rational(constant).as_numer_denom()))

    def exponent(self, value: int | Fraction) -> float:
        return float(Fraction(self.numerator, self.denominator) * value % 2)


@dataclasses.dataclass(frozen=True)
class Slot:
    """Any one-qubit unitary, supplied under `name` when the circuit is resolved."""

    name: str


@dataclasses.dataclass(frozen=True, eq=False)
class Pinned:
    """A one-qubit gate that stands alone.

    Attributes:
        factors: The factors whose product it is.
        tags: The tags that it carries.
        is_pulse: Whether it takes time, which a virtual Z does not.
        gate: The gate as it was written, if the device runs that.
    """

    factors: tuple[Factor, ...]
    tags: tuple[Hashable, ...]
    is_pulse: bool
    gate: cirq.Gate | None = None


Factor = np.ndarray | Clock | Lookup | Angle | Slot | Pinned | Pause | Fence


def z_power(exponent: float | np.ndarray) -> np.ndarray:
    """Returns the matrix of `Z ** exponent`, or a stack of them."""
    if isinstance(exponent, float):
        matrix = IDENTITY.copy()
        matrix[1, 1] = cmath.exp(1j * math.pi * exponent)
        return matrix
    matrix = np.zeros((*np.shape(exponent), 2, 2), dtype=complex)
    matrix[..., 0, 0] = 1
    matrix[..., 1, 1] = np.exp(1j * np.pi * exponent)
    return matrix


def rotations(angles: np.ndarray) -> np.ndarray:
    """`exp(-i (a X + b Y + c Z))` for angles `[..., 2 or 3]`."""
    size = np.linalg.norm(angles, axis=-1)[..., None, None]
    generator = np.tensordot(angles, PAULIS[: angles.shape[-1]], 1)
    return np.cos(size) * np.eye(2) - 1j * np.sinc(size / np.pi) * generator


def is_diagonal(factors: Sequence[Factor]) -> bool:
    """Tells whether the product is a Z rotation, whatever the run-time values."""
    for factor in factors:
        if isinstance(factor, np.ndarray):
            if abs(factor.item(1)) >= NEGLIGIBLE:
                return False
        elif not isinstance(factor, Clock | Lookup | Angle):
            return False
    return True


def is_identity(factors: Sequence[Factor]) -> bool:
    """Tells whether every factor is the identity, up to phase."""
    return is_diagonal(factors) and all(
        isinstance(factor, np.ndarray) and abs(factor[0, 0] - factor[1, 1]) < NEGLIGIBLE
        for factor in factors
    )


def kron(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The Kronecker product of two matrices, or of each two in stacks."""
    product = first[..., :, None, :, None] * second[..., None, :, None, :]
    size = first.shape[-1] * second.shape[-1]
    return product.reshape(*product.shape[:-4], size, size)


def eigen(unitary: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Returns `V, s, t` with `unitary = V diag(exp(i pi s), exp(i pi t)) V^-1`."""
    a, b, c, d = unitary.ravel().tolist()
    if abs(b) < NEGLIGIBLE:
        return IDENTITY, cmath.phase(a) / math.pi, cmath.phase(d) / math.pi
    root = cmath.sqrt(a * d - b * c)
    # Rounding must not tilt the axis of a tiny rotation, which would hide what it commutes with.
    x, y, z = (
        v if abs(v) > NEGLIGIBLE / 8 else 0.0
        for v in ((c / root).imag, -(c / root).real, (a / root).imag)
    )
    sine = math.copysign(math.hypot(x, y, z), z)
    up, across = 1 + z / sine, complex(x, y) / sine
    axes = np.array([[up, -across.conjugate()], [across, up]]) / math.sqrt(2 * up)
    middle, half = cmath.phase(root), math.atan2(sine, (a / root).real)
    return axes, (middle + half) / math.pi, (middle - half) / math.pi


def append_factor(factors: list[Factor], factor: Factor) -> None:
    """Appends in place, multiplying neighbouring constants together."""
    if factors and isinstance(factor, np.ndarray) and isinstance(factors[-1], np.ndarray):
        factors[-1] = factor.dot(factors[-1])
    else:
        factors.append(factor)


def product(
    factors: Sequence[Factor],
    variables: Mapping[Variable, Sequence[Any]],
    slots: Mapping[str, np.ndarray],
) -> np.ndarray:
    """Multiplies factors, first to act first, for a batch of run-time values."""
    result = np.eye(2, dtype=complex)
    for factor in factors:
        if isinstance(factor, np.ndarray):
            result = factor @ result
        elif isinstance(factor, Slot):
            result = slots[factor.name] @ result
        else:
            assert not isinstance(factor, Pinned | Pause | Fence)
            exponents = np.array([factor.exponent(v) for v in variables[factor.variable]])
            result = z_power(exponents) @ result
    return result


def phased_xz_exponents(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns `x, z, a` with `matrix ~ Z^(z+a) X^x Z^-a`: `PhasedXZGate.from_matrix`, batched."""
    determinant = matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] * matrix[..., 1, 0]
    column = matrix[..., 0] / np.sqrt(determinant.astype(complex))[..., None]
    x = 2 * np.arctan2(abs(column[..., 1]), abs(column[..., 0])) / np.pi
    z = -2 * np.angle(column[..., 0]) / np.pi
    a = np.angle(column[..., 1]) / np.pi + (1 - z) / 2
    return x, (z + 1) % 2 - 1, (a + 1) % 2 - 1


def phased_xz_matrix(x: Any, z: Any, a: Any) -> np.ndarray:
    """Returns `Z^(z+a) X^x Z^-a` for exponents or arrays of them."""
    return z_power(z + a) @ HADAMARD @ z_power(x) @ HADAMARD @ z_power(-a)


_FACTOR_KINDS: dict[str, type[Clock | Lookup | Angle | Slot]] = {
    "clock": Clock,
    "lookup": Lookup,
    "angle": Angle,
    "slot": Slot,
}


def factor_to_dict(factor: Factor) -> dict[str, Any]:
    if isinstance(factor, np.ndarray):
        return {"kind": "fixed", "real": factor.real.tolist(), "imag": factor.imag.tolist()}
    fields = {"kind": type(factor).__name__.lower(), **vars(factor)}
    if isinstance(fields.get("variable"), sympy.Expr):
        fields["variable"] = expression_to_dict(fields["variable"])
    return fields


def factor_from_dict(fields: Mapping[str, Any]) -> Factor:
    if fields["kind"] == "fixed":
        return np.array(fields["real"]) + 1j * np.array(fields["imag"])
    arguments: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in fields.items()
        if key != "kind"
    }
    if isinstance(arguments.get("variable"), Mapping):
        arguments["variable"] = expression_from_dict(arguments["variable"])
    return _FACTOR_KINDS[fields["kind"]](**arguments)
