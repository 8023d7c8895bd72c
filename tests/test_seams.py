"""A strategy, a loader and a backend each join by one entry in one table."""

import json
import subprocess
import sys

import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends import BACKENDS
from harmoniq_cirq.execution.backends.statevector import StateVectorBackend
from tests.oracles import assert_within_shot_noise, literal_probabilities, random_signals
from transpile.constructions.strategies import STRATEGIES
from transpile.constructions.strategies.qft import Qft
from transpile.loading import LOADERS
from transpile.loading.multiplexer import Multiplexer


class OtherStrategy(Qft):
    pass


class OtherBackend(StateVectorBackend):
    name = "other"


class OtherLoader(Multiplexer):
    pass


def test_a_new_strategy_and_backend_reach_the_command(harmoniq, monkeypatch):
    monkeypatch.setitem(STRATEGIES, "novel", f"{__name__}:OtherStrategy")
    monkeypatch.setitem(BACKENDS, "other", f"{__name__}:OtherBackend")
    assert "novel (not chosen)" in harmoniq("report -n 4").out
    assert all(name in harmoniq("sample --help").out for name in ("|novel]", "|other]"))
    summary = json.loads(harmoniq("sample --strategy novel --backend other --json").out)
    assert (summary["report"]["strategy"], summary["backend"]) == ("novel", "other")


def test_a_new_loader_is_tried_and_stored(tmp_path, monkeypatch):
    monkeypatch.delitem(LOADERS, "multiplexer")
    monkeypatch.setitem(LOADERS, "other", f"{__name__}:OtherLoader")
    signals = random_signals(2, 4)
    hq.sample(signals, 9000, "qsim", seed=1, output=tmp_path / "run")
    assert '"kind":"other"' in (tmp_path / "run").read_text()
    wanted = literal_probabilities(signals, hq.Window.paper(2), "time")
    assert_within_shot_noise(hq.load_result(tmp_path / "run"), wanted)


@pytest.mark.slow
def test_a_users_own_transpile_py_is_named_and_never_run(tmp_path):
    (tmp_path / "transpile.py").write_text("raise SystemExit('It ran.')")
    script = """
import harmoniq_cirq as hq
for name in hq.__all__:
    try:
        print(name, "works", bool(getattr(hq, name)))
    except ImportError as error:
        print(name, error)
"""

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    said = dict(line.split(" ", 1) for line in run("-c", script).stdout.splitlines())
    assert said.keys() == set(hq.__all__)
    assert "transpile.py hides the package" in said["compile_weyl"]
    assert set(said.values()) == {said["compile_weyl"], "works True"}
    assert said["denoise"] == "works True"
    done = run("-m", "harmoniq_cirq", "report")
    assert (done.returncode, done.stderr) == (2, f"Error: {said['compile_weyl']}\n")
