"""Registers that share no gate, but barriers, against what Cirq does to a random state."""

import random

import cirq
import hypothesis
import pytest
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import rotation


def rotations(draw, register):
    length = min(len(register), 4)
    words = ("".join(draw.choices("XYZ", k=length)) for _ in range(3))
    return [rotation(word, draw.random(), draw.sample(register, length)) for word in words]


def transform(draw, register):
    return cirq.qft(*draw.sample(register, len(register)))


def plain_gates(draw, register):
    return cirq.testing.random_circuit(register, 4, 0.8, random_state=draw.randrange(1000))


def registers_between_barriers(sizes, kinds, seed):
    draw, line = random.Random(seed), cirq.LineQubit.range(sum(sizes))
    shuffled = iter(draw.sample(line, len(line)))
    registers = [[next(shuffled) for _ in range(size)] for size in sizes]
    circuit = cirq.Circuit(cirq.Y(qubit) ** draw.random() for qubit in line)
    for kind in kinds:
        circuit.append(hq.barrier(*draw.sample(line, len(line) - draw.choice([0, 0, 5]))))
        circuit.append([kind(draw, register) for register in registers])
    return circuit


@pytest.mark.parametrize("device", ["willow_pink", "weber", "rainbow"])
@pytest.mark.parametrize(
    "effort", [1, *(pytest.param(other, marks=pytest.mark.slow) for other in (0.5, 2, 4))]
)
@hypothesis.settings(max_examples=3)
@hypothesis.given(
    sizes=strategies.sampled_from([(6, 6), (5, 4, 3), (7, 4, 1), (4, 3)]),
    kinds=strategies.lists(
        strategies.sampled_from([rotations, rotations, transform, plain_gates]),
        min_size=2,
        max_size=3,
    ),
    seed=strategies.integers(0, 10**6),
)
def test_barriers_across_registers(device, effort, sizes, kinds, seed):
    circuit = registers_between_barriers(sizes, kinds, seed)
    assert_compiles_to(hq.compile_circuit(circuit, device, effort=effort, max_qubits=14), circuit)


@pytest.mark.parametrize("seed", [0, 1, 4])
def test_registers_that_crowd_the_chip_may_lie_apart(seed):
    circuit = registers_between_barriers((6, 6), [rotations] * 2, seed)
    assert_compiles_to(hq.compile_circuit(circuit, "rainbow", max_qubits=14), circuit)
