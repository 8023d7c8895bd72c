"""A compiled circuit in the form that a sampler runs."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from transpile.cures.twirling import twirl_slots
from transpile.ir.one_qubit import Factor, Slot
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.registers import Register
from transpile.output.symbol_order import declared_by_names_alone, names_for
from transpile.output.template import Template

_KEY = "m"


@dataclasses.dataclass(frozen=True, eq=False)
class MeasuredCircuit:
    """All its qubits are read under one key, since Quantum Engine takes no key twice.

    Attributes:
        compiled: The compiled circuit.
        qubits: The qubits that are read.
        template: Its gates. If it is turned, each of those qubits ends with a slot for any gate,
            such as a change of basis or a flip.
        has_gates: Whether it has any others. Without them, it is a test of the readout.
    """

    compiled: CompiledCircuit
    qubits: Sequence[cirq.Qid]
    template: Template
    has_gates: bool

    @classmethod
    def of(
        cls,
        compiled: CompiledCircuit,
        qubits: Sequence[cirq.Qid],
        *,
        is_turned: bool,
        has_gates: bool = True,
    ) -> MeasuredCircuit:
        whole = compiled._template
        stop = len(whole.circuit) - bool(cls.measurements_of(compiled))
        gates = whole.circuit[: stop * has_gates]
        # An idle qubit has only a virtual Z, and would double a simulator's work.
        busy = {q for op in gates.all_operations() if op.gate != cirq.Z**0 for q in op.qubits}
        idle = gates.all_qubits() - busy
        moments = [list(moment.without_operations_touching(idle)) for moment in gates]
        rules = dict(whole.rules) if has_gates else {}
        if is_turned:
            _add_last_slots(moments, rules, qubits)
        circuit = cirq.Circuit.from_moments(*(cirq.Moment(ops) for ops in moments if ops))
        return cls(compiled, qubits, Template(circuit, rules), has_gates)

    @staticmethod
    def measurements_of(compiled: CompiledCircuit) -> list[cirq.Operation]:
        return [op for op in compiled._template.circuit[-1] if cirq.is_measurement(op)]

    @staticmethod
    def registers_of(compiled: CompiledCircuit) -> Sequence[Register]:
        return compiled._registers

    @staticmethod
    def symbols_of(compiled: CompiledCircuit) -> set[str]:
        return compiled._symbols

    @staticmethod
    def columns_of(compiled: CompiledCircuit, shape: tuple[int, ...]) -> list[str]:
        """The symbol that each column of an array of values is for."""
        declared, needed = compiled._declared_symbols, compiled._symbols
        return names_for(
            shape, declared_by_names_alone(needed) if declared == () else declared, needed
        )

    @staticmethod
    def declared_as(compiled: CompiledCircuit, circuit: cirq.AbstractCircuit) -> CompiledCircuit:
        return compiled._declared_as(circuit)

    @staticmethod
    def places_of(compiled: CompiledCircuit) -> list[list[cirq.GridQubit | None]]:
        """Where each of the source's sorted qubits starts, and where it ends, if it has a place."""
        ends = compiled._for_all_qubits(compiled.output_qubits, compiled.left_out_resets)
        return [compiled._for_all_qubits(compiled.input_qubits), ends]

    @staticmethod
    def check_twirls(compiled: CompiledCircuit) -> None:
        compiled._twirl_slots(np.ones(1, int))

    def circuit(self) -> cirq.Circuit:
        tags = (tag for op in self.measurements_of(self.compiled) for tag in op.tags)
        reading = cirq.measure(*self.qubits, key=_KEY).with_tags(*dict.fromkeys(tags))
        return self.template.circuit + cirq.Moment(reading)

    def waits(self, points: Sequence[cirq.ParamResolver]) -> dict[str, np.ndarray]:
        """The values of the symbols in the lengths of waits."""
        return self.compiled._waits_at(list(points)) if self.has_gates else {}

    def variables(self, points: Sequence[cirq.ParamResolver]) -> Mapping[Any, list[Any]]:
        """Raises if a symbol has no value, or a shift is no integer or outside the window."""
        return self.compiled._variables_at(list(points)) if self.has_gates else {}

    def values(
        self, variables: Mapping[Any, list[Any]], twirls: np.ndarray, last_gates: np.ndarray
    ) -> dict[str, np.ndarray]:
        """The gates' symbols for each row, whose `last_gates` are `[row, qubit, 2, 2]`."""
        slots = twirl_slots(self.template.rules.values(), self.compiled.report.gateset, twirls)
        slots |= {f"last{k}": last_gates[:, k] for k in range(len(self.qubits))}
        return self.template.values(variables, slots)


def _add_last_slots(
    moments: list[list[cirq.Operation]],
    rules: dict[str, Sequence[Factor]],
    qubits: Sequence[cirq.Qid],
) -> None:
    """A slot merges with its qubit's last gate, unless that is a pair, a wait, or pinned."""
    last = {q: (ops, k) for ops in moments for k, op in enumerate(ops) for q in op.qubits}
    taken = {name for ops in moments for name in cirq.parameter_names(ops)}
    prefix = "last"
    while any(name.startswith(prefix) for name in taken):
        prefix += "_"
    if not (moments and all(map(_is_plain, moments[-1]))):
        moments.append([])
    for position, qubit in enumerate(qubits):
        x, z, a = (sympy.Symbol(f"{prefix}{position}_{axis}") for axis in "xza")
        slot = cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a).on(qubit)
        ops, index = last.get(qubit, ([], 0))
        factors: list[Factor] = []
        # In an earlier moment, a pulse in place of a virtual Z could cost time.
        if ops is moments[-1] or (
            ops and isinstance(ops[index].gate, cirq.PhasedXZGate) and not ops[index].tags
        ):
            names = {name.rpartition("_")[0] for name in cirq.parameter_names(ops[index])}
            factors += rules.pop(names.pop()) if names else [cirq.unitary(ops[index])]
            ops[index] = slot
        else:
            moments[-1].append(slot)
        rules[f"{prefix}{position}"] = [*factors, Slot(f"last{position}")]


def _is_plain(op: cirq.Operation) -> bool:
    return isinstance(op.gate, cirq.PhasedXZGate | cirq.ZPowGate) and not op.tags
