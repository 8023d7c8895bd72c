"""The fitted brickwork: its size, the states that it reaches, and when it is chosen and fitted."""

import pathlib
import shutil

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
import transpile.loading.fitting
from harmoniq_cirq.execution.backends.qvm import QvmBackend
from tests.oracles import (
    assert_within_shot_noise,
    literal_probabilities,
    random_signals,
    state_of_job,
    weyl_matrix,
)
from transpile.loading.brickwork import Brickwork

DATA = pathlib.Path(__file__).parents[2] / "data"
WINDOW = hq.Window({(1, 2): 3, (-3, -1): 1})
SIGNALS = random_signals(3, 16)


@pytest.fixture(autouse=True)
def _no_earlier_fits(monkeypatch):
    monkeypatch.setattr(
        transpile.loading.fitting, "_fitted", type(transpile.loading.fitting._fitted)()
    )


def awkward_states(n):
    d, k = 2**n, np.arange(2**n)
    states = [
        cirq.testing.random_superposition(d, random_state=n),
        np.eye(d)[d // 3],
        np.eye(d)[0] - 2j * np.eye(d)[-1],
        np.sin(k * k + 1.0),
        np.exp(1j * np.pi * k * k / d),
        np.exp(-((k - d / 2) ** 2) / 8),
    ]
    return [state / np.linalg.norm(state) for state in states]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "most", "deepest"),
    [(1, 0, 0), (2, 1, 1), (3, 3, 3), (5, 18, 9), (6, 35, 14), (8, 140, 40)],
)
def test_every_kind_of_state_is_reached_in_few_layers(n, most, deepest):
    line = cirq.LineQubit.range(n)
    for state in awkward_states(n):
        circuit = hq.prepare_state(state, line, loader="fitted")
        pairs = [[op.qubits for op in moment if len(op.qubits) == 2] for moment in circuit]
        assert sum(map(len, pairs)) <= most
        assert sum(map(bool, pairs)) <= deepest
        assert all(a.is_adjacent(b) for layer in pairs for a, b in layer)
        assert np.linalg.norm(circuit.final_state_vector(dtype=complex) - state) ** 2 < 1e-8


