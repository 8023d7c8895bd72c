"""`GridSampler`'s shots, against Cirq's own simulators on the circuit as it was written."""

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from harmoniq_cirq.grid_sampling import programs

A, B, C, D = (cirq.NamedQubit(name) for name in ("anne", "bob", "cleo", "dan"))
T, S = sympy.symbols("t s")
SHOTS = 4000


def tangle():
    """Every pair interacts, so the qubits must move."""
    qubits, rng = (A, B, C, D), np.random.RandomState(3)
    circuit = cirq.Circuit(cirq.ry(T).on(A), cirq.rx(2 * S + T).on(C))
    for k, a in enumerate(qubits):
        for b in qubits[:k]:
            circuit += cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=rng))(a, b)
    return circuit


def assert_drawn_from(numbers, chances):
    shares = np.bincount(numbers, minlength=len(chances)) / len(numbers)
    assert np.all(abs(shares - chances) <= 5 * np.sqrt((chances + 1e-3) / len(numbers)))


class Device(cirq.Sampler):
    """It has no noise, but hides that, so twirls and flips are drawn for it."""

    def __init__(self):
        self.simulator, self.points = cirq.Simulator(seed=2), 0

    def run_sweep(self, program, params, repetitions=1):
        self.points += len(list(cirq.to_resolvers(params)))
        return self.simulator.run_sweep(program, params, repetitions)


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        ("sim", {}),
        ("qsim", {"device": "line:4"}),
        (Device(), {"device": "line:4", "twirl": True}),
        (Device(), {"device": "weber", "flip_readout": True, "decouple": True}),
    ],
)
def test_shots_have_the_users_keys_symbols_and_order_of_qubits(backend, options):
    reading = [cirq.measure(D, A, key="two", invert_mask=(True,)), cirq.measure(B, key="one")]
    sweep = cirq.Zip(cirq.Points("t", [0.4, 2.2]), cirq.Points("s", [1.0, -0.3]))
    sampler = hq.GridSampler(backend, seed=1, **options)
    results = sampler.run_sweep(tangle() + reading, sweep, SHOTS)
    assert [result.params for result in results] == list(sweep)
    assert getattr(backend, "points", 64) == 64
    for result in results:
        assert {k: v.shape for k, v in result.measurements.items()} == {
            "two": (SHOTS, 2),
            "one": (SHOTS, 1),
        }
        resolved = cirq.resolve_parameters(tangle() + cirq.X(D), result.params)
        state = resolved.final_state_vector(qubit_order=[D, A, B, C])
        numbers = result.data["two"].to_numpy() * 2 + result.data["one"].to_numpy()
        assert_drawn_from(numbers, (abs(state.reshape(8, 2)) ** 2).sum(axis=1))
        # Any part of the shots is a fair sample too.
        assert_drawn_from(numbers[:500], (abs(state.reshape(8, 2)) ** 2).sum(axis=1))


def test_a_repeated_key_and_feed_forward_come_back_as_cirq_gives_them():
    circuit = cirq.Circuit(
        cirq.H(A),
        cirq.measure(A, key="m"),
        cirq.X(B).with_classical_controls("m"),
        cirq.X(A),
        cirq.measure(A, key="m"),
        cirq.measure(B, key="copy"),
    )
    records = hq.GridSampler(seed=1).run(circuit, repetitions=200).records
    first, second = records["m"][:, :, 0].T
    assert 60 < first.sum() < 140
    np.testing.assert_array_equal(second, 1 - first)
    np.testing.assert_array_equal(records["copy"][:, 0, 0], first)


def test_a_circuit_is_compiled_once_until_it_changes(monkeypatch):
    compiled, compile_circuit = [], programs.compile_circuit
    monkeypatch.setattr(
        programs, "compile_circuit", lambda c, **kw: compiled.append(c) or compile_circuit(c, **kw)
    )
    sampler, circuit = hq.GridSampler(seed=1), cirq.Circuit(cirq.X(A) ** T, cirq.measure(A))
    sampler.run_sweep(circuit, cirq.Linspace("t", 0, 1, 5), 3)
    sampler.run_batch([circuit.copy(), circuit.freeze()], [{"t": 0}, {"t": 1}], 3)
    assert sampler.run(circuit, {"t": 1}, 3).histogram(key="anne") == {1: 3}
    assert len(compiled) == 1
    circuit.insert(0, cirq.X(A))
    assert sampler.run(circuit, {"t": 1}, 3).histogram(key="anne") == {0: 3}
    assert len(compiled) == 2


