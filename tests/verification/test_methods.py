"""Each method passes right circuits, finds faults, and gives an input that shows them."""

import sys

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from harmoniq_cirq.verification import chain
from tests.verification.faults import distance_on, final_mixture, with_circuit, with_fault

METHODS = ("state vectors", "matrix product states", "tableaux")
LINE = cirq.LineQubit.range(100)
CLIFFORDS = {cirq.H: 1, cirq.S: 1, cirq.X**0.5: 1, cirq.CNOT: 2, cirq.CZ: 2, cirq.ISWAP: 2}


def random_dynamic_circuit(rng, is_clifford):
    qubits, circuit, keys = LINE[:3], cirq.Circuit(cirq.I.on_each(LINE[:3])), []
    gates = [*CLIFFORDS, *[cirq.T, cirq.ry(0.7), cirq.CZ**0.3] * (not is_clifford)]
    circuit.append(cirq.H.on_each(qubits))
    for kind in rng.choice(["gate"] * 6 + ["measure", "measure", "reset", "if"], 10):
        on, gate = list(rng.permutation(qubits)), gates[rng.integers(len(gates))]
        if kind == "measure":
            keys.append(str(rng.choice(["a", "b"])))
            op = cirq.measure(on[0], key=keys[-1], invert_mask=(bool(rng.integers(2)),))
        elif kind == "if" and keys:
            op = (cirq.Y if is_clifford else cirq.H)(on[0]).with_classical_controls(keys[-1])
        else:
            op = cirq.reset(on[0]) if kind == "reset" else gate(*on[: gate.num_qubits()])
        circuit.append(op, strategy=cirq.InsertStrategy.NEW)
    return circuit


def check_against_the_oracle(seeds, method):
    """An added gate may be harmless, as just before a measurement, and the oracle knows which."""
    verdicts = set()
    for seed in seeds:
        rng = np.random.default_rng(seed)
        source = random_dynamic_circuit(rng, method == "tableaux")
        compiled = hq.compile_circuit(source, "grid:3x4")
        assert hq.verify(source, compiled).equivalent, seed
        gate = cirq.S if method == "tableaux" else cirq.T
        source.insert(rng.integers(2, len(source) + 1), cirq.Moment(gate(LINE[rng.integers(3)])))
        result = hq.verify(source, compiled, seed=seed)
        generic = cirq.Circuit(
            cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=k))(q)
            for k, q in enumerate(LINE[:3])
        )
        gap = distance_on(result.preparation or generic, source, compiled)
        assert result.equivalent is bool(gap < 1e-7), (seed, result, gap)
        verdicts |= {result.equivalent} if method in result.method else set()
    assert verdicts == {True, False}


@pytest.mark.parametrize("method", METHODS)
def test_measurements_and_resets_against_an_oracle(method, force):
    force(method)
    check_against_the_oracle(range(6), method)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_many_more_against_the_oracle(method, force):
    force(method)
    check_against_the_oracle(range(6, 60), method)


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_wrong_t_is_found_anywhere_and_its_overlap_is_right(method, force):
    force(method)
    source = cirq.Circuit(cirq.qft(*LINE[:4]), cirq.CCX(LINE[2], LINE[0], LINE[3]))
    compiled = hq.compile_circuit(source, "line:5")
    assert hq.verify(source, compiled).method == method
    for share in (0, 0.5, 1):
        wrong = with_fault(compiled, share)
        result = hq.verify(source, wrong)
        assert (result.equivalent, result.method) == (False, method)
        moved = result.preparation.transform_qubits(
            dict(zip(LINE, wrong.input_qubits, strict=False))
        )
        ours = final_mixture(result.preparation + source, LINE[:4])[()]
        theirs = final_mixture(moved + wrong.circuit, wrong.output_qubits)[()]
        assert result.overlap == pytest.approx(np.trace(ours @ theirs).real)


@pytest.mark.parametrize("method", METHODS)
def test_an_ancilla_must_end_clean(method, force):
    force(method)
    source = cirq.Circuit(cirq.H(LINE[0]), cirq.CNOT(*LINE[:2]), cirq.measure(LINE[1], key="m"))
    compiled = hq.compile_circuit(source, "line:3")
    (spare,) = set(cirq.GridQubit.rect(1, 3)) - set(compiled.input_qubits)
    for gate, is_clean in ((cirq.X, False), (cirq.H, False), (cirq.S, True)):
        result = hq.verify(source, with_circuit(compiled, gate(spare) + compiled.circuit))
        assert result.equivalent is is_clean
        assert method in result.method