def test_a_tolerance_gives_a_smooth_signal_few_layers():
    state = awkward_states(8)[-1]
    circuit = hq.prepare_state(state, cirq.LineQubit.range(8), loader="fitted", tolerance=0.05)
    assert len(circuit) <= 2 * 10 + 2
    assert abs(np.vdot(state, circuit.final_state_vector(dtype=complex))) ** 2 >= 0.95


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (2, {"loader": "best"}, "Choose from multiplexer"),
        (2, {"tolerance": 0.1}, "always exact"),
        (2, {"loader": "fitted", "tolerance": 1}, "from 0 to below 1"),
        (10, {"loader": "fitted"}, "Exact fits are made up to n = 9"),
    ],
)
def test_mistakes(n, options, message):
    with pytest.raises(ValueError, match=message):
        hq.prepare_state(np.ones(2**n), cirq.LineQubit.range(n), normalize=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize(
    ("device", "gateset"), [("willow_pink", "cz"), ("weber", "syc"), ("rainbow", "sqrt_iswap")]
)
@pytest.mark.parametrize("n", [2, 3, 5])
def test_without_a_tolerance_the_whole_shot_is_exact(n, device, gateset, strategy):
    states = np.array(awkward_states(n))
    options = {"strategy": strategy, "gateset": gateset, "loader": "fitted", "center": False}
    window = hq.Window({(-3, 1): 1})
    (job,) = hq.Experiment(states, 999, "qsim", device, window=window, seed=1, **options).jobs()
    cirq_google.engine.create_device_from_processor_id(device).validate_circuit(job.circuit)
    for point, state in enumerate(states):
        assert abs(np.vdot(weyl_matrix(n, -3, 1) @ state, state_of_job(job, point))) ** 2 > 1 - 1e-8


@pytest.mark.parametrize("preshifted", [False, True])
def test_each_point_gets_its_own_gates(preshifted):
    signals = np.vstack([SIGNALS[:1], np.zeros(16), SIGNALS[1:]])
    options = {"loader": "fitted", "preshifted": preshifted, "center": False}
    result = hq.sample(signals, 40_000, "qsim", basis="frequency", window=WINDOW, seed=1, **options)
    assert_within_shot_noise(result, literal_probabilities(signals, WINDOW, "frequency", False))


@pytest.mark.parametrize(
    ("backend", "loader"),
    [
        ("sim", None),
        ("qsim", "multiplexer"),
        (cirq.Simulator(), "multiplexer"),
        (cirq.DensityMatrixSimulator(noise=cirq.depolarize(0.01)), "fitted"),
        ("qvm", "fitted"),
    ],
)
def test_auto_fits_only_where_there_is_noise(backend, loader):
    assert hq.Experiment(SIGNALS, 1, backend).report.loader == loader


def test_a_fit_that_misses_is_never_sent(monkeypatch):
    fit = Brickwork.fit

    def off_by_a_little(self, *arguments, **options):
        return fit(self, *arguments, **options) @ cirq.unitary(cirq.rx(0.001))

    monkeypatch.setattr(Brickwork, "fit", off_by_a_little)
    assert hq.Experiment(SIGNALS[:2], 1, "qvm").report.loader == "multiplexer"
    with pytest.raises(ValueError, match="No fitted loader was found"):
        hq.sample(SIGNALS[:2], 1, "qvm", loader="fitted")


def test_a_resume_never_fits_again(tmp_path, monkeypatch, capsys):
    task = {"signals": SIGNALS, "backend": "qvm", "window": WINDOW, "seed": 1, "progress": True}
    whole = hq.sample(**task)
    assert "fitting loaders" in capsys.readouterr().err
    with monkeypatch.context() as patch:
        patch.setattr(QvmBackend, "run", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            hq.sample(**task, output=tmp_path / "run")
    transpile.loading.fitting._fitted.clear()
    monkeypatch.setattr(Brickwork, "fit", lambda *_, **__: pytest.fail("Fitted again."))
    np.testing.assert_array_equal(hq.sample(**task, output=tmp_path / "run").counts, whole.counts)


@pytest.mark.slow
def test_workers_fit_the_same_gates(monkeypatch):
    here = hq.sample(
        SIGNALS, backend=cirq.Simulator(seed=1), window=WINDOW, seed=1, loader="fitted"
    )
    transpile.loading.fitting._fitted.clear()
    monkeypatch.setattr("harmoniq_cirq.sampling.planning.fit_runner._WORK_WORTH_WORKERS", 0)
    monkeypatch.setattr(Brickwork, "fit", lambda *_, **__: pytest.fail("Fitted in this process."))
    options = {"window": WINDOW, "seed": 1, "loader": "fitted", "workers": 2}
    there = hq.sample(SIGNALS, backend=cirq.Simulator(seed=1), **options)
    np.testing.assert_array_equal(there.counts, here.counts)


def test_the_loader_has_a_say_in_where_the_shift_goes():
    # With only one very good path, a shot that is mostly loading must lie on it.
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    row = cirq.GridQubit.rect(1, 6, top=7, left=3)
    errors = {
        key: 0.001 if set(key.qubits) <= set(row) else 0.01
        for key in noise.gate_pauli_errors
        if key.gate_type is cirq.CZPowGate
    }
    even = noise.with_params(
        t1_ns=1e9, tphi_ns=1e9, readout_errors=[0.01, 0.01], gate_pauli_errors=errors
    )
    experiment = hq.Experiment(
        random_signals(2, 64), 1, "qvm", calibration=even, strategy="ripple", max_qubits=9
    )
    (job,) = experiment.jobs()
    assert {q for op in job.circuit[1:20].all_operations() for q in op.qubits} == set(row)


STORED = {"signals": SIGNALS, "shots": 20_000, "backend": "qvm", "window": WINDOW}
STORED |= {"tolerance": 0.2, "postselect": True, "strategy": "ripple"}


def test_version_2_run_file_still_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(Brickwork, "fit", lambda *_, **__: pytest.fail("Fitted again."))
    resumed = hq.sample(**STORED, output=shutil.copy(DATA / "run-v2-unfinished.json", tmp_path))
    finished = hq.load_result(DATA / "run-v2.json")
    assert (resumed.report, resumed.report.loader) == (finished.report, "fitted")
    assert resumed.kept == pytest.approx(finished.kept, abs=0.01)
    assert resumed.kept < 1
    assert_within_shot_noise(resumed, finished.probabilities)
