"""`effort` buys shorter circuits with time."""

import itertools

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import adder, hopping
from transpile.routing import router
from transpile.routing.tuning import TUNING


def qaoa(n, seed):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    pairs = [pair for pair in itertools.combinations(qubits, 2) if rng.random() < 0.45]
    layer = [[cirq.ZZ(*pair) ** 0.3 for pair in pairs], (cirq.X**0.2).on_each(qubits)]
    return cirq.Circuit(cirq.H.on_each(qubits), layer * 2)


def measured(circuit):
    return circuit + cirq.measure(*sorted(circuit.all_qubits()))


@pytest.mark.parametrize("circuit", [qaoa(6, 0), measured(qaoa(7, 1)), adder(2), hopping(6, 4)])
def test_more_is_never_worse(circuit):
    compiled = [hq.compile_circuit(circuit, effort=effort) for effort in (0.5, 1, 2, 3, 8)]
    reports = [one.report for one in compiled]
    for less, more in itertools.pairwise(reports):
        assert more.fidelity >= less.fidelity
        assert more.measured_fidelity >= less.measured_fidelity
        assert more.two_qubit_gates <= less.two_qubit_gates
    assert_compiles_to(compiled[-1], circuit)
    assert hq.compile_circuit(circuit, effort=3).circuit == compiled[3].circuit


def test_it_tries_the_search_where_the_default_does_not():
    usual, patient = (hq.compile_circuit(qaoa(7, 1), effort=effort).report for effort in (1, 4))
    assert (usual.strategy, patient.strategy) == ("routed", "rotations")
    assert patient.two_qubit_gates < usual.two_qubit_gates
    assert [one.strategy for one in patient.alternatives] == ["routed"]


@pytest.mark.parametrize("layout", [None, cirq.GridQubit.rect(3, 4, top=5, left=4)])
def test_it_scales_the_routers_work(monkeypatch, layout):
    from transpile.routing import search

    work, sweeper = [], search.Sweeper

    def noted(task, area, parallelism, tuning, planned):
        work.append(tuning.width * planned)
        return sweeper(task, area, parallelism, tuning, planned)

    monkeypatch.setattr(search, "Sweeper", noted)
    hq.compile_circuit(qaoa(12, 2), effort=8, simplify=False, layout=layout)
    assert max(work) >= 4 * min(work)
    assert router.TUNING.with_effort(1) == TUNING


@pytest.mark.parametrize("effort", [0, -1, float("nan"), float("inf"), "30", True, None, 1001])
def test_a_wrong_effort_is_refused(effort):
    with pytest.raises(ValueError, match=r"effort is a multiple.*Try 30"):
        hq.compile_circuit(qaoa(4, 0), effort=effort)


def test_on_the_command_line(harmoniq):
    cirq.to_json(qaoa(6, 0), "qaoa.json")
    assert "rotations" not in harmoniq("report qaoa.json").out
    assert "rotations" in harmoniq("report qaoa.json --effort 4").out
    assert "rotations" in harmoniq("run qaoa.json --effort 4 --shots 5 --json").out
    assert "Try 30" in harmoniq("compile qaoa.json --effort 0", status=2).err
