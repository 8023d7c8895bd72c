"""The layering of the imports, and the scripts in examples/."""

import pathlib
import runpy
import subprocess
import sys

import numpy as np
import pytest

from tests.oracles import literal_channel, literal_state, weyl_matrix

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


@pytest.mark.slow
def test_shifts_and_plain_sampling_never_wait_for_numba():
    # This is what `make run-sim` does.
    command = "main(['sample', '--basis', 'both', '--shots', '10'])"
    code = "import harmoniq_cirq as hq; hq.compile_weyl(6); hq.denoise(hq.generate_signals(4))"
    assert "numba" not in modules_after(
        f"{code}; from harmoniq_cirq.cli.main import main; {command}"
    )


@pytest.mark.slow
def test_the_compiler_knows_nothing_of_the_protocol():
    assert "harmoniq_cirq" not in modules_after("from transpile import *")


@pytest.mark.slow
def test_a_run_file_is_shown_by_a_process_that_has_compiled_nothing():
    # .ci/check_install.py does the same for every name and every command, which takes minutes.
    path = ROOT / "tests" / "data" / "run-v2.json"
    modules_after(f"from harmoniq_cirq.cli.main import main; main(['results', {str(path)!r}])")


def test_quantum_kernel_example():
    plain, augmented = runpy.run_path(str(ROOT / "examples" / "quantum_kernel.py"))["main"]()
    assert plain < 0.7
    assert augmented == 1


@pytest.mark.slow
def test_digits_example(tmp_path):
    errors = runpy.run_path(str(ROOT / "examples" / "digits.py"))["main"](tmp_path / "a.png")
    assert errors["both axes"] < errors["flattened rows"] < errors["plain PCA"] < 1
    assert errors["both axes, on Willow"] < errors["plain PCA"]


def test_hadamard_test_example():
    example = runpy.run_path(str(ROOT / "examples" / "hadamard_test.py"))
    signal, bound = example["SIGNAL"], 5 * np.sqrt(2 / example["SHOTS"])
    overlaps = example["main"]()
    for (x, z), measured in overlaps.items():
        assert abs(measured - np.vdot(signal, weyl_matrix(4, x, z) @ signal)) < bound
    assert max(abs(np.imag(list(overlaps.values())))) > 2 * bound


@pytest.mark.slow
def test_variational_pca_example():
    example = runpy.run_path(str(ROOT / "examples" / "variational_pca.py"))
    value, vector = example["main"](sweeps=3)
    values, vectors = np.linalg.eigh(
        literal_channel(literal_state(example["SIGNALS"], False), example["WINDOW"])
    )
    assert value == pytest.approx(values[-1], abs=0.01)
    assert abs(np.vdot(vectors[:, -1], vector)) ** 2 > 0.98


@pytest.mark.slow
def test_qcnn_example():
    example = runpy.run_path(str(ROOT / "examples" / "qcnn.py"))
    plain, augmented = map(np.mean, example["main"](seeds=range(2)).values())
    assert 0.6 < plain < augmented