def test_batches_tables_and_empty_runs_are_shaped_as_cirqs():
    one = cirq.Circuit(cirq.X(A) ** T, cirq.CNOT(A, B), cirq.measure(B, A, C, key="k"))
    other = cirq.Circuit(cirq.X(D), cirq.measure(D))
    arguments = ([one, other, one], [cirq.Points("t", [1, 0]), None, {"t": 1}], [2, 3, 0])
    ours, cirqs = hq.GridSampler(seed=1), cirq.Simulator()
    for found, wanted in zip(ours.run_batch(*arguments), cirqs.run_batch(*arguments), strict=True):
        assert [(r.params, r.repetitions) for r in found] == [
            (r.params, r.repetitions) for r in wanted
        ]
        assert found == wanted or not found[0].repetitions
    table = {"repetitions": 2, "params": cirq.Points("t", [1, 0])}
    assert ours.sample(one, **table).equals(cirqs.sample(one, **table))


def test_a_seed_repeats_a_script_and_each_call_takes_new_shots():
    circuit = cirq.Circuit(cirq.H.on_each(A, B), cirq.measure(A, B))

    def script(seed):
        sampler = hq.GridSampler("qvm", seed=seed, twirl=True)
        return [sampler.run(circuit, repetitions=50) for _ in range(2)]

    first, second = script(1)
    assert first != second
    assert script(1) == [first, second] != script(2)


def test_a_qiskit_circuit_takes_an_array_in_qiskits_order():
    qiskit = pytest.importorskip("qiskit")
    angles, circuit = qiskit.circuit.ParameterVector("v", 11), qiskit.QuantumCircuit(11, 11)
    for k, angle in enumerate(angles):
        circuit.rx(angle, k)
    circuit.measure(range(11), range(11))
    bits = [1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1]
    sampler = hq.GridSampler(seed=1)
    for program in (circuit, sampler.compile(circuit)):
        for values in (np.pi * np.array(bits), {a: np.pi * bits[a.index] for a in angles}):
            (result,) = sampler.run_sweep(program, values, 2)
            assert [result.measurements[f"c_{k}"][0, 0] for k in range(11)] == bits
    with pytest.raises(ValueError, match=r"11 symbols \(v\[0\], .*shape \(3,\)"):
        sampler.run_sweep(circuit, [1, 2, 3])


def test_a_compiled_circuit_runs_on_its_own_device_only():
    circuit = cirq.Circuit(cirq.X(A), cirq.CNOT(A, B), cirq.measure(A, B, key="k"))
    compiled = hq.compile_circuit(circuit, device="weber")
    counts = hq.GridSampler("qvm", "weber", seed=1).run(compiled, repetitions=500)
    assert 350 < counts.histogram(key="k")[3] < 500
    with pytest.raises(ValueError, match="compiled for weber"):
        hq.GridSampler("qvm", "willow_pink").run(compiled)


def test_the_noise_is_that_of_cirqs_virtual_machine():
    circuit = cirq.resolve_parameters(tangle(), {"t": 1, "s": 2}) + cirq.measure(A, B, C, D)
    sampler = hq.GridSampler("qvm", "weber", seed=1)
    native = sampler.compile(circuit).circuit
    properties = cirq_google.engine.load_device_noise_properties("weber")
    noisy = native.with_noise(cirq_google.NoiseModelFromGoogleNoiseProperties(properties))
    (reading,) = native[-1]
    order = [*reading.qubits, *sorted(native.all_qubits() - set(reading.qubits))]
    gates = cirq.Circuit(op for op in noisy.all_operations() if not cirq.is_measurement(op))
    state = cirq.DensityMatrixSimulator().simulate(gates, qubit_order=order).final_density_matrix
    chances = state.diagonal().real.reshape(16, -1).sum(axis=1)
    assert_drawn_from(sampler.run(circuit, repetitions=10**6).data.iloc[:, 0], chances)


def test_readout_flips_even_out_a_bias():
    circuit = cirq.Circuit(cirq.X(A) ** T, cirq.measure(A))

    def errors(**options):
        sampler = hq.GridSampler("qvm", "weber", seed=1, **options)
        zero, one = sampler.run_sweep(circuit, cirq.Points("t", [0, 1]), 100_000)
        return zero.data["anne"].mean(), 1 - one.data["anne"].mean()

    low, high = errors()
    assert high > 2 * low
    np.testing.assert_allclose(errors(flip_readout=True), (low + high) / 2, atol=0.003)


def test_a_simulator_gets_few_spare_qubits():
    circuit = cirq.Circuit(hq.WeylGate(8, T, 0).on(*cirq.LineQubit.range(8)))
    limited, free = (hq.GridSampler(b).compile(circuit).report.qubits for b in ("qvm", Device()))
    assert limited <= 9 < free


def test_a_twirl_keeps_a_coherent_error_from_adding_up():
    circuit = cirq.Circuit(cirq.H(A), [cirq.CZ(A, B)] * 20, cirq.H(A), cirq.measure(A))

    def wrong(twirl):
        backend = hq.QvmBackend(z_phase_error=0.03)
        sampler = hq.GridSampler(backend, seed=1, verbatim=True, twirl=twirl, flip_readout=False)
        return sampler.run(circuit, repetitions=3200).data["anne"].mean()

    # Added up, the phases turn the qubit by 0.6 pi. With random signs, they turn it by 0.13 pi.
    assert wrong(True) < 0.2 < 0.5 < wrong(False)


