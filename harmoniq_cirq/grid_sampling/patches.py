"""Puts the circuits of a batch on the same qubits of the chip.

Each placed alone, the depths of a time series would meet different errors, and a test of the
readout would not read the qubits that it is to correct.
"""

from __future__ import annotations

import collections
import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import cirq

from harmoniq_cirq.grid_sampling.programs import Program
from transpile import Chip, CompiledCircuit, FinalLayout

# Compiles a program anew, on a part of the chip and with a layout.
Compile = Callable[[Program, Chip, Any], CompiledCircuit]
# A warning tells when a patch adds more than this share of a circuit's gates, and more than a swap.
_NOTABLE_SHARE, _GATES_OF_A_SWAP = 0.2, 3


def on_shared_patches(
    programs: Iterable[Program], chip: Chip, compile_on: Compile
) -> dict[Program, Program]:
    """Those on the same qubits follow their largest, and that follows a wider one if it is free."""
    families = collections.defaultdict(list)
    for program in sorted(programs, key=lambda program: _rank(program, chip), reverse=True):
        families[program.qubits].append(program)
    placed: dict[Program, Program] = {}
    heads: list[Program] = []
    for first, *others in families.values():
        wider = next((head for head in heads if head.qubits > first.qubits), None)
        placed[first] = _following(first, wider, chip, compile_on) if wider else first
        heads.append(placed[first])
        placed |= {one: _following(one, heads[-1], chip, compile_on) for one in others}
    return placed


def caution_for(programs: Sequence[Program]) -> str:
    """What could not be shared, or has cost many gates. It is empty if all is well."""
    places = collections.defaultdict(set)
    for program in programs:
        for qubit, place in program.read_places.items():
            places[qubit].add(place)
    sentences = []
    if scattered := [qubit for qubit, found in places.items() if len(found) > 1]:
        sentences.append(
            f"The batch's circuits read {len(scattered)} of their qubits, such as {scattered[0]}, "
            "in different places on the chip, since more gates would be needed to bring them "
            "together. So one circuit's readout errors are not another's. To correct means in "
            "the right places, use sample_expectation_values with measure_readout=True."
        )
    worst = max(programs, key=lambda program: program.gates - program.gates_alone)
    if worst.gates - worst.gates_alone > max(_NOTABLE_SHARE * worst.gates_alone, _GATES_OF_A_SWAP):
        sentences.append(
            f"A batch's circuits share one patch of the chip, where one takes {worst.gates} "
            f"two-qubit gates in place of {worst.gates_alone}. To place each alone, give run_batch "
            "the results of the sampler's compile."
        )
    return " ".join(sentences)


def _rank(program: Program, chip: Chip) -> tuple[Any, ...]:
    """A patch in one piece can take any circuit. The key makes the batch's order irrelevant."""
    pieces = len(_part_of(chip, program.patch).pieces)
    return len(program.qubits), -pieces, program.gates_alone, program.circuit_key


def _part_of(chip: Chip, patch: frozenset[cirq.Qid]) -> Chip:
    return chip.only(k for k, qubit in enumerate(chip.qubits) if qubit in patch)


def _following(program: Program, head: Program, chip: Chip, compile_on: Compile) -> Program:
    def agrees(one: Program) -> bool:
        return one.read_places.items() <= head.ends.items()

    if program.follows == head.key or (agrees(program) and program.patch <= head.patch):
        return program
    part, may_pay = _part_of(chip, head.patch), program.qubits == head.qubits
    tried: list[Program] = []
    for layout in (FinalLayout(_own(head.ends, program)), _own(head.starts, program), None):
        if layout is not None or may_pay:
            with contextlib.suppress(ValueError):
                tried.append(program.with_compiled(compile_on(program, part, layout), head))
                if agrees(tried[-1]) and tried[-1].gates <= program.gates_alone:
                    return tried[-1]
    if may_pay and not tried:
        # It needs more qubits than the head, as for a measurement in the middle.
        size = len(part.free) + len(program.patch) - len(program.qubits)
        with contextlib.suppress(ValueError):
            wider = chip.only(chip.grown(part.free, size))
            tried.append(program.with_compiled(compile_on(program, wider, None), head))
    if may_pay and tried:
        return min(tried, key=lambda one: (one.gates, not agrees(one)))
    return dataclasses.replace(program, follows=head.key)


def _own(places: Mapping[cirq.Qid, Any], program: Program) -> dict[cirq.Qid, Any]:
    return {qubit: place for qubit, place in places.items() if qubit in program.qubits}
