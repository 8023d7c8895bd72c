"""Google's two-qubit gates, and exact short circuits of them for one two-qubit unitary."""

from __future__ import annotations

import cirq
import cirq_google
import numpy as np
import scipy.linalg

from transpile.ir.program import Pair, Program, Single, count_pairs, from_operations
from transpile.native.interaction import cz_layers, interactions, with_gate_between

# The noise models match gates by class, so an equal FSimGate would not do.
NATIVE_GATES: dict[str, cirq.Gate] = {
    "cz": cirq.CZ,
    "sqrt_iswap": cirq.SQRT_ISWAP,
    "syc": cirq_google.SYC,
}

NATIVE_MATRICES = {name: cirq.unitary(gate).astype(complex) for name, gate in NATIVE_GATES.items()}
_NATIVE_INTERACTIONS = {"cz": (1, 0, 0), "sqrt_iswap": (0.5, 0.5, 0), "syc": (1, 1, 1 / 6)}

GatesetLike = str | cirq.Gateset | cirq.Gate

_A, _B = cirq.LineQubit.range(2)
TOLERANCE = 1e-9
_ROUNDING = 1e-13


def gateset_name(gateset: GatesetLike) -> str:
    """Returns the key of `NATIVE_GATES` that a name, a gate or a Cirq gateset stands for."""
    for name, gate in NATIVE_GATES.items():
        if isinstance(gateset, str):
            if gateset.lower().replace("-", "_").replace("sycamore", "syc") == name:
                return name
        elif gate in gateset if isinstance(gateset, cirq.Gateset) else gate == gateset:
            return name
    raise ValueError(f"Unknown gateset {gateset!r}. Choose from {', '.join(NATIVE_GATES)}.")


def gates_needed(unitaries: np.ndarray, gateset: str) -> np.ndarray:
    """How many native gates `synthesize` takes for each of `[..., 4, 4]`, without building them."""
    vectors = interactions(unitaries).reshape(-1, 3).tolist()
    counts = [gates_for(x, y, z, gateset) for x, y, z in vectors]
    return np.array(counts, dtype=int).reshape(unitaries.shape[:-2])


def gates_for(x: float, y: float, z: float, gateset: str) -> int:
    """The same for one gate, given its `interactions`."""
    if x < TOLERANCE:
        return 0
    if _is_like(x, y, z, gateset):
        return 1
    if gateset == "cz":
        return 2 + (z >= TOLERANCE)
    if gateset == "syc":
        return 2 if y < TOLERANCE else 3 if y > 1 - TOLERANCE else 2 * gates_for(x, y, z, "cz")
    return 2 if x > y + z - TOLERANCE else 3


def _is_like(x: float, y: float, z: float, gateset: str) -> bool:
    """Whether the interaction is the native gate's own, so that one-qubit gates do the rest."""
    a, b, c = _NATIVE_INTERACTIONS[gateset]
    return max(abs(x - a), abs(y - b), abs(z - c)) < TOLERANCE


def synthesize(unitary: np.ndarray, gateset: str) -> Program | None:
    """Builds a unitary on wires 0 and 1 as a whole, or returns None if no exact way is known."""
    native = NATIVE_MATRICES[gateset]
    if np.array_equal(unitary, native):
        return [Pair(0, 1)]
    layers = cz_layers(unitary, int(gates_needed(unitary, "cz"))) if gateset == "cz" else None
    if layers is None or _error(layers, native, unitary) > _ROUNDING:
        layers = _layers_with_cirq(unitary, gateset)
        # Cirq's syntheses round off tiny interactions, which no polish brings back.
        if _error(layers, native, unitary) > TOLERANCE:
            return None
    steps: list[Program] = [[Single(0, a), Single(1, b), Pair(0, 1)] for a, b in layers]
    return [step for layer in steps for step in layer][:-1]


def _layers_with_cirq(unitary: np.ndarray, gateset: str) -> np.ndarray:
    wanted = cirq.kak_decomposition(unitary, check_preconditions=False)
    core = _core(wanted, gateset)
    operations = _by_cirq(unitary, gateset) if core is None else _dress(core, wanted)
    layers = one_qubit_layers(from_operations(operations, {_A: 0, _B: 1}))
    # Cirq's syntheses lose half their digits at the edge of what a number of gates can reach.
    if _error(layers, NATIVE_MATRICES[gateset], unitary) > _ROUNDING:
        return _polished(layers, NATIVE_MATRICES[gateset], unitary)
    return layers


def one_qubit_layers(program: Program) -> np.ndarray:
    """The matrices `[layer, wire, 2, 2]` on wires 0 and 1 round a program's two-qubit gates."""
    layers = np.tile(np.eye(2, dtype=complex), (count_pairs(program) + 1, 2, 1, 1))
    index = 0
    for step in program:
        if isinstance(step, Single):
            layers[index, step.wire] = np.asarray(step.factor) @ layers[index, step.wire]
        else:
            index += 1
    return layers


