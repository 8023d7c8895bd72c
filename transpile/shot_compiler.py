"""Compiles the sampler's whole shots. The shift is placed first, and the rest is mapped onto it."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

import cirq

from transpile.block import Block
from transpile.candidates import Candidate, assess, infidelity_rank
from transpile.chip import Chip
from transpile.fourier import path_qft
from transpile.loading import LOADERS
from transpile.loading.base import Loader
from transpile.mapping.choices import site_builders
from transpile.mapping.mapper import map_onto
from transpile.native import native_count
from transpile.one_qubit import Slot
from transpile.options import CompilerOptions
from transpile.pipeline import Pipeline
from transpile.placement.room import DoesNotFitError
from transpile.program import Program, Single, inverse
from transpile.recognition.patterns import ShiftPattern
from transpile.recognition.reading import Reading, read_circuit
from transpile.recognition.shifts import find_shifts
from transpile.shifts import place_shifts, too_few_qubits
from transpile.template import Template

# "given": a simulator is handed the state. "amplitudes": gates load any state. Circuits: each
# loads one state, on `cirq.LineQubit.range(n)`.
Load = Literal["given", "amplitudes"] | Sequence[cirq.AbstractCircuit]


class Downstream(NamedTuple):
    """A unitary circuit on `cirq.LineQubit.range(width)`, and the wires to measure after it."""

    circuit: cirq.AbstractCircuit
    width: int
    measured: Sequence[int]


class _Shot(NamedTuple):
    whole: Candidate
    loader: Loader | None
    shift: Block


def compile_pipelines(
    chip: Chip,
    n: int,
    options: CompilerOptions,
    load: Load,
    basis: str,
    *,
    preshifted: bool = False,
    downstream: Downstream | None = None,
    comfortable_qubits: int | None = None,
) -> list[Pipeline]:
    """Compiles whole shots with each wanted strategy, and returns those of the best.

    Args:
        chip: The chip.
        n: Bits in the register.
        options: The user's options.
        load: How the register gets its state.
        basis: `time`, `frequency` or `pauli`.
        preshifted: Leave the shift out, since the loaded states have it already.
        downstream: A circuit to run after the shift.
        comfortable_qubits: Without `max_qubits`, take more qubits than this only where needed.

    Returns:
        One pipeline, or one for each of the circuits in `load`. All measure the same qubits.
    """
    compiler = _ShotCompiler(chip, n, options, load, basis, downstream, comfortable_qubits)
    options = compiler.options
    if preshifted:
        on_a_path = dataclasses.replace(options, strategy="qft", approximation=None)
        path = place_shifts(chip, n, on_a_path)["qft"].path
        shifts = {"preshifted": Block([], path, path, path)}
    else:
        shifts = place_shifts(chip, n, options)
    ways: list[list[_Shot]] = []
    for name, shift in shifts.items():
        with contextlib.suppress(DoesNotFitError):
            ways.append(compiler.shots(name, shift))
    if not ways:
        raise DoesNotFitError(
            f"Your circuit's qubits do not fit beside the register on {chip.name}, since too few "
            "are connected to it. Allow more qubits, or use a larger device."
        )
    ways.sort(key=lambda shots: sum(infidelity_rank(s.whole.report, measured=True) for s in shots))
    return [
        Pipeline(
            Template.from_schedule(best.whole.layers, chip.qubits),
            best.loader,
            [chip.qubits[wire] for wire in best.shift.inputs],
            [chip.qubits[wire] for wire in best.whole.block.outputs],
            dataclasses.replace(
                best.whole.report, alternatives=tuple(other.whole.report for other in others)
            ),
        )
        for best, *others in zip(*ways, strict=True)
    ]


class _ShotCompiler:
    def __init__(
        self,
        chip: Chip,
        n: int,
        options: CompilerOptions,
        load: Load,
        basis: str,
        downstream: Downstream | None,
        comfortable_qubits: int | None,
    ) -> None:
        self._chip, self._n, self.options, self._basis = chip, n, options, basis
        self._loads_amplitudes = isinstance(load, str) and load == "amplitudes"
        self._preparations = [] if isinstance(load, str) else [self._read(c, n) for c in load]
        self._downstream = None
        if downstream is not None:
            circuit = downstream.circuit.unfreeze()
            if basis == "frequency":
                circuit.append(cirq.qft(*map(cirq.LineQubit, downstream.measured), inverse=True))
            self._downstream = self._read(circuit, downstream.width), downstream.measured
        if options.max_qubits is None and comfortable_qubits:
            readings = [*self._preparations, *(self._downstream or ())[:1]]
            needed = max([options.fewest_qubits(n), *(reading.width for reading in readings)])
            self.options = dataclasses.replace(options, max_qubits=max(comfortable_qubits, needed))
        self._budget = self.options.qubit_budget(len(chip.free))

    def _read(self, circuit: cirq.AbstractCircuit, width: int) -> Reading:
        chip = self._chip
        reading = find_shifts(read_circuit(circuit, cirq.LineQubit.range(width), chip.gateset))
        if cause := too_few_qubits(chip, reading.width, self.options):
            raise DoesNotFitError(f"Your circuit does not fit on {chip.name}. {cause}")
        return reading

    def shots(self, name: str, shift: Block) -> list[_Shot]:
        """The whole circuit round one placed shift, for each preparation."""
        later = {"shift": shift, **self._after(shift)}
        taken = set().union(*(stage.wires() for stage in later.values()))
        if self._preparations:
            loads = [self._map(shift, taken, one, backward=True) for one in self._preparations]
            return [_Shot(self._join(name, {"load": x, **later}), None, shift) for x in loads]
        if not self._loads_amplitudes:
            return [_Shot(self._join(name, later), None, shift)]
        shots = []
        for kind in LOADERS.values():
            loader = kind.place(self._chip, shift, taken, self._budget - len(taken))
            stages = {"load": Block(loader.program(), (), shift.inputs), **later}
            shots.append(_Shot(self._join(name, stages), loader, shift))
        return [min(shots, key=lambda shot: infidelity_rank(shot.whole.report))]

    def _after(self, shift: Block) -> dict[str, Block]:
        stages, held = {}, shift.outputs
        if self._downstream is not None:
            reading, measured = self._downstream
            block = self._map(shift, shift.wires(), reading)
            held = tuple(block.outputs[wire] for wire in measured)
            stages["downstream"] = dataclasses.replace(block, outputs=held)
        elif self._basis == "frequency":
            transform = inverse(path_qft(shift.path, self._chip.gateset))
            return {"measure": Block(shift.gather + transform, held, shift.path)}
        turns: Program = [Single(wire, Slot(f"basis{i}")) for i, wire in enumerate(held)]
        return stages | {"measure": Block(turns if self._basis == "pauli" else [], held, held)}

    def _map(
        self, shift: Block, taken: Collection[int], reading: Reading, *, backward: bool = False
    ) -> Block:
        chip = self._chip
        # The options for the protocol's own shift say nothing of those in the user's circuits.
        builders = site_builders(CompilerOptions())
        has_shifts = any(isinstance(op, ShiftPattern) for op in reading.operations)
        blocks = (
            map_onto(shift, chip, self._budget, taken, reading, builder, backward=backward)
            for builder in builders[: None if has_shifts else 1]
        )
        return min(blocks, key=lambda block: native_count(block.program, chip.gateset))

    def _join(self, name: str, stages: dict[str, Block]) -> Candidate:
        def assessed(block: Block) -> Candidate:
            block = dataclasses.replace(block, error_bound=stages["shift"].error_bound)
            return assess(block, self._chip, self.options, self._n, name)

        parts = list(stages.values())
        program = [step for part in parts for step in part.program]
        whole = assessed(Block(program, parts[0].inputs, parts[-1].outputs))
        return whole.with_report(stages={key: assessed(x).report for key, x in stages.items()})
