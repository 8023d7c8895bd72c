"""Circuits that prepare an arbitrary state vector."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import numpy as np
import sympy
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_choice, check_limit
from harmoniq_cirq.circuits.weyl import check_qubits
from harmoniq_cirq.signals.encoding import power_of_two
from transpile import CompilerOptions, MultiplexerCircuit, fitted_circuit

_MAX_QUBITS = 16
# Loose enough for a vector that was normalized in single precision, as Cirq's simulators do.
_NORM_TOLERANCE = 1e-6


class PreparationTemplate:
    """One circuit with bare symbols that takes |0...0> to any state, global phase included.

    It has `2^n - n - 1` CZ between any pairs of its qubits (Bergholm et al., quant-ph/0410066).
    """

    def __init__(self, qubits: Sequence[cirq.Qid], *, prefix: str = "load") -> None:
        """Makes the template.

        Args:
            qubits: The register, most significant bit first.
            prefix: How the symbols' names start, to keep them apart from your own.
        """
        register = check_qubits(qubits)
        self._n = n = len(register)
        check_limit("qubits to prepare", n, _MAX_QUBITS, 4000 << n, "Use a shorter vector.")
        self._gates = MultiplexerCircuit(register, prefix)

    @property
    def circuit(self) -> cirq.Circuit:
        """The symbolic circuit."""
        return self._gates.build(sympy.Symbol)

    def resolvers(self, vectors: ArrayLike, *, normalize: bool = False) -> list[cirq.ParamResolver]:
        """Works out the symbols' values for many states at once.

        Args:
            vectors: The `2^n` amplitudes of each state, in a row.
            normalize: Whether to scale each vector to unit norm, instead of refusing it.

        Returns:
            One resolver for each row.
        """
        values = self._values(vectors, normalize)
        rows = np.column_stack(list(values.values())).tolist()
        return [cirq.ParamResolver(dict(zip(values, row, strict=True))) for row in rows]

    def _values(self, vectors: ArrayLike, normalize: bool) -> dict[str, np.ndarray]:
        return self._gates.values(_check_states(vectors, self._n, normalize))


def prepare_state(
    vector: ArrayLike,
    qubits: Sequence[cirq.Qid],
    *,
    normalize: bool = False,
    loader: str = "multiplexer",
    tolerance: float = 0.0,
) -> cirq.Circuit:
    """Builds a circuit that loads a vector into the amplitudes of a register.

    Args:
        vector: `2^n` real or complex amplitudes.
        qubits: The register, most significant bit first.
        normalize: Scale the vector to unit norm, instead of refusing it.
        loader: `multiplexer` takes `2^n - n - 1` CZ between any pairs, by formula. `fitted` takes
            about half as many, only between neighbours in `qubits` and many at once, but needs a
            numerical fit.
        tolerance: With `fitted`, the infidelity that a shallower circuit may have.

    Returns:
        One-qubit gates and CZ that take |0...0> to `vector`, global phase included.

    Raises:
        ValueError: If the vector is zero, not finite, of the wrong length or not normalized, or if
            no fit is found.
    """
    if np.ndim(vector) != 1:
        raise ValueError(
            f"Give one vector of amplitudes, not an array of shape {np.shape(vector)}."
        )
    check_choice("loader", loader, ("multiplexer", "fitted"))
    tolerance = CompilerOptions(tolerance=tolerance).tolerance
    if loader == "fitted":
        register = check_qubits(qubits)
        return fitted_circuit(
            _check_states(vector, len(register), normalize)[0], register, tolerance
        )
    if tolerance:
        raise ValueError("The multiplexer is always exact. For a tolerance, add loader='fitted'.")
    template = PreparationTemplate(qubits)
    values = template._values(vector, normalize)
    return template._gates.build(lambda name: float(values[name][0]))


def _check_states(vectors: ArrayLike, n: int, normalize: bool) -> np.ndarray:
    states = np.atleast_2d(np.asarray(vectors))
    if states.dtype.kind not in "biufc" or states.shape[1:] != (1 << n,) or not states.size:
        raise ValueError(
            f"{n} qubits take {1 << n} numbers a vector, not an array of {states.dtype} with shape "
            f"{np.shape(vectors)}. Pad the vector with zeros, or change the qubits."
        )
    if not np.isfinite(states).all():
        raise ValueError("A vector holds NaN or infinity. Give finite amplitudes.")
    states = states.astype(complex)
    peaks = np.maximum(abs(states.real), abs(states.imag)).max(axis=1, keepdims=True)
    if not peaks.all():
        raise ValueError("A zero vector is no state. Give at least one amplitude that is not 0.")
    states /= power_of_two(peaks)
    norms = np.linalg.norm(states, axis=1, keepdims=True)
    for norm, unit in zip(
        norms.ravel().tolist(), power_of_two(peaks).ravel().tolist(), strict=True
    ):
        if not normalize and abs(norm * unit - 1) > _NORM_TOLERANCE:
            raise ValueError(
                f"A vector has norm {norm * unit:.8g}, not 1. Normalize it, or pass normalize=True."
            )
    return states / norms
