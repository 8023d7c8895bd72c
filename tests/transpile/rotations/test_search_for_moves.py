"""Rotations, Cliffords and symbols through the search alone, against their literal matrices."""

import dataclasses
import functools
import itertools

import cirq
import hypothesis
import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import strategies

from tests.transpile.circuits import T, X
from transpile import CompilerOptions, load_chip
from transpile.device.calibration import PairErrors
from transpile.ir.one_qubit import HADAMARD, Clock, product
from transpile.ir.program import (
    Joint,
    Pair,
    Phase,
    Single,
    cnot,
    controlled_x,
    matrix_on,
    z_by_bits,
    z_rotation,
)
from transpile.native.counting import native_cost
from transpile.rotations.gathering import gather_rotations
from transpile.rotations.parts import split_into_parts
from transpile.rotations.strings import Move, Plan, Rotation, Rotations, String
from transpile.rotations.writing import write_plan
from transpile.routing.area import Area, best_area
from transpile.routing.frame_runs import Patch, Runner
from transpile.routing.frame_search import best_plan
from transpile.routing.frame_tuning import WEIGHTS

VALUES = {T: [0.4321], X: [-1.234], sympy.sin(T): [np.sin(0.4321)], "x": [11]}
ANGLES = strategies.sampled_from([0.25, -0.25, 0.5, 1.0, 0.3, -0.3, 1e-7, 1.37])
SYMBOLS = strategies.sampled_from([T, -T, X / 3, sympy.sin(T)])
SEEDS = strategies.integers(0, 999)


def patch_of(n, device="willow_pink"):
    chip = load_chip(CompilerOptions(device))
    return Patch.of(chip, best_area(chip, n, n))


def matrix_of(program, n, inputs=None, outputs=None):
    tensor = np.eye(2**n, dtype=complex).reshape((2,) * 2 * n)
    for step in program:
        if isinstance(step, Single):
            gate, wires = product([step.factor], VALUES, {}), step[:1]
        else:
            if isinstance(step, Phase):
                step = step._replace(exponent=sympy.S(step.exponent).subs({T: 0.4321, X: -1.234}))
            gate, wires = matrix_on(step.a, step), step[:2]
        tensor = cirq.targeted_left_multiply(gate.reshape((2,) * 2 * len(wires)), tensor, wires)
    axes = [*(outputs or range(n)), *(n + wire for wire in inputs or range(n))]
    return tensor.transpose(axes).reshape(2**n, -1)


def assert_plan_is_right(program, n, patch, plan):
    block = write_plan(gather_rotations(program, range(n)), plan)
    coupled = {frozenset(pair) for pair in patch.pairs[:, :2].tolist()}
    assert {frozenset(step) for step in block.program if isinstance(step, Pair)} <= coupled
    found = matrix_of(block.program, n, block.inputs, block.outputs)
    cirq.testing.assert_allclose_up_to_global_phase(found, matrix_of(program, n), atol=1e-10)
    return block


@strategies.composite
def programs(draw):
    n, program = draw(strategies.integers(2, 6)), []
    for _ in range(draw(strategies.integers(0, 25))):
        a, b, *others = draw(strategies.permutations(range(n)))
        angle, seed = draw(ANGLES | SYMBOLS), draw(SEEDS)
        ladder = [controlled_x(*pair) for pair in itertools.pairwise([*others, b, a])]
        clifford = cirq.unitary(cirq.SingleQubitCliffordGate.all_single_qubit_cliffords[seed % 24])
        choices = [
            [Single(a, clifford), Pair(a, b)],
            [Single(a, clifford), *ladder, z_rotation(a, angle), *ladder[::-1]],
            [Phase(a, b, angle)],
            [Single(a, cirq.testing.random_unitary(2, random_state=seed))],
            [Joint(a, b, cirq.testing.random_unitary(4, random_state=seed))],
            [Joint(a, b, cirq.unitary(cirq.ISWAP))],
            [Single(a, Clock("x", 3)), Single(a, clifford), z_by_bits(a, 1, (0.1, 0.7))],
        ]
        program += draw(strategies.sampled_from(choices))
    return n, program


@hypothesis.settings(max_examples=80)
@hypothesis.given(programs(), strategies.booleans(), strategies.booleans(), SEEDS)
def test_any_program_from_either_end_on_any_patch(case, backward, is_a_line, seed):
    n, program = case
    patch = patch_of(n, f"line:{n}" if is_a_line else "willow_pink")
    start = np.random.default_rng(seed).permutation(n).tolist()
    runner = Runner(gather_rotations(program, range(n)), patch)
    plan = runner.run(start, backward, WEIGHTS._replace(slack=seed % 3), 1 + seed % 5, seed).plan
    block = assert_plan_is_right(program, n, patch, plan)
    assert list(block.outputs if backward else block.inputs) == start


@hypothesis.given(
    strategies.lists(
        strategies.tuples(strategies.text("IXYZ", min_size=4, max_size=4), ANGLES), max_size=12
    )
)
@hypothesis.settings(max_examples=30)
def test_rotations_are_the_exponentials_of_their_words(terms):
    terms = [(word, angle) for word, angle in terms if word != "IIII"]
    paulis = {name: cirq.unitary(getattr(cirq, name)) for name in "IXYZ"}
    wanted = np.eye(16)
    for word, angle in terms:
        string = functools.reduce(np.kron, [paulis[letter] for letter in word])
        wanted = scipy.linalg.expm(-0.5j * np.pi * angle * string) @ wanted
    masks = [
        [sum((p in side) << k for k, p in enumerate(word)) for side in ("XY", "ZY")]
        for word, _ in terms
    ]
    rotations = [Rotation(String(*m), angle) for m, (_, angle) in zip(masks, terms, strict=True)]
    circuit = Rotations(rotations, gather_rotations([], range(4)).ends)
    block = write_plan(circuit, best_plan(circuit, patch_of(4), 1))
    found = matrix_of(block.program, 4, block.inputs, block.outputs)
    cirq.testing.assert_allclose_up_to_global_phase(found, wanted, atol=1e-10)


