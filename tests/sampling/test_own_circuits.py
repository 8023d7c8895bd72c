"""Preparations and downstream circuits go through the compiler, within its budget of qubits."""

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_within_shot_noise, literal_channel, literal_state, random_signals

WINDOW = hq.Window({(1, 2): 3, (-3, -1): 1})
LINE = cirq.LineQubit.range(7)


def scrambled(qubits, seed):
    turns = [cirq.testing.random_unitary(2, random_state=seed + i) for i in range(len(qubits))]
    return cirq.Circuit(cirq.MatrixGate(u).on(q) for u, q in zip(turns, qubits, strict=True))


@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize("device", ["willow_pink", "weber"])
def test_shifts_transforms_and_swaps_on_both_sides(device, strategy):
    register = LINE[:5]
    prepare = scrambled(register, 1) + cirq.Circuit(
        hq.WeylGate(4, 3, 1).on(*register[1:]), cirq.qft(*register), cirq.SWAP(*register[:2])
    )
    after = hq.weyl_circuit(register[::-1], 5, 2) + cirq.Circuit(cirq.qft(*register, inverse=True))
    result = hq.sample(
        hq.Preparations([prepare]), 50_000, "qsim", device, window=WINDOW, seed=1,
        downstream=after, strategy=strategy,
    )  # fmt: skip
    state = prepare.final_state_vector(dtype=complex)
    rho = literal_channel(np.outer(state, state.conj()), WINDOW)
    assert_within_shot_noise(result, np.diag(after.unitary() @ rho @ after.unitary().conj().T).real)


def test_they_get_networks_and_strategies():
    def stages(circuit):
        options = {"downstream": circuit, "strategy": "qft", "max_qubits": 20}
        return hq.Experiment(hq.Preparations([circuit]), 1, "qsim", **options).report.stages

    transform = stages(cirq.Circuit(cirq.qft(*LINE)))
    assert transform["downstream"].two_qubit_gates == 7**2 - 1
    # The shift takes its lowest bit at the other end of the path, which costs six swaps.
    assert transform["load"].two_qubit_gates <= 7**2 - 1 + 3 * 6
    shift = stages(hq.weyl_circuit(LINE, 3, 1))
    by_fourier_transforms = hq.compile_weyl(7, strategy="qft").report.two_qubit_gates
    assert (
        max(shift[name].two_qubit_gates for name in ("load", "downstream")) < by_fourier_transforms
    )


@pytest.mark.parametrize("strategy", ["auto", "ripple"])
@pytest.mark.parametrize("source", ["signals", "preparations"])
@pytest.mark.parametrize("max_qubits", [6, 7])
def test_max_qubits_holds_for_the_whole_shot(max_qubits, source, strategy):
    signals = random_signals(2, 16)
    given = signals
    if source == "preparations":
        loads = [hq.prepare_state(row, LINE[:4], normalize=True) for row in signals]
        given = hq.Preparations(loads, (abs(signals) ** 2).sum(axis=1))
    after = cirq.Circuit(cirq.CNOT(LINE[0], LINE[4]), cirq.CCX(LINE[4], LINE[2], LINE[5]))
    experiment = hq.Experiment(
        given, 30_000, "qsim", window=WINDOW, seed=1, center=False, strategy=strategy,
        downstream=after + cirq.measure(LINE[5]), max_qubits=max_qubits,
    )  # fmt: skip
    assert max(len(job.circuit.all_qubits()) for job in experiment.jobs()) <= max_qubits
    chances = np.diag(literal_channel(literal_state(signals, False), WINDOW)).real
    both_set = chances.reshape((2,) * 4)[1, :, 1].sum()
    assert_within_shot_noise(experiment.run(), np.array([1 - both_set, both_set]))


def test_a_circuit_wider_than_max_qubits_is_refused():
    after = cirq.Circuit(cirq.CNOT(LINE[0], LINE[6]))
    with pytest.raises(ValueError, match="needs 7 qubits, and max_qubits is 4"):
        hq.sample(random_signals(2, 16), downstream=after, max_qubits=4)


def test_a_simulators_own_comfort_gives_way_to_the_circuit():
    after = cirq.Circuit(cirq.CNOT(LINE[0], q) for q in cirq.LineQubit.range(2, 12))
    assert hq.Experiment(random_signals(2, 4), downstream=after).report.qubits == 12
