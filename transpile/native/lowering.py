"""Rewrites a program into a device's own gate, a run of gates on one pair at a time."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import Any

import cirq
import numpy as np

from transpile.ir.one_qubit import IDENTITY, Lookup, Variable, kron, product
from transpile.ir.program import (
    CZ,
    Joint,
    Pair,
    Phase,
    PinnedPair,
    Program,
    Single,
    Step,
    bind,
    count_pairs,
    is_swap,
    is_symbolic,
    matrix_on,
    relabel,
    step_wires,
    swap,
    z_by_bits,
)
from transpile.ir.runs import Run, pair_runs
from transpile.native.controlled_phase import controlled_phase, expand_phases
from transpile.native.synthesis import (
    TOLERANCE,
    gates_needed,
    one_qubit_layers,
    synthesize,
    synthesize_as_cirq_does,
)
from transpile.progress import with_progress

_CZ = CZ.tobytes()


def to_native(program: Program, gateset: str) -> Program:
    """Returns one-qubit gates, and `Pair`s that each stand for the gateset's two-qubit gate."""
    runs, trailing = runs_of(program)
    result: Program = []
    for run in with_progress("making native gates", runs):
        result += run.before
        result += lowered(run.gates, gateset)
    return result + trailing


def runs_of(program: Program) -> tuple[list[Run[Step]], Program]:
    return pair_runs(program, step_wires, _follows_one_bit)


def _follows_one_bit(run: Run[Step], between: Program, following: Step) -> bool:
    """A run may follow the lowest bit of one variable, since it then has only two forms."""
    if isinstance(following, PinnedPair) or isinstance(run.gates[0], PinnedPair):
        return False
    if next(_symbolic_factors(between), None) is None:
        return True
    factors = list(_symbolic_factors(run.gates + between))
    return all(
        isinstance(f, Lookup)
        and (f.variable, f.shift, len(f.exponents)) == (factors[0].variable, 0, 2)
        for f in factors
    )


def _symbolic_factors(steps: Program) -> Iterator[Any]:
    return (
        s.factor for s in steps if isinstance(s, Single) and not isinstance(s.factor, np.ndarray)
    )


def lowered(run: Program, gateset: str) -> Program:
    """One run in native gates."""
    if isinstance(run[0], PinnedPair):
        return run
    if gateset == "cz" and (plain := _by_formula(run)) is not None:
        return plain
    if not any(isinstance(step, Phase) for step in run):
        return _resynthesized(run, gateset)
    # A phase's symbols may part the run.
    return to_native(expand_phases(run, gateset), gateset)


def _by_formula(run: Program) -> Program | None:
    """The CZ of the commonest runs, where it takes no matrix to see that none can be spared."""
    first, last = run[0], run[-1]
    if len(run) == 1 and isinstance(first, Pair):
        return run
    if len(run) == 1 and isinstance(first, Joint):
        return swap(first.a, first.b) if is_swap(first) else None
    phase, other = (last, first) if isinstance(last, Phase) else (first, last)
    if isinstance(phase, Phase) and (len(run) == 1 or (len(run) == 2 and is_swap(other))):
        t = phase.exponent
        is_clear = is_symbolic(t) or t % 1 == 0 or TOLERANCE < t % 1 < 1 - TOLERANCE
        return expand_phases(run, "cz") if is_clear else None
    if not (isinstance(first, Pair) and isinstance(last, Pair)):
        return None
    between = {first.a: IDENTITY, first.b: IDENTITY}
    for step in run[1:-1]:
        if not (isinstance(step, Single) and isinstance(step.factor, np.ndarray)):
            return None
        between[step.wire] = step.factor.dot(between[step.wire])
    # Two CZ interact by the angles through which the gates between them tilt the Z axes.
    less, more = sorted(abs(gate.item(0) * gate.item(1)) for gate in between.values())
    return run if less > TOLERANCE or TOLERANCE < more < 0.5 - TOLERANCE else None