def random_clifford(n, seed):
    rng, cliffords = np.random.default_rng(seed), cirq.SingleQubitCliffordGate
    program = []
    for _ in range(n * n):
        a, b = rng.choice(n, 2, replace=False).tolist()
        gate = cliffords.all_single_qubit_cliffords[rng.integers(24)]
        program += [Single(a, cirq.unitary(gate)), Pair(a, b)]
    return program


@pytest.mark.parametrize("device", ["willow_pink", "line:7"])
def test_the_clifford_is_finished_one_qubit_at_a_time_if_need_be(device):
    program, patch = random_clifford(7, 1), patch_of(7, device)
    never_content = WEIGHTS._replace(pace=1000, patience=0)
    runner = Runner(gather_rotations(program, range(7)), patch)
    assert_plan_is_right(program, 7, patch, runner.run(range(7), False, never_content, 2, 0).plan)


def test_a_wide_clifford_takes_about_the_square_of_its_width():
    circuit = gather_rotations(random_clifford(30, 2), range(30))
    plan = Runner(circuit, patch_of(30)).run(range(30), False, WEIGHTS, 2, 0).plan
    assert len(write_plan(circuit, plan).outputs) == 30
    assert len(plan.moves) < 1.5 * 30**2


def about_zz(angle):
    return [*cnot(0, 1), z_rotation(1, angle), *cnot(0, 1)]


def about_xx(angle):
    turns = [Single(0, HADAMARD), Single(1, HADAMARD)]
    return [*turns, *about_zz(angle), *turns]


@pytest.mark.parametrize(
    ("program", "count"),
    [
        (about_zz(0.1) + about_xx(0.2) + about_zz(0.3), 2),
        (about_zz(T) + about_xx(0.2) + about_zz(X), 2),
        (about_zz(T) + about_xx(0.2) + about_zz(-T), 1),
        (about_zz(0.25) + about_xx(0.2) + about_zz(0.25), 1),
        ([*about_zz(0.1), Single(0, cirq.unitary(cirq.X**0.2)), *about_zz(0.3)], 3),
        ([*about_zz(0.1), Single(0, cirq.unitary(cirq.X)), *about_zz(0.1)], 0),
    ],
)
def test_rotations_merge_only_across_what_they_commute_with(program, count):
    circuit, patch = gather_rotations(program, range(2)), patch_of(2)
    assert len(circuit.rotations) == count
    assert_plan_is_right(program, 2, patch, best_plan(circuit, patch, 1))


def test_a_plan_that_leaves_anything_undone_is_refused():
    circuit = gather_rotations(about_zz(0.1) + about_xx(0.2), range(2))
    plan = best_plan(circuit, patch_of(2), 1)
    assert len(plan.moves) == 2
    for moves in ([], plan.moves[:1], [Move(0, 1, 2, 2)] * 2):
        with pytest.raises(AssertionError, match="does not finish"):
            write_plan(circuit, Plan(plan.start, moves))


def test_parts_are_narrow_and_overtake_only_what_they_commute_with():
    rng = np.random.default_rng(0)
    letters = zip(rng.integers(1, 8, 300).tolist(), rng.integers(8, size=300).tolist(), strict=True)
    strings = [
        String(x << at, z << at)
        for (x, z), at in zip(letters, rng.integers(68, size=300).tolist(), strict=True)
    ]
    circuit = Rotations([Rotation(s, 0.1) for s in strings], gather_rotations([], range(70)).ends)
    parts = split_into_parts(circuit, 54)
    assert max(part.wires.bit_count() for part in parts) <= 40
    assert sum(bool(part.rotations) for part in parts) < len(circuit.rotations) / 4
    was_at = {id(rotation): k for k, rotation in enumerate(circuit.rotations)}
    ordered = [rotation for part in parts for rotation in part.rotations]
    assert sorted(map(id, ordered)) == sorted(was_at)
    for first, second in itertools.combinations(ordered, 2):
        assert was_at[id(first)] < was_at[id(second)] or first.string.commutes_with(second.string)


def test_a_pair_that_is_far_worse_than_the_others_is_spared():
    chip = load_chip(CompilerOptions("grid:2x3"))
    a, b = (chip.qubits.index(cirq.GridQubit(row, 1)) for row in (0, 1))
    worse = dataclasses.replace(chip, pairs=list(map(dict, chip.pairs)))
    worse.pairs[a][b] = worse.pairs[b][a] = PairErrors(total=0.1, random=0.1)
    uses, circuit = [], gather_rotations(random_clifford(6, 0), range(6))
    for one in (chip, worse):
        plan = best_plan(circuit, Patch.of(one, Area.of(one, range(6))), 1)
        uses.append(sum({move.a, move.b} == {a, b} for move in plan.moves))
    assert uses[1] == 0 < uses[0]


def test_where_waiting_is_dear_it_finds_less_depth():
    rng, depths = np.random.default_rng(0), []
    triples = (rng.choice(16, 3, replace=False).tolist() for _ in range(40))
    rotations = [Rotation(String(0, sum(1 << k for k in triple)), 0.1) for triple in triples]
    circuit = Rotations(rotations, gather_rotations([], range(16)).ends)
    for layer_price in (0, 8):
        plan = best_plan(circuit, Patch(16, patch_of(16).pairs, layer_price), 1)
        depths.append(native_cost(write_plan(circuit, plan).program, "cz").depth)
    assert depths[1] < depths[0]
