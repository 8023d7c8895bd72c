"""Faults that are made to slip past a method, and harmless changes that are made to look wrong."""

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.verification.faults import distance, final_mixture
from tests.verification.test_methods import LINE, METHODS, random_dynamic_circuit

a, b, c, spare = LINE[:4]
s, t = sympy.symbols("s t")

# Each takes the operations, a place among them, and the qubits in a random order.
FAULTS = {
    "dropped": lambda ops, k, q: ops[:k] + ops[k + 1 :],
    "added": lambda ops, k, q: [*ops[:k], cirq.CZ(*q[:2]), *ops[k:]],
    "late": lambda ops, k, q: [*ops[:k], *ops[k + 1 :], ops[k]],
    "rewired": lambda ops, k, q: [*ops[:k], cirq.SWAP(*q[:2]), *ops[k:]],
    "first reset": lambda ops, k, q: [cirq.reset(q[0]), *ops],
    "reset": lambda ops, k, q: [*ops[:k], cirq.reset(q[0]), *ops[k:]],
    "entangled ancilla": lambda ops, k, q: [*ops[:k], cirq.CNOT(q[0], spare), *ops[k:]],
    "extra measurement": lambda ops, k, q: [*ops[:k], cirq.measure(q[0], key="a"), *ops[k:]],
    "unconditional": lambda ops, k, q: [op.without_classical_controls() for op in ops],
    "inverted": lambda ops, k, q: [*ops[:-1], ops[-1].gate.with_bits_flipped(1)(*ops[-1].qubits)],
    "reordered": lambda ops, k, q: [*ops[:-1], ops[-1].with_qubits(*ops[-1].qubits[::-1])],
}


def check_faults(seeds, method):
    """A yes or a no must be the oracle's, and only a harmless change may get "can't tell"."""
    generic = cirq.Circuit(
        cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=k))(LINE[k]) for k in range(3)
    )
    for seed in seeds:
        rng = np.random.default_rng(seed)
        ops = [*random_dynamic_circuit(rng, method == "tableaux").all_operations()][3:]
        ops.append(cirq.measure(a, b, c, key="z"))
        source = cirq.Circuit(map(cirq.Moment, ops))
        gates = [k for k, op in enumerate(ops) if not cirq.is_measurement(op)]
        for name, fault in FAULTS.items():
            changed = fault(ops, rng.choice(gates), rng.permutation(LINE[:3]))
            other = cirq.Circuit(map(cirq.Moment, changed))
            result = hq.verify(source, other, seed=seed)
            start = result.preparation or generic
            gap = distance(*(final_mixture(start + one, []) for one in (source, other)))
            assert (result.equivalent is False) == (gap > 1e-7), (seed, name, result)
            assert result.equivalent is not None or method == "matrix product states"


@pytest.mark.parametrize("method", METHODS)
def test_seeded_faults_in_measured_circuits(method, force):
    force(method)
    check_faults([1], method)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_many_more_seeded_faults(method, force):
    force(method)
    check_faults(range(2, 20), method)


def rare(gate, controls):
    pattern = np.random.default_rng(controls).integers(2, size=controls).tolist()
    return gate(LINE[controls]).controlled_by(*LINE[:controls], control_values=pattern)


def turns(count):
    return [cirq.ry(0.3 + k)(qubit) for k, qubit in enumerate(LINE[:count])]


@pytest.mark.parametrize("is_measured", [False, True])
@pytest.mark.parametrize(("gate", "controls"), [(cirq.X, 11), (cirq.S, 11), (cirq.S, 33)])
def test_a_fault_under_a_mixed_pattern_of_controls(gate, controls, is_measured):
    first = [turns(34), cirq.CZ(a, b)]
    last = [cirq.H.on_each(LINE[:34]), [cirq.measure(*LINE[:34], key="m")] * is_measured]
    result = hq.verify(cirq.Circuit(first, rare(gate, controls), last), cirq.Circuit(first, last))
    assert result.equivalent is False
    assert ("samples" in result.method) == is_measured


