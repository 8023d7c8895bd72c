"""The circuit of quantum PCA (Lloyd, Mohseni and Rebentrost, arXiv:1307.0401), and its cost.

A partial swap with a fresh copy of `rho` applies `exp(i rho angle)`, up to `angle^2`. Many of them,
controlled, drive phase estimation on one more copy.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence

import cirq
import numpy as np

from harmoniq_cirq._limits import COMPLEX_BYTES, MAX_SAMPLES, check_limit, check_whole
from harmoniq_cirq.analysis.window import WindowsLike
from harmoniq_cirq.circuits.channel import WeylChannel
from harmoniq_cirq.circuits.preparation import prepare_state
from harmoniq_cirq.signals.encoding import SignalsLike, encode, grid_of

# The phase of eigenvalue 1. Short of a full turn, so that it can't be taken for eigenvalue 0.
UNIT_TIME = 1.5 * math.pi
DEFAULT_PRECISION_BITS = 7
_MAX_PRECISION_BITS = 64
# The swaps' total error is about time^2 / copies.
_DEFAULT_SWAP_ERROR = 0.02


@dataclasses.dataclass(frozen=True)
class QpcaCost:
    """What one shot of quantum PCA takes, with all pairs of qubits coupled.

    Attributes:
        n: Qubits in a state.
        precision_bits: Qubits in the phase register.
        copies: Copies of the augmented state that the partial swaps use up.
    """

    n: int
    precision_bits: int
    copies: int

    @property
    def qubits(self) -> int:
        """The phase register, the state, its copy, and one ancilla."""
        return self.precision_bits + 2 * self.n + 1

    @property
    def two_qubit_gates(self) -> int:
        """Counting a controlled phase as one gate, and a Toffoli as six."""
        n, bits = self.n, self.precision_bits
        load_and_shift = 2**n - n - 1 + n * (n - 1)
        return (
            (self.copies + 1) * load_and_shift + self.copies * (14 * n + 1) + bits * (bits - 1) // 2
        )

    @property
    def resolution(self) -> float:
        """The difference of eigenvalues that moves the phase register by one."""
        return 2 * math.pi / UNIT_TIME / 2**self.precision_bits

    @property
    def swap_error(self) -> float:
        """About how far the partial swaps are from the exact exponential."""
        return (UNIT_TIME * (2**self.precision_bits - 1)) ** 2 / self.copies

    def __str__(self) -> str:
        return (
            f"Quantum PCA at n = {self.n} with {self.precision_bits} precision bits takes "
            f"{self.qubits} qubits, {self.copies:,} copies and {self.two_qubit_gates:,} "
            "two-qubit gates a shot."
        )


def qpca_cost(
    n: int, precision_bits: int = DEFAULT_PRECISION_BITS, copies: int | None = None
) -> QpcaCost:
    """Counts what quantum PCA would take, also at sizes that can't be simulated.

    Args:
        n: Qubits in a state, for signals of `2^n` samples.
        precision_bits: Qubits in the phase register. Each halves the resolution of the eigenvalues.
        copies: Copies of the state that one shot uses up, rounded down to a multiple of
            `2^precision_bits - 1`. By default there are enough for an error of 2%.

    Returns:
        The qubits, copies and gates of one shot.
    """
    if check_whole("precision_bits", precision_bits) > _MAX_PRECISION_BITS:
        raise ValueError(
            f"precision_bits can be at most {_MAX_PRECISION_BITS}, not {precision_bits}."
        )
    units = 2 ** int(precision_bits) - 1
    if copies is None:
        copies = math.ceil(UNIT_TIME**2 * units / _DEFAULT_SWAP_ERROR) * units
    copies = check_whole(f"With {precision_bits} precision bits, copies", copies, least=units)
    return QpcaCost(check_whole("n", n), int(precision_bits), copies // units * units)


def swaps_a_unit(cost: QpcaCost) -> int:
    """How many partial swaps the lowest phase qubit controls."""
    return cost.copies // (2**cost.precision_bits - 1)


def qpca_circuit(
    signals: SignalsLike,
    window: WindowsLike = None,
    *,
    precision_bits: int = DEFAULT_PRECISION_BITS,
    copies: int | None = None,
    center: bool = True,
) -> cirq.Circuit:
    """Builds the circuit of quantum PCA, which finds eigenvalues by phase estimation.

    Its `cirq.NamedQubit`s are `phase0...`, `state0...`, `copy0...` and `parity`. Outcome `k` of the
    measurement `phase` means the eigenvalue `k * qpca_cost(...).resolution`, and leaves that
    eigenvector on the `state` qubits.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        precision_bits: Qubits in the phase register. Each halves the resolution of the eigenvalues.
        copies: Copies of the state that one shot uses up, rounded down to a multiple of
            `2^precision_bits - 1`. By default there are enough for an error of 2%.
        center: Whether to subtract the mean signal first.

    Returns:
        The circuit, with each run of equal steps as a repeated `cirq.CircuitOperation`.
    """
    ensemble = encode(signals, center=center)
    n, cost = ensemble.n, qpca_cost(ensemble.n, precision_bits, copies)
    entries = len(ensemble.states) << 2 * n
    remedy = f"Use fewer or shorter signals. {cost}"
    check_limit(
        "matrix entries in a mixture", entries, MAX_SAMPLES // 64, COMPLEX_BYTES * entries, remedy
    )
    phase = cirq.NamedQubit.range(precision_bits, prefix="phase")
    state, copy = (cirq.NamedQubit.range(n, prefix=prefix) for prefix in ("state", "copy"))
    loads = [
        (float(weight), prepare_state(vector, state).unitary(qubit_order=state))
        for weight, vector in zip(ensemble.weights, ensemble.states, strict=True)
        if weight
    ]
    augmented = [cirq.MixedUnitaryChannel(loads), WeylChannel(grid_of(ensemble).bits, window)]

    circuit = cirq.Circuit([gate.on(*state) for gate in augmented], cirq.H.on_each(phase))
    swaps = swaps_a_unit(cost)
    for power, control in enumerate(reversed(phase)):
        step = cirq.FrozenCircuit(
            cirq.reset_each(*copy),
            [gate.on(*copy) for gate in augmented],
            _partial_swap(control, state, copy, UNIT_TIME / swaps),
        )
        circuit.append(cirq.CircuitOperation(step, repetitions=swaps << power))
    circuit.append([cirq.qft(*phase, inverse=True), cirq.measure(*phase, key="phase")])
    return circuit


def _partial_swap(
    control: cirq.Qid, state: Sequence[cirq.Qid], copy: Sequence[cirq.Qid], angle: float
) -> Iterator[cirq.OP_TREE]:
    """`exp(i angle SWAP)`, controlled. SWAP is -1 where an odd number of pairs are singlets."""
    parity = cirq.NamedQubit("parity")
    mark = [
        op
        for a, b in zip(state, copy, strict=True)
        for op in (cirq.CNOT(a, b), cirq.H(a), cirq.TOFFOLI(a, b, parity))
    ]
    yield mark
    yield cirq.Z(control) ** (angle / np.pi), cirq.CZ(control, parity) ** (-2 * angle / np.pi)
    yield mark[::-1]
