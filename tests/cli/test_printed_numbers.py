"""What the commands print and draw holds the right numbers, in the right places."""

import csv
import io
import json
import re

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import literal_channel, literal_state, random_signals


def test_the_reports_sentences_table_and_drawing(harmoniq):
    square = "--qubits 6,5;6,6;7,5;7,6 --strategy qft"
    text = harmoniq(f"report -n 4 {square} --layout").out
    (row,) = csv.DictReader(io.StringIO(harmoniq(f"report -n 4 {square} --csv").out))
    assert (row["paper_two_qubit_gates"], row["paper_two_qubit_depth"]) == ("12", "10")
    whole, gates, decay, readout = (
        float(row[f"{part}fidelity"]) for part in ("", "gate_", "idle_", "readout_")
    )
    answer = re.findall(r"0\.\d{3}", text.split("\n\n")[0])
    assert answer == [f"{value:.3f}" for value in (whole, gates, decay, whole * readout)]
    (line,) = re.findall(r"^4 +qft .*", text, re.MULTILINE)
    rest = [row["one_qubit_gates"], f"{float(row['duration_ns']):.0f}", f"{whole:.3f}"]
    assert line.split() == ["4", "qft", "4", "21", "13", "10", *rest]
    # The network uses all four sides of the square.
    drawing = text.split("n = 4\n")[1]
    assert drawing.count("|") + drawing.count("---") == 4


def test_generate(harmoniq):
    harmoniq("generate -n 3 -m 2 --noise 0.5 --seed 4 -o s.npy")
    printed = harmoniq("generate -n 3 -m 2 --noise 0.5 --seed 4").out
    wanted = hq.generate_signals(3, 2, noise=0.5, seed=4)
    np.testing.assert_array_equal(np.load("s.npy"), wanted)
    np.testing.assert_array_equal(np.loadtxt(io.StringIO(printed), complex, delimiter=","), wanted)


def test_pca_prints_and_draws_the_eigenvalues(harmoniq, monkeypatch):
    drawn = []
    monkeypatch.setattr("harmoniq_cirq.cli.printing.save_figure", lambda f, _: drawn.append(f))
    np.save("s.npy", signals := random_signals(4, 8))
    printed = harmoniq("pca s.npy -k 2 --plot e.png").out
    state = literal_state(signals)
    wanted = {"plain": state, "augmented": literal_channel(state, hq.Window.paper(3))}
    wanted = {name: np.linalg.eigvalsh(matrix)[:-3:-1] for name, matrix in wanted.items()}
    table = np.loadtxt(io.StringIO(printed), skiprows=1)
    np.testing.assert_allclose(table, np.c_[1:3, wanted["augmented"]], atol=1e-6)
    lines = {line.get_label(): line.get_ydata() for line in drawn[0].axes[0].get_lines()}
    assert lines == {name: pytest.approx(values) for name, values in wanted.items()}


def test_denoise_prints_json_and_gives_each_frame_its_channels_level(harmoniq):
    np.save("s.npy", signals := random_signals(2, 8))
    printed = json.loads(harmoniq("denoise s.npy --frame 4 --noise 0.1,0.7 --json").out)
    assert printed["noise_levels"] == pytest.approx([0.1, 0.1, 0.7, 0.7])
    found = np.array(printed["signals"]["real"]) + 1j * np.array(printed["signals"]["imag"])
    wanted = hq.denoise(signals.reshape(4, 4), noise=[0.1, 0.1, 0.7, 0.7])
    np.testing.assert_allclose(found, wanted.reshape(2, 8))


def test_denoise_does_not_state_a_doubtful_level_as_a_fact(harmoniq):
    np.save("s.npy", hq.generate_signals(3, 8, noise=0.1, seed=1))
    printed = harmoniq("denoise s.npy -o clean.npy").err
    assert "To be safe" in printed
    assert "The noise has a standard deviation" not in printed


def test_reproduce_prints_its_tables(harmoniq):
    printed = harmoniq("reproduce -n 3 --instances 1 --workers 1").out
    with open("reproduction/noise-level-n3.csv", encoding="utf-8") as file:
        *_, last = csv.DictReader(file)
    names = ("n", "m", "sigma", "mean_noisy", "mean_denoised", "mean_aug_denoised")
    shown = np.loadtxt(io.StringIO(printed), skiprows=1)[-1]
    np.testing.assert_allclose(shown, [float(last[name]) for name in names], atol=5e-4)


def test_a_jobs_size_covers_its_program_and_its_values():
    job = next(hq.Experiment(random_signals(2, 4), 100, cirq.Simulator(), seed=1).jobs())
    program = cirq_google.CIRCUIT_SERIALIZER.serialize(job.circuit).ByteSize()
    values = len(job.params) * len(job.params[0])
    assert program + 4 * values < job.message_bytes() < program + 50 * values


def test_a_circuit_with_more_than_its_shift_is_not_called_a_shift():
    qubits = cirq.LineQubit.range(4)
    circuit = cirq.Circuit(cirq.H.on_each(qubits), hq.WeylGate(4, 3, 1).on(*qubits))
    assert str(hq.compile_circuit(circuit).report).startswith("The circuit takes")


def test_the_plot_of_one_size_has_whole_ticks_and_room_for_its_points():
    for axes in hq.plot_depth(hq.compile_weyl(6)).axes:
        low, high = axes.get_xlim()
        assert [tick for tick in axes.get_xticks() if low <= tick <= high] == [6]
        assert max(line.get_ydata()[0] for line in axes.get_lines()) < 0.97 * axes.get_ylim()[1]
