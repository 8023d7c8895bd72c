"""Builds the stages of a whole shot round a placed shift, and joins them."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Collection
from typing import NamedTuple

import cirq

from transpile.constructions.fourier import path_qft
from transpile.constructions.short_carry import carrying_share
from transpile.cost.estimate import Usage, purity_of
from transpile.cures.twirling import flip_gates
from transpile.device.chip import Chip
from transpile.ir.axes import split_by_axis
from transpile.ir.block import Block
from transpile.ir.one_qubit import Slot
from transpile.ir.patterns import ShiftPattern
from transpile.ir.program import Program, Single, inverse
from transpile.ir.reading import Reading
from transpile.loading.base import Loader
from transpile.mapping.choices import site_builders
from transpile.mapping.efforts import attempts
from transpile.mapping.mapper import map_onto
from transpile.native.counting import native_count
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError
from transpile.placement.shapes import Shape, find_shape
from transpile.reading.reader import ReadingRules, read_circuit
from transpile.recognition.written_shifts import find_shifts
from transpile.search.candidates import Candidate, assess
from transpile.search.shift_room import too_few_qubits
from transpile.shots.shot_request import ShotRequest
from transpile.simplification.passes import as_written, simplify


class Stages(NamedTuple):
    """A shot's stages by name, in order, and the wires that hold data at its end."""

    blocks: dict[str, Block]
    holding: tuple[int, ...]

    def wires(self) -> set[int]:
        return set().union(*(block.wires() for block in self.blocks.values()))

    def after(self, load: Block) -> Stages:
        return self._replace(blocks={"load": load, **self.blocks})

    def on(self, qubits: dict[int, int]) -> Stages:
        blocks = {name: block.on(qubits) for name, block in self.blocks.items()}
        return Stages(blocks, tuple(qubits[wire] for wire in self.holding))

    def joined(self) -> Block:
        parts = list(self.blocks.values())
        program = [step for part in parts for step in part.program]
        bound = self.blocks["shift"].error_bound
        scrambled = frozenset().union(*(part.scrambled for part in parts))
        return Block(
            program, parts[0].inputs, parts[-1].outputs, error_bound=bound, scrambled=scrambled
        )


