"""The compiler's last stage: from the chosen candidate to what the user gets."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import cirq

from transpile.constructions.short_carry import Displacement, weights_by_x
from transpile.cost.breakdown import Breakdown
from transpile.device.chip import Chip
from transpile.ir.reading import Reading
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.compiled_weyl import CompiledWeyl
from transpile.output.drawing import ChipMap
from transpile.output.registers import qubit_names, registers_in
from transpile.output.template import Template
from transpile.search.candidates import Candidate


def compiled_weyl(
    best: Candidate, chip: Chip, window: Sequence[Displacement] | None
) -> CompiledWeyl:
    allowed = None if window is None else tuple((x, z) for x, z, _ in window)
    return CompiledWeyl(**_shared_fields(best, chip), _window=allowed)


def compiled_circuit(
    best: Candidate,
    chip: Chip,
    reading: Reading,
    qubits: Sequence[cirq.Qid],
    tags: Sequence[Hashable],
    window: Sequence[Displacement] | None,
) -> CompiledCircuit:
    fields = _shared_fields(best, chip)
    ends = dict(zip(reading.outputs, fields["output_qubits"], strict=True))
    template = fields["_template"]
    final = ([ends[wire] for wire in wires if wire in ends] for wires in reading.final_barriers)
    barriers = [*template.barriers, *((len(template.circuit), on) for on in final if on)]
    fields["_template"] = dataclasses.replace(template, barriers=barriers)
    outputs = fields["output_qubits"] = fields["output_qubits"][: len(qubits)]
    # A qubit that the circuit does not use is in |0>, as a final reset asks.
    unused = sorted(set(chip.free).difference(best.layers.live))
    if len(unused) < len(reading.final_resets):
        fields["left_out_resets"] = reading.final_resets
    else:
        for position, qubit in zip(reading.final_resets, unused, strict=False):
            outputs[position] = chip.qubits[qubit]
    if reading.measurements:
        fields["_template"].circuit.append(
            cirq.Moment(
                found.gate.on(*(ends[wire] for wire in found.wires)).with_tags(*found.tags)
                for found in reading.measurements
            )
        )
    fields["_names"] = tuple(qubit_names(qubits, tags))
    fields["_source_qubits"] = tuple(map(str, qubits))
    fields["_registers"] = tuple(registers_in(tags, "creg"))
    limited = () if window is None else reading.symbolic_time_shifts()
    allowed = dict.fromkeys(limited, tuple(weights_by_x(window or ())))
    return CompiledCircuit(**fields, _shifts=reading.shifts, _window=allowed)


def _shared_fields(best: Candidate, chip: Chip) -> dict[str, Any]:
    return {
        "input_qubits": [chip.qubits[wire] for wire in best.block.inputs],
        "output_qubits": [chip.qubits[wire] for wire in best.block.outputs],
        "report": best.report,
        "_template": Template.from_schedule(best.layers, chip.qubits),
        "_chip": ChipMap.of(chip),
        "_breakdown": Breakdown.of(best.layers, best.usage, chip),
    }
