"""The report's page, as a real browser shows it."""

import json
import math
import os
import pathlib
import re

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests import browser as chromium
from tests.oracles import random_signals

DATA = pathlib.Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def browser():
    if not ((chromium.BROWSER and chromium.DRIVER) or os.environ.get("CI")):
        pytest.skip("Chromium and ChromeDriver are not installed.")
    with chromium.open_browser() as opened:
        opened.set_window_size(1000, 800)
        yield opened


@pytest.fixture
def show(browser):
    """Opens a page, and returns a function that evaluates an expression for each element `e`."""

    def open_page(name):
        browser.get(pathlib.Path(name).resolve().as_uri())
        assert browser.get_log("browser") == []
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        assert browser.execute_script("return document.body.scrollWidth <= innerWidth")
        script = "return [...document.querySelectorAll(arguments[0])].map(e => {})"
        return lambda css, of="e.textContent": browser.execute_script(script.format(of), css)

    return open_page


def figures(each, table):
    names = each(f".by-{table} td:nth-child(1)")
    return dict(zip(names, map(float, each(f".by-{table} td:nth-child(2)")), strict=True))


def test_a_shift(harmoniq, show):
    harmoniq("report -n 6 -o page.html")
    each, compiled = show("page.html"), hq.compile_weyl(6)
    report, circuit = compiled.report, compiled.circuit
    assert each(".answer")[0].startswith("A shift of 6 bits takes 32 CZ gates at depth 19")

    centres = np.array(each("circle.bit", "[e.cy.baseVal.value, e.cx.baseVal.value]"))
    places = [compiled.input_qubits[int(bit)] for bit in each(".on-bit")]
    offsets = np.array([[qubit.row, qubit.col] for qubit in places]) - centres / 44
    np.testing.assert_allclose(offsets, [offsets[0]] * 6, atol=1e-4)
    assert (len(each(".chip circle")), len(each(".ancilla[r]"))) == (105, 5)
    assert sum(int(text.split()[0]) for text in each(".used title")) == 32

    assert len(each(".lane")) == 11
    assert "".join(each(".lane .two", "e.getAttribute('d')")).count("M") == 2 * 32
    assert "".join(each(".lane .one", "e.getAttribute('d')")).count("M") == report.one_qubit_gates
    gate = float(re.search(r"h([\d.]+)", each(".lane .two", "e.getAttribute('d')")[0])[1])
    whole = each(".lane .wait", "e.getBBox().width")[0]
    assert whole / gate == pytest.approx(report.duration_ns / 42, rel=1e-3)

    causes, qubits = figures(each, "cause"), figures(each, "qubit")
    assert causes["two-qubit gates"] * causes["one-qubit gates"] == pytest.approx(
        report.gate_fidelity, abs=0.001
    )
    assert causes["decay"] == pytest.approx(report.idle_fidelity, abs=0.0005)
    assert causes["readout"] == pytest.approx(report.readout_fidelity, abs=0.0005)
    assert len(qubits) == len(circuit.all_qubits())
    assert math.prod(qubits.values()) == pytest.approx(math.prod(causes.values()), abs=0.006)
    assert list(qubits.values()) == sorted(qubits.values())
    widths = np.array(each(".by-cause .bar i", "e.getBoundingClientRect().width"))
    losses = -np.log(list(causes.values()))
    np.testing.assert_allclose(widths / widths.max(), losses / losses.max(), atol=0.02)
    assert "qft (not chosen)" in each(".costs td")
    assert figures(each, "stage")["the circuit"] == round(report.fidelity, 3)
    shown = (each(f".by-{name} .read", "e.style.width") for name in ("stage", "cause"))
    assert next(shown) == next(shown)


def test_the_qubit_with_a_short_life_is_named_the_worst(tmp_path, show):
    row = cirq.GridQubit.rect(1, 3, top=6, left=4)
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    noise = noise.with_params(t1_ns={row[2]: 2000})
    hq.save_report(tmp_path / "page.html", hq.compile_weyl(3, calibration=noise, qubits=row))
    assert next(iter(figures(show(tmp_path / "page.html"), "qubit"))).endswith("(6, 6)")


def test_a_run(harmoniq, show):
    result = hq.sample(
        random_signals(3, 8), 500, "qvm", basis="frequency", seed=1, output="run.json"
    )
    harmoniq("report run.json -o page.html")
    each = show("page.html")
    assert f"is {result.observed_fidelity:.3f} +-" in " ".join(each(".answer")[0].split())
    stages = list(figures(each, "stage").values())
    wanted = [stage.fidelity for stage in result.report.stages.values()]
    assert stages == pytest.approx([*wanted, result.report.readout_fidelity], abs=0.0005)
    assert (len(each(".lane .read")), len(each(".by-qubit tbody tr"))) == (3, result.report.qubits)


def test_several_sizes_unfold_on_a_click(harmoniq, show, browser):
    harmoniq("report -n 2..4 -o page.html")
    each = show("page.html")
    assert each(".chip", "e.checkVisibility()") == [False, False, True]
    gates = [hq.compile_weyl(n).report.two_qubit_gates for n in (2, 3, 4)]
    assert each(".sizes title")[:3] == [f"n = {n}: {k}" for n, k in enumerate(gates, start=2)]
    assert np.all(np.diff(each(".sizes circle", "e.cy.baseVal.value")[:3]) < 0)
    browser.find_element("css selector", "summary").click()
    assert each(".chip", "e.checkVisibility()") == [True, False, True]


def test_names_from_files_stay_text(harmoniq, show):
    name = "<b><img>&amp;.json"
    cirq.to_json(cirq.Circuit(cirq.CZ(*cirq.NamedQubit.range(2, prefix="<b>"))), name)
    harmoniq(f"report {name} -o circuit.html")
    each = show("circuit.html")
    assert each("h1") == each("head title") == [f"Depth report for {name}"]
    assert each("img, b") == []

    stored, hostile = json.loads(hq.compile_weyl(2).to_json()), '"></svg><script>alert(1)</script>'
    stored["report"] |= {"device": hostile, "strategy": hostile + "\ud800", "gateset": hostile}
    pathlib.Path("stored.json").write_text(json.dumps(stored))
    harmoniq("report stored.json -o stored.html")
    each = show("stored.html")
    assert hostile in each(".answer")[0]
    assert each("script") == []


@pytest.mark.parametrize(
    ("name", "has_qubits"),
    [
        ("run-v1.json", False),
        ("compiled-v2.json", False),
        ("compiled-circuit-v1.json", False),
        ("run-v4-unfinished.json", True),
        ("compiled-v3.json", True),
        ("compiled-circuit-v2.json", True),
    ],
)
def test_stored_files_of_each_age(harmoniq, show, name, has_qubits):
    harmoniq(f"report {DATA / name} -o page.html")
    each = show("page.html")
    assert each(".lane .two")
    assert bool(each(".by-qubit")) == has_qubits


def test_a_users_circuit_has_its_own_names_and_no_lone_alternative(tmp_path, show):
    alice, bob = cirq.NamedQubit("alice"), cirq.NamedQubit("<b>&")
    compiled = hq.compile_circuit(cirq.Circuit(cirq.H(alice), cirq.CNOT(alice, bob)))
    hq.save_report(tmp_path / "page.html", compiled)
    each = show(tmp_path / "page.html")
    assert sorted(each(".on-bit")) == ["<b>&", "alice"]
    assert not each(".costs")
    for text in (each("main")[0], str(compiled)):
        assert "alice" in text
        assert "most significant" not in text
