"""The plots hold the numbers that they claim to show."""

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.plots import studies
from tests.oracles import literal_channel, literal_probabilities, literal_state, random_signals

SIGNALS = random_signals(4, 8)
WINDOW = hq.Window({(1, 2): 3, (-1, 1): 1, (2, 0): 1})


def curves(axes):
    return {line.get_label(): line.get_xydata() for line in axes.get_lines()}


def test_depth():
    compiled = [hq.compile_weyl(n) for n in (10, 9)]
    depth, gates, fidelity = map(curves, hq.plot_depth([one.report for one in compiled]).axes)
    assert gates["qft"].tolist() == [[n, 2 * n * n - 2 * n - 1] for n in (9, 10)]
    assert depth["qft"].tolist() == [[n, 8 * n - 12] for n in (9, 10)]
    assert dict(gates["paper, all-to-all"]) == {9: 72, 10: 90}
    assert dict(fidelity["ripple"]) == {one.report.n: one.report.fidelity for one in compiled}
    for one in (compiled[1], compiled[1].report):
        assert curves(hq.plot_depth(one).axes[1])["qft"].tolist() == [[9, 143]]


def test_layout():
    compiled = hq.compile_weyl(4)
    axes = hq.plot_layout(compiled).axes[0]
    labels = {text.get_text(): text.get_position() for text in axes.texts}
    assert [labels[str(bit)] for bit in range(4)] == [(q.col, q.row) for q in compiled.input_qubits]
    outlined, pairs, dots = axes.collections
    used = {frozenset(op.qubits) for op in compiled.circuit.all_operations() if len(op.qubits) == 2}

    def qubits_at(points):
        return [cirq.GridQubit(int(row), int(column)) for column, row in points]

    assert {frozenset(qubits_at(line)) for line in outlined.get_segments()} == used
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    keys = (cirq.OpIdentifier(cirq.CZPowGate, *qubits_at(line)) for line in pairs.get_segments())
    np.testing.assert_allclose(pairs.get_array(), [noise.gate_pauli_errors[key] for key in keys])
    readout = [np.mean(noise.readout_errors[qubit]) for qubit in qubits_at(dots.get_offsets())]
    np.testing.assert_allclose(dots.get_array(), readout)
    assert sum(bool(axes.texts) for axes in hq.plot_layout([compiled, compiled]).axes) == 2


def test_results():
    results = [
        hq.sample(SIGNALS, 2000, "qvm", basis=basis, window=WINDOW, seed=1)
        for basis in ("frequency", "pauli")
    ]
    first, second, *_ = hq.plot_results(results, correct_readout=True).axes
    shown = {label: points[:, 1] for label, points in curves(first).items()}
    np.testing.assert_allclose(
        shown["exact channel"], literal_probabilities(SIGNALS, WINDOW, "frequency")
    )
    unshifted = literal_probabilities(SIGNALS, hq.Window.uniform(1), "frequency")
    np.testing.assert_allclose(shown["no shift"], unshifted)
    sampled = results[0].counts / 2000
    np.testing.assert_allclose(shown["before correcting the readout"], sampled)
    points, _, (bars,) = first.containers[0]
    corrected = results[0].corrected_probabilities()
    np.testing.assert_allclose(points.get_ydata().astype(float), corrected)
    heights = [np.ptp(bar[:, 1]) for bar in bars.get_segments()]
    np.testing.assert_allclose(heights, 2 * np.sqrt(sampled * (1 - sampled) / 2000))
    state = results[1].density_matrix(correct_readout=True)
    np.testing.assert_allclose(second.images[0].get_array(), abs(state), atol=1e-9)


def test_a_colour_means_the_same_in_every_panel():
    routes = [{}, {"fold": True}, {"basis": "frequency"}, {"fold": True, "window": "3"}]
    common = {"window": WINDOW, "loader": "multiplexer", "seed": 1}
    results = [hq.sample(SIGNALS[:, :4], 2000, "qvm", **common | route) for route in routes]
    panels = hq.plot_results(results, correct_readout=True).axes[:3]
    points = [container[0] for axes in panels for container in axes.containers]
    for drawn, result in zip(points, results, strict=True):
        np.testing.assert_allclose(
            drawn.get_ydata().astype(float), result.corrected_probabilities()
        )
    in_gates, folded, *again = (drawn.get_color() for drawn in points)
    assert in_gates != folded
    assert again == [in_gates, folded]


def test_denoising():
    *rows, spectrum = hq.plot_denoising(SIGNALS, SIGNALS / 2, WINDOW).axes
    for axes, signal in zip(rows, SIGNALS[:3], strict=True):
        np.testing.assert_allclose(curves(axes)["before"][:, 1], signal.real)
        np.testing.assert_allclose(curves(axes)["after"][:, 1], signal.real / 2)
    state = literal_state(SIGNALS)
    for label, matrix in (("plain", state), ("augmented", literal_channel(state, WINDOW))):
        wanted = np.c_[1:9, np.linalg.eigvalsh(matrix)[::-1]]
        np.testing.assert_allclose(curves(spectrum)[label], wanted, atol=1e-9)
    assert len(hq.plot_denoising(SIGNALS[0], SIGNALS[1]).axes) == 1


def test_eigenvalues():
    shown = curves(hq.plot_eigenvalues([0.5, 0.3], np.array([0.9])).axes[0])
    assert (shown["augmented"].tolist(), shown["plain"].tolist()) == (
        [[1, 0.5], [2, 0.3]],
        [[1, 0.9]],
    )


def test_the_papers_figures():
    means = {"noisy": [2.0, 6.0], "denoised": [1.0, 2.0], "aug_denoised": [0.5, 1.0]}
    table = [
        {"n": 6, "m": 4 << k, "sigma": k / 2}
        | {f"mean_{curve}": values[k] for curve, values in means.items()}
        | {f"std_{curve}": 0.25 for curve in means}
        for k in (0, 1)
    ]
    by_noise = studies.plot_noise_level([table]).axes[0]
    assert curves(by_noise)["projected"].tolist() == [[0, 1], [0.5, 2]]
    assert set(by_noise.collections[1].get_paths()[0].vertices[:, 1]) == {0.75, 1.25, 1.75, 2.25}
    by_size = studies.plot_sample_size([table]).axes[0]
    assert curves(by_size)["Harmoniq"].tolist() == [[4, 0.125], [8, 0.25]]
    assert [line.get_ydata()[0] for line in by_size.child_axes[0].get_lines()] == [2.5, 3.25]


@pytest.mark.parametrize(
    ("plot", "arguments", "message"),
    [
        (hq.plot_depth, [SIGNALS], "takes a DepthReport"),
        (hq.plot_depth, [[]], "is empty"),
        (hq.plot_layout, ["shift.json"], "takes a CompiledWeyl or CompiledCircuit, not a str"),
        (hq.plot_results, [{"counts": 1}], "takes a SampleResult"),
        (hq.plot_results, [], "is empty"),
        (hq.plot_eigenvalues, [(np.ones(2), np.eye(2)), [1]], "first of its two results"),
        (hq.plot_denoising, [SIGNALS, SIGNALS[:2]], "same signals"),
        (hq.save_report, ["page.html", None], "not a NoneType"),
        (hq.save_compiled, ["shift.json", SIGNALS], "not a ndarray"),
    ],
)
def test_a_wrong_type_gets_a_clear_error(plot, arguments, message):
    with pytest.raises(ValueError, match=message):
        plot(*arguments)
