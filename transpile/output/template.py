"""A native circuit with bare symbols, and the rules that give their values.

Quantum Engine can't serialize `Mod` or `floor`, and sends numbers as float32. So every angle is
worked out here, and the circuit holds nothing but names.
"""

from __future__ import annotations

import dataclasses
import functools
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from transpile.ir import one_qubit
from transpile.ir.one_qubit import Factor, Variable
from transpile.native.schedule import Schedule
from transpile.native.synthesis import NATIVE_GATES
from transpile.progress import with_progress


@dataclasses.dataclass(frozen=True, eq=False)
class Template:
    """A symbolic circuit.

    Attributes:
        circuit: The circuit. A gate `g` of `rules` is `Z**g_z` if its factors are diagonal, and
            otherwise a `PhasedXZGate` with the exponents `g_x`, `g_z` and `g_a`.
        rules: For each symbolic gate, the factors whose product it is, first to act first.
    """

    circuit: cirq.Circuit
    rules: Mapping[str, Sequence[Factor]]

    @classmethod
    def from_schedule(
        cls, layers: Schedule, qubits: Sequence[cirq.Qid] | Mapping[int, cirq.Qid]
    ) -> Template:
        rules: dict[str, Sequence[Factor]] = {}
        singles = [(wire, layer[wire]) for layer in layers.singles for wire in sorted(layer)]
        constants = _constant_gates(factors for _, factors in singles)
        # Operations are immutable, so one serves wherever a gate meets the same qubits again.
        made: dict[tuple[int, bytes], cirq.Operation] = {}

        def single(wire: int, factors: Sequence[Factor]) -> cirq.Operation:
            if len(factors) == 1 and isinstance(factors[0], np.ndarray):
                key = wire, factors[0].tobytes()
                if key not in made:
                    made[key] = cirq.GateOperation(constants[key[1]], (qubits[wire],))
                return made[key]
            name = f"g{len(rules)}"
            rules[name] = factors
            symbols = (sympy.Symbol(f"{name}_{axis}") for axis in "xza")
            return _gate(one_qubit.is_diagonal(factors), *symbols).on(qubits[wire])

        @functools.cache
        def pair(a: int, b: int) -> cirq.Operation:
            return NATIVE_GATES[layers.gateset].on(qubits[a], qubits[b])

        moments = []
        # Cirq's checks of each operation would take longer than all the rest.
        with cirq.with_debug(False):
            for gates, pairs in zip(
                with_progress("building the circuit", layers.singles),
                [*layers.pairs, []],
                strict=True,
            ):
                moments.append([single(wire, gates[wire]) for wire in sorted(gates)])
                moments.append([pair(a, b) for a, b in pairs])
        circuit = cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments if ops))
        return cls(circuit, rules)

    def values(
        self, variables: Mapping[Variable, Sequence[Any]], slots: Mapping[str, np.ndarray]
    ) -> dict[str, np.ndarray]:
        """Returns each symbol's values for a batch of the variables and of the slots' matrices."""
        values = {}
        for name, factors in self.rules.items():
            x, z, a = one_qubit.phased_xz_exponents(one_qubit.product(factors, variables, slots))
            values[f"{name}_z"] = z
            if not one_qubit.is_diagonal(factors):
                values[f"{name}_x"], values[f"{name}_a"] = x, a
        return values

    def rules_to_dict(self) -> dict[str, Any]:
        return {name: list(map(one_qubit.factor_to_dict, f)) for name, f in self.rules.items()}

    def to_dict(self) -> dict[str, Any]:
        return {"circuit": json.loads(cirq.to_json(self.circuit)), "symbols": self.rules_to_dict()}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Template:
        circuit = cirq.read_json(json_text=json.dumps(fields["circuit"]))
        rules = {n: list(map(one_qubit.factor_from_dict, f)) for n, f in fields["symbols"].items()}
        return cls(circuit, rules)


def resolvers(values: Mapping[str, np.ndarray]) -> list[dict[str, float]]:
    """Turns `Template.values` into one dictionary a point."""
    rows = np.column_stack(list(values.values())).tolist()
    return [dict(zip(values, row, strict=True)) for row in rows]


def _constant_gates(products: Iterable[Sequence[Factor]]) -> dict[bytes, cirq.Gate]:
    """The gate for each product that is one matrix, by that matrix's bytes."""
    matrices = {
        f[0].tobytes(): f[0] for f in products if len(f) == 1 and isinstance(f[0], np.ndarray)
    }
    stack = np.array(list(matrices.values())).reshape(-1, 2, 2)
    is_diagonal = abs(stack[:, 0, 1]) < one_qubit.NEGLIGIBLE
    columns = (column.tolist() for column in (is_diagonal, *one_qubit.phased_xz_exponents(stack)))
    return dict(zip(matrices, map(_gate, *columns), strict=True))


def _gate(is_diagonal: bool, x: Any, z: Any, a: Any) -> cirq.Gate:
    # A plain Z is virtual and free. Of the other gates, only PhasedXZGate is given noise.
    if is_diagonal:
        return cirq.ZPowGate(exponent=z)
    return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)