def _error(layers: np.ndarray, native: np.ndarray, unitary: np.ndarray) -> float:
    found = with_gate_between(layers, native)[-1]
    return abs(found * np.exp(1j * np.angle(np.vdot(found, unitary))) - unitary).max()


def _polished(layers: np.ndarray, native: np.ndarray, unitary: np.ndarray) -> np.ndarray:
    """One Gauss-Newton step, in a small rotation after each one-qubit gate."""
    products = np.array(with_gate_between(layers, native))
    rest = products[-1].conj().T @ unitary
    rest *= np.exp(-1j * np.angle(np.trace(rest)))
    paulis = np.array([cirq.unitary(gate) for gate in (cirq.X, cirq.Y, cirq.Z)])
    turns = np.concatenate([np.kron(paulis, np.eye(2)), np.kron(np.eye(2), paulis)])
    effects = np.einsum("lba,tbc,lcd->adlt", products.conj(), turns, products).reshape(16, -1)
    wanted = (rest - rest.conj().T).ravel() / 2j
    angles = np.linalg.lstsq(effects, wanted, rcond=1e-5)[0].real.reshape(-1, 2, 3)
    return scipy.linalg.expm(1j * np.tensordot(angles, paulis, 1)) @ layers


def synthesize_as_cirq_does(unitary: np.ndarray, gateset: str) -> Program:
    """Builds any unitary on wires 0 and 1, rounding off interactions below about 1e-8."""
    return from_operations(_by_cirq(unitary, gateset), {_A: 0, _B: 1})


def _by_cirq(unitary: np.ndarray, gateset: str) -> list[cirq.Operation]:
    if gateset == "sqrt_iswap":
        return list(cirq.two_qubit_matrix_to_sqrt_iswap_operations(_A, _B, unitary))
    operations = cirq.two_qubit_matrix_to_cz_operations(
        _A, _B, unitary, allow_partial_czs=False, clean_operations=False
    )
    cz = [cirq.CZ(_A, _B)] if gateset == "cz" else _controlled_phase_from_syc(1)
    return [part for op in operations for part in (cz if len(op.qubits) == 2 else [op])]


def _core(wanted: cirq.KakDecomposition, gateset: str) -> list[cirq.Operation] | None:
    """Native gates with the wanted interaction, if there is a better way to it than Cirq's."""
    x, y, z = np.array(wanted.interaction_coefficients) * 4 / np.pi
    if x < TOLERANCE:
        return []
    if _is_like(x, y, abs(z), gateset):
        return [NATIVE_GATES[gateset].on(_A, _B)]
    if gateset == "cz":
        return None
    if gateset == "syc":
        # SYC is a swap with a controlled phase, and two of them make any other controlled phase.
        if y < TOLERANCE:
            return _controlled_phase_from_syc(x)
        if y > 1 - TOLERANCE:
            return [cirq_google.SYC(_A, _B), *_controlled_phase_from_syc(abs(z) + 1 / 6)]
        return None
    # Cirq's general synthesis loses half its digits at these two corners.
    half = cirq.SQRT_ISWAP(_A, _B)
    if np.allclose([x, y, z], [1, 0, 0], rtol=0, atol=TOLERANCE):
        return [half, cirq.X(_A), half]
    if np.allclose([x, y, z], [1, 1, 0], rtol=0, atol=TOLERANCE):
        # The flips commute with the gate, and echo away its Z errors, which would add up.
        return [half, cirq.X(_A), cirq.X(_B), half]
    return None


def _controlled_phase_from_syc(exponent: float) -> list[cirq.Operation]:
    tree = cirq_google.known_2q_op_to_sycamore_operations(cirq.CZ(_A, _B) ** exponent)
    return list(cirq.flatten_to_ops(tree or []))


def _dress(core: list[cirq.Operation], wanted: cirq.KakDecomposition) -> list[cirq.Operation]:
    """Surrounds a core with the one-qubit gates that turn it into the wanted unitary."""
    have = cirq.kak_decomposition(_unitary(core))
    before, after = [], []
    for i, qubit in enumerate((_A, _B)):
        undo = have.single_qubit_operations_before[i].conj().T
        before.append(cirq.MatrixGate(undo @ wanted.single_qubit_operations_before[i]).on(qubit))
        undo = have.single_qubit_operations_after[i].conj().T
        after.append(cirq.MatrixGate(wanted.single_qubit_operations_after[i] @ undo).on(qubit))
    return before + core + after


def _unitary(operations: list[cirq.Operation]) -> np.ndarray:
    return cirq.Circuit(operations).unitary(qubit_order=(_A, _B))
