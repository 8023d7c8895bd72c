import pickle

import numpy as np
import pytest

import harmoniq_cirq as hq


@pytest.mark.parametrize(("n", "side"), [(1, 1), (2, 1), (3, 3), (4, 3), (7, 7), (12, 11)])
def test_the_papers_rule(n, side):
    shifts, width = range(-(side // 2), side // 2 + 1), side // 2 / 2 or 1
    weights = {(x, z): np.exp(-(x * x + z * z) / (2 * width**2)) for x in shifts for z in shifts}
    wanted = {point: weight / sum(weights.values()) for point, weight in weights.items()}
    assert dict(hq.Window.paper(n).items()) == pytest.approx(wanted)


def test_separate_widths_and_own_weights():
    weights = dict(hq.Window.gaussian(5, 3, width=2, frequency_width=0.5).items())
    assert weights[2, 0] / weights[0, 0] == pytest.approx(np.exp(-0.5))
    assert weights[0, -1] / weights[0, 0] == pytest.approx(np.exp(-2))
    table = hq.Window([[0, 0, 3], [0, 0, 0], [0, 1, 0]])
    assert table == hq.Window({(1, 0): 0.25, (-1, 1): 0.75, (5, 5): 0})
    assert hq.Window.uniform(3, 1) == hq.Window({(x, 0): 1e308 for x in (-1, 0, 1)})


def test_is_an_immutable_value():
    window = hq.Window.gaussian(5)
    assert eval(repr(window), {"harmoniq_cirq": hq}) == window == pickle.loads(pickle.dumps(window))
    assert len({window, hq.Window.paper(5)}) == 1
    with pytest.raises(ValueError, match="read-only"):
        window.weights[0] = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hq.Window.gaussian(4), "Use 3 or 5"),
        (lambda: hq.Window.gaussian(3, width=-1), "0 or more"),
        (lambda: hq.Window({}), "not all zero"),
        (lambda: hq.Window({(0, 0): -1, (1, 0): 2}), "not negative"),
        (lambda: hq.Window({(0.5, 0): 1}), "pairs"),
        (lambda: hq.Window(np.ones((2, 3))), "odd sides"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(ValueError, match=message):
        make()
