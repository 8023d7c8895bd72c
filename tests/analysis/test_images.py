"""Stacks of images, against the literal sum over the shifts of both axes."""

import itertools

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import act, two_axis_sum, weyl_matrix

RNG = np.random.default_rng(21)
STACK = RNG.normal(size=(3, 4, 8)) + 1j * RNG.normal(size=(3, 4, 8)) + np.arange(8) / 2
WINDOWS = (hq.Window({(0, 0): 3, (1, 1): 2, (-1, 0): 1}), hq.Window({(0, 1): 1, (3, -2): 2}))
EXACT = two_axis_sum(STACK, WINDOWS)


def test_the_channel_is_the_literal_sum():
    np.testing.assert_allclose(hq.augmented_state(STACK, WINDOWS), EXACT, atol=1e-12)
    rho = hq.encode(STACK).density_matrix()
    np.testing.assert_allclose(hq.apply_channel(rho, WINDOWS, shape=(4, 8)), EXACT, atol=1e-12)


def test_one_window_serves_both_axes_and_the_default_is_the_papers_of_each():
    both = two_axis_sum(STACK, WINDOWS[:1] * 2)
    np.testing.assert_allclose(hq.augmented_state(STACK, WINDOWS[0]), both, atol=1e-12)
    papers = two_axis_sum(STACK, (hq.Window.paper(2), hq.Window.paper(3)))
    np.testing.assert_allclose(hq.augmented_state(STACK), papers, atol=1e-12)


def test_each_side_is_padded_by_itself():
    padded = np.pad(STACK[:, :3, :5], [(0, 0), (0, 1), (0, 3)])
    with pytest.warns(UserWarning, match="pad"):
        found = hq.augmented_state(STACK[:, :3, :5], WINDOWS)
    np.testing.assert_allclose(found, two_axis_sum(padded, WINDOWS), atol=1e-12)


@pytest.mark.parametrize("method", ["dense", "gram", "matrix-free"])
@pytest.mark.parametrize("stack", [STACK, STACK.real], ids=["complex", "real"])
def test_principal_components(stack, method):
    exact = two_axis_sum(stack, WINDOWS)
    values, vectors = hq.principal_components(stack, 3, WINDOWS, method=method)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(exact)[:-4:-1], atol=1e-8)
    np.testing.assert_allclose(exact @ vectors, vectors * values, atol=1e-6)


def test_denoising_with_components_projects_and_gives_a_stack():
    stack = STACK[:, :3, :5]
    padded = np.pad(stack, [(0, 0), (0, 1), (0, 3)])
    vectors = np.linalg.eigh(two_axis_sum(padded, WINDOWS))[1][:, -2:]
    centered = (padded - padded.mean(axis=0)).reshape(3, -1)
    wanted = (centered @ vectors.conj() @ vectors.T).reshape(3, 4, 8)[:, :3, :5] + stack.mean(0)
    with pytest.warns(UserWarning, match="padded"):
        cleaned = hq.denoise(stack, 2, WINDOWS)
    np.testing.assert_allclose(cleaned, wanted, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"components": 6}, {"window": "gaussian:3"}], ids=str)
def test_denoising_chooses_the_rest_for_a_stack(settings):
    rng = np.random.default_rng(0)
    rows, columns = np.mgrid[:8, :16]
    centres = rng.normal((4, 6), 1, (10, 2))
    clean = np.array([np.exp(-((rows - r) ** 2 + (columns - c) ** 2) / 8) for r, c in centres])
    cleaned = hq.denoise(clean + 0.2 * rng.normal(size=clean.shape), **settings)
    assert np.mean((cleaned - clean) ** 2) < 0.5 * 0.2**2


def test_a_fitted_denoiser_refuses_another_shape_of_the_same_size():
    denoiser = hq.Denoiser(2, WINDOWS).fit(STACK)
    assert denoiser.transform(STACK[:1]).shape == (1, 4, 8)
    with pytest.raises(ValueError, match="4 x 8, not 8 x 4"):
        denoiser.transform(STACK.swapaxes(1, 2))


def test_the_builder_shifts_each_axis():
    wanted = np.kron(weyl_matrix(2, 1, 3), weyl_matrix(3, -2, 1))
    gate, line = hq.WeylGate((2, 3), (1, -2), (3, 1)), cirq.LineQubit.range(5)
    np.testing.assert_allclose(cirq.unitary(gate), wanted, atol=1e-12)
    circuit = hq.weyl_circuit([line[:2], line[2:]], sympy.symbols("a b"), (3, sympy.Symbol("c")))
    circuit = cirq.resolve_parameters(circuit, {"a": 1, "b": -2, "c": 1})
    cirq.testing.assert_allclose_up_to_global_phase(circuit.unitary(), wanted, atol=1e-8)
    assert eval(repr(gate), {"harmoniq_cirq": hq, "hq": hq}) == gate


def test_the_channel_gate_is_the_literal_sum():
    rho = hq.encode(STACK).density_matrix()
    found = sum(k @ rho @ k.conj().T for k in cirq.kraus(hq.WeylChannel((2, 3), WINDOWS)))
    np.testing.assert_allclose(found, EXACT, atol=1e-12)


@pytest.mark.parametrize("device", ["willow_pink", "weber"])
def test_the_compiled_shift_moves_each_axis(device):
    compiled = hq.CompiledWeyl.from_json(hq.compile_weyl((2, 3), device).to_json())
    state = STACK[0].ravel() / np.linalg.norm(STACK[0])
    for x, z in itertools.product([(3, 1), (0, -3)], [(1, 6)]):
        wanted = np.kron(weyl_matrix(2, x[0], z[0]), weyl_matrix(3, x[1], z[1])) @ state
        assert abs(np.vdot(wanted, act(compiled, x, z, state))) == pytest.approx(1)


def test_the_axes_run_side_by_side():
    both, one = hq.compile_weyl((4, 4)).report, hq.compile_weyl(4).report
    assert (both.axes, both.n) == ((4, 4), 8)
    assert both.two_qubit_gates <= 28
    assert both.two_qubit_depth <= min(11, one.two_qubit_depth + 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hq.encode(np.ones((2, 4, 4, 3))), "grey"),
        (lambda: hq.augmented_state(STACK[:, 0], WINDOWS), "window"),
        (lambda: hq.apply_channel(np.eye(8), shape=(4, 4)), "other pixels"),
        (lambda: hq.compile_weyl((2, 3)).resolve((1, 2, 3), 0), "ax[ie]s"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
