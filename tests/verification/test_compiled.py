"""Every kind of compiled circuit, with each option that changes what it should do."""

import json

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import act, weyl_matrix
from tests.verification.faults import with_circuit, with_fault

x, z = sympy.symbols("x z")
LINE = cirq.LineQubit.range(6)


@pytest.mark.parametrize("options", [{"strategy": "ripple", "decouple": True}, {"window": "paper"}])
def test_a_shift(options):
    compiled = hq.compile_weyl(4, **options)
    for source in (hq.WeylGate(4, x, z), hq.weyl_circuit(LINE[:4], x, z), hq.WeylGate(4, -1, 1)):
        assert hq.verify(source, compiled).equivalent
    assert hq.verify(hq.weyl_circuit(LINE[:4], z, x), compiled).equivalent is False
    assert hq.verify(hq.WeylGate(4, x, z), with_fault(compiled, 0.5)).equivalent is False


@pytest.mark.parametrize("window", [None, hq.Window.gaussian(3)])
def test_the_shift_of_an_image(window):
    compiled = hq.compile_weyl((2, 3), window=window)
    xs, zs = sympy.symbols("x0 x1"), sympy.symbols("z0 z1")
    for shifts in ((xs, zs), (x, z), ((1, -1), (0, 1))):
        assert hq.verify(hq.WeylGate((2, 3), *shifts), compiled).equivalent
    assert hq.verify(hq.WeylGate((2, 3), xs[::-1], zs), compiled).equivalent is False


def test_values_stay_in_the_window_of_an_expression():
    source = cirq.Circuit(hq.WeylGate(5, 2 * x + 3, z).on(*LINE[:5]))
    compiled = hq.compile_circuit(source, window=hq.Window.gaussian(3))
    assert hq.verify(source, compiled).equivalent
    with pytest.raises(ValueError, match="outside the window"):
        hq.verify(source, compiled, {"x": 4})


def test_a_tolerance_gives_its_overlap():
    compiled = hq.compile_weyl(6, window=hq.Window.gaussian(3), tolerance=0.3)
    result = hq.verify(hq.WeylGate(6, x, z), compiled)
    assert result.equivalent is False
    assert "mean overlap" in result.message
    state = result.preparation.final_state_vector(dtype=np.complex128)
    shift = result.values["x"], result.values["z"]
    overlap = abs(np.vdot(weyl_matrix(6, *shift) @ state, act(compiled, *shift, state))) ** 2
    assert result.overlap == pytest.approx(overlap, abs=1e-5)


def test_the_draws_of_a_twirl_are_tried(monkeypatch):
    source = cirq.Circuit(cirq.qft(*LINE[:3]))
    compiled = hq.compile_circuit(source, twirl=True)
    assert hq.verify(source, compiled).equivalent
    right = hq.CompiledCircuit.twirled

    def wrong(*arguments):
        values = dict(right(*arguments)[0].param_dict)
        values[min(values)] += 0.25
        return cirq.ListSweep([values])

    monkeypatch.setattr(hq.CompiledCircuit, "twirled", wrong)
    assert "twirl of seed" in hq.verify(source, compiled).message


@pytest.mark.parametrize(
    ("gateset", "theta", "phi"),
    [("cz", 0, np.pi), ("sqrt_iswap", -np.pi / 4, 0), ("syc", np.pi / 2, np.pi / 6)],
)
def test_z_phases_are_right_only_for_gates_that_have_them(gateset, theta, phi):
    p, q, r = cirq.GridQubit.rect(1, 3)
    phases = {
        (p, q): cirq.PhasedFSimGate(theta + 0.02, 0.1, 0.2, -0.15, phi - 0.03),
        (r, q): cirq.PhasedFSimGate(theta, -0.2, 0.05, 0.1, phi),
    }
    source = cirq.Circuit(cirq.qft(*LINE[:3]))
    compiled = hq.compile_circuit(source, "line:3", gateset=gateset, z_phases=phases)
    assert hq.verify(source, compiled, z_phases=phases).equivalent
    assert hq.verify(source, compiled).equivalent is False
    backwards = {pair[::-1]: gate for pair, gate in phases.items()}
    assert hq.verify(source, compiled, z_phases=backwards).equivalent is False
    # Only the native gate has the phases. Another on the same pair is not taken for it.
    circuit = compiled.circuit
    *_, (index, op) = circuit.findall_operations(lambda op: len(op.qubits) == 2)
    circuit.batch_replace([(index, op, cirq.CZ(*op.qubits) ** 0.3)])
    assert hq.verify(source, with_circuit(compiled, circuit), z_phases=phases).equivalent is False


@pytest.mark.parametrize("measures", [False, True])
def test_the_transformers_circuit(measures):
    p, q, r = cirq.GridQubit.rect(1, 3)
    gates = [cirq.CNOT(p, r) ** x, cirq.H(r), cirq.SWAP(p, q), [cirq.measure(r, q)] * measures]
    native = hq.compile_to_grid(cirq.Circuit(gates), device="line:3")
    assert hq.verify(cirq.Circuit(gates), native).equivalent
    assert hq.verify(cirq.Circuit(cirq.T(r), gates), native).equivalent is False


def test_the_commands_verify(harmoniq, tmp_path):
    cirq.to_json(cirq.Circuit(cirq.CNOT(*LINE[:2]) ** x), tmp_path / "a.json")
    assert "Equivalent" in harmoniq("compile a.json --verify -o b.json").err
    assert "at x = 0.5" in harmoniq("compile a.json --verify --param x=0.5").err
    assert "x1 = -1" in harmoniq("compile -n 2x2 --x 1,-1 --verify").err
    rows = json.loads(harmoniq("report -n 2,3 --verify --json").out)
    assert [row["verification"]["equivalent"] for row in rows] == [True, True]
    assert "does not hold its source" in harmoniq("report b.json --verify", 2).err


def test_the_commands_fail_unless_equivalent(harmoniq, tmp_path, monkeypatch):
    right = hq.compile_weyl
    monkeypatch.setattr(hq, "compile_weyl", lambda *a, **k: with_fault(right(*a, **k), 0.5))
    printed = harmoniq("compile -n 3 --verify -o a.json", 3)
    assert "PhasedXPowGate" in printed.err
    assert not (tmp_path / "a.json").exists()
    assert ",different," in harmoniq("report -n 3 --verify --csv", 3).out
    monkeypatch.setattr("harmoniq_cirq.verification.verify._SECONDS", 0)
    assert "Can't tell" in harmoniq("compile -n 3 --verify -o a.json", 4).err
    assert (tmp_path / "a.json").exists()
    (row,) = json.loads(harmoniq("report -n 3 --verify --json", 4).out)
    assert (row["verification"]["verdict"], row["verification"]["equivalent"]) == (
        "can't tell",
        None,
    )