def test_a_gate_that_no_input_sets_off_gets_no_yes(monkeypatch):
    monkeypatch.setattr("harmoniq_cirq.verification.aiming._LEAST_WEIGHT", 0.01)
    logic, bases = list(map(cirq.CNOT, LINE[:12:2], LINE[1::2])), cirq.H.on_each(LINE[:12:2])
    # In this order only an entangled input leads to the pattern, and in the other a plain one.
    assert "12 controls" in hq.verify(*[cirq.Circuit(logic, bases, rare(cirq.X, 12))] * 2).message
    assert hq.verify(*[cirq.Circuit(bases, logic, rare(cirq.X, 12))] * 2).equivalent


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_small_angle_before_a_measurement(method, force):
    force(method)
    first, last = turns(3), [cirq.T.on_each(a, b), cirq.measure(a, b, c)]
    other = cirq.Circuit(first, cirq.rx(1e-3)(b), last[1])
    assert hq.verify(cirq.Circuit(first, last), other).equivalent is False


BODY = [turns(6), [cirq.ISWAP(*LINE[k : k + 2]) ** 0.6 for k in range(5)], turns(6)]
READ = cirq.measure(*LINE[:3], key="m")


@pytest.mark.parametrize(
    "hidden",
    [
        [cirq.rz(1 + k)(LINE[k]) for k in range(3)],
        [cirq.CZ(a, c) ** 0.3, cirq.CCZ(a, b, c), cirq.T(b)],
        [cirq.SWAP(LINE[3], LINE[5]), cirq.H(LINE[3]), cirq.rx(2)(LINE[4])],
        [cirq.CNOT(LINE[3], LINE[5]), cirq.H(LINE[4]).controlled_by(b)],
        [cirq.CNOT(a, LINE[6]), cirq.H(LINE[7])],
    ],
)
def test_what_a_measurement_hides_is_shown_to_be_hidden(hidden, force):
    force("matrix product states")
    result = hq.verify(cirq.Circuit(BODY, hidden, READ), cirq.Circuit(BODY, READ))
    assert (result.equivalent, result.method) == (True, "matrix product states")


def test_leftovers_in_the_middle_are_matched_and_their_copies_undone(force):
    force("matrix product states")
    bit, resets = cirq.measure(LINE[4], key="k"), cirq.reset_each(b, LINE[4])
    last = [cirq.H(LINE[4]), BODY, resets, BODY, READ]
    source = cirq.Circuit(BODY, cirq.reset(LINE[6]), cirq.CNOT(LINE[4], LINE[6]), bit, last)
    assert hq.verify(source, cirq.Circuit(BODY, bit, last)).equivalent


def test_a_hidden_gate_passes_through_a_control(force):
    force("matrix product states")
    last = [cirq.H(b).controlled_by(a), READ]
    source = cirq.Circuit(BODY, cirq.CNOT(a, LINE[4]), last)
    assert hq.verify(source, cirq.Circuit(BODY, last)).equivalent
    assert hq.verify(source, cirq.Circuit(BODY, cirq.CNOT(b, LINE[4]), last)).equivalent is False


def test_a_doubt_on_one_input_leaves_room_for_a_no(force, monkeypatch):
    force("matrix product states")
    answers = iter([False, True])
    looks = "harmoniq_cirq.verification.matrix_products.outcomes_differ"
    monkeypatch.setattr(looks, lambda *_: next(answers))
    source, other = cirq.Circuit(BODY, cirq.H(a), READ), cirq.Circuit(BODY, READ)
    assert hq.verify(source, other).equivalent is False


def test_samples_that_agree_are_no_yes(force):
    force("matrix product states")
    # A phase that depends on three bits is hidden, but here it is not plain to see.
    phase = [cirq.CNOT(a, b), cirq.CZ(b, c) ** 0.5, cirq.CNOT(a, b)]
    source, other = cirq.Circuit(BODY, phase, READ), cirq.Circuit(BODY, READ)
    assert distance(final_mixture(source, []), final_mixture(other, [])) < 1e-12
    result = hq.verify(source, other)
    assert result.equivalent is None
    assert "different states" in result.message


