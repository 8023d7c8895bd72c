import json
import pathlib

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_acts_as_weyl

DATA = pathlib.Path(__file__).parents[2] / "data"


def test_round_trip(tmp_path):
    compiled = hq.compile_weyl(5, "rainbow")
    hq.save_compiled(tmp_path / "c.json", compiled)
    loaded = hq.load_compiled(tmp_path / "c.json")
    assert (loaded, loaded.report, loaded.circuit) == (compiled, compiled.report, compiled.circuit)
    assert cirq.read_json(tmp_path / "c.json")["circuit"] == compiled.circuit


@pytest.mark.parametrize(
    "name",
    ["compiled-v1.json", "compiled-v1-resolved.json", "compiled-v3.json", "compiled-v4.json"],
)
def test_stored_files_still_open(name):
    compiled = hq.load_compiled(DATA / name)
    assert_acts_as_weyl(compiled, 11, -3)
    assert compiled.report.n == 4
    assert "0" in compiled.layout()


def test_documented_rules_give_the_symbols():
    compiled, values = hq.compile_weyl(4), {"x": -11, "z": 2**70 + 5}
    resolver = compiled.resolver(**values)
    for name, factors in json.loads(compiled.to_json())["symbols"].items():
        matrix = np.eye(2)
        for f in factors:
            if f["kind"] == "fixed":
                step = np.array(f["real"]) + 1j * np.array(f["imag"])
            elif f["kind"] == "clock":
                step = cirq.unitary(
                    cirq.Z ** (2 * (values[f["variable"]] % 2 ** f["bits"]) / 2 ** f["bits"])
                )
            else:
                step = cirq.unitary(
                    cirq.Z ** f["exponents"][(values["x"] >> f["shift"]) % len(f["exponents"])]
                )
            matrix = step @ matrix
        x, z, a = (resolver.param_dict.get(f"{name}_{axis}", 0) for axis in "xza")
        gate = cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)
        cirq.testing.assert_allclose_up_to_global_phase(cirq.unitary(gate), matrix, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not a whole compiled circuit"),
        ('{"a": 1}', "not a harmoniq-compiled-weyl file"),
        ('{"format": "harmoniq-compiled-weyl", "version": 99}', "Upgrade"),
    ],
)
def test_foreign_files(tmp_path, text, message):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        hq.load_compiled(tmp_path / "c.json")


def test_circuit_is_a_copy_and_shifts_are_integers():
    compiled = hq.compile_weyl(2)
    compiled.circuit.append(cirq.measure(*compiled.output_qubits))
    assert not compiled.circuit.has_measurements()
    with pytest.raises(ValueError, match="must be integers"):
        compiled.resolver(0.5, 0)


def test_layout_and_notebook_display():
    compiled = hq.compile_weyl(3, "line:4", "qft", exclude_qubits=[(0, 0)])
    bits = (compiled.input_qubits.index(cirq.GridQubit(0, column)) for column in (1, 2, 3))
    assert compiled.layout().splitlines()[1] == " 0  .   {}---{}---{}".format(*bits)
    hostile = json.loads(compiled.to_json())
    hostile["report"]["device"] = "<script>"
    page = hq.CompiledWeyl.from_json(json.dumps(hostile))._repr_html_()
    assert "<td>6</td>" in page
    assert "<script>" not in page