def test_outcomes_wider_than_a_machine_word_stay_whole():
    qubits = cirq.LineQubit.range(70)
    bits = np.random.default_rng(1).integers(2, size=70)
    circuit = cirq.Circuit([cirq.X(q) for q in qubits if bits[q.x]], cirq.measure(qubits, key="k"))

    result = hq.GridSampler(Device(), seed=1, flip_readout=True).run(circuit, repetitions=4)
    np.testing.assert_array_equal(result.measurements["k"], [bits] * 4)


def test_a_simulator_of_the_users_keeps_to_its_own_limits():
    qubits = cirq.LineQubit.range(30)
    ghz = cirq.Circuit(
        cirq.H(qubits[0]), map(cirq.CNOT, qubits, qubits[1:]), cirq.measure(qubits, key="k")
    )
    result = hq.GridSampler(cirq.CliffordSimulator(seed=1)).run(ghz, repetitions=20)
    assert set(result.histogram(key="k")) == {0, 2**30 - 1}


def test_cirqs_t1_experiment_finds_the_calibrated_lifetime():
    qubit = cirq.GridQubit(5, 5)
    result = cirq.experiments.t1_decay(
        hq.GridSampler("qvm", seed=1),
        qubit=qubit,
        num_points=8,
        min_delay=cirq.Duration(micros=1),
        max_delay=cirq.Duration(micros=150),
        repetitions=20_000,
    )
    calibrated = cirq_google.engine.load_device_noise_properties("willow_pink").t1_ns[qubit]
    assert result.constant == pytest.approx(calibrated, rel=0.1)


@pytest.mark.slow
def test_cirqs_randomized_benchmarking_finds_the_calibrated_error():
    qubit = cirq.GridQubit(5, 5)
    noise = cirq_google.engine.load_device_noise_properties("weber")
    (calibrated,) = (
        error
        for op, error in noise.gate_pauli_errors.items()
        if op.gate_type is cirq.PhasedXZGate and op.qubits == (qubit,)
    )
    parameters = cirq.experiments.RBParameters([5, 100, 400, 1000], 3, 20_000)
    result = cirq.experiments.single_qubit_rb(
        hq.GridSampler("qvm", "weber", seed=1, verbatim=True), qubit, parameters, 1
    )
    assert result.pauli_error() == pytest.approx(calibrated, rel=0.3)


def test_verbatim_keeps_gates_that_cancel():
    circuit = cirq.Circuit([cirq.CZ(A, B)] * 4, cirq.measure(A, B))
    reports = (hq.GridSampler(verbatim=v).compile(circuit).report for v in (False, True))
    assert [report.two_qubit_gates for report in reports] == [0, 4]


MEASURED = cirq.Circuit(cirq.X(A) ** T, cirq.measure(A))
MANY_POINTS = cirq.Linspace("t", 0, 1, 10**9)
STIMS = type("Circuit", (), {"__module__": "stim._stim_sse2"})()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.run(MEASURED), "'t'"),
        (lambda s: s.run(MEASURED, {"t": 1j}), "real number"),
        (lambda s: s.run(MEASURED, {"t": float("nan")}), "real number"),
        (lambda s: s.run(MEASURED, {"t": 1}, -1), "repetitions"),
        (lambda s: s.run(MEASURED[:1], {"t": 1}), "no measurements"),
        (lambda s: s.run("OPENQASM 2.0;"), "read_circuit"),
        (lambda s: hq.GridSampler(twirls=True), "twirl"),
        (lambda s: hq.GridSampler(colour=1), "GridSampler has no.*layout"),
        (lambda s: hq.GridSampler(calibration=cirq.NO_NOISE, output="x"), "A noise model does not"),
        (lambda s: s.run(STIMS), r"not a stim\.Circuit\. stimcirq"),
        (lambda s: hq.compile_circuit(STIMS), r"not a stim\.Circuit\. stimcirq"),
        (lambda s: s.run(MEASURED, {"t": 1}, 10**9), "1,000,000,000 shots at 1 point would"),
        (lambda s: s.run_sweep(MEASURED, MANY_POINTS), "1,000,000,000 points would"),
        (lambda s: s.run_sweep(MEASURED, np.broadcast_to(1, (10**9, 1))), "values would take"),
        (lambda s: s.sample(MEASURED, params=MANY_POINTS), "several calls"),
        (
            lambda s: s.sample_expectation_values(
                MEASURED[:1], cirq.Z(A), num_samples=1, params=MANY_POINTS
            ),
            "several calls",
        ),
        (lambda s: hq.sample(MEASURED), "GridSampler"),
    ],
)
def test_a_mistake_is_named(call, message, monkeypatch):
    monkeypatch.setattr("harmoniq_cirq._limits.memory_ceiling", lambda *_: 16 * 10**9)
    with pytest.raises((ValueError, TypeError), match=message):
        call(hq.GridSampler())
