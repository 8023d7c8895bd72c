"""Rewrites a program into a device's own gate, a run of gates on one pair at a time."""

from __future__ import annotations

import dataclasses
import functools
import itertools

import cirq
import numpy as np

from transpile.ir.one_qubit import Lookup, Variable, product
from transpile.ir.program import (
    Joint,
    Pair,
    Phase,
    Program,
    Single,
    bind,
    count_pairs,
    relabel,
    z_by_bits,
)
from transpile.native.controlled_phase import controlled_phase, expand_phases
from transpile.native.synthesis import (
    gates_needed,
    one_qubit_layers,
    synthesize,
    synthesize_as_cirq_does,
)

_CZ = cirq.unitary(cirq.CZ).astype(complex).tobytes()


@dataclasses.dataclass
class _Run:
    """Two-qubit gates in a row on one pair. Matrices are kept as bytes, to key a cache.

    Attributes:
        wires: The pair.
        gates: The gates' matrices.
        between: Between each two gates, an array `[bit 0 of the variable, wire, 2, 2]`.
        variable: The integer whose lowest bit the one-qubit gates follow, if any.
    """

    wires: tuple[int, int]
    gates: list[bytes] = dataclasses.field(default_factory=list)
    between: list[bytes] = dataclasses.field(default_factory=list)
    variable: Variable | None = None

    def admits(self, single: Single) -> bool:
        """Tells whether a gate is constant or follows just that bit, which it may then name."""
        factor = single.factor
        if isinstance(factor, Lookup) and factor.shift == 0 and len(factor.exponents) == 2:
            self.variable = factor.variable if self.variable is None else self.variable
            return self.variable == factor.variable
        return isinstance(factor, np.ndarray)

    def append(self, step: Pair | Joint) -> None:
        if isinstance(step, Pair):
            self.gates.append(_CZ)
            return
        tensor = step.matrix.astype(complex).reshape(2, 2, 2, 2)
        self.gates.append(
            (tensor if step.a == self.wires[0] else tensor.transpose(1, 0, 3, 2)).tobytes()
        )


def to_native(program: Program, gateset: str) -> Program:
    """Returns one-qubit gates, and `Pair`s that each stand for the gateset's two-qubit gate."""
    result: Program = []
    for item in _runs(expand_phases(program, gateset)):
        if isinstance(item, Single):
            result.append(item)
            continue
        native = _shortest(tuple(item.gates), tuple(item.between), gateset)
        if item.variable not in (None, "x"):
            native = bind(native, {"x": item.variable})
        result += relabel(native, item.wires)
    return result


def native_count(program: Program, gateset: str) -> int:
    """Returns how many of the gateset's two-qubit gates a program takes."""
    return sum(
        count_pairs(_shortest(tuple(run.gates), tuple(run.between), gateset))
        for run in _runs(expand_phases(program, gateset))
        if isinstance(run, _Run)
    )


def _runs(program: Program) -> list[Single | _Run]:
    items: list[Single | _Run] = []
    open_run: dict[int, _Run] = {}
    waiting: dict[int, list[Single]] = {}
    for step in program:
        if isinstance(step, Single):
            waiting.setdefault(step.wire, []).append(step)
            if step.wire in open_run and not open_run[step.wire].admits(step):
                del open_run[step.wire]
            continue
        assert not isinstance(step, Phase)
        run = open_run.get(step.a)
        if run is not None and run is open_run.get(step.b):
            between = np.empty((2, 2, 2, 2), dtype=complex)
            for side, wire in enumerate(run.wires):
                factors = [single.factor for single in waiting.pop(wire, [])]
                between[:, side] = product(factors, {run.variable: (0, 1)}, {})
            run.between.append(between.tobytes())
        else:
            items += waiting.pop(step.a, []) + waiting.pop(step.b, [])
            open_run[step.a] = open_run[step.b] = run = _Run((step.a, step.b))
            items.append(run)
        run.append(step)
    return items + [single for singles in waiting.values() for single in singles]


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
        products.append(products[-1] @ np.array([np.kron(*wires) for wires in layer]) @ matrix)
    tails = np.array(products[::-1])
    needed = gates_needed(tails, gateset)
    spent = [0, *itertools.accumulate(gates_needed(np.array(matrices), gateset).tolist())]
    splits = sorted(range(len(gates)), key=lambda i: (spent[i] + needed[i].max(), -i))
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
        if not np.array_equal(even, odd):
            values, vectors = cirq.unitary_eig(even.conj().T @ odd)
            turn = z_by_bits(wire, 0, (0, np.angle(values[1] / values[0]) / np.pi))
            program += [Single(wire, vectors.conj().T), turn, Single(wire, vectors)]
        program.append(Single(wire, even))
    return program