def _resynthesized(run: Program, gateset: str) -> Program:
    """Looks a run up by its matrices: those of its gates, and `[bit 0, wire, 2, 2]` between."""
    wires = step_wires(run[0])
    variable: Variable = next((factor.variable for factor in _symbolic_factors(run)), "x")
    gates, layers = [], []
    between = np.array([[IDENTITY] * 2] * 2)
    layer = between.copy()
    for step in run:
        if not isinstance(step, Single):
            gates.append(matrix_on(wires[0], step).tobytes())
            layers.append(layer.tobytes())
            layer = between.copy()
            continue
        side, factor = wires.index(step.wire), step.factor
        matrix = (
            factor if isinstance(factor, np.ndarray) else product([factor], {variable: (0, 1)}, {})
        )
        layer[:, side] = matrix @ layer[:, side]
    native = _shortest(tuple(gates), tuple(layers[1:]), gateset)
    return relabel(native if variable == "x" else bind(native, {"x": variable}), wires)


@functools.lru_cache(maxsize=16384)
def _shortest(gates: tuple[bytes, ...], between: tuple[bytes, ...], gateset: str) -> Program:
    """Compiles a run on wires 0 and 1: its first gates one by one, and the rest as a whole."""
    matrices = [np.frombuffer(data, dtype=complex).reshape(4, 4) for data in gates]
    if not between:
        if gates[0] == _CZ and gateset == "syc":
            # The formula gives the same gates on every machine, which a decomposition does not.
            parts = controlled_phase(Phase(0, 1, 1), gateset)
            return [step if isinstance(step, Single) else Pair(0, 1) for step in parts]
        exact = synthesize(matrices[0], gateset)
        return synthesize_as_cirq_does(matrices[0], gateset) if exact is None else exact
    layers = [np.frombuffer(data, dtype=complex).reshape(2, 2, 2, 2) for data in between]
    # tails[i, bit] is the product of all gates from the i-th on.
    products = [np.array([matrices[-1]] * 2)]
    for matrix, layer in zip(matrices[-2::-1], layers[::-1], strict=True):
        products.append(products[-1] @ kron(layer[:, 0], layer[:, 1]) @ matrix)
    tails = np.array(products[::-1])
    needed = gates_needed(tails, gateset).max(axis=1).tolist()
    alone = (count_pairs(_shortest((gate,), (), gateset)) for gate in gates)
    spent = [0, *itertools.accumulate(alone)]
    splits = sorted(range(len(gates)), key=lambda i: (spent[i] + needed[i], -i))
    for split in splits:
        last = split == len(layers)
        tail = _shortest(gates[-1:], (), gateset) if last else _as_a_whole(tails[split], gateset)
        if tail is not None:
            break
    head: Program = []
    for gate, layer in zip(gates[:split], layers, strict=False):
        head += _shortest((gate,), (), gateset) + _either(*layer)
    return head + (tail or [])


def _as_a_whole(variants: np.ndarray, gateset: str) -> Program | None:
    """One circuit for two unitaries, of which bit 0 of x picks one."""
    even = synthesize(variants[0], gateset)
    odd = even if np.array_equal(*variants) else synthesize(variants[1], gateset)
    if even is None or odd is None or count_pairs(even) != count_pairs(odd):
        return None
    whole: Program = []
    for if_even, if_odd in zip(one_qubit_layers(even), one_qubit_layers(odd), strict=True):
        whole += [*_either(if_even, if_odd), Pair(0, 1)]
    return whole[:-1]


def _either(if_even: np.ndarray, if_odd: np.ndarray) -> Program:
    """Gates on wires 0 and 1 that are one matrix or the other, by the parity of x."""
    program: Program = []
    for wire, (even, odd) in enumerate(zip(if_even, if_odd, strict=True)):
        if even.tobytes() != odd.tobytes():
            values, vectors = cirq.unitary_eig(even.conj().T @ odd)
            turn = z_by_bits(wire, 0, (0, np.angle(values[1] / values[0]) / np.pi))
            program += [Single(wire, vectors.conj().T), turn, Single(wire, vectors)]
        program.append(Single(wire, even))
    return program