def test_a_wide_clifford_circuit_with_a_barrier_goes_to_tableaux():
    source = cirq.testing.random_circuit(LINE, 6, 1, CLIFFORDS, random_state=3)
    # Its gates join any two qubits, so no other method could follow it.
    plain = source + cirq.identity_each(*LINE).with_tags("barrier") + cirq.inverse(source[:2])
    same = cirq.Circuit(
        cirq.decompose(plain, keep=lambda op: op.gate != cirq.ISWAP, on_stuck_raise=None)
    )
    result = hq.verify(plain, same)
    assert (result.equivalent, result.method) == (True, "tableaux")
    result = hq.verify(plain, same[:3] + cirq.Z(LINE[71]) + same[3:])
    assert (result.equivalent, result.method) == (False, "tableaux")


@pytest.mark.parametrize("gateset", ["sqrt_iswap", "syc"])
def test_a_clifford_source_in_other_gates_falls_back(gateset):
    source = cirq.Circuit(cirq.H(LINE[0]), map(cirq.CNOT, LINE[:3], LINE[1:]))
    compiled = hq.compile_circuit(source, "line:4", gateset=gateset)
    assert hq.verify(source, compiled).equivalent
    assert hq.verify(source, with_fault(compiled, 0.5)).equivalent is False


@pytest.mark.parametrize("value", [0, 1])
def test_a_wrong_t_under_thirty_controls(value):
    source = cirq.Circuit(cirq.CZ(*LINE[:2]) ** 0.3, cirq.I.on_each(LINE[2:31]))
    fault = cirq.T(LINE[30]).controlled_by(*LINE[:30], control_values=[value] * 30)
    result = hq.verify(source, fault + source)
    assert (result.equivalent, result.method) == (False, "matrix product states")


def entangled():
    layer = [cirq.ry(0.3 + k)(qubit) for k, qubit in enumerate(LINE[:26])]
    bonds = [cirq.CZ(LINE[k], LINE[k * step % 26]) ** 0.7 for step in (3, 7) for k in range(1, 13)]
    return cirq.Circuit(layer, bonds, layer, bonds)


def test_a_large_bond_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(chain, "_LARGEST_BOND", 4)
    source = entangled() + map(cirq.CZ, LINE[:25], LINE[1:])
    for other in (source, source + cirq.T(LINE[3])):
        result = hq.verify(source, other)
        assert (result.equivalent, result.method, bool(result)) == (None, None, False)
        assert str(result).startswith("Can't tell. The state is too entangled")


def test_without_quimb_the_remedy_is_given_or_state_vectors_serve(monkeypatch):
    monkeypatch.setitem(sys.modules, "quimb.tensor", None)
    wide, narrow = (cirq.Circuit(cirq.qft(*LINE[:n])) for n in (26, 6))
    result = hq.verify(wide, wide)
    assert result.equivalent is None
    assert "harmoniq-cirq[verify]" in result.message
    monkeypatch.setattr("harmoniq_cirq.verification.methods._CHEAP_SECONDS", 0)
    assert hq.verify(narrow, narrow).method == "state vectors"


def test_work_is_bounded():
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.T(LINE[0])), repetitions=10**12)
    assert "effort" in hq.verify(cirq.Circuit(loop), cirq.Circuit()).message
    source = cirq.Circuit(cirq.qft(*LINE[:5]))
    assert hq.verify(source, source, effort=1e-6).equivalent is None


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["qft", "shift"])
def test_a_wrong_t_in_a_wide_circuit(kind):
    if kind == "qft":
        compiled = hq.compile_circuit(source := cirq.Circuit(cirq.qft(*LINE[:30])))
    else:
        source, compiled = hq.WeylGate(20, *sympy.symbols("x z")), hq.compile_weyl(20)
    assert hq.verify(source, compiled).equivalent
    for share in (0, 0.5, 1):
        assert hq.verify(source, with_fault(compiled, share)).equivalent is False