@pytest.mark.parametrize("method", METHODS)
def test_resets_count_on_both_sides(method, force):
    force(method)

    def verdict(source, other):
        return hq.verify(cirq.Circuit(source, cirq.CZ(a, b)), cirq.Circuit(other, cirq.CZ(a, b)))

    assert verdict([], cirq.reset(b)).equivalent is False
    assert verdict([cirq.SWAP(a, b), cirq.reset(a)], cirq.SWAP(a, b)).equivalent is False
    assert "start in |0>" in verdict(cirq.reset(b), []).message
    assert "start in |0>" not in verdict(cirq.reset(b), cirq.reset(b)).message
    cleaned = [cirq.H(c), cirq.reset(c)]
    assert verdict([], cleaned).equivalent
    assert verdict([], [cleaned, cirq.X(spare)]).equivalent is False


def only_if(condition):
    return sympy.Piecewise((s + 1, condition), (s, True))


@pytest.mark.parametrize(
    "angle",
    [
        abs(s),
        s + s**3 / 1e9,
        sympy.Max(s, -5000),
        sympy.asin(sympy.sin(s)),
        only_if(sympy.Eq(s, 0.37)),
        only_if(sympy.Eq(s, t + 3)),
        only_if((s > 700) & (t < -900)),
        only_if((s > 2) & (s < 2.01)),
    ],
    ids=str,
)
def test_a_fault_at_some_values_only(angle):
    source, other = (cirq.Circuit(cirq.rx(e)(a), cirq.CZ(a, b) ** t) for e in (angle, s))
    for seed in range(5):
        result = hq.verify(source, other, seed=seed)
        assert abs(sympy.lambdify((s, t), angle - s, "math")(**result.values)) > 1e-5


class Branching(cirq.testing.SingleQubitGate):
    """No expression tells where it goes wrong."""

    def __init__(self, is_wrong, values=(s, t)):
        self.is_wrong, self.values = is_wrong, values

    def _is_parameterized_(self):
        return cirq.is_parameterized(self.values)

    def _resolve_parameters_(self, resolver, recursive):
        return Branching(self.is_wrong, tuple(map(resolver.value_of, self.values)))

    def _unitary_(self):
        return cirq.unitary(cirq.T if self.is_wrong(*self.values) else cirq.I)


@pytest.mark.parametrize(
    "is_wrong",
    [
        lambda s, t: s < 0,
        lambda s, t: t < -13,
        lambda s, t: s < t,
        lambda s, t: s == 0,
        lambda s, t: s == t != 0,
    ],
)
def test_a_fault_that_a_gate_keeps_to_itself(is_wrong):
    assert hq.verify(cirq.Circuit(Branching(is_wrong)(a)), cirq.Circuit()).equivalent is False


def test_values_that_a_gate_does_not_take_are_passed_over():
    for angle in (sympy.sqrt(-s) * sympy.log(t - 30), 1 / (s - t), sympy.sin(sympy.exp(s))):
        source = cirq.Circuit(cirq.rx(angle)(a))
        assert hq.verify(source, hq.compile_circuit(source, "line:2")).equivalent
    picky = cirq.Circuit(Branching(lambda s, t: np.random.default_rng(int(s)) is None)(a))
    assert hq.verify(picky, cirq.Circuit()).equivalent


def test_shifts_go_below_zero_and_beyond_the_dimension():
    x, z = sympy.symbols("x z")

    def shift(by):
        return cirq.Circuit(hq.WeylGate(2, by, z).on(a, b).controlled_by(c))

    assert hq.verify(shift(x), shift(x)).equivalent
    # W(x + d, z) is W(x, z) but for a sign, which the control shows.
    for wrong in (abs(x), sympy.Mod(x + 4, 8) - 4 + 4 * sympy.floor(x / 50), sympy.Min(x, 4)):
        assert hq.verify(shift(wrong), shift(x)).equivalent is False


def test_symbols_that_cirq_does_not_list():
    def swap(angle):
        return cirq.FrozenCircuit(cirq.PhasedFSimGate(angle, 0.2)(a, b))

    for angle in (s, sympy.Min(s, 1000)):
        nested = cirq.Circuit(cirq.CircuitOperation(swap(t), param_resolver={t: angle}))
        assert hq.verify(nested, swap(s)).equivalent is (angle == s)


def test_only_a_proof_sounds_like_one():
    for gate in (cirq.S, cirq.T):
        message = hq.verify(*[cirq.Circuit(gate(a))] * 2).message
        assert ("no proof" in message) == ("every input" not in message) == (gate == cirq.T)
