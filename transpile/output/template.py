"""A native circuit with bare symbols, and the rules that give their values.

Quantum Engine can't serialize `Mod` or `floor`, and sends numbers as float32. So every angle is
worked out here, and the circuit holds nothing but names.
"""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from transpile.ir import one_qubit
from transpile.ir.one_qubit import Factor, Variable
from transpile.native.schedule import Schedule
from transpile.native.synthesis import NATIVE_GATES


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
        constants: dict[bytes, cirq.Gate] = {}

        def gate_for(factors: Sequence[Factor]) -> cirq.Gate:
            if len(factors) == 1 and isinstance(factors[0], np.ndarray):
                key = factors[0].tobytes()
                if key not in constants:
                    exponents = one_qubit.phased_xz_exponents(factors[0])
                    constants[key] = _gate(factors, *map(float, exponents))
                return constants[key]
            name = f"g{len(rules)}"
            rules[name] = factors
            return _gate(factors, *(sympy.Symbol(f"{name}_{axis}") for axis in "xza"))

        pair_gate = NATIVE_GATES[layers.gateset]
        moments = []
        for singles, pairs in zip(layers.singles, [*layers.pairs, []], strict=True):
            moments.append([gate_for(singles[w]).on(qubits[w]) for w in sorted(singles)])
            moments.append([pair_gate.on(qubits[a], qubits[b]) for a, b in pairs])
        return cls(cirq.Circuit.from_moments(*(cirq.Moment(ops) for ops in moments if ops)), rules)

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


def _gate(factors: Sequence[Factor], x: Any, z: Any, a: Any) -> cirq.Gate:
    # A plain Z is virtual and free. Of the other gates, only PhasedXZGate is given noise.
    if one_qubit.is_diagonal(factors):
        return cirq.ZPowGate(exponent=z)
    return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)
