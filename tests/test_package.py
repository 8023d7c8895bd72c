"""The public names, the layering, and the manual's examples."""

import os
import pathlib
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import literal_channel, literal_state

ROOT = pathlib.Path(__file__).parents[1]


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_help_and_classical_work_import_little():
    assert "numpy" not in modules_after("from harmoniq_cirq.cli.main import main; main(['--help'])")
    assert "cirq" not in modules_after(
        "from harmoniq_cirq.cli.main import main; main(['sample', '--help'])"
    )
    assert "cirq" not in modules_after(
        "import harmoniq_cirq as hq; hq.denoise(hq.generate_signals(4, noise=0.1))"
    )


def test_the_compiler_knows_nothing_of_the_protocol():
    assert "harmoniq_cirq" not in modules_after("from transpile import *")


def test_the_reference_lists_exactly_the_public_names():
    listed = re.findall(
        r"^\| `hq\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8"), re.MULTILINE
    )
    assert set(listed) == set(hq.__all__)
    assert all(getattr(hq, name).__doc__ for name in hq.__all__)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/compiling.md", "docs/tolerance.md"]
)
def test_the_manuals_examples_run(page, harmoniq):
    blocks = re.findall(r"```(python|sh)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    names, ran = {}, 0
    for language, code in blocks:
        commands = re.findall(r"^harmoniq (.*?)\s*(?:#.*)?$", code, re.MULTILINE)
        for command in commands if language == "sh" else ():
            harmoniq(command)
        if language == "python":
            exec(code, names)
        ran += bool(commands) or language == "python"
    assert ran
    assert "hq" in names


def test_the_manuals_links_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("hardware_notes/*.md")]
    links = [
        os.path.normpath(page.parent / target)
        for page in pages
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not os.path.exists(link)] == []


def test_quantum_kernel_example():
    plain, augmented = runpy.run_path(str(ROOT / "examples" / "quantum_kernel.py"))["main"]()
    assert plain < 0.7
    assert augmented == 1


def test_variational_pca_example():
    example = runpy.run_path(str(ROOT / "examples" / "variational_pca.py"))
    value, vector = example["main"]()
    values, vectors = np.linalg.eigh(
        literal_channel(literal_state(example["SIGNALS"], False), example["WINDOW"])
    )
    assert value == pytest.approx(values[-1], abs=0.01)
    assert abs(np.vdot(vectors[:, -1], vector)) ** 2 > 0.98


def test_qcnn_example():
    example = runpy.run_path(str(ROOT / "examples" / "qcnn.py"))
    plain, augmented = map(np.mean, example["main"](seeds=range(2)).values())
    assert 0.6 < plain < augmented