class StageBuilder:
    """Knows a request's circuits, and the options with the budget of qubits that they leave."""

    def __init__(self, chip: Chip, options: CompilerOptions, request: ShotRequest) -> None:
        self.chip, self.options, self.request = chip, options, request
        self._purity = purity_of(request.targets.typical(4))
        self._carrying = carrying_share(request.axes, request.window or ())
        circuits = () if isinstance(request.load, str) else request.load
        self._preparations = [self._read(circuit, request.n) for circuit in circuits]
        self._downstream: list[Reading] = []
        if (downstream := request.downstream) is not None:
            circuit = downstream.circuit.unfreeze()
            if request.basis == "frequency":
                measured = list(map(cirq.LineQubit, downstream.measured))
                axes = downstream.measured_axes(request.axes)
                circuit.append(
                    cirq.qft(*part, inverse=True) for part in split_by_axis(measured, axes)
                )
            self._downstream.append(self._read(circuit, downstream.width))
        if options.max_qubits is None and request.comfortable_qubits:
            widths = [reading.width for reading in (*self._preparations, *self._downstream)]
            most = max(
                request.comfortable_qubits, sum(map(options.fewest_qubits, request.axes)), *widths
            )
            self.options = dataclasses.replace(options, max_qubits=most)
        self.budget = self.options.qubit_budget(len(chip.free))

    def from_the_shift_on(self, shift: Block, transform: Block | None = None) -> Stages:
        """Returns the shift, the downstream circuit if there is one, and the change of basis.

        That is the `transform`, on the places of the shift's path, if one is given.
        """
        request, blocks = self.request, {"shift": shift}
        holding = measured = shift.outputs
        if request.downstream is not None:
            block = self._map(shift, shift.wires(), self._downstream[0])
            holding = block.outputs
            measured = tuple(holding[wire] for wire in request.downstream.measured)
            blocks["downstream"] = dataclasses.replace(block, outputs=measured)
        elif request.basis == "frequency":
            change = transform.on(shift.path) if transform else self._transform_on_a_path(shift)
            program = change.program + flip_gates(change.outputs) * request.flips_readout
            blocks["measure"] = dataclasses.replace(change, program=program, inputs=measured)
            return Stages(blocks, change.outputs)
        turns: Program = [Single(wire, Slot(f"basis{i}")) for i, wire in enumerate(measured)]
        flips = flip_gates(measured) * request.flips_readout
        blocks["measure"] = Block(turns * (request.basis == "pauli") + flips, measured, measured)
        return Stages(blocks, holding)

    def _transform_on_a_path(self, shift: Block) -> Block:
        each = (
            path_qft(part, self.chip.gateset)
            for part in split_by_axis(shift.path, self.request.axes)
        )
        program = shift.gather + [step for part in each for step in inverse(part)]
        return Block(program, shift.outputs, shift.path)

    @property
    def transforms_register(self) -> bool:
        """Whether the change to the frequency basis follows right after the shift."""
        return self.request.basis == "frequency" and self.request.downstream is None

    @property
    def absorbs_shift(self) -> bool:
        """Whether the change of basis turns the time shift into phases, which are not measured."""
        return self.transforms_register and self.needs_no_adder

    @property
    def needs_no_adder(self) -> bool:
        """Whether there is no time shift to be seen, and the user has not asked for its gates."""
        request = self.request
        if request.window is None or self.options.insists_on_adder:
            return False
        moves = any(x % (1 << request.n) for x, _, _ in request.window)
        return self.transforms_register or not moves

    def with_preparations(self, stages: Stages) -> list[Stages]:
        """Returns the stages after each of the user's preparations, or alone if there are none."""
        shift, taken = stages.blocks["shift"], stages.wires()
        loads = [self._map(shift, taken, one, backward=True) for one in self._preparations]
        return [stages.after(load) for load in loads] or [stages]

    def placed_at_once(self, shots: list[Stages]) -> list[Stages]:
        """Moves finished shots, all alike, to the qubits that are best for the whole of them."""
        parts = [stages.joined() for stages in shots]
        whole = dataclasses.replace(parts[0], program=[s for part in parts for s in part.program])
        shape = Shape(Usage.of_block(whole, self.chip))
        found = find_shape(self.chip, shape, {wire: wire for wire in shape.wires})
        return shots if found is None else [stages.on(found) for stages in shots]

    def assess(
        self, name: str, stages: Stages, loader: Loader | None, *, with_stages: bool = False
    ) -> Candidate:
        purity = 0 if loader and loader.scrambles else self._purity

        def assessed(block: Block, shift: Candidate | None = None) -> Candidate:
            arguments = (self.chip, self.options, self.request.n, name)
            found = assess(
                block,
                *arguments,
                shift=shift and shift.usage,
                purity=purity,
                carrying=self._carrying,
            )
            return found.with_axes(self.request.axes)

        whole = assessed(stages.joined(), assessed(stages.blocks["shift"]))
        readings = (*self._preparations[:1], *self._downstream)
        tallies = (collections.Counter(reading.tally) for reading in readings)
        own = collections.Counter(absorbed_shifts=int(self.absorbs_shift))
        whole = whole.with_report(**sum(tallies, own))
        if not with_stages:
            return whole
        return whole.with_report(stages={k: assessed(x).report for k, x in stages.blocks.items()})

    def _read(self, circuit: cirq.AbstractCircuit, width: int) -> Reading:
        chip = self.chip
        most = self.options.max_qubits or self.request.comfortable_qubits or len(chip.free)
        most = min(most, len(chip.free))
        rules = ReadingRules(budget=most, keeps_barriers=self.options.barriers)
        reading = read_circuit(circuit, cirq.LineQubit.range(width), chip, rules)
        reading = (simplify if self.options.simplify else as_written)(find_shifts(reading))
        if cause := too_few_qubits(chip, reading.width, self.options):
            raise DoesNotFitError(f"Your circuit does not fit on {chip.name}. {cause}")
        return reading

    def _map(
        self, shift: Block, taken: Collection[int], reading: Reading, *, backward: bool = False
    ) -> Block:
        # The options for the protocol's own shift say nothing of those in the user's circuits.
        has_shifts = any(isinstance(op, ShiftPattern) for op in reading.operations)
        builders = []
        for effort, searches in attempts(self.options, reading):
            each = site_builders(CompilerOptions(effort=effort), searches=searches)
            builders += each if has_shifts else each[:1]
        blocks = (
            map_onto(shift, self.chip, self.budget, taken, reading, builder, backward=backward)
            for builder in builders
        )
        return min(blocks, key=lambda block: native_count(block.program, self.chip.gateset))
