"""Compiles load, shift, a downstream circuit and measurement into one symbolic circuit."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import cirq
import numpy as np

from transpile.chip import Chip
from transpile.compiled import qubits_from_lists, qubits_to_lists
from transpile.compiler import choose_best
from transpile.loading.loader import Loader
from transpile.one_qubit import Slot
from transpile.placement.loaders import place_loader
from transpile.placement.shifts import ShiftOptions, place_shifts
from transpile.program import Program, Single, inverse, wires_of
from transpile.report import DepthReport, report_on
from transpile.routing import route
from transpile.schedule import add_decoupling, schedule
from transpile.strategies.fourier import path_qft
from transpile.strategies.shift import Shift
from transpile.template import Template

MEASUREMENT_KEY = "m"

# "given": a simulator is handed the state. "amplitudes": gates load any state. A circuit: it loads
# one state.
Load = Literal["given", "amplitudes"] | cirq.AbstractCircuit


class Downstream(NamedTuple):
    """A unitary circuit on `cirq.LineQubit.range(width)`, and the wires to measure after it."""

    circuit: cirq.AbstractCircuit
    width: int
    measured: Sequence[int]


@dataclasses.dataclass(frozen=True, eq=False)
class Pipeline:
    """A whole circuit, whose symbols select the state, the displacement and the bases."""

    template: Template
    loader: Loader | None
    input_qubits: list[cirq.GridQubit]
    measured_qubits: list[cirq.GridQubit]
    report: DepthReport

    def measured_circuit(self) -> cirq.Circuit:
        measurement = cirq.measure(*self.measured_qubits, key=MEASUREMENT_KEY)
        return self.template.circuit + cirq.Circuit(measurement)

    def qubits(self) -> list[cirq.Qid]:
        """Every qubit in use, the measured ones first."""
        rest = {*self.template.circuit.all_qubits(), *self.input_qubits} - {*self.measured_qubits}
        return [*self.measured_qubits, *sorted(rest)]

    def values(
        self, x: Sequence[int], z: Sequence[int], states: np.ndarray, bases: np.ndarray | None
    ) -> dict[str, np.ndarray]:
        """Returns the symbols' values at each point.

        Args:
            x: Each point's time shift.
            z: Each point's frequency shift.
            states: Each point's state, in a row.
            bases: For the "pauli" basis, each point's rotations, as `[point, qubit, 2, 2]`.
        """
        slots = self.loader.slots(states)[0] if self.loader else {}
        if bases is not None:
            slots |= {f"basis{i}": bases[:, i] for i in range(bases.shape[1])}
        return self.template.values({"x": x, "z": z}, slots)

    def to_dict(self) -> dict[str, Any]:
        return self.template.to_dict() | {
            "loader": self.loader and self.loader.to_dict(),
            "input_qubits": qubits_to_lists(self.input_qubits),
            "measured_qubits": qubits_to_lists(self.measured_qubits),
            "report": self.report.to_dict(),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Pipeline:
        return cls(
            Template.from_dict(fields),
            fields["loader"] and Loader.from_dict(fields["loader"]),
            qubits_from_lists(fields["input_qubits"]),
            qubits_from_lists(fields["measured_qubits"]),
            DepthReport.from_dict(fields["report"]),
        )


class _Stage(NamedTuple):
    program: Program
    inputs: Sequence[int]
    outputs: Sequence[int]


def compile_pipeline(
    chip: Chip,
    n: int,
    options: ShiftOptions,
    load: Load,
    basis: str,
    *,
    preshifted: bool = False,
    downstream: Downstream | None = None,
) -> Pipeline:
    """Compiles a whole circuit with each wanted strategy, and returns the best."""
    if preshifted:
        path = place_shifts(chip, n, ShiftOptions("qft", options.max_qubits))["qft"].path
        shifts = {"preshifted": Shift([], path, path, path)}
    else:
        shifts = place_shifts(chip, n, options)
    built, reports = {}, {}
    for name, shift in shifts.items():
        loader, stages = _stages(chip, shift, load, basis, downstream, options.qubit_budget(chip))
        parts = list(stages.values())
        whole = _Stage(
            [s for part in parts for s in part.program], parts[0].inputs, parts[-1].outputs
        )
        costs = {}
        for label, stage in [*stages.items(), ("whole", whole)]:
            layers = schedule(stage.program, chip.gateset, stage.inputs, stage.outputs)
            if options.decouple:
                add_decoupling(layers)
            costs[label] = report_on(
                layers, chip, stage.outputs, n=n, strategy=name, bound=shift.error_bound
            )
        reports[name] = dataclasses.replace(costs.pop("whole"), stages=costs)
        built[name] = (layers, loader, whole.outputs)
    held = {k: r for k, r in reports.items() if r.qubits <= options.qubit_budget(chip)}
    report = choose_best(held or reports, measured=True)
    layers, loader, measured = built[report.strategy]
    return Pipeline(
        Template.from_schedule(layers, chip.qubits),
        loader,
        [chip.qubits[wire] for wire in shifts[report.strategy].inputs],
        [chip.qubits[wire] for wire in measured],
        report,
    )


def _stages(
    chip: Chip, shift: Shift, load: Load, basis: str, downstream: Downstream | None, budget: int
) -> tuple[Loader | None, dict[str, _Stage]]:
    loader, stages = None, {}
    if isinstance(load, cirq.AbstractCircuit):
        # Routed backwards from where it must end, since |0...0> is the same in any order.
        undo, _ = route(
            cirq.Circuit(cirq.inverse(list(load.all_operations()))),
            chip,
            shift.path if shift.gather else shift.inputs,
            len(shift.inputs),
        )
        stages["load"] = _Stage(inverse(shift.gather + undo), (), shift.inputs)
    elif load != "given":
        taken = wires_of(shift.program) | set(shift.inputs)
        loader = place_loader(chip, shift.inputs, taken, budget - len(taken))
        stages["load"] = _Stage(loader.program(), (), shift.inputs)
    stages["shift"] = _Stage(shift.program, shift.inputs, shift.outputs)

    held: Sequence[int] = shift.outputs
    if downstream is not None:
        circuit = downstream.circuit.unfreeze()
        if basis == "frequency":
            circuit.append(cirq.qft(*map(cirq.LineQubit, downstream.measured), inverse=True))
        program, ends = route(circuit, chip, shift.path, downstream.width)
        held = [ends[wire] for wire in downstream.measured]
        stages["downstream"] = _Stage(shift.gather + program, shift.outputs, held)
    if basis == "frequency" and downstream is None:
        transform = inverse(path_qft(shift.path, chip.gateset))
        stages["measure"] = _Stage(shift.gather + transform, held, shift.path)
    else:
        turns: Program = [Single(wire, Slot(f"basis{i}")) for i, wire in enumerate(held)]
        stages["measure"] = _Stage(turns if basis == "pauli" else [], held, held)
    return loader, stages
