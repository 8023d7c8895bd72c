"""A native circuit with bare symbols, and the rules that give their values.

Quantum Engine can't serialize `Mod` or `floor`, and sends numbers as float32. So every angle is
worked out here, and the circuit holds nothing but names.
"""

from __future__ import annotations

import collections
import dataclasses
import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from transpile.ir import one_qubit
from transpile.ir.one_qubit import Angle, Clock, Factor, Pinned, Variable
from transpile.ir.program import Pair, PinnedPair
from transpile.ir.stops import Wait
from transpile.native.schedule import Schedule
from transpile.native.synthesis import NATIVE_GATES
from transpile.output.storage import qubits_from_lists, qubits_to_lists
from transpile.progress import with_progress


@dataclasses.dataclass(frozen=True, eq=False)
class Template:
    """A symbolic circuit.

    Attributes:
        circuit: The circuit. A gate `g` of `rules` is `Z**g_z` if its factors are diagonal, and
            otherwise a `PhasedXZGate` with the exponents `g_x`, `g_z` and `g_a`.
        rules: For each symbolic gate, the factors whose product it is, first to act first.
        barriers: For each barrier, the number of moments before it, and its qubits. No processor
            takes one, so they stand beside the circuit.
    """

    circuit: cirq.Circuit
    rules: Mapping[str, Sequence[Factor]]
    barriers: Sequence[tuple[int, Sequence[Any]]] = ()

    @classmethod
    def from_schedule(
        cls, layers: Schedule, qubits: Sequence[cirq.Qid] | Mapping[int, cirq.Qid]
    ) -> Template:
        writer = _Writer(layers, qubits)
        moments = []
        # Cirq's checks of each operation would take longer than all the rest.
        with cirq.with_debug(False):
            for index, gates in enumerate(with_progress("building the circuit", layers.singles)):
                moments.append([writer.single(wire, gates[wire]) for wire in sorted(gates)])
                moments.append(writer.after(index))
        circuit = cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*ops) for ops in moments if ops))
        counts = [0, *itertools.accumulate(map(bool, moments))]
        barriers = [(counts[at], [qubits[w] for w in wires]) for at, wires in layers.barriers]
        return cls(circuit, writer.rules, barriers)

    def in_users_symbols(self) -> cirq.Circuit:
        """The same circuit with no symbols of its own: each symbolic gate as its factors."""
        moments: list[cirq.Moment] = []
        for moment in self.circuit:
            chains = [self._factor_by_factor(op) for op in moment]
            moments += [cirq.Moment(filter(None, ops)) for ops in itertools.zip_longest(*chains)]
        return cirq.Circuit.from_moments(*moments)

    def _factor_by_factor(self, op: cirq.Operation) -> list[cirq.Operation]:
        names = {name.rpartition("_")[0] for name in cirq.parameter_names(op)} & self.rules.keys()
        if not names or isinstance(op.gate, cirq.WaitGate):
            return [op]
        gates: list[cirq.Gate] = []
        for factor in self.rules[names.pop()]:
            if isinstance(factor, np.ndarray):
                gates += _constant_gates([[factor]]).values()
            elif isinstance(factor, Clock):
                gates.append(cirq.Z ** (factor.variable * sympy.Rational(2, 1 << factor.bits)))
            else:
                assert isinstance(factor, Angle)
                multiple = sympy.Rational(factor.numerator, factor.denominator)
                gates.append(cirq.Z ** (factor.variable * multiple))
        return [gate.on(*op.qubits).with_tags(*op.tags) for gate in gates]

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
        try:
            circuit = json.loads(cirq.to_json(self.circuit))
        except TypeError as error:
            raise ValueError(
                f"Cirq's JSON can't hold one of the circuit's tags or waits ({error}). Use strings "
                "as tags, and only sums and products as the lengths of waits."
            ) from error
        fields = {"circuit": circuit, "symbols": self.rules_to_dict()}
        barriers = [[at, qubits_to_lists(qubits)] for at, qubits in self.barriers]
        return fields | ({"barriers": barriers} if barriers else {})

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Template:
        circuit = cirq.read_json(json_text=json.dumps(fields["circuit"]))
        rules = {n: list(map(one_qubit.factor_from_dict, f)) for n, f in fields["symbols"].items()}
        barriers = [(at, qubits_from_lists(qubits)) for at, qubits in fields.get("barriers", ())]
        return cls(circuit, rules, barriers)


class _Writer:
    """Makes a schedule's operations, and notes the rule of each symbolic one."""

    def __init__(
        self, layers: Schedule, qubits: Sequence[cirq.Qid] | Mapping[int, cirq.Qid]
    ) -> None:
        self.rules: dict[str, Sequence[Factor]] = {}
        self._layers, self._qubits = layers, qubits
        self._constants = _constant_gates(f for layer in layers.singles for f in layer.values())
        # Operations are immutable, so one serves wherever a gate meets the same qubits again.
        self._made: dict[tuple[int, bytes] | Pair, cirq.Operation] = {}
        # The length of a wait stays in the user's symbols, which ours must not be confused with.
        waits = (p.wait for pauses in layers.pauses.values() for p in pauses.values() if p.wait)
        taken = {name for wait in waits for name in cirq.parameter_names(wait.gate)}
        self._prefix = "g"
        while any(re.fullmatch(rf"{self._prefix}\d+_\w", name) for name in taken):
            self._prefix += "g"

    def single(self, wire: int, factors: Sequence[Factor]) -> cirq.Operation:
        first, qubit = factors[0], self._qubits[wire]
        if len(factors) == 1 and isinstance(first, np.ndarray):
            key = wire, first.tobytes()
            if key not in self._made:
                self._made[key] = cirq.GateOperation(self._constants[key[1]], (qubit,))
            return self._made[key]
        if isinstance(first, Pinned):
            self._constants |= _constant_gates([first.factors])
            op = first.gate.on(qubit) if first.gate else self.single(wire, first.factors)
            return op.with_tags(*first.tags)
        name = f"{self._prefix}{len(self.rules)}"
        self.rules[name] = factors
        symbols = (sympy.Symbol(f"{name}_{axis}") for axis in "xza")
        return _gate(one_qubit.is_diagonal(factors), *symbols).on(qubit)

    def after(self, index: int) -> list[cirq.Operation]:
        """The two-qubit gates or the waits that follow a layer of one-qubit gates."""
        layers = self._layers
        if index in layers.pauses:
            waiting: dict[Wait, list[cirq.Qid]] = collections.defaultdict(list)
            for wire, pause in sorted(layers.pauses[index].items(), key=lambda p: p[1].position):
                if pause.wait:
                    waiting[pause.wait].append(self._qubits[wire])
            return [wait.gate.on(*on).with_tags(*wait.tags) for wait, on in waiting.items()]
        pairs = layers.pairs[index] if index < len(layers.pairs) else []
        if not layers.pinned:
            return list(map(self._pair, pairs))
        return [self._pinned(pair, layers.pinned.get((index, pair))) for pair in pairs]

    def _pinned(self, pair: Pair, step: PinnedPair | None) -> cirq.Operation:
        op = self._pair(pair)
        if step is None:
            return op
        return (op if step.gate is None else step.gate.on(*op.qubits)).with_tags(*step.tags)

    def _pair(self, pair: Pair) -> cirq.Operation:
        if pair not in self._made:
            gate = NATIVE_GATES[self._layers.gateset]
            self._made[pair] = gate.on(self._qubits[pair.a], self._qubits[pair.b])
        return self._made[pair]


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
